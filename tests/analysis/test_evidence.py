from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from delab.replication import evidence, published

TALLIES = pd.DataFrame([{"paper": "p", "table": "1", "reference": "a", "algorithm": "b"}] * 2)


def planted(*problems):
    """Each problem is the printed means of a and b, then ours. Every gap has an SE of 1."""
    place = {"paper": "p", "table": "1", "suite": "s", "dim": "2", "statistic": "error"}
    printed, ours, std = [], [], np.sqrt(8)
    for function, (*theirs, a, b) in enumerate(problems):
        for name, text, mean in zip("ab", theirs, (a, b), strict=True):
            status = "ok" if text else "unreadable"
            cell = {"function": str(function), "algorithm": name, "mean": text, "status": status}
            printed.append(place | cell | {"std": str(std), "runs": "16"})
            row = SimpleNamespace(**printed[-1])
            verdict = "not run" if np.isnan(mean) else published.verdict(16, mean, std, row)
            ours.append({"runs": 16 * (verdict != "not run"), "mean": mean, "verdict": verdict})
    printed = pd.DataFrame(printed)
    scorecard = printed[published.KEY].join(pd.DataFrame(ours)).assign(std=std)
    return evidence.measured(scorecard, printed)


@pytest.mark.parametrize(
    ("problem", "outcome"),
    [
        (("10.0", "12.2", 50, 52.1), ["replicated"]),
        (("12.2", "10.0", 52.1, 50), ["replicated"]),
        (("10.0", "12.2", 50, 51.9), ["not seen"]),
        (("10.0", "12.2", 52.1, 50), ["reversed"]),
        (("10.0", "12.2", 50, np.nan), ["not run"]),
        (("10.0", "12.05", 50, 60), []),  # within the larger unit
        (("0", "2.05", 50, 60), ["replicated"]),  # a printed 0 has none
        (("10.0", "", 50, 60), []),
    ],
)
def test_a_difference(problem, outcome):
    found = evidence.differences(evidence.leads(planted(problem), TALLIES))
    assert list(found["outcome"]) == outcome


def test_a_mean_error_below_the_threshold_leads_nothing():
    cells = planted(("10.0", "20.0", 6e-9, 0)).assign(se=1e-9)
    assert list(evidence.differences(evidence.leads(cells, TALLIES))["outcome"]) == ["not seen"]


def test_runs_on_another_budget_replicate_nothing():
    cells = planted(("10.0", "20.0", 10, 20)).assign(compared=False)
    assert (
        evidence.differences(evidence.leads(cells, TALLIES))["outcome"].item() == "not comparable"
    )


def test_the_control_scores_the_other_algorithm():
    cells = planted(("10.0", "20.0", 10, 20), ("10.0", "13.0", 10, 13.05), ("10.0", "", 20, 10))
    found = evidence.columns(cells)[["cells", "agree", "control_cells", "control"]]
    assert found.to_numpy().tolist() == [[3, 2, 3, 2 / 3], [2, 2, 2, 1 / 2]]


def test_the_band_is_the_scorecards_rule():
    root = Path(__file__).parents[2]
    scorecard = pd.read_csv(root / "reports/scorecard.csv")
    cells = evidence.measured(scorecard, published.read("cells", root)).query("compared")
    within = (cells["mean"] - cells["published_mean"]).abs() <= cells["band"]
    assert within.equals(cells["verdict"] == "agrees")


def votes(wins, ties, losses, dims=1):
    leads = [1] * wins + [0] * ties + [-1] * losses
    rows = pd.DataFrame({"suite": "s", "function": range(len(leads)), "lead": leads})
    return evidence.across_functions(pd.concat([rows] * dims))


@pytest.mark.parametrize(
    ("counts", "p", "verdict"),
    [
        ((6, 20, 0), 2 / 64, "confirmed"),
        ((0, 20, 6), 2 / 64, "contradicted"),
        ((2, 25, 1), 1, "inconclusive"),
        ((5, 0, 0, 3), 2 / 32, "inconclusive"),  # three dimensions are no more functions
        ((15, 0, 5), 0.04139, "confirmed"),
        ((14, 0, 5), 0.06357, "inconclusive"),
        ((0, 0, 0), np.nan, "no data"),
    ],
)
def test_a_claim(counts, p, verdict):
    found = votes(*counts)
    assert (found["p"], found["verdict"]) == (pytest.approx(p, 1e-3, nan_ok=True), verdict)
    assert (found["low"] > 0.5) == (verdict == "confirmed")


def test_the_ceiling_is_what_a_simulation_gives():
    rng = np.random.default_rng(1)
    gap, se = np.array([0, 1, -2, 3, -6, 0.05, 4, 0]), np.array([1, 1, 1, 2, 1, 0, 0, 0])
    leads = pd.DataFrame(
        {"gap": gap, "se": se, "unit": 0.1, "statistic": "error", "compared": True}
    )
    theirs, ours = rng.normal(gap, se, (2, 200_000, len(gap)))
    shown = abs(theirs) - 0.1 > 2 * se
    replicated = shown & (abs(ours) > 2 * se) & (np.sign(ours) == np.sign(theirs))
    assert evidence.ceiling(leads) == pytest.approx(replicated.sum() / shown.sum(), abs=0.002)
    assert np.isnan(evidence.ceiling(leads.assign(compared=False)))
