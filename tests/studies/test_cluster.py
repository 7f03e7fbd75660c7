import json
import signal

import pytest
from filelock import FileLock

distributed = pytest.importorskip("distributed")

OWN = """
import delab

delab.register_problem("bench", "slope", bounds=[(0, 1)] * 2)(lambda x: x.sum())


@delab.register("probe")
def probe(fun, bounds, max_evals, rng):
    fun(rng.uniform(*bounds.T, (max_evals, 2)))
"""


@pytest.fixture
def cluster(lab):
    """A scheduler on loopback. Its workers see neither the project's folder nor its CEC data."""
    with (
        distributed.LocalCluster(
            n_workers=0,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
        ) as scheduler,
        distributed.Client(scheduler, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def no_delab(lab):
    """The environment of a process that cannot import delab."""
    folder = lab.root.parent / "bare"
    folder.mkdir()
    (folder / "delab.py").write_text("raise ModuleNotFoundError(\"No module named 'delab'\")")
    return {"PYTHONPATH": str(folder)}


def join(lab, cluster, name, monkeypatch, **environment):
    home = lab.root.parent / name
    home.mkdir()
    options = ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
    with monkeypatch.context() as patch:
        patch.chdir(home)
        # With no wheel to read and no index to ask, the data can only come from the runner.
        offline = {"DELAB_CEC_DIR": str(home / "cec"), "DELAB_CEC_WHEEL": str(home / "none.whl")}
        address = cluster.scheduler.address
        return lab.spawn("distributed.cli.dask_worker", address, *options, **offline, **environment)


def test_a_killed_worker_loses_and_doubles_nothing(lab, cluster, gate, monkeypatch):
    lab.declare({"runs": 10}, methods=["cpi-jade", "my-de[fault=waits]"], functions=11)
    lab("run --store local")
    victim = join(lab, cluster, "first", monkeypatch, **gate.environment)
    join(lab, cluster, "second", monkeypatch)
    cluster.wait_for_workers(2, timeout=600)
    runner = lab.spawn("delab", "run", "--scheduler", cluster.scheduler.address)

    def is_midway():
        assert runner.poll() is None, runner.communicate()[0]
        return len(lab.store.read()) >= 15

    lab.wait_until(is_midway)  # the victim holds a run that it will never finish
    victim.kill()
    text = runner.communicate()[0]
    assert runner.returncode == 0 and "Computed 20 runs" in text, text
    assert len(lab.store.read()) == 20
    assert lab.results().equals(lab.results(store="local"))


def test_a_worker_needs_no_file_of_a_users_problem_or_function(lab, cluster, monkeypatch):
    lab.plugin.write_text(OWN)
    lab.declare(methods="probe", suites="bench", functions=None, dims=None, max_evals=50)
    lab("run --store local")
    join(lab, cluster, "first", monkeypatch)
    assert "Computed 3 runs" in lab(f"run --scheduler {cluster.scheduler.address}")
    assert lab.results().equals(lab.results(store="local"))


def test_a_worker_with_other_code_is_refused(lab, cluster, monkeypatch):
    copy = lab.copy_of_delab()
    lab.edit("{job.run}", "{job.run + 1}", copy / "delab" / "execution" / "perform.py")
    join(lab, cluster, "first", monkeypatch, PYTHONPATH=str(copy))
    text = lab(f"run --scheduler {cluster.scheduler.address}", code=1)
    assert "refused worker tcp://127.0.0.1" in text and "other code for jade" in text
    assert not len(lab.store.read())


def test_crashes_and_hangs_cost_no_other_run_and_no_worker(lab, cluster, hanging, monkeypatch):
    lab.edit("0.9 *", """float((pathlib.Path(__file__).parent / "share.txt").read_text()) *""")
    (lab.root / "share.txt").write_text("0.9")
    methods = ["my-de[fault=dies]", "my-de[fault=hangs]", "my-guess"]
    lab.declare({"runs": 1}, methods=methods, functions=1)
    worker = join(lab, cluster, "first", monkeypatch)
    text = lab(f"run --scheduler {cluster.scheduler.address} --run-limit 5s", code=1)
    assert "my-de[fault=dies] on cec2013 F1 D=10: the worker died twice" in text
    assert "my-de[fault=hangs] on cec2013 F1 D=10: it was stopped at the run limit" in text
    assert "1 of 3 are stored" in text and "my-guess on" not in text

    lab.declare({"runs": 2}, methods="my-de[fault=hangs]", functions=1)
    runner = lab.spawn("delab", "run", "--scheduler", cluster.scheduler.address)
    lab.wait_until(hanging)
    runner.send_signal(signal.SIGINT)
    text = runner.communicate()[0]
    assert text.count("Left unfinished: run") == 1, text  # the other has not begun
    lab.wait_until(lambda: not hanging())
    assert worker.poll() is None


def test_a_job_leaves_nothing_that_keeps_other_workers_out(lab, cluster, no_delab, monkeypatch):
    lab.declare({"runs": 1}, methods="my-guess", functions=1)
    join(lab, cluster, "first", monkeypatch)
    command = f"run --scheduler {cluster.scheduler.address}"
    assert "Computed 1 runs" in lab(command)
    assert not cluster.cluster.scheduler.worker_plugins.get("delab")
    stranger = join(lab, cluster, "second", monkeypatch, **no_delab)
    lab.wait_until(lambda: len(cluster.nthreads()) == 2 or stranger.poll() is not None)
    assert stranger.poll() is None
    assert "cannot run this delab (ModuleNotFoundError" in lab(f"{command} --store other", code=1)


def test_waiting_for_a_worker_holds_no_lock_and_ends_at_the_time_limit(lab, cluster):
    lab.store.folder.mkdir(parents=True)
    with FileLock(lab.store.folder / ".lock"):
        text = lab(f"run --scheduler {cluster.scheduler.address} --time-limit 0.3s", code=3)
    assert "No worker has joined" in text and "0 of 12 are stored" in text


def test_the_scheduler_needs_no_delab_and_its_death_is_named(lab, no_delab, gate, monkeypatch):
    lab.declare({"runs": 1}, methods=["my-guess", "my-de[fault=waits]"], functions=1)
    file = lab.root / "scheduler.json"
    options = [
        "--host",
        "127.0.0.1",
        "--port",
        "0",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
    ]
    module = "distributed.cli.dask_scheduler"
    scheduler = lab.spawn(module, *options, "--scheduler-file", file, **no_delab)
    lab.wait_until(lambda: file.exists() and file.read_text().endswith("}"))
    address = json.loads(file.read_text())["address"]
    with distributed.Client(address, set_as_default=False) as client:
        join(lab, client, "first", monkeypatch, **gate.environment)
    runner = lab.spawn(
        "delab", "run", "--scheduler", address, DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT="5s"
    )
    lab.wait_until(lambda: len(lab.store.read()) or runner.poll() is not None)
    scheduler.kill()
    text = runner.communicate()[0]
    assert len(lab.store.read()) == 1 and "the Dask scheduler is gone" in text, text


def test_a_run_is_tried_again_when_dask_blames_it_for_a_dead_worker(
    lab, cluster, gate, monkeypatch
):
    cluster.cluster.scheduler.allowed_failures = 0
    lab.declare({"runs": 1}, methods=["my-guess", "my-de[fault=waits]", "my-de"], functions=1)
    victim = join(lab, cluster, "first", monkeypatch, **gate.environment)
    runner = lab.spawn("delab", "run", "--scheduler", cluster.scheduler.address)
    lab.wait_until(lambda: len(lab.store.read()) or runner.poll() is not None)
    victim.kill()
    join(lab, cluster, "second", monkeypatch)
    text = runner.communicate()[0]
    assert runner.returncode == 0 and len(lab.store.read()) == 3, text
