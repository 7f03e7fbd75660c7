import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import delab
from delab.algorithms.loop import solve
from delab.algorithms.methods import resolve
from delab.execution import worker
from delab.execution.perform import seeds
from delab.store.job import TARGETS, Job, checkpoints
from delab.studies.plan import find_backlog
from delab.studies.project import Project, Scope


def plan():
    project = Project()
    return find_backlog(project, Scope(), project.cells(), project.index())


def test_a_row_holds_what_happened_at_each_evaluation(lab):
    lab.declare({"runs": 1}, methods="jade", functions=1, max_evals=20_050)
    lab("run")
    [row] = delab.load_runs("s").to_dict("records")
    problem, seen = delab.problem("cec2013", 1, dim=10), []

    def watched(x):
        seen.extend(errors := problem.objective()(x))
        return errors

    seed = seeds(Project().cells()[0].job)[0]
    solve(resolve("jade").build(10), watched, problem.bounds, max_evals=20_050, seed=seed)
    best = np.minimum.accumulate(seen)
    assert row["error"] == best[-1] == row["trace"][-1] and row["nfev"] == len(seen) == 20_050
    np.testing.assert_allclose(row["trace"], best[row["trace_evals"] - 1], rtol=1e-6)
    assert 1e-9 < best[-1] < 1e-2
    for target in TARGETS:
        first = np.argmax(best < target) + 1 if best[-1] < target else np.nan
        np.testing.assert_equal(row[f"evals_to_{target:.0e}"], first)


def test_the_seeds_are_those_of_earlier_releases():
    job = Job("jade", {}, "cec2013", 1, 30, 1000, None, seed=2016, run=1)
    assert [int(seed.generate_state(1)[0]) for seed in seeds(job)] == [
        1099575739,
        165673844,
    ]


@given(st.integers(1, 10**9))
def test_the_dense_trace_holds_the_short_one(budget):
    short, dense = (checkpoints(budget, detail) for detail in (False, True))
    assert set(short) <= set(dense) and (short[0], short[-1]) == (1, budget)


def test_runs_of_one_number_start_alike_for_every_method(lab):
    lab.declare(suites="cec2005", functions=4)  # noisy
    lab("run")
    runs = delab.load_runs("s")
    first = runs.assign(first=runs.trace.str[0]).groupby("run")["first"]
    assert list(first.nunique()) == [1, 1, 1] and first.min().nunique() == 3


def test_the_table_follows_the_order_of_params(lab):
    lab.declare({"runs": 2}, functions=[11, 1], dims=[30, 10], grid={"np": [20, 10]})
    lab("run")
    runs = delab.load_runs()
    algorithms = ["jade[np=20]", "jade[np=10]", "my-de[np=20]", "my-de[np=10]"]
    expected = pd.MultiIndex.from_product([[30, 10], ["F11", "F1"], algorithms, [1, 2]])
    assert list(runs.set_index(["dim", "function", "algorithm", "run"]).index) == list(expected)
    assert (runs.label[0], runs.kind[0], json.loads(runs.grid[0])) == (
        "JADE",
        "multimodal",
        {"np": 20},
    )


def test_start_feasibility_and_real_world_problems_reach_the_row(lab):
    experiments = {
        "far": lab.experiment(methods="jade", functions=1, start=[99, 100]),
        "free": lab.experiment(methods="de/rand/1/bin[np=8,f=9,repair=none]", functions=8),
        "real": lab.experiment(methods="jade", suites="cec2011", functions="fm_sound", dims=None),
    }
    lab.declare({"experiments": experiments})
    lab("run")
    far, free, real = (delab.load_runs(f"s/{name}") for name in experiments)
    problem = delab.problem("cec2013", 1, dim=10)
    assert far.trace[0][0] == pytest.approx(problem(np.full(10, 99.5)) - problem.f_opt, rel=0.02)
    assert far.feasible.all() and not free.feasible.all()
    assert real.dim[0] == 6 and real.filter(like="evals_to").isna().all(axis=None)


def test_one_more_value_computes_only_its_runs(lab):
    lab.declare(methods="acm-jade", grid={"ft_init": [30, 100]})
    assert "Computed 12 runs" in lab("run")
    assert "Computed 0 runs" in lab("run") and lab("plan --check")
    lab.declare(methods="acm-jade", grid={"ft_init": [30, 100, 250]})
    lab("plan --check", code=1)
    assert "Computed 6 runs" in lab("run")


def test_studies_share_runs_however_they_spell_them(lab):
    lab.declare_all(
        a={"runs": 2, "experiments": {"e": lab.experiment(methods="jadeep[np=10]")}},
        b={"runs": 3, "experiments": {"e": lab.experiment(methods="EP-JADE", options={"np": "D"})}},
    )
    assert [(task.cell.study, task.run) for task in plan().tasks] == [
        *[("a", 1)] * 2, *[("a", 2)] * 2, *[("b", 3)] * 2
    ]  # fmt: skip
    assert "Computed 6 runs" in lab("run")
    assert set(delab.load_runs("a").error) < set(delab.load_runs("b").error)


def test_workers_begin_with_different_algorithms(lab):
    lab.declare(methods=["jade", "cpi-jade", "jde", "cpi-jde", "sade"], functions=[1])
    first_runs = [task.cell.algorithm for task in plan().tasks[:5]]
    assert first_runs == ["jade", "jde", "sade", "cpi-jade", "cpi-jde"]


def test_a_pilot_and_another_store_hold_the_same_runs(lab):
    lab("run --runs 1")
    assert "Computed 8 runs" in lab("run")
    assert "Computed 12 runs" in lab("run --store elsewhere")
    assert lab.results().equals(lab.results(store="elsewhere"))


def test_a_detailed_run_serves_a_plain_request_but_not_the_reverse(lab):
    lab.declare(methods="cpi-my-de")
    lab("run")
    plain = lab.results()
    lab.declare(methods="cpi-my-de", detail=True)
    assert "Computed 6 runs" in lab("run")
    run = delab.load_runs("s").iloc[0]
    assert len(run.trace) == len(run.diagnostics["eigen_success"]) > 100
    lab.declare(methods="cpi-my-de")
    assert "6 duplicate" in lab("prune")
    assert "Computed 0 runs" in lab("run") and lab.results().equals(plain)


def test_a_run_that_a_figure_needs_is_computed_once(lab):
    figure = lab.experiment(functions=1, detail=True)
    lab.declare({"experiments": {"table": lab.experiment(), "figure": figure}})
    assert "Computed 12 runs" in lab("run s/table")
    assert "Computed 0 runs" in lab("run")


def test_editing_a_plugin_stales_its_runs_and_no_others(lab):
    lab("run")
    before = lab.results()
    lab.edit("import os", "# a comment\nimport os")
    assert not plan().tasks
    lab.edit("0.9", "0.3")
    assert "6 of the missing runs are stale" in lab("plan")
    assert "6 of 12 runs are missing or stale" in lab("collect s", code=1)
    lab("run")
    assert list(lab.results().trace != before.trace) == list(before.algorithm == "'my-de'")


def test_a_file_that_a_plugin_imports_is_followed(lab):
    helper = lab.root / "my_rates.py"
    helper.write_text("CR = 0.9")
    lab.edit("0.9", "my_rates.CR")
    lab.edit("import os", "import os, my_rates")
    lab("run")
    helper.write_text("CR = 0.1")
    assert plan().total.stale == 6


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("def f(:", "not valid Python"),
        ("\n1 / 0", "ZeroDivisionError: division by zero (my_de.py, line 2)"),
    ],
)
def test_a_broken_plugin_is_named(lab, text, message):
    lab.plugin.write_text(text)
    assert message in lab("plan", code=1)


def test_only_a_users_mistake_is_shown_without_a_traceback(lab, monkeypatch):
    lab.edit("    def start(", "    def __post_init__(self):\n        int('x')\n\n    def start(")
    assert "my-de: ValueError: invalid literal" in lab("plan", code=1)
    monkeypatch.setattr("delab.studies.cells._problems", lambda *_: int("a fault of ours"))
    with pytest.raises(ValueError, match="a fault of ours"):
        lab("plan")


def test_a_failing_run_is_reported_and_the_others_are_kept(lab):
    lab.declare(methods=["my-de[fault=raises]", "jade"])
    text = lab("run --log logs/run.txt", code=1)
    assert "6 failed, such as run 1 of my-de[fault=raises] on cec2013 F1" in text
    assert "ArithmeticError: no luck (my_de.py" in (lab.root / "logs" / "run.txt").read_text()
    assert len(lab.store.read()) == 6


def test_long_work_is_not_started_unasked(lab):
    lab.declare({"runs": 10_000}, max_evals=10**6)
    text = lab("run", code=1)
    assert "40,000" in text and "nothing was started" in text and "--max-hours 12" in text
    assert not len(lab.store.read())


def test_a_time_limit_stops_with_everything_kept(lab):
    lab.declare({"runs": 10_000}, methods="jade")
    text = lab("run --time-limit 0.3s", code=3)
    assert f"Computed {len(lab.store.read()):,} runs" in text and "time limit" in text
    assert plan().total.stored == len(lab.store.read())


def test_the_estimate_comes_from_stored_times(lab):
    assert plan().total.seconds == pytest.approx(12 * 1000 * 1e-6)
    lab("run --runs 1")
    assert plan().total.seconds == pytest.approx(2 * sum(lab.store.read()["seconds"].to_pylist()))


def test_plan_times_a_plugin_that_has_not_run_yet(lab, monkeypatch):
    monkeypatch.setattr(worker._Stopwatch, "seconds", lambda _: 2.0)
    lab.declare(methods="my-de", max_evals=10_000, grid={"np": [10, 20]})
    assert "at least 0 s" in lab("plan --check --workers 1", code=1)
    # A trial of 2% of the budget, so 100 s for each of 12 runs.
    assert "about 20 min" in lab("plan --workers 1") and not len(lab.store.read())


def test_compiling_is_not_counted_in_a_run(lab):
    slow = "numba.core.compiler_lock.global_compiler_lock(sum)(range(10**8))"  # far beyond a run
    spent = "os.environ['SPENT'] = str(time.thread_time() - before)"
    lab.edit(
        '        if self.fault == "dies"',
        f"        before = time.thread_time(); {slow}; {spent}\n        if 0",
    )
    lab.edit("import os", "import os, numba")
    lab.declare({"runs": 1}, methods="my-de", functions=1)
    lab("run")
    compiling = float(os.environ.pop("SPENT"))
    assert delab.load_runs("s").seconds[0] < compiling / 2


def test_the_tidy_file_keeps_its_bytes_while_its_runs_stay(lab):
    assert "Compute them with `delab run s --runs 2`" in lab("collect s --runs 2", code=1)
    lab("run")
    lab("collect s")
    file = lab.root / "build" / "tidy" / "s.parquet"
    content = file.read_bytes()
    lab.declare(dims=[10, 30])
    lab("run")
    lab.declare()
    lab("prune --unused")
    lab("collect s")
    assert file.read_bytes() == content
    loaded = delab.load_runs("s").drop(columns="diagnostics")
    pd.testing.assert_frame_equal(pd.read_parquet(file).drop(columns="diagnostics"), loaded)


def test_lists_work_in_a_subfolder_and_without_a_project(lab, monkeypatch):
    (lab.root / "notebooks").mkdir()
    monkeypatch.chdir("notebooks")
    assert "my-de" in lab("list methods")
    monkeypatch.chdir(lab.root.parent)
    assert "ft_init=100" in lab("list methods acm-jade")
    assert "fm_sound" in lab("list problems")
    assert "found no params.yaml" in lab("plan", code=1)


def test_help_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "delab", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "verify" in done.stdout and "numpy" not in done.stderr
