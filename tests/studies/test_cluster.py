import pytest

distributed = pytest.importorskip("distributed")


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


def test_a_worker_with_other_code_is_refused(lab, cluster, monkeypatch):
    copy = lab.copy_of_delab()
    lab.edit("{job.run}", "{job.run + 1}", copy / "delab" / "experiments" / "measure.py")
    join(lab, cluster, "first", monkeypatch, PYTHONPATH=str(copy))
    text = lab(f"run --scheduler {cluster.scheduler.address}", code=1)
    assert "refused worker tcp://127.0.0.1" in text and "other code for jade" in text
    assert not len(lab.store.read())
