"""The EDEV report, on made-up runs whose outcome is known."""

import json

import pandas as pd
import pytest

from delab.analysis import published
from delab.analysis.papers import edev
from delab.paths import checkout

INVENTORY = {"table_1", "table_2", "table_3", "table_4", "figure_1", "algorithm_1"}


def experiment(methods, suite="cec2005", dim=30, **more):
    return {"methods": methods, "suites": [suite], "dims": [dim], **more}


def test_a_smoke_run_gives_the_inventory_and_claims_nothing(synthetic, report_of):
    report = report_of(synthetic("edev", budget=0.02))
    assert set(report.names()) >= INVENTORY
    assert not report.added
    for name in [*INVENTORY - {"algorithm_1"}, "table_box", "table_4_dimension"]:
        assert "2% of the budget" in report.item(name).full_caption
    text = edev.findings(report)
    assert "cannot tell which dimension fits" in text
    assert "It wins" not in text


@pytest.fixture
def escaping(synthetic):
    """EDEV beats JADE on F2, and on the composition function F22 only by leaving the box."""
    experiments = {
        "cec2005": experiment(["jade", "edev"], functions=[2, 22]),
        "cec2005_in_box": experiment(["edev"], functions=[2, 22]),
    }
    runs = synthetic("edev", experiments, runs=5)
    is_edev, composed = runs["algorithm"] == "edev", runs["function"] == "F22"
    kept = runs["experiment"] == "cec2005_in_box"
    return runs.assign(
        error=runs["run"] + 500 - 100 * is_edev + 300.0 * (composed & kept),
        feasible=~(is_edev & composed & ~kept & (runs["run"] > 1)),
        settings=[json.dumps({"repair": "midpoint" if k else "none"}) for k in kept],
    )


def test_infeasible_cells_are_marked_and_have_their_twin_beside_them(escaping, report_of):
    report = report_of(escaping)
    (block,) = report.table("table_2").blocks
    assert block.header[2:] == ["JADE", "EDEV", "EDEV in box"]
    assert [(c.text[:8], c.mark, c.flag) for c in block.rows[1][2:]] == [
        ("5.03E+02", "−", ""),
        ("4.03E+02", "", "†4"),
        ("7.03E+02", "", ""),
    ]
    scored = report.scorecard().query("table == '2' and function == '22' and algorithm == 'edev'")
    assert list(scored["mean"]) == [403]  # the released form answers the published cell


def test_a_win_from_outside_the_box_becomes_a_loss(escaping, report_of):
    report = report_of(escaping)
    assert report.table("table_box").blocks[0].rows == [
        ["CEC2005, 30-D", "JADE", "1/0/0", "0/0/1", "1/0/0", "1/0/0"]
    ]
    assert (
        "4 of 5 runs of the released EDEV end outside the box. It wins 1 of 1 comparisons and "
        "loses 0; in the box these become 0 and 1."
    ) in edev.findings(report)


def test_a_lead_is_called_gone_only_if_the_box_takes_it(escaping, report_of):
    assert (
        "lead over JADE on CEC2005 is gone in the box:** wins and losses go from 2 and 0 to 1 and 1"
    ) in edev.findings(report_of(escaping))
    assert "is gone" not in edev.findings(report_of(escaping, functions=[2]))
    assert "is gone" not in edev.findings(report_of(escaping, runs=2))  # too few to test


def test_too_few_runs_only_compare_means(escaping, report_of):
    table = report_of(escaping, runs=2).table("table_box")
    assert table.blocks[0].rows[0][2:4] == ["1/0/0", "0/0/1"]
    assert "only compare means" in table.markdown()


def test_the_settings_are_those_of_the_runs(escaping, report_of):
    data = report_of(escaping).table("table_1").data.set_index("algorithm")
    assert list(data.loc[["edev", "edev in box"], "value"]) == ["none", "midpoint"]


def test_the_table_stands_without_the_runs_in_the_box(escaping, report_of):
    report = report_of(escaping[escaping["experiment"] == "cec2005"])
    assert report.table("table_2").blocks[0].header[2:] == ["JADE", "EDEV"]
    assert "table_box" not in report.names()


@pytest.mark.parametrize(
    ("functions", "budget", "expected"),
    [(None, 1, ["50-D", "100-D"]), (4, 1, ["undecided"] * 2), (None, 0.5, ["undecided"] * 2)],
)
def test_each_column_finds_its_dimension(synthetic, report_of, functions, budget, expected):
    experiments = {
        "cec2014": experiment(["sinde", "mpede"], "cec2014", 100),
        "cec2014_50d": experiment(["sinde", "mpede"], "cec2014", 50),
    }
    runs = synthetic("edev", experiments, runs=1, functions=functions, budget=budget)
    cells = published.read("cells", checkout(), "edev").query("table == '4'")
    means = cells["mean"].astype(float).set_axis(["F" + cells["function"], cells["algorithm"]])
    printed = means.reindex(pd.MultiIndex.from_frame(runs[["function", "algorithm"]])).to_numpy()
    true_dim = runs["algorithm"].map({"sinde": 50, "mpede": 100})
    table = report_of(runs.assign(error=printed * runs["dim"] / true_dim)).table(
        "table_4_dimension"
    )
    _, factors, fits = table.blocks[0].footer
    assert fits[3::3] == expected
    assert factors[1:] == ["1", "2", "", "2", "1", ""]
    assert table.data["doubted"].any() or functions
    assert set(table.data.loc[table.data["doubted"], "nearer"]) <= {""}


def test_the_dominance_figure_and_finding_read_the_shares(synthetic, report_of):
    runs = synthetic("edev", {"figure_1": experiment(["edev"], functions=[18], detail=True)})
    shares = {"share_jade": 0.3, "share_code": 0.1, "share_epsde": 0.6}
    report = report_of(
        runs.assign(diagnostics=json.dumps({k: [v] * 100 for k, v in shares.items()}))
    )
    ends = {
        line.get_label(): line.get_ydata()[-1]
        for line in report.item("figure_1").figure.axes[0].lines
    }
    assert ends == pytest.approx({"JADE": 0.3, "CoDE": 0.1, "EPSDE": 0.6})
    assert "EPSDE holds it in 60% of the generations" in edev.findings(report)
    assert edev.findings(report).count("leads on F18") == 1


@pytest.mark.parametrize("choice", [{"functions": [1], "runs": 1}, {"dimensions": [50]}])
def test_the_smallest_selections_still_report(synthetic, report_of, choice):
    report = report_of(synthetic("edev", functions=2), **choice)
    assert {"table_1", "table_3", "table_box"} <= set(report.names())
    assert "On the other functions, 0 of" in edev.findings(report)
