"""scripts/repro.py, on a pipeline of our shape whose stages only say that they ran."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from ruamel.yaml import YAML

ROOT = Path(__file__).parents[1]

pytestmark = pytest.mark.skipif(not shutil.which("dvc"), reason="needs DVC")


def repro(folder, notebook):
    def stage(name, command="true"):
        return {"cmd": f"{command} && echo {name} >> ran"}

    stages = {name: stage(name) for name in ["data", "run", "verify", "collect"]}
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
    assert ran[:4] == ["data", "run", "verify", "collect"] and ran[-2:] == ["summary", "own"]
    assert sorted(ran[4:-2]) == ["notebook-a", "notebook-b"]
    assert len(YAML().load(tmp_path / "dvc.lock")["stages"]) == len(ran)


def test_a_failed_study_is_named_and_stops_the_summary_but_no_other_study(tmp_path):
    done, ran = repro(tmp_path, notebook="test ${item} = b")
    assert done.returncode == 1 and "Failed: notebook@a." in done.stderr
    assert "notebook-b" in ran and "summary" not in ran
