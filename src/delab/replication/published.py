"""Our results beside the published ones, with a verdict on every cell."""

from decimal import Decimal
from math import isnan, nan, sqrt
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from delab.analysis import stats
from delab.analysis.page import in_words
from delab.analysis.stats import CELL, MARKS, UNTESTED, ZERO
from delab.analysis.tables import Block, Cell, Row, Table, plus_minus
from delab.analysis.tidy import benchmark_name, function_name, named
from delab.places import project_file

KEY = ["paper", "table", "suite", "dim", "function", "algorithm", "statistic"]
SCORECARD = [
    *KEY,
    *["runs", "mean", "std", "published_mean", "published_std", "published_status", "verdict"],
]
COMPARED = ["agrees", "better", "worse"]
VERDICTS = [*COMPARED, "not comparable", "not run"]
OUR_NAMES = {
    "P1": "fm_sound",
    "P2": "radar_polyphase",
    "P3": "transmission_pricing",
    "P4": "ded_5",
    "P5": "eld_40",
    "P6": "hydrothermal_1",
    "P7": "hydrothermal_2",
    "P8": "messenger",
    "tersoff": "tersoff_si_c",
}
RULE = (
    "A cell agrees when the gap between the means, less one unit of the last printed digit, is at "
    "most three standard errors; otherwise ours is better or worse (bold). Errors below 1E-08 "
    "count as 0. Times, runs on another budget and published cells that are suspect (?) or "
    "unreadable are not comparable. The published numbers are a model-labelled transcription."
)


def read(name: str, root: Path, paper: str | None = None) -> pd.DataFrame:
    """data/published/<name>.csv as text, as printed; without rows if there is no such file."""
    path = project_file(root, f"data/published/{name}.csv")
    if path is None:
        return pd.DataFrame(columns=KEY)
    rows = pd.read_csv(path, dtype=str, keep_default_na=False)
    return rows if paper is None else rows[rows["paper"] == paper]


def printed_numbers(printed: Any) -> tuple[float, float, float]:
    """The mean, standard deviation and unit of the last digit of a row of cells.csv.

    They are NaN for a cell that is not `ok`, or is a time.
    """
    if printed.status != "ok" or printed.statistic == "seconds":
        return nan, nan, nan
    mean, std = float(printed.mean), float(printed.std or 0)
    if printed.statistic == "error" and mean < ZERO:
        mean = std = 0.0
    return mean, std, 10.0 ** int(Decimal(printed.mean).as_tuple().exponent) if mean else 0.0


def allowance(se: Any, published_se: Any) -> Any:
    """How far apart two means may lie by chance, given their standard errors."""
    return 3 * np.hypot(se, published_se)


def agrees(mean: Any, se: Any, published_mean: Any, published_se: Any, unit: Any) -> Any:
    """The rule of agreement, for numbers or columns of them."""
    return abs(mean - published_mean) - unit <= allowance(se, published_se)


def verdict(runs: int, mean: float, std: float, printed: Any) -> str:
    """Judge our sample against `printed`, a row of cells.csv."""
    their_mean, their_std, unit = printed_numbers(printed)
    if isnan(their_mean):
        return "not comparable"
    se = std / sqrt(runs) if runs > 1 else 0.0
    if agrees(mean, se, their_mean, their_std / sqrt(int(printed.runs)), unit):
        return "agrees"
    return "better" if mean < their_mean else "worse"


def score(cells: pd.DataFrame, runs: pd.DataFrame | None) -> pd.DataFrame:
    """The scorecard of some rows of cells.csv, from the runs of the table that they belong to."""
    ours = {} if runs is None else _samples(runs)
    rows = []
    for printed, place in zip(cells.itertuples(), _places(cells), strict=True):
        sample = ours.get((*place, printed.statistic))
        if sample is None:
            numbers, judged = (0, nan, nan), "not run"
        else:
            *numbers, full_budget = sample  # type: ignore[assignment]
            judged = verdict(*numbers, printed) if full_budget else "not comparable"
        key = [getattr(printed, column) for column in KEY]
        rows.append([*key, *numbers, printed.mean, printed.std, printed.status, judged])
    return pd.DataFrame(rows, columns=SCORECARD, index=cells.index)


def _places(cells: pd.DataFrame) -> list[tuple[str, str, str]]:
    """The benchmark, function and algorithm of published cells, as the tidy table names them."""
    return [
        (benchmark_name(suite, dim), OUR_NAMES.get(function) or function_name(function), algorithm)
        for suite, dim, function, algorithm in cells[KEY[2:6]].to_numpy()
    ]


def _samples(runs: pd.DataFrame) -> dict[tuple, tuple]:
    runs = named(runs).drop_duplicates([*CELL, "run"])
    runs = stats.zeroed(runs, ZERO).assign(
        value=runs["error"],
        full_budget=runs.get("full_budget", ~runs["reduced"].str.contains("budget")),
        fes_to_target=runs["evals_to_1e-09"].fillna(runs["nfev"]),  # a failure spends its budget
    )
    groups = runs.groupby(CELL, sort=False)
    samples: dict[tuple, tuple] = {}
    for statistic in ["error", "value", "fes_to_target", "seconds"]:
        found = groups[statistic].agg(["size", "mean", "std"]).join(groups["full_budget"].all())
        samples |= {(*row[0], statistic): row[1:] for row in found.itertuples()}
    return samples


def counts(scorecard: pd.DataFrame) -> dict[str, int]:
    return scorecard["verdict"].value_counts().reindex(VERDICTS, fill_value=0).to_dict()


def agreement(scorecard: pd.DataFrame) -> str:
    """The verdicts in words."""
    n = counts(scorecard)
    rest = f"Not comparable: {n['not comparable']}. Not run: {n['not run']}."
    if not (compared := sum(n[name] for name in COMPARED)):
        return f"No cell can be compared with the paper. {rest}"
    return (
        f"{n['agrees']} of {compared} comparable cells agree with the paper "
        f"({n['agrees'] / compared:.1%}); ours is better in {n['better']} and worse in "
        f"{n['worse']}. {rest}"
    )


def beside_tallies(ours: pd.DataFrame, printed: pd.DataFrame) -> pd.DataFrame:
    """Our tallies of one table with its rows of tallies.csv, both seen from the compared column."""
    printed = printed.reindex(
        columns=[*KEY, "reference_worse", "same", "reference_better", "status"]
    )
    theirs = pd.DataFrame(
        {
            "benchmark": list(map(benchmark_name, printed["suite"], printed["dim"])),
            "algorithm": printed["algorithm"],
            "published_better": pd.to_numeric(printed["reference_worse"]).astype("Int64"),
            "published_same": pd.to_numeric(printed["same"]).astype("Int64"),
            "published_worse": pd.to_numeric(printed["reference_better"]).astype("Int64"),
            "published_status": printed["status"],
        }
    ).astype({"benchmark": str, "algorithm": str})
    return ours.merge(theirs, how="left", on=["benchmark", "algorithm"])


def beside(table: Table, scorecard: pd.DataFrame, tallies: pd.DataFrame) -> Table:
    """`table` with each column beside the published one. Functions not run are left out."""
    assert table.runs is not None
    labels = dict(zip(table.runs["algorithm"], table.runs["label"], strict=True))
    placed = scorecard.assign(benchmark=[place[0] for place in _places(scorecard)])
    blocks = []
    for benchmark, part in placed.groupby("benchmark", sort=False):
        part = part[part.groupby("function")["runs"].transform("max") > 0]
        counts = {t.algorithm: t for t in tallies.itertuples() if t.benchmark == benchmark}
        algorithms = list(part["algorithm"].unique())
        width = 2 if len(algorithms) == 4 else 3  # each takes two columns
        for start in range(0, len(algorithms), width):
            names = {a: labels.get(a, a) for a in algorithms[start : start + width]}
            blocks.append(_block(part[part["algorithm"].isin(names)], names, counts))
    caption = f"Ours beside the published results. {table.caption}"
    return Table(caption, blocks, scorecard, table.runs, [agreement(scorecard), RULE])


def _block(scorecard: pd.DataFrame, labels: dict[str, str], tallies: dict[str, Any]) -> Block:
    lines: dict[str, dict[str, Row]] = {}
    for row in scorecard.itertuples():
        name = in_words(function_name(row.function))
        name += ", evaluations" if row.statistic == "fes_to_target" else ""
        lines.setdefault(name, {})[row.algorithm] = _pair(row)

    def line(name: str, pairs: dict[str, Row]) -> Row:
        return [name, *(cell for a in labels for cell in pairs.get(a, ["", ""]))]

    counts = {a: _tally_pair(tallies[a]) for a in labels if a in tallies}
    return Block(
        ["Function", *(text for label in labels.values() for text in (label, "published"))],
        [line(name, pairs) for name, pairs in lines.items()],
        [line("/".join(MARKS), counts)] if counts else [],
        scorecard["benchmark"].iloc[0],
    )


def _pair(row: Any) -> Row:
    spec = ".2E" if "E" in row.published_mean or row.statistic == "error" else ".6g"
    ours = plus_minus(row.mean, row.std, spec) if row.runs else ""
    theirs = " ± ".join(filter(None, [row.published_mean, row.published_std])) or "unreadable"
    return [
        Cell(ours, bold=row.verdict in ("better", "worse"), mark=row.verdict),
        Cell(theirs, flag=_flag(row.published_status)),
    ]


def _tally_pair(tally: Any) -> Row:
    ours = "/".join(str(getattr(tally, mark)) for mark in MARKS)
    theirs = "/".join(str(getattr(tally, f"published_{mark}")) for mark in MARKS)
    return [
        "too few runs to test" if getattr(tally, UNTESTED) else ours,
        Cell("" if pd.isna(tally.published_same) else theirs, flag=_flag(tally.published_status)),
    ]


def _flag(status: str) -> str:
    return "?" if status == "suspect" else ""
