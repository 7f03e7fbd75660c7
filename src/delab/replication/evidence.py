"""How much an agreement with published numbers says. docs/evidence.md has the definitions."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from delab.analysis.stats import ALPHA, ZERO, exact
from delab.replication.published import COMPARED, KEY, agrees, allowance, printed_numbers

COLUMN = ["paper", "table", "suite", "dim", "algorithm"]
PLACE = [name for name in KEY if name != "algorithm"]  # one row of a published table
OUTCOMES = ["replicated", "not seen", "reversed"]
VERDICTS = ["confirmed", "inconclusive", "contradicted"]


def measured(scorecard: pd.DataFrame, printed: pd.DataFrame) -> pd.DataFrame:
    """A scorecard in numbers, given its rows of cells.csv.

    Adds `se`, `published_se` and `unit`, and the `band` within which a mean agrees. The published
    numbers of a cell that is not `ok`, or is a time, are NaN.
    """
    numbers = [printed_numbers(row) for row in printed.itertuples()]
    mean, std, unit = np.array(numbers, float).reshape(-1, 3).T
    cells = scorecard.assign(
        se=scorecard["std"].fillna(0) / np.sqrt(scorecard["runs"].clip(lower=1)),
        published_mean=mean,
        published_std=std,
        published_se=std / np.sqrt(pd.to_numeric(printed["runs"]).to_numpy(float)),
        unit=np.nan_to_num(unit, nan=1.0),
        compared=scorecard["verdict"].isin(COMPARED),
    )
    return cells.assign(band=cells["unit"] + allowance(cells["se"], cells["published_se"]))


def columns(cells: pd.DataFrame) -> pd.DataFrame:
    """For each column of `measured` cells: how many `cells` are comparable, and how many `agree`.

    Its `control` is the share that agrees among the `control_cells`: our runs of the table's other
    algorithms, held against this column's published cells.
    """
    run = cells.loc[cells["runs"] > 0, [*KEY, "mean", "se"]]
    pairs = cells[cells["compared"]].merge(run, on=PLACE, suffixes=("", "_other"))
    pairs = pairs[pairs["algorithm"] != pairs["algorithm_other"]]
    numbers = ["mean_other", "se_other", "published_mean", "published_se", "unit"]
    pairs = pairs.assign(agree=agrees(*(pairs[name] for name in numbers)))
    control = pairs.groupby(COLUMN)["agree"].agg(control="mean", control_cells="size")
    own = cells.assign(cells=cells["compared"], agree=cells["verdict"] == "agrees")
    found = own.groupby(COLUMN, sort=False)[["cells", "agree"]].sum().join(control)
    return found.fillna({"control_cells": 0}).reset_index()


def leads(cells: pd.DataFrame, tallies: pd.DataFrame) -> pd.DataFrame:
    """Each pair of tallies.csv on each problem: the `gap` by which the reference is lower.

    `lead` is the gap's sign if it exceeds two `se`, else 0, and NaN without both cells. The paper's
    `published_gap` must also exceed the `unit` of its print.
    """
    solved = (cells["statistic"] == "error") & (cells["mean"] < ZERO)
    cells = cells.assign(mean=cells["mean"].mask(solved, 0.0), se=cells["se"].mask(solved, 0.0))
    pairs = tallies.reindex(columns=["paper", "table", "reference", "algorithm"]).drop_duplicates()
    references = cells.rename(columns={"algorithm": "reference"})
    both = pairs.astype(str).merge(cells, on=["paper", "table", "algorithm"])
    both = both.merge(references, on=[*PLACE, "reference"], suffixes=("", "_r"))
    found = both[[*PLACE, "reference", "algorithm"]].assign(
        unit=np.maximum(both["unit"], both["unit_r"]),
        compared=both["compared"] & both["compared_r"],
    )
    for side, unit in [("published_", found["unit"]), ("", 0)]:
        gap = both[f"{side}mean"] - both[f"{side}mean_r"]
        se = np.hypot(both[f"{side}se"], both[f"{side}se_r"])
        found[f"{side}gap"], found[f"{side}se"] = gap, se
        found[f"{side}lead"] = np.sign(gap) * (gap.abs() - unit > 2 * se) + 0.0  # never -0
    return found


def differences(leads: pd.DataFrame) -> pd.DataFrame:
    """The `leads` in errors or values that the paper shows, each with its `outcome` in our runs."""
    shown = leads[leads["statistic"].isin(["error", "value"]) & (leads["published_lead"].abs() > 0)]
    alike = shown["lead"] * shown["published_lead"]
    outcome = np.select(
        [shown["gap"].isna(), ~shown["compared"], alike > 0, alike < 0],
        ["not run", "not comparable", "replicated", "reversed"],
        "not seen",
    )
    return shown.drop(columns="compared").assign(outcome=outcome)


def ceiling(leads: pd.DataFrame) -> float:
    """The share of differences that would replicate if our program were the authors' own.

    Our gap and its SE stand for the truth, and the paper's gap and ours are independent normal
    draws from them. This is the value that a simulation of such draws converges to.
    """
    pairs = leads[leads["statistic"].isin(["error", "value"]) & leads["compared"]]
    gap, se, unit = (pairs[name].to_numpy(float) for name in ["gap", "se", "unit"])

    def chance_to_exceed(threshold: np.ndarray) -> np.ndarray:
        """In either direction."""
        margin = np.array([gap, -gap]) - threshold
        return np.where(se > 0, ndtr(margin / np.where(se > 0, se, 1)), margin > 0)

    shown, seen = chance_to_exceed(unit + 2 * se), chance_to_exceed(2 * se)
    return float((shown * seen).sum() / shown.sum()) if shown.any() else np.nan


def across_functions(rows: pd.DataFrame, lead: str = "lead") -> dict[str, Any]:
    """The sign test of a claim that `lead` is positive. A function votes once, by its rows' sum.

    The `effect` is the share of wins among the functions that are not tied.
    """
    votes = rows.dropna(subset=lead).groupby(["suite", "function"])[lead].sum().to_numpy(float)
    wins, losses, p = int((votes > 0).sum()), int((votes < 0).sum()), exact.sign(votes)
    verdict = "inconclusive" if p >= ALPHA else "confirmed" if wins > losses else "contradicted"
    return {
        **{"wins": wins, "ties": len(votes) - wins - losses, "losses": losses},
        **dict(zip(["effect", "low", "high"], exact.win_share(votes), strict=True)),
        **({"p": p, "verdict": verdict} if len(votes) else {"p": np.nan, "verdict": "no data"}),
    }
