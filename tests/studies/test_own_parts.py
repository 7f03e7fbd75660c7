"""A user's prefix, and a user's member of EDEV, in a study."""

from pathlib import Path

from delab import load_runs

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_they_run_on_workers_and_an_edit_makes_only_their_runs_stale(lab):
    lab.use_processes()
    lab.plugin.write_text(lab.plugin.read_text() + (EXAMPLES / "opposition.py").read_text())
    own = ["acm-opp-shade[rate=0.2]", "opp-my-de", "edev[members=my-de+code]"]
    lab.declare(methods=["jade", *own], functions=[1], runs=1)
    assert "Computed 4 runs" in lab("run --workers 1")
    assert list(load_runs("s")["label"])[1].startswith("ACM-Opposition-SHADE")
    lab.edit("< self.rate", "<= self.rate")
    assert lab.stale() == dict.fromkeys(own, 1)


def test_a_grid_sweeps_the_members_and_their_share(lab):
    grid = {"members": ["jade+code+epsde", "shade+epsde"], "share": [0.1, 0.2]}
    lab.declare(methods=["edev"], grid=grid, functions=[1], runs=1, detail=True)
    assert "Computed 4 runs" in lab("run")
    lab.declare(methods=["edev"], functions=[1], runs=1)
    assert "Computed" not in lab("run").replace("Computed 0", "")
