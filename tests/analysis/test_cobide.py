"""The CoBiDE report, on made-up runs whose outcome is known and on the published means."""

import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.patches import Rectangle

from delab.analysis import published
from delab.analysis.papers import cobide
from delab.analysis.report import NoRuns
from delab.analysis.tidy import function_name
from delab.paths import checkout

INVENTORY = {f"table_{n}" for n in range(1, 12)} | {f"figure_{n}" for n in range(1, 6)}
CELLS = published.read("cells", checkout(), "cobide")


def on_cec2005(name, methods, **more):
    return {name: {"methods": methods, "suites": ["cec2005"], "dims": [30], **more}}


def with_published_means(table, number, column="error"):
    cells = CELLS[CELLS["table"] == str(number)]
    functions = [published.OUR_NAMES.get(f) or function_name(f) for f in cells["function"]]
    means = cells["mean"].astype(float).set_axis([functions, cells["algorithm"]])
    places = pd.MultiIndex.from_frame(table[["function", "algorithm"]])
    return table.assign(**{column: means.reindex(places).to_numpy()})


def test_a_smoke_run_gives_the_inventory_and_claims_nothing(synthetic, report_of):
    report = report_of(synthetic("cobide", budget=0.02))
    assert set(report.names()) >= INVENTORY
    assert not report.added
    for name in INVENTORY - {"figure_1", "figure_2"}:
        assert "3 of 25 runs" in report.item(name).full_caption
    assert set(report.table("table_2").data["α = 0.05"]) == {"too few"}
    assert "CoBiDE beats" not in cobide.findings(report).split("**Against other")[0]


@pytest.mark.parametrize(
    ("experiment", "source", "tables"), [("other_algorithms", 5, [7]), ("real_world", 9, [10, 11])]
)
def test_the_published_means_give_the_published_tables(
    synthetic, report_of, experiment, source, tables
):
    runs = synthetic("cobide", runs=1, functions=None, grid=1)
    report = report_of(with_published_means(runs[runs["experiment"] == experiment], source))
    for number in tables:
        data = report.table(f"table_{number}").data
        for ours in ["R+", "R−", "p"] if number == 10 else ["Mean rank"]:
            theirs = data[f"Published {ours.replace('Mean', 'mean')}"]
            assert list(data[ours]) == pytest.approx(list(theirs), abs=1e-5)


def test_the_published_times_give_the_published_acceleration_rates(synthetic, report_of):
    five = on_cec2005("de_variants", ["jade", "jde", "sade", "code", "cobide"])
    runs = with_published_means(synthetic("cobide", five, runs=1, functions=None), 4, "seconds")
    footer = report_of(runs).table("table_4").blocks[0].footer
    assert footer == [
        ["", name, "0.80", "0.72", "3.77", "1.45", ""] for name in ("Average AR", "Published AR")
    ]


def test_an_effect_size_by_hand(synthetic, report_of):
    runs = synthetic("cobide", on_cec2005("de_variants", ["jade", "cobide"], functions=[1, 2]))
    runs["error"] = [0, 0, 0, 0, 0, 0, 3, 5, 7, 1, 3, 5.0]  # F2: a gap of 2, variances of 8/3
    report = report_of(runs)
    assert list(report.table("table_1").data["d"].dropna()) == pytest.approx([0, -(1.5**0.5)])
    assert "5.00E+00 ± 2.00E+00 (-1.22)" in report.table("table_1").markdown()
    beside = report.table("table_1_effect_sizes").markdown()
    assert "| F1 | 0.00 | NaN |\n| F2 | -1.22 | 0.80 |" in beside


@pytest.mark.parametrize(
    ("level", "expected"),
    [
        (0.1, ["beats JADE and loses to none", "ahead of JADE and behind none"]),
        (10, ["beats none and loses to JADE", "ahead of none and behind JADE"]),
    ],
)
def test_the_findings_follow_the_data(synthetic, report_of, level, expected):
    def error(algorithm, function, rng):
        return rng.uniform(1, 2) * (level if algorithm == "cobide" else 1)

    pair = on_cec2005("de_variants", ["jade", "cobide"])
    text = cobide.findings(report_of(synthetic("cobide", pair, runs=5, functions=8, error=error)))
    assert all(words in text for words in expected)


def test_marks_that_the_means_do_not_show_are_counted(synthetic, report_of):
    two = on_cec2005("de_variants", ["jade", "cobide"], functions=[1, 2, 3])
    runs = synthetic("cobide", two, runs=10)
    jade = {"F1": [1] * 9 + [100], "F2": [2.001] * 10, "F3": [5] * 10}
    runs["error"] = [
        float(jade[f][run - 1] if algorithm == "jade" else 2)
        for f, algorithm, run in zip(runs["function"], runs["algorithm"], runs["run"], strict=True)
    ]
    text = cobide.findings(report_of(runs))
    assert "significantly better in 2 of 3 cases and worse in 1" in text
    assert "3 significant marks, 1 go to the higher mean, and 1 separate" in text
    assert "1 to 0 against JADE" in text


def test_the_sensitivity_map_takes_added_values(synthetic, report_of):
    grid = {"pb": [0, 0.2, 0.5, 1, 0.25], "ps": [0.9, 0.3, 0]}
    runs = synthetic("cobide", on_cec2005("figure_5", ["cobide"], grid=grid, functions=[3]), grid=9)
    points = pd.DataFrame(map(json.loads, runs["grid"]))
    report = report_of(runs.assign(error=1 + np.hypot(points["pb"] - 0.25, points["ps"] - 0.3)))
    (frame,) = (p for p in report.item("figure_5").figure.axes[0].patches if type(p) is Rectangle)
    assert frame.get_bbox().bounds == (1, 1, 3, 1)
    row = report.table("table_sensitivity").data.iloc[0]
    assert row["Best pb, ps"] == "0.25, 0.3"
    assert [row["Median inside"], row["Worst inside"]] == pytest.approx([1.05, 1.25])
    assert "on 1 of 1 functions and loses on 0" in cobide.findings(report)


def test_a_grid_over_other_options_gets_generic_items(synthetic, report_of):
    sweep = on_cec2005("figure_5", ["cobide"], grid={"np": [30, 60]}, functions=[3])
    report = report_of(synthetic("cobide", sweep))
    with pytest.raises(NoRuns, match="both pb and ps"):
        report.item("figure_5")
    assert any("sensitivity_np" in name for name in report.added)


@pytest.mark.parametrize("choice", [{"functions": [1], "runs": 1}, {"functions": ["fm_sound"]}])
def test_the_smallest_selections_still_report(synthetic, report_of, choice):
    report = report_of(synthetic("cobide", grid=1), **choice)
    tables = [report.table(name).markdown() for name in report.names() if name.startswith("table")]
    assert "Friedman's mean ranks" in "".join(tables)
    assert "nan" not in "".join([*tables, cobide.findings(report)])
