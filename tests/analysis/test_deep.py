import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from delab.analysis.papers import deep, deep_figures
from delab.analysis.papers.deep_figures import HIT
from delab.analysis.papers.deep_findings import findings
from delab.analysis.settings import settings_table

INVENTORY = {*(f"table_{n}" for n in range(1, 8)), *(f"figure_{n}" for n in range(1, 10))}


def experiment(name, methods, functions, **more):
    plan = {"methods": methods, "suites": ["cec2013"], "functions": functions, "dims": [30]}
    return {name: plan | more}


def test_a_small_run_gives_the_whole_inventory(synthetic, report_of):
    report = report_of(synthetic("deep", budget=0.02))
    assert set(report.names()) >= INVENTORY
    assert not report.added
    for name in report.names():
        item = report.item(name)
        assert item.runs is None or "2% of the budget" in item.full_caption
    assert "1 of 4 functions" in report.table("table_6").full_caption
    assert report.table("table_7").blocks[0].header[1:] == ["lennard_jones", "tersoff_si_c"]
    assert "significantly better in" not in findings(report).split("Published")[0]


def test_every_published_cell_has_a_place(synthetic, report_of):
    report = report_of(synthetic("deep", runs=1, functions=None, grid=1))
    assert "not run" not in set(report.scorecard()["verdict"])


@pytest.mark.parametrize(("comparisons", "critical"), [(1, 1.96), (2, 2.21), (4, 2.44), (7, 2.61)])
def test_steel_has_the_critical_values_of_dunnetts_table(comparisons, critical):
    p = 2 * norm.sf([critical - 0.01, critical + 0.01])
    below, above = deep.steel(p, comparisons)
    assert below > 0.05 > above


@given(st.floats(0, 1), st.integers(1, 20))
def test_steel_lies_between_no_adjustment_and_bonferronis(p, comparisons):
    (adjusted,) = deep.steel(np.array([p]), comparisons)
    assert p <= adjusted <= min(1, comparisons * p) + 1e-6


def test_solved_runs_are_compared_by_their_evaluations(synthetic, report_of):
    table = synthetic("deep", experiment("hosts", ["jade", "jadeep"], [1]), runs=8)
    table[HIT] = np.where(table["algorithm"] == "jade", 30_000, 20_000) + table["run"]
    report = report_of(table)
    jade, jadeep = report.table("table_3").blocks[0].rows[0][2:]
    assert (jade.text, jade.mark, jade.bold) == ("0 (3.00E+04 ± 2.45E+00)", "+", False)
    assert jadeep.bold
    assert "JADEEP needs 67% of the evaluations of JADE" in findings(report)


def test_a_solved_run_ranks_ahead_of_any_other():
    runs = pd.DataFrame({"error": [2e-9, 0, 5.0, 0], HIT: [np.nan, 900, np.nan, 100]})
    assert deep.with_standing(runs)["standing"].rank().tolist() == [3, 2, 4, 1]
    assert deep.error_or_evaluations(runs) == "1.25E+00 ± 2.50E+00 [2]"


def test_added_methods_and_values_get_a_column(synthetic, report_of):
    plans = experiment("rivals", ["jadeep", "cma-es", "sade", "my-de"], [2])
    plans |= experiment("centre_size", ["jadeep"], [2], grid={"s": [70, 1, 20]})
    report = report_of(synthetic("deep", plans))
    assert report.table("table_5").blocks[0].header[2:] == ["JADEEP", "SADE", "MY-DE"]
    assert "3 rivals" in report.table("table_4").markdown()
    sizes = report.table("table_centre_size")
    assert sizes.blocks[0].header[2:] == ["s=70", "s=1", "s=20"]
    assert set(sizes.data["reference"].dropna()) == {"jadeep[s=20]"}
    (ax,) = report.item("figure_6").figure.axes
    assert [tick.get_text() for tick in ax.get_xticklabels()] == ["1", "20", "70"]


def test_adaptation_ends_where_the_paper_would_have_stopped(synthetic, report_of):
    table = synthetic("deep", experiment("figures_7_8", ["jadeep"], [11], detail=True))
    table[HIT] = [60_000, 100_000, np.nan]
    report = report_of(table)
    last = deep_figures.until_solved(report.runs)["trace_evals"].groupby(level=0).max()
    assert last.tolist() == pytest.approx([60_000, 99_000, 300_000], abs=1)
    curve = report.item("figure_7").figure.axes[0].lines[0]
    assert curve.get_xdata()[-1] == last[1]


def test_settings_are_those_of_the_runs(synthetic):
    runs = synthetic("deep", experiment("hosts", ["jade"], [1], dims=[30, 50, 100]))
    runs["benchmark"] = [f"CEC2013, {dim}-D" for dim in runs["dim"]]
    runs["settings"] = [json.dumps({"c": 0.1, "np": 400 if d > 50 else 7}) for d in runs["dim"]]
    settings, protocol = settings_table(runs, "Settings.").blocks
    assert settings.rows == [
        ["JADE", "CEC2013 30-D, 50-D", "np=7, c=0.1"],
        ["", "CEC2013 100-D", "np=400"],
    ]
    assert protocol.rows[-1] == ["CEC2013, 100-D", "1", "3", "1,000,000"]


@pytest.mark.parametrize("choice", [{"dimensions": [100]}, {"functions": [11], "runs": 1}])
def test_findings_cope_with_a_part_of_the_study(synthetic, report_of, choice):
    text = findings(report_of(synthetic("deep", runs=2, functions=2), **choice))
    assert ("Adaptation" in text) == ("functions" in choice)
    assert "Time" not in text
    assert "nan" not in text
