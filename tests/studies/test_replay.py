"""`delab verify` and `delab equate`."""

import shutil

import numpy as np
import pyarrow as pa
import pytest

import delab
from delab.store import replay
from delab.store.folder import SCHEMA
from delab.studies.loading import current_tidy
from delab.studies.project import Project


def rewrite(lab, change):
    runs = [run | change(run) for run in lab.store.read().to_pylist()]
    shutil.rmtree(lab.store.folder)
    lab.store.write(pa.Table.from_pylist(runs, SCHEMA))


def test_on_one_machine_the_last_bit_counts(lab):
    assert "no current run" in lab("verify", code=1)
    lab("run")
    lab("verify --log verify.log")
    assert "4 are bit-identical" in (lab.root / "verify.log").read_text()
    rewrite(lab, lambda run: {"error": np.nextafter(run["error"], 0)})
    assert "not bit-identical" in lab("verify", code=1)
    rewrite(lab, lambda run: {"machine": "another"})
    assert "4 from another machine" in lab("verify")
    rewrite(lab, lambda run: {"trace": [2 * value for value in run["trace"]]})
    assert "very first evaluation" in lab("verify", code=1)


def test_the_sample_is_bounded_and_takes_the_algorithms_in_turn(lab):
    lab.declare({"runs": 1}, functions=[1, 2, 3, 4, 5, 6])
    lab("run")
    rewrite(lab, lambda run: {"seconds": 10})
    project = Project()
    chosen = replay.sample(project.cells(), project.index(), seconds=45)
    assert sorted(cell.algorithm for cell, _ in chosen) == ["jade", "jade", "my-de", "my-de"]


@pytest.mark.parametrize(("factor", "faults"), [(1, 0), (100, 1)])
def test_runs_that_part_ways_pass_unless_one_side_is_better(factor, faults):
    rng = np.random.default_rng(0)

    def run(scale):
        early, final = rng.lognormal(size=2)
        return {"trace_evals": [1, 10, 1000], "trace": [9.0, early, 0], "error": scale * final}

    for _ in range(20):
        pairs = [(run(1), run(factor)) for _ in range(60)]
        assert len(replay.compare_across_machines(pairs)[1]) == faults


@pytest.fixture
def committed(lab):
    lab.declare(methods=["jade", "my-de", "cpi-my-de"], functions=[1, 2, 11])
    lab.git("init")
    lab.git("add", ".")
    lab.git("commit", "-m", "start")
    lab("run")
    return lab


def test_refactorings_keep_their_runs(committed):
    lab = committed
    assert "No stored run is stale" in lab("equate")
    for old, new in [("(b - c)", "(-c + b)"), ("(-c + b)", "np.subtract(b, c)")]:
        lab.edit(old, new)
        assert "18 of the missing runs are stale" in lab("plan")
        assert "18 of 18 runs are bit-identical" in lab("equate")
        lab.git("commit", "-am", "refactor")
        assert "Computed 0 runs" in lab("run")
    assert "Removed 0 stale" in lab("prune") and "Verified" in lab("verify")


def test_a_change_of_behaviour_is_not_equated(committed):
    lab = committed
    lab.edit("0.9", "0.8")
    assert "18 runs remain stale" in lab("equate", code=1)
    assert not lab.store.equivalences()


def test_runs_of_another_machine_are_held_against_the_code_that_made_them(committed):
    lab = committed
    rewrite(lab, lambda run: {"machine": "another", "error": np.nextafter(run["error"], 0)})
    lab.edit("0.9", "0.8")
    lab.git("commit", "-am", "change")
    lab.edit("(b - c)", "(-c + b)")
    assert "cannot tell for my-de" in lab("equate", code=1)  # although HEAD gives the same runs
    assert "my-de differs" in lab("equate HEAD~", code=1)
    assert "cannot take the old code from 'nowhere'" in lab("equate nowhere", code=1)
    assert not lab.store.equivalences()
    lab.edit("0.8", "0.9")
    assert "No stored run is stale" in lab("equate HEAD~")


def test_runs_that_no_replay_covered_stay_stale(lab):
    lab.declare(methods="my-guess", functions=1, dims=[10, 30])
    lab("run")
    lab.declare(methods="my-guess", functions=1, dims=10)
    lab.edit("0.9 * run", "9 / run.dim * run")  # the same at 10-D only
    assert "`delab equate`" in lab("plan") and "No stored run is stale" in lab("equate")
    lab.declare(methods="my-guess", functions=1, dims=[10, 30])
    assert lab.stale() == {"my-guess": 3} and "differs" in lab("equate", code=1)


def test_every_cell_is_replayed_however_short_the_time(lab):
    lab.declare(methods="my-guess", functions=[1, 2, 3])
    lab("run")
    lab.edit("0.9 * run", "(0.9 + 0) * run")
    assert "3 of 3 runs are bit-identical" in lab("equate --seconds 0") and not lab.stale()


def test_without_git_each_method_is_held_against_what_is_stored(lab):
    lab.declare(methods=["jade", "my-de", "my-de[fault=prints]", "cpi-my-de"])
    lab("run")
    lab.edit("class MyDE", "class Renamed")
    lab.edit('print("{chatter")', "pop.run.rng.random()")
    assert "18 of the missing runs are stale" in lab("plan")
    text = lab("equate", code=1)
    assert "my-de[fault=prints] differs" in text and "6 runs remain stale" in text
    runs = delab.load_runs("s", stale=True)
    assert len(runs) == 24 and set(runs[runs["stale"]]["algorithm"]) == {"my-de[fault=prints]"}


def test_another_machine_vouches_only_for_runs_that_it_repeats(lab):
    lab("run")
    rewrite(lab, lambda run: {"machine": "another", "error": np.nextafter(run["error"], 0)})
    lab.edit("(b - c)", "(-c + b)")
    text = lab("equate", code=1)
    assert "cannot tell for my-de" in text and "machines differ too much (stored on another" in text
    assert not lab.store.equivalences()
    rewrite(lab, lambda run: {"error": np.nextafter(run["error"], np.inf)})
    assert "No stored run is stale" in lab("equate")


def test_stale_runs_open_whatever_became_of_the_plugin(lab):
    lab("run")
    errors = sorted(delab.load_runs("s")["error"])
    lab.edit("0.9", "0.8")
    lab.declare({"runs": 4})
    with pytest.raises(ValueError, match="missing or stale"):
        delab.load_runs("s")
    runs = delab.load_runs("s", stale=True)
    assert sorted(runs["error"]) == errors and set(runs["reduced"]) == {"3 of 4 runs"}
    assert list(runs["stale"]) == list(runs["algorithm"] == "my-de")
    lab.plugin.unlink()
    with pytest.warns(UserWarning, match="no file my_de.py"):
        runs = delab.load_runs("s", stale=True)
    assert sorted(runs["error"]) == errors and runs["stale"].all()
    with pytest.raises(ValueError, match="unknown study"):
        delab.load_runs("t", stale=True)


def test_a_collected_table_is_not_used_once_its_code_has_changed(lab):
    lab("run")
    lab("collect s")
    assert current_tidy("s", lab.params) == lab.root / "build/tidy/s.parquet"
    lab.edit("0.9", "0.8")
    assert current_tidy("s", lab.params) is None


def test_runs_of_what_an_id_used_to_mean_open_as_stale(lab):
    lab.declare(methods=["cpi-jade[adaptation=shared]"], functions=[1])
    lab("run")
    lab.declare(methods=["cpi-jade"], functions=[1])
    assert list(delab.load_runs("s", stale=True)["stale"]) == [True] * 3
    lab.declare(methods=["cpi-jade[adaptation=shared]"], functions=[1])
    assert "Computed 0 runs" in lab("run")
