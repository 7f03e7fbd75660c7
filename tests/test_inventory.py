"""The five papers' 39 tables and 28 figures: their cells, and what `make smoke` made of them."""

import ast
import json
import re
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest

from delab.reporting.sources import read_cells

ROOT = Path(__file__).parents[1]
REPORTS = ROOT / "build/smoke/reports"
INVENTORY = {"cpide": (9, 6), "cobide": (11, 5), "edev": (4, 1), "deep": (7, 9), "acmde": (8, 7)}

smoke = pytest.mark.skipif(not REPORTS.exists(), reason="needs the output of `make smoke`")


@pytest.mark.parametrize("paper", INVENTORY)
def test_every_table_and_figure_has_one_short_cell(paper):
    cells = read_cells(ROOT / "notebooks" / f"{paper}.ipynb")
    for kind, count in zip(["table", "figure"], INVENTORY[paper], strict=True):
        for tag in (f"{kind}_{n + 1}" for n in range(count)):
            lengths = [len(cell.source.splitlines()) for cell in cells if tag in cell.tags]
            assert len(lengths) == 1 and lengths[0] <= 45, tag


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.name)
def test_source_notebooks_hold_no_outputs(path):
    assert not any(cell.get("outputs") for cell in json.loads(path.read_text("utf-8"))["cells"])


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.name)
def test_notebooks_import_only_public_names(path):
    listed = re.findall(r"auto\w+:: (\S+)", (ROOT / "docs/api.md").read_text("utf-8"))
    for node in ast.walk(ast.parse("\n".join(cell.source for cell in read_cells(path)))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("delab"):
            for name in (alias.name for alias in node.names):
                public = getattr(import_module(node.module), "__all__", [name])
                assert f"{node.module}.{name}" in listed or (
                    node.module in listed and name in public
                )


@smoke
@pytest.mark.parametrize("paper", INVENTORY)
def test_every_table_and_figure_is_made(paper):
    tables, figures = INVENTORY[paper]
    files = [f"table_{n + 1}.{kind}" for n in range(tables) for kind in ("csv", "md", "tex")]
    files += [f"figure_{n + 1}.{kind}" for n in range(figures) for kind in ("png", "pdf")]
    assert [file for file in files if not (REPORTS / paper / file).stat().st_size] == []
    captions = json.loads((REPORTS / paper / "captions.json").read_text("utf-8"))
    assert all("Reduced" in captions[f"table_{n + 1}"] for n in range(tables))


@smoke
def test_every_published_column_is_run():
    scorecard = pd.read_csv(REPORTS / "scorecard.csv")
    assert len(scorecard) == len(pd.read_csv(ROOT / "data/published/cells.csv"))
    scorecard["algorithm"] = scorecard.algorithm.str.split("[").str[0]  # sweeps are thinned out
    columns = scorecard.groupby(["paper", "table", "dim", "algorithm"], dropna=False)
    assert (columns.runs.max() > 0).all()


@smoke
def test_the_synthesis_and_the_front_page_are_made():
    front_page = (REPORTS / "README.md").read_text("utf-8")
    assert "synthesis/synthesis.ipynb" in front_page and "scorecard.png" in front_page
