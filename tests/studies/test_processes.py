"""Real worker processes, and what can happen to them and to their runner."""

import os
import signal
import sys
from contextlib import closing

import pytest

from delab.execution import runner
from delab.execution.pool import LocalPool
from delab.execution.runner import compute
from delab.studies.plan import find_backlog
from delab.studies.project import Project, Scope

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def test_workers_kills_and_a_second_runner_change_no_result(lab, gate):
    lab.declare({"runs": 6}, methods=["cpi-jade", "my-de[fault=waits]"], functions=11)
    lab.use_processes()
    lab("run --workers 1 --store one")

    # Each worker in turn comes to a run that waits, so the runner is killed with work left.
    killed = lab.spawn("delab", "run", "--workers", "2", **gate.environment)
    lab.wait_until(lambda: len(lab.store.read()) == 2)
    second = lab.spawn("delab", "run", "--workers", "3", **gate.environment)
    assert "Waiting for another delab" in second.stdout.readline()
    killed.kill()
    lab.wait_until(lambda: len(lab.store.read()) == 3 or second.poll() is not None)
    second.send_signal(signal.SIGINT)
    text = second.communicate()[0]
    assert second.returncode == 130 and "3 of 12 are stored" in text and "Traceback" not in text

    gate.open()
    killed.communicate()  # returns only when its orphaned workers have left too
    assert "Computed 9 runs" in lab("run --workers 2")
    assert len(lab.store.read()) == 12
    assert lab.results().equals(lab.results(store="one"))


def test_a_run_that_kills_its_worker_does_not_stop_the_others(lab):
    lab.declare({"runs": 1}, methods=["my-de[fault=dies]", "my-de[fault=prints]"], functions=1)
    lab.use_processes()
    assert "1 failed, such as run 1 of my-de[fault=dies]" in lab("run --workers 1", code=1)
    assert len(lab.store.read()) == 1


def test_a_run_limit_stops_what_hangs_and_loses_no_other(lab, hanging, monkeypatch):
    monkeypatch.setattr(runner, "SLOW_SECONDS", 0.5)
    lab.declare({"runs": 1}, methods=["my-de[fault=hangs]", "my-de"], functions=1)
    lab.edit("seed: 1", "seed: 1\nrun_limit: 1h", lab.params)
    lab.use_processes()
    text = lab("run --workers 1 --run-limit 5s", code=1)
    line = 1 + [("repeat(0)" in each) for each in lab.plugin.read_text().splitlines()].index(True)
    name = "run 1 of my-de[fault=hangs] on cec2013 F1 D=10"
    assert f"{name}: it was stopped at the run limit (my_de.py, line {line})" in text
    assert text.count(f"Still going: {name}") == 1
    assert len(lab.store.read()) == 1 and not hanging()


def test_compiling_does_not_count_against_the_run_limit(lab):
    compiling = "with numba.core.compiler_lock.global_compiler_lock: time.sleep(4)"
    lab.edit('print("{chatter")', compiling)
    lab.edit("import os", "import os, numba")
    lab.declare({"runs": 1}, methods="my-de[fault=prints]", functions=1)
    lab.edit("seed: 1", "seed: 1\nrun_limit: 3s", lab.params)
    lab.use_processes()
    assert Project().params.run_limit == 3 and "Computed 1 runs" in lab("run --workers 1")


def test_a_stop_names_the_run_that_hangs_and_ends_it(lab, hanging):
    lab.declare({"runs": 1}, methods=["my-de[fault=hangs]", "my-de"], functions=1)
    process = lab.spawn("delab", "run", "--workers", "1")
    lab.wait_until(hanging)
    process.send_signal(signal.SIGINT)
    text = process.communicate()[0]
    assert text.count("Left unfinished") == 1 and not hanging()
    assert "Left unfinished: run 1 of my-de[fault=hangs] on cec2013 F1 D=10, after" in text


def test_edited_code_is_never_recorded_as_the_code_that_ran(lab):
    """The runner has planned with the code as it was; then delab and the plugin are edited."""
    copy = lab.copy_of_delab()
    lab.declare(methods="my-guess", suites="cec2011", functions="fm_sound", dims=None)
    lab("run --store reference")
    project = Project()

    def run(pool, runs):
        scope = Scope(runs=runs)
        plan = find_backlog(project, scope, project.cells(scope), project.index())
        with project.store.locked():
            return compute(project, plan, pool, time_limit=600).computed

    expected = lab.results(store="reference")
    with closing(LocalPool(1, copy)) as pool:
        assert run(pool, 1) == 1
        lab.edit("0.9", "0.3")
        lab.edit("{job.run}", "{job.run + 1}", copy / "delab" / "execution" / "perform.py")
        assert run(pool, 2) == 1  # this worker still has the old code
        os.kill(pool._processes[0].pid, signal.SIGKILL)
        with pytest.raises(ValueError, match="other code"):
            run(pool, 3)  # its successor does not
    assert len(lab.store.read()) == 2
    assert "2 of the missing runs are stale" in lab("plan")
    lab.edit("0.3", "0.9")
    lab("run")
    assert lab.results().equals(expected)
