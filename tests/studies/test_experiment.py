"""`delab.run_experiment`."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import delab
from delab.execution import experiment
from delab.store.folder import Store

KEYS = {"suites": "cec2013", "functions": 1, "dims": 10, "max_evals": 1000, "runs": 3}


def run(methods="my-guess", **changes):
    return delab.run_experiment(methods, **KEYS | changes)


def test_it_gives_the_runs_of_the_same_experiment_in_params(lab, capsys, monkeypatch):
    lab.declare(methods="my-de", functions=[1, 2], grid={"np": [8, 9]}, detail=True)
    lab("run --runs 2")
    (lab.root / "notebooks").mkdir()
    monkeypatch.chdir("notebooks")
    keys = {"functions": range(1, 3), "dims": np.int64(10), "grid": {"np": np.arange(8, 10)}}
    frame = run(("my-de",), **keys, detail=np.True_, start=None)
    assert not capsys.readouterr().out
    assert (len(lab.store.read()), len(Store(lab.root / "build" / "runs").read())) == (8, 4)

    with monkeypatch.context() as patch:
        patch.setattr(experiment, "LocalPool", None)  # nothing is missing, so none is needed
        assert run("my-de", **keys, detail=True).error.equals(frame.error)

    run("my-de", **keys, detail=True, store="data/runs")
    others = ["study", "experiment", "seconds"]
    stored = delab.load_runs("s")
    pd.testing.assert_frame_equal(frame.drop(columns=others), stored.drop(columns=others))


def test_it_works_in_a_thread_with_real_workers_and_a_further_plugin(lab):
    lab.use_processes()
    lab.edit("plugins: [my_de.py]", "", lab.params)
    with ThreadPoolExecutor() as threads:
        frame = threads.submit(run, plugins=lab.plugin, workers=1).result()
    assert frame.run.tolist() == [1, 2, 3] and set(frame.nfev) == {1000}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"function": 1}, "^unknown key 'function'; did you mean 'functions'"),
        ({"methods": "jadee"}, "^methods: unknown method 'jadee'"),
        ({"runs": None}, "^'runs' is missing"),
        ({"functions": range(1, 10**12)}, "^functions: "),
        ({"workers": 0}, "^workers: expected a whole number"),
        ({"start": (90, 110)}, "^start is outside the bounds"),
        ({"max_evals": 1e9, "runs": 1000}, "max_hours = 1"),
    ],
)
def test_a_fault_is_named_before_any_work(lab, changes, message):
    with pytest.raises(ValueError, match=message):
        run(**changes)
    assert not list(lab.root.rglob("*.parquet"))


def test_a_failed_run_is_an_error_that_loses_no_other(lab):
    with pytest.raises(
        ValueError, match=r"3 failed, such as run 1 of my-de\[fault=raises.*no luck"
    ):
        run(["my-de[fault=raises]", "my-guess"])
    assert len(Store(lab.root / "build" / "runs").read()) == 3
