"""What `make smoke` made, against the five papers' 39 tables and 28 figures."""

import json
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[1]
REPORTS = ROOT / "build/smoke/reports"
INVENTORY = {"cpide": (9, 6), "cobide": (11, 5), "edev": (4, 1), "deep": (7, 9), "acmde": (8, 7)}

pytestmark = pytest.mark.skipif(not REPORTS.exists(), reason="needs the output of `make smoke`")


@pytest.mark.parametrize("paper", INVENTORY)
def test_every_table_and_figure_is_made(paper):
    tables, figures = INVENTORY[paper]
    files = [f"table_{n + 1}.{kind}" for n in range(tables) for kind in ("csv", "md", "tex")]
    files += [f"figure_{n + 1}.{kind}" for n in range(figures) for kind in ("png", "pdf")]
    assert [file for file in files if not (REPORTS / paper / file).stat().st_size] == []
    captions = json.loads((REPORTS / paper / "captions.json").read_text("utf-8"))
    assert all("Reduced" in captions[f"table_{n + 1}"] for n in range(tables))


def test_every_published_column_is_run():
    scorecard = pd.read_csv(REPORTS / "scorecard.csv")
    assert len(scorecard) == len(pd.read_csv(ROOT / "data/published/cells.csv"))
    scorecard["algorithm"] = scorecard.algorithm.str.split("[").str[0]  # sweeps are thinned out
    columns = scorecard.groupby(["paper", "table", "dim", "algorithm"], dropna=False)
    assert (columns.runs.max() > 0).all()


def test_the_synthesis_and_the_front_page_are_made():
    front_page = (REPORTS / "README.md").read_text("utf-8")
    assert "synthesis/synthesis.ipynb" in front_page and "scorecard.png" in front_page
