"""The papers' claims, each tested across functions against each of its rivals."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from delab.analysis import stats
from delab.replication.evidence import across_functions

Results = Callable[[str, str], pd.DataFrame]  # our cells of a paper's table; empty if not made
WTL = ["wins", "ties", "losses"]
_READ = [*stats.CELL, "suite", "label", "runs", "mean", "std", "reference", "p", "mark", "doubt"]


def tested(
    claims: pd.DataFrame, leads: pd.DataFrame, tallies: pd.DataFrame, results: Results
) -> pd.DataFrame:
    """A row for each rival of each row of claims.csv.

    It holds the sign test on our means, on the paper's (`published_*`) and on the outcomes of the
    paper's own test on our runs (`marks_*`). The columns `tally_*` count as the papers do.
    """
    rows = []
    for claim in claims.itertuples():
        tables = claim.tables.split()
        ours = pd.concat([_marked(results(claim.paper, table)) for table in tables])
        pairs, printed = (
            part[(part["paper"] == claim.paper) & part["table"].isin(tables)]
            for part in (leads, tallies)
        )
        if printed.empty:  # a comparison of our own
            pairs = ours.reindex(columns=leads.columns)
        for rival in dict.fromkeys([*printed["algorithm"], *pairs["algorithm"]]):
            if re.fullmatch(claim.rivals, rival):
                own, *rest = (part[part["algorithm"] == rival] for part in (ours, pairs, printed))
                label = rival if "[" in rival or own.empty else own["label"].iloc[0]
                row = {"paper": claim.paper, "claim": claim.claim, "tables": claim.tables}
                rows.append(row | {"rival": label} | _tests(own, rest[0]) | _tallies(own, rest[1]))
    return pd.DataFrame(rows or {name: [] for name in ["paper", "claim", "tables", "p", "verdict"]})


def _marked(cells: pd.DataFrame) -> pd.DataFrame:
    """The tested cells of a table, with the lead of their reference by its mean and by the test."""
    cells = cells.reindex(columns=_READ)
    cells = cells.assign(se=cells["std"].fillna(0) / np.sqrt(cells["runs"]))
    references = cells.set_index(stats.CELL)[["mean", "se"]]
    cells = cells.dropna(subset="mark")
    theirs = references.reindex(pd.MultiIndex.from_frame(cells[[*stats.PROBLEM, "reference"]]))
    gap = cells["mean"] - theirs["mean"].to_numpy()
    by_mean = np.sign(gap) * (gap.abs() > 2 * np.hypot(cells["se"], theirs["se"].to_numpy()))
    by_test = cells["mark"].map({"worse": 1, "same": 0, "better": -1}).astype(float)
    by_test = by_test.mask(cells["doubt"].notna(), 0)
    holm = cells.groupby(["benchmark", "algorithm"])["p"].transform(stats.holm)
    return cells.assign(gap=gap, lead=by_mean, ours=by_test, holm=by_test * (holm < stats.ALPHA))


def _tests(cells: pd.DataFrame, pairs: pd.DataFrame) -> dict[str, Any]:
    ours = pairs.assign(lead=pairs["lead"].mask(pairs["gap"].abs() < stats.ZERO, 0))
    tests = {
        "": across_functions(ours),
        "published_": across_functions(pairs, "published_lead"),
        "marks_": across_functions(cells, "ours"),
    }
    return {side + name: value for side, test in tests.items() for name, value in test.items()}


def _tallies(cells: pd.DataFrame, printed: pd.DataFrame) -> dict[str, Any]:
    sums = printed[["reference_better", "same", "reference_worse"]].apply(pd.to_numeric)
    counts = dict(zip(WTL, sums.sum(skipna=False, min_count=1), strict=True))
    found = {f"tally_published_{name}": count for name, count in counts.items()}
    found["tally_published_suspect"] = (printed["status"] == "suspect").any()
    for source in ["ours", "holm"]:
        is_tested = len(cells) and cells[source].notna().all()
        for name, lead in zip(WTL, [1, 0, -1], strict=True):
            found[f"tally_{source}_{name}"] = sum(cells[source] == lead) if is_tested else np.nan
    return found | {
        "tally_functions": len(cells),
        "tally_runs": cells["runs"].min(),
        "tally_doubtful_marks": cells["doubt"].count(),
    }
