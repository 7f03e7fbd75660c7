"""Programs written against earlier releases. released/ holds their notebooks, unchanged."""

import importlib
import json
import re
import shutil
import sys
from pathlib import Path

import pandas as pd
import papermill
import pytest

from delab.analysis import papers
from delab.analysis.figures import Plot
from delab.cli import main
from delab.reporting import sources

RELEASED = Path(__file__).parent / "released"
PAPERS = ["cpide", "cobide", "edev", "deep", "acmde"]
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


@pytest.fixture(autouse=True)
def unrendered(monkeypatch):
    """Rendering the figures would take most of the time, and other tests do it."""
    monkeypatch.setattr(Plot, "save", lambda self, path: path.touch())


@pytest.mark.parametrize("name", [*PAPERS, "synthesis"])
def test_a_users_copy_of_a_notebook_of_b9d7f01(name, synthetic, project, run_cells, tmp_path):
    params = project(synthetic(name, functions=2, grid=2))
    (tmp_path / "notebooks").mkdir()
    copy = shutil.copy(RELEASED / f"b9d7f01/{name}.ipynb", tmp_path / "notebooks")
    run_cells(Path(copy), params, functions=[1], output=tmp_path / "out")

    table = {"synthesis": "table_errors", "edev": "table_2"}.get(name, "table_5")
    cells = pd.read_csv(tmp_path / "out" / f"{table}.csv")
    assert set(zip(cells["function"], cells["runs"], strict=True)) == {("F1", 3)}
    assert "Reduced run" in json.loads((tmp_path / "out/captions.json").read_text("utf-8"))[table]


def test_the_study_notebook_of_b9d7f01_shows_its_tables(synthetic, project, tmp_path):
    project(synthetic("mine", {"main": EXPERIMENT}))
    (tmp_path / "notebooks").mkdir()
    copy = shutil.copy(RELEASED / "b9d7f01/study.ipynb", tmp_path / "notebooks")
    parameters = {"study": "mine", "functions": [1], "output": "out"}
    done = papermill.execute_notebook(copy, None, parameters, cwd=tmp_path, progress_bar=False)
    assert (tmp_path / "out/table_main_cec2017_30d.csv").exists()
    assert "| unimodal | F1 |" in str([cell.get("outputs") for cell in done.cells])


@pytest.mark.parametrize("name", [*PAPERS, "synthesis", "baselines", "ideas", "readings", "study"])
def test_a_users_copy_of_a_notebook_of_4eeaea1(name, synthetic, run_cells, tmp_path):
    experiments, chosen = ({"main": EXPERIMENT}, {"study": name}) if name == "study" else (None, {})
    runs = synthetic(name, experiments, functions=2, grid=2)
    notebook = RELEASED / f"4eeaea1/{name}.ipynb"
    names = run_cells(notebook, tmp_path / "params.yaml", runs, **chosen)
    items = names["results" if name == "study" else "study"].items
    tags = {tag for cell in sources.read_cells(notebook) for tag in cell.tags}
    assert {tag for tag in tags if re.fullmatch(r"(table|figure)_\d+", tag)} <= items.keys()
    assert (tmp_path / "reports" / name / "metrics.json").exists() and items


def test_the_summary_of_4eeaea1(synthetic, project, run_cells):
    params = project(synthetic("cobide", {"e": EXPERIMENT}))
    studies = {"cobide": {"runs": 3, "experiments": {"e": EXPERIMENT | {"dims": [30]}}}}
    params.write_text(json.dumps({"seed": 1, "studies": studies}))
    (own := params.parent / "reports/cobide").mkdir(parents=True)
    shutil.copy(Path(__file__).parents[2] / "reports/cobide/scorecard.csv", own)
    names = run_cells(RELEASED / "4eeaea1/summary.ipynb", params)
    assert len(names["wholes"]) == 4 and "121 differences" in names["headline"]


def test_the_released_notebook_on_extending(tmp_path):
    done = papermill.execute_notebook(
        RELEASED / "b9d7f01/extend.ipynb", None, {"runs": 1}, cwd=tmp_path, progress_bar=False
    )
    shown = str([cell.get("outputs") for cell in done.cells])
    assert "= 250" in shown and "deviation of the final result" in shown


def test_the_released_recipe_for_adding_a_paper(synthetic, project, tmp_path, monkeypatch):
    (tmp_path / "papers").mkdir()
    (tmp_path / "papers/sixth.py").write_text(RECIPE)
    monkeypatch.setattr(sources, "DECLARED", tmp_path / "papers")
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
