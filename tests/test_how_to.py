"""The examples of docs/extending.md, docs/minimize.md, notebooks/extend.ipynb and the README."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import papermill
import pytest
from ruamel.yaml import YAML

import delab
from delab.problems.data import fetch

ROOT = Path(__file__).parents[1]


def blocks(language, page="docs/extending.md"):
    return re.findall(f"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def shell(command, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        command, shell=True, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True
    )
    assert done.returncode == 0, (done.stdout + done.stderr).decode()
    return done.stdout.decode()


def test_an_objective():
    names = {}
    exec(blocks("python", "docs/minimize.md")[0], names)
    assert names["result"].x == pytest.approx([3, 0.7], abs=1e-5)
    assert names["result"].nfev < 5000 and names["best_so_far"][-1] < 1e-12


def test_the_readme_example():
    names = {}
    exec(blocks("python", "README.md")[0], names)
    assert names["result"].fun == pytest.approx(names["problem"](names["result"].x))


def test_the_page_shows_the_example_file():
    assert blocks("python")[0] == (ROOT / "examples/dither.py").read_text("utf-8")


def test_a_new_algorithm_and_a_new_study_in_a_folder_with_an_awkward_name(tmp_path):
    project = tmp_path / "mes études"
    shutil.copytree(ROOT / "examples", project / "examples")
    yaml = YAML()
    params = yaml.load(blocks("yaml")[2])
    params["studies"] |= yaml.load(blocks("yaml")[1])
    for study in params["studies"].values():
        study["limit"] = {"budget": 0.02}
    yaml.dump(params, project / "params.yaml")

    shell("delab run && delab notebook greed", project)
    mine = delab.load_runs("mine", params=project / "params.yaml")
    assert list(mine.label.unique()) == ["JADE", "Dither", "CPI-Dither", "ACM-EP-Dither"]
    assert mine.error.nunique() == len(mine) == 4 * 3 * 5
    made = " ".join(file.name for file in (project / "reports/greed").iterdir())
    assert all(kind in made for kind in (".tex", "convergence", "sensitivity"))


def test_dvc_exp_run_computes_the_added_value_and_metrics_diff_shows_it(tmp_path):
    for part in ("src", "notebooks", "data/published"):
        shutil.copytree(ROOT / part, tmp_path / part)
    (tmp_path / ".dvc").mkdir()
    for file in ("dvc.yaml", ".dvcignore", ".gitignore", ".dvc/config", ".dvc/.gitignore"):
        shutil.copy(ROOT / file, tmp_path / file)
    shutil.copytree(fetch().parent, tmp_path / "data/cec")
    sweep = {"methods": ["acm-de/rand/1/bin"], "suites": ["cec2017"], "functions": [5]}
    sweep |= {"dims": [10], "max_evals": 3000, "grid": {"ft_init": [100, 30]}}
    study = {"runs": 2, "experiments": {"thresholds_de": sweep}}
    YAML().dump({"seed": 1, "plugins": [], "studies": {"own": study}}, tmp_path / "params.yaml")
    shell("git init -q && git config user.name test && git config user.email test", tmp_path)
    shell("dvc repro && git add -A && git commit -qm first", tmp_path)

    experiment, difference = blocks("sh")[0].replace("acmde", "own").splitlines()
    assert "Computed 2 runs" in shell(experiment, tmp_path)
    assert "ft_init=250" in shell(difference, tmp_path)


def test_the_extend_notebook_runs_from_its_own_folder_and_computes_only_what_is_new(tmp_path):
    tracked = sorted((ROOT / "data/runs").iterdir())
    executed = papermill.execute_notebook(
        ROOT / "notebooks/extend.ipynb",
        None,
        {"runs": 2, "store": str(tmp_path)},
        cwd=ROOT / "notebooks",
        progress_bar=False,
    )
    # The new value and the two new methods, on three functions each; all else is stored.
    assert sum(len(pd.read_parquet(file)) for file in tmp_path.glob("*.parquet")) == 3 * 3 * 2
    assert sorted((ROOT / "data/runs").iterdir()) == tracked
    outputs = str([cell.get("outputs") for cell in executed.cells])
    assert "=250" in outputs and "CPI-Dither" in outputs
