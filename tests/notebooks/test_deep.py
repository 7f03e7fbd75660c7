"""The calculations of notebooks/deep.ipynb, and what its prose says in words."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import mannwhitneyu, norm

from delab.reporting.cells import Notebook

HIT = "evals_to_1e-09"


@pytest.fixture(scope="module")
def notebook():
    return Notebook("deep", Path(__file__).parents[2] / "params.yaml")


@pytest.fixture
def cells(notebook):
    if not notebook.study.is_full:
        pytest.skip("the prose describes the full protocol")
    return lambda *names: pd.concat(notebook.item(f"table_{name}").data for name in names)


@pytest.mark.parametrize(("rivals", "critical"), [(1, 1.96), (2, 2.21), (4, 2.44), (7, 2.61)])
def test_steel_has_the_critical_values_of_dunnetts_table(notebook, rivals, critical):
    p = 2 * norm.sf([critical - 0.01, critical + 0.01])
    below, above = notebook._cells.names["steel"](rivals).adjust(p)
    assert below > 0.05 > above


def test_solved_runs_rank_first_by_their_evaluations(notebook):
    runs = pd.DataFrame({"error": [2e-9, 0, 5.0, 0], HIT: [np.nan, 900, np.nan, 100]})
    assert notebook._cells.names["with_standing"](runs)["standing"].rank().tolist() == [3, 2, 4, 1]


def test_adaptation_ends_where_the_paper_would_have_stopped(notebook):
    trace = {"trace_evals": [10, 20, 30], "diagnostics": {"alpha_m": [1] * 3, "beta_m": [0] * 3}}
    runs = pd.DataFrame([trace | {HIT: hit} for hit in (20, 19, np.nan)])
    samples = notebook._cells.names["until_solved"](runs.assign(benchmark="", function="F1"))
    assert samples["trace_evals"].groupby(level=0).max().tolist() == [20, 10, 30]


def test_the_anchor_keeps_jadeep_from_solving_f6(cells):
    f6 = cells(3, "beta_max", "anchor_memory").query("function == 'F6' and dim == 30")
    solved = f6.set_index("label")["solved"]
    assert solved[["JADE", "JADEEP"]].tolist() == [47, 3]
    assert solved[["beta_max=0", "beta_max=0.25", "lam=0.99"]].tolist() == [25, 1, 25]


def test_jadeep_leads_every_rival_but_loses_f3_to_all(cells):
    rivals = cells(4, 5).dropna(subset="mark")
    marks = pd.crosstab(rivals["algorithm"], rivals["mark"])
    assert (marks["worse"] > marks["better"]).all()
    assert set(rivals.query("function == 'F3'")["mark"]) == {"better"}


def test_jadeep_is_narrowly_the_lowest_on_both_clusters(cells):
    for _, cluster in cells(7).sort_values("mean").groupby("function"):
        first, second = cluster.iloc[0], cluster.iloc[1]
        assert first["algorithm"] == "jadeep"
        assert second["mean"] - first["mean"] < min(first["std"], second["std"]) / 2


def test_the_path_vector_helps_from_a_far_start(cells):
    without = cells("alpha_max").query("label == 'alpha_max=0'").set_index("function")["mark"]
    assert list(without.index[without == "worse"]) == ["F4", "F6", "F10"]
    assert without["F1"] == "same"


def test_the_verdict_is_the_summarys(notebook, cells, tells_the_summarys_verdict):
    cells(2, 3, 4, 5, 7)
    tells_the_summarys_verdict(notebook.study)


def test_no_effect_of_the_path_on_the_ensembles_is_significant(notebook, cells):
    table = cells("ensembles").set_index("Base algorithm")
    assert table[["p", "p against JADE"]].min(axis=None) > 0.05 and table["Losses"].min() > 0
    runs = notebook._cells.names["with_standing"](notebook.study.select("ensembles"))
    by_function = [part.groupby("algorithm")["standing"] for _, part in runs.groupby("function")]
    u = [mannwhitneyu(g.get_group("code"), g.get_group("ep-code"))[0] for g in by_function]
    assert table["Chance"]["CoDE"] == pytest.approx(np.mean(u) / 25**2)
