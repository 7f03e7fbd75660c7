"""What the prose of notebooks/acmde.ipynb says in words, held to the stored runs."""

from pathlib import Path

import pandas as pd
import pytest

from delab.analysis import stats
from delab.reporting.cells import Notebook

PARAMS = Path(__file__).parents[2] / "params.yaml"
THRESHOLDS = [f"ft_init={value}" for value in (30, 50, 80, 100, 130, 150, 180)]


@pytest.fixture(scope="module")
def notebook():
    return Notebook("acmde", PARAMS)


@pytest.fixture
def study(notebook):
    if not notebook.study.is_full:
        pytest.skip("the prose describes the full protocol")
    return notebook.study


def means(study, experiment):
    found = stats.means(study.select(experiment))
    return found.rename(columns=lambda algorithm: algorithm.partition("[")[2].rstrip("]"))


def test_the_schedules_are_drawn_as_the_paper_defines_them(notebook):
    axes = notebook.item("figure_3").figure.axes
    falling, rising = (ax.lines[0].get_ydata()[::100].tolist() for ax in axes)
    assert falling == rising[::-1] == [100, 95, 53, 10, 5]


def test_acm_leads_both_rivals_with_every_host_but_trails_cm_on_unimodal_functions(notebook, study):
    cells = pd.concat(notebook.item(f"table_{n}").data for n in range(1, 5))
    tallies = stats.tally(cells)
    assert (tallies["worse"] > tallies["better"]).all()
    marks = cells.query("kind == 'unimodal' and algorithm.str.startswith('cm-')")["mark"]
    assert (marks == "better").sum() > (marks == "worse").sum()


@pytest.mark.parametrize("experiment", ["schedules_de", "schedules_edev"])
def test_both_falling_schedules_rank_ahead_of_both_rising_ones(study, experiment):
    ranks = stats.friedman(means(study, experiment), zero=0)
    assert list(ranks.index[:2]) == ["schedule=sftd", "schedule=lftd"]


def test_the_threshold_100_ranks_fifth_on_a_plateau(study):
    ranks = stats.friedman(means(study, "thresholds_de")[THRESHOLDS], zero=0)
    assert list(ranks.index).index("ft_init=100") + 1 == 5
    assert ranks["p"].iloc[0] > 0.05


def test_an_added_threshold_gets_a_column_and_meets_the_papers(study):
    runs = study.select("thresholds_de", function=[5, 10])
    added = runs[runs["algorithm"].str.contains("=180")]
    renamed = {name: added[name].str.replace("180", "250") for name in ["algorithm", "grid"]}
    table = pd.concat([added.assign(error=0.0, **renamed), runs]).assign(diagnostics=None)
    item = Notebook("acmde", PARAMS, table=table.drop(columns="benchmark")).item("table_7")
    assert "ft_init=250" in item.blocks[0].header
    column = item.data.query("label == 'ft_init=250'")
    assert set(column["reference"]) == {"acm-de/rand/1/bin[ft_init=100]"}
    assert set(column["mark"]) == {"better"}


def test_the_verdict_is_the_summarys(notebook, study, tells_the_summarys_verdict):
    for number in range(1, 9):
        notebook.item(f"table_{number}")
    tells_the_summarys_verdict(study)
