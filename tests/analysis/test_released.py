"""Programs written against the first release. released/ holds its eight notebooks, unchanged."""

import importlib
import json
import shutil
import sys
from pathlib import Path

import pandas as pd
import papermill
import pytest

from delab import compat
from delab.analysis import papers
from delab.cli import main

RELEASED = Path(__file__).parent / "released"
EXPERIMENT = {"methods": ["jade", "jde"], "suites": ["cec2017"], "functions": [1, 3]}
RECIPE = """
from delab.analysis import plots
from delab.analysis.results import Results
from delab.analysis.tidy import Protocol

PROTOCOL = {"main": Protocol(runs=51)}
ITEMS = {
    "table_1": Results("Errors on CEC2017.", "main", "cec2017", 30, reference="jade", zero=1e-8),
    "figure_1": lambda report: plots.convergence(report.select("main", dim=30), "Mean error."),
}
"""


@pytest.mark.parametrize("name", ["cpide", "cobide", "edev", "deep", "acmde", "synthesis", "study"])
def test_a_users_copy_of_a_released_notebook(name, synthetic, project, tmp_path):
    runs = synthetic(name, {"main": EXPERIMENT}) if name == "study" else synthetic(name)
    project(runs.assign(study="mine") if name == "study" else runs)
    (tmp_path / "notebooks").mkdir()
    copy = shutil.copy(RELEASED / f"{name}.ipynb", tmp_path / "notebooks")
    parameters = {"functions": [1], "output": "out"} | (
        {"study": "mine"} if name == "study" else {}
    )
    done = papermill.execute_notebook(copy, None, parameters, cwd=tmp_path, progress_bar=False)

    table = {"synthesis": "table_errors", "study": "table_main_cec2017_30d"}.get(name, "table_5")
    table = "table_2" if name == "edev" else table
    cells = pd.read_csv(tmp_path / "out" / f"{table}.csv")
    assert set(zip(cells["function"], cells["runs"], strict=True)) == {("F1", 3)}
    assert "Reduced run" in json.loads((tmp_path / "out/captions.json").read_text("utf-8"))[table]
    assert "| unimodal | F1 |" in str([cell.get("outputs") for cell in done.cells])


def test_the_released_notebook_on_extending(tmp_path):
    done = papermill.execute_notebook(
        RELEASED / "extend.ipynb", None, {"runs": 1}, cwd=tmp_path, progress_bar=False
    )
    shown = str([cell.get("outputs") for cell in done.cells])
    assert "=250" in shown and "Experiment against" in shown


def test_the_released_recipe_for_adding_a_paper(synthetic, project, tmp_path, monkeypatch):
    (tmp_path / "papers").mkdir()
    (tmp_path / "papers/sixth.py").write_text(RECIPE)
    monkeypatch.setattr(compat, "PAPERS", tmp_path / "papers")
    monkeypatch.setattr(papers, "__path__", [str(tmp_path / "papers")])
    importlib.invalidate_caches()
    params = project(synthetic("sixth", {"main": EXPERIMENT, "other": EXPERIMENT}, runs=5))
    assert not main(["--params", str(params), "render", "sixth", "all"])
    del sys.modules["delab.analysis.papers.sixth"]

    made = tmp_path / "build/render/sixth"
    assert {path.stem for path in made.iterdir() if "other" not in path.stem} == {
        *["table_1", "figure_1"]
    }
    assert (made / "table_other_cec2017_30d.csv").exists()
    text = (made / "table_1.md").read_text("utf-8")
    assert text.startswith("Errors on CEC2017. Reduced run: 5 of 51 runs, 2 of 30 functions.")
    assert "Each column against JADE" in text
