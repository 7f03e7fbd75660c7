"""scripts/repro.py and dvc.yaml, on pipelines of our shape whose stages only say that they ran."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from ruamel.yaml import YAML

from delab.studies.template import lay_out

ROOT = Path(__file__).parents[1]

pytestmark = pytest.mark.skipif(not shutil.which("dvc"), reason="needs DVC")


def repro(folder, notebook="true", verify="true"):
    def stage(name, command="true"):
        return {"cmd": f"{command} && echo {name} >> ran"}

    stages = {name: stage(name) for name in ["data", "run", "collect"]}
    stages["verify"] = stage("verify", verify)
    stages["notebook"] = {"foreach": ["a", "b"], "do": stage("notebook-${item}", notebook)}
    stages |= {name: stage(name) for name in ["summary", "own"]}
    YAML().dump({"stages": stages}, folder / "dvc.yaml")
    (folder / ".dvc").mkdir()
    shutil.copy(ROOT / ".dvc/config", folder / ".dvc")
    (folder / ".dvc/config.local").write_text("[core]\n    no_scm = true\n")
    script = [sys.executable, ROOT / "scripts/repro.py"]
    done = subprocess.run(script, cwd=folder, capture_output=True, text=True)
    return done, (folder / "ran").read_text().split()


def test_every_stage_runs_once_after_those_it_needs(tmp_path):
    done, ran = repro(tmp_path, notebook="grep -q collect ran")
    assert done.returncode == 0, done.stdout + done.stderr
    assert len(YAML().load(tmp_path / "dvc.lock")["stages"]) == len(ran)
    assert 3 <= ran.index("verify") < ran.index("own")
    ran.remove("verify")
    assert ran[:3] == ["data", "run", "collect"] and ran[-2:] == ["summary", "own"]
    assert sorted(ran[3:-2]) == ["notebook-a", "notebook-b"]


def test_a_failed_study_is_named_and_stops_the_summary_but_no_other_study(tmp_path):
    done, ran = repro(tmp_path, notebook="test ${item} = b")
    assert done.returncode == 1 and "Failed: notebook@a." in done.stderr
    assert "notebook-b" in ran and "summary" not in ran


def test_a_failed_replay_fails_the_whole_and_stops_the_stages_after_the_summary(tmp_path):
    done, ran = repro(tmp_path, verify="false")
    assert done.returncode == 1 and "Failed: verify." in done.stderr and "own" not in ran


def test_an_edit_to_one_cell_executes_that_notebook_and_the_summary(tmp_path):
    """With our dvc.yaml and `delab collect`. A notebook is not executed, but named in a file."""

    def executed():
        (tmp_path / "ran").write_text("")
        done = subprocess.run(["dvc", "repro"], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return sorted((tmp_path / "ran").read_text().split())

    lay_out(tmp_path)
    pipeline, params = (YAML().load(tmp_path / name) for name in ["dvc.yaml", "params.yaml"])
    stages = pipeline["stages"]
    stages["data"]["cmd"] = stages["run"]["cmd"] = "true"
    stages["verify"]["cmd"] = "echo verify >> ran && mkdir -p build && touch build/verified"
    stages["notebook"]["do"]["cmd"] = (
        "echo ${key} >> ran && mkdir -p reports/${key} && touch build/done/${key}"
    )
    stages["summary"] = {
        **stages["summary"],
        "cmd": "echo summary >> ran",
        "outs": [],
        "metrics": [],
    }
    params["studies"] = {name: params["studies"][name] for name in ["cobide", "edev"]}
    YAML().dump(pipeline, tmp_path / "dvc.yaml")
    YAML().dump(params, tmp_path / "params.yaml")
    assert executed() == ["cobide", "edev", "summary", "verify"]

    notebook = tmp_path / "notebooks/cobide.ipynb"
    notebook.write_bytes(notebook.read_bytes().replace(b"runs=9", b"runs=11"))
    assert executed() == ["cobide", "summary"]
