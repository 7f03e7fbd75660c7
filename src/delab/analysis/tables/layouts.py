"""Ways to lay a DataFrame out as a table."""

import json
from collections.abc import Callable, Mapping, Sequence
from math import ceil
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from delab.analysis.page import in_words, readable
from delab.analysis.stats.cells import (
    APPROXIMATION,
    MARKS,
    MEAN_COUNTS,
    METHOD,
    ROUND_OFF,
    UNTESTED,
    tally,
)
from delab.analysis.tables.blocks import Block, Cell, Row
from delab.analysis.tables.table import Table
from delab.analysis.tidy import named

SIGNS = {"better": "+", "worse": "−", "same": "≈"}
DOUBTS = {
    ROUND_OFF: ("°", "the mark rests on round-off, and goes if results are rounded to 1E-08"),
    APPROXIMATION: ("§", "the mark rests on the normal approximation, and the exact test lacks it"),
}
MOST_COLUMNS = 9  # of results that fit 1,280 pixels
OPTIONS_PER_ROW = 7

# A value for each cell: a Series with the index of the cells, or a function that makes one of them.
PerCell: TypeAlias = pd.Series | Callable[[pd.DataFrame], Any] | None
# Further rows of a block: for each row's name, a text for each algorithm.
Footer = Callable[[pd.DataFrame], Mapping[str, Any]]


def plus_minus(mean: float, std: float, spec: str = ".2E") -> str:
    return f"{mean:{spec}}" if np.isnan(std) else f"{mean:{spec}} ± {std:{spec}}"


def frame(
    shown: pd.DataFrame,
    formats: Mapping[str, str] | None = None,
    *,
    notes: Sequence[str] = (),
    labels: int = 1,
    by: str | None = None,
    data: pd.DataFrame | None = None,
) -> Table:
    """A frame as it stands, without its index. Its values may be numbers, text or a `Cell`.

    `formats` has a format spec for a column, and the first `labels` columns name a row. Each value
    of the column `by` gets a block. `data` goes into the CSV file, if that is to hold other things.
    """
    parts = shown.groupby(by, sort=False) if by else [("", shown)]
    blocks = []
    for title, part in parts:
        (block,) = Table.of(part.drop(columns=by or []), "", None, formats=formats).blocks
        blocks.append(Block(block.header, block.rows, title=str(title), labels=labels))
    return Table("", blocks, shown if data is None else data, None, notes)


def wide(
    cells: pd.DataFrame,
    texts: Sequence[Cell | str],
    *,
    order: Sequence[str] = (),
    per_block: int | None = None,
    footer: Footer | None = None,
    notes: Sequence[str] = (),
) -> Table:
    """`texts`, one for each of the cells, with functions down and algorithms across.

    The algorithms of `order` come first. Each benchmark has a block, or several with `per_block`
    columns each. `footer` is given the cells of one benchmark.
    """
    blocks = []
    for benchmark, part in cells.assign(text=list(texts)).groupby("benchmark", sort=False):
        labels = dict(zip(part["algorithm"], part["label"], strict=True))
        algorithms = [a for a in dict.fromkeys([*order, *labels]) if a in labels]
        text = dict(zip(part[["function", "algorithm"]].itertuples(False), part["text"]))  # noqa: B905
        heads = part.drop_duplicates("function").filter(["kind", "function"])
        if "kind" in heads:
            heads["kind"] = heads["kind"].mask(heads["kind"] == heads["kind"].shift(), "")
        names = ["Class", "Function"][-heads.shape[1] :]
        lines = footer(part) if footer else {}
        width = per_block or ceil(len(labels) / ceil(len(labels) / MOST_COLUMNS))
        for start in range(0, len(algorithms), width):
            these = algorithms[start : start + width]
            rows: list[Row] = [
                [*kind, in_words(function), *(text.get((function, a), "") for a in these)]
                for *kind, function in heads.to_numpy()
            ]
            last = [
                [*[""] * (len(names) - 1), name, *(str(line.get(a, "")) for a in these)]
                for name, line in lines.items()
            ]
            header = [*names, *(labels[a] for a in these)]
            blocks.append(Block(header, rows, last, benchmark, len(names), "kind" in heads))
    return Table("", blocks, cells.drop(columns=METHOD, errors="ignore"), cells, notes)


def mean_std(
    cells: pd.DataFrame,
    *,
    bold: PerCell = None,
    text: PerCell = None,
    spec: str = ".2E",
    signs: Mapping[str, str] = SIGNS,
    order: Sequence[str] = (),
    per_block: int | None = None,
    footer: Footer | None = None,
    notes: Sequence[str] = (),
) -> Table:
    """The table that papers print, from `stats.compare` or `stats.summarise`.

    Marks are followed by their tallies, and the notes name the test and the threshold. `text`
    replaces "mean ± std", and `signs` are seen from the marked column. The rest is as in `wide`.
    """

    def each(values: PerCell, default: Any) -> pd.Series:
        found = values(cells) if callable(values) else values
        return pd.Series(default if found is None else found, cells.index)

    def last_rows(part: pd.DataFrame) -> dict[str, Any]:
        return {**_tally_rows(part, signs), **(footer(part) if footer else {})}

    usual = [plus_minus(mean, std, spec) for mean, std in cells[["mean", "std"]].to_numpy(float)]
    marks = [signs.get(mark, "") for mark in each(cells.get("mark"), "")]
    doubts = [DOUBTS.get(doubt, [""])[0] for doubt in each(cells.get("doubt"), "")]
    marks = [mark and mark + doubt for mark, doubt in zip(marks, doubts, strict=True)]
    flags = [f"†{n}" if n else "" for n in each(cells.get("outside"), 0)]
    texts = list(map(Cell, each(text, usual), each(bold, False).eq(True), marks, flags))
    notes = [*_method(cells, signs), *notes]
    table = wide(cells, texts, order=order, per_block=per_block, footer=last_rows, notes=notes)
    tallies = tally(cells) if "mark" in cells else None
    return Table("", table.blocks, table.data, cells, notes, tallies)


def _tally_rows(cells: pd.DataFrame, signs: Mapping[str, str]) -> dict[str, pd.Series]:
    if "mark" not in cells:
        return {}
    counts, rows = tally(cells, "algorithm").set_index("algorithm"), {}
    if counts[MARKS].to_numpy().any():
        rows = {f"{sign} ({mark})": counts[mark] for mark, sign in signs.items()}
    if counts[UNTESTED].any():
        rows |= {name.replace("_", " "): counts[name] for name in [UNTESTED, *MEAN_COUNTS]}
    return rows


def _method(cells: pd.DataFrame, signs: Mapping[str, str]) -> list[str]:
    cells = cells.reindex(
        columns=["algorithm", "label", "runs", "reference", "mark", "doubt", *METHOD]
    )
    zero, test, alpha = cells[["zero", "test", "alpha"]].iloc[0]
    references = cells.loc[cells["algorithm"].isin(cells["reference"]), "label"].unique()
    against = readable(references[0]) if len(references) == 1 else "its reference column"
    notes = [f"Errors below {zero:.0E} count as 0."] if zero > 0 else []
    if cells["mark"].isin(MARKS).any():
        meanings = ", ".join(f"{sign} {mark}" for mark, sign in signs.items())
        notes.append(f"Each column against {against}, by {test} at {alpha}: {meanings}.")
    if len(few := cells.loc[cells["mark"] == UNTESTED, "runs"]):
        notes.append(
            f"With {few.min()} run{'s' if few.min() > 1 else ''} a side, "
            f"{test} cannot reach {alpha}: "
            "a missing mark is no evidence of a tie. The last rows only count the functions on "
            f"which a column's mean is below, equal to or above that of {against}."
        )
    for doubt, (sign, meaning) in DOUBTS.items():
        if count := (cells["doubt"] == doubt).sum():
            notes.append(f"{sign}: {meaning}. The tallies include {count} such.")
    if (cells["outside"] > 0).any():
        notes.append("†n: the best point of n runs lies outside the box.")
    return notes


def success(
    rates: pd.DataFrame, *, per_block: int | None = None, notes: Sequence[str] = ()
) -> Table:
    """From `stats.success_rates`: the functions that some run solved, with successes and cost."""
    rates = rates.drop_duplicates(["benchmark", "function", "algorithm", "successes"])
    if rates.duplicated(["benchmark", "function", "algorithm"]).any():
        rates = rates.assign(
            benchmark=rates["benchmark"] + ": " + rates["experiment"].map(in_words)
        )
    solved = rates[rates.groupby(["benchmark", "function"])["successes"].transform("any")]
    fastest = solved.groupby(["benchmark", "function"])["expected_evals"].transform("min")
    costs = solved["expected_evals"].tolist()
    texts = [
        Cell(
            f"{cell.successes}/{cell.runs}" + (f" ({cost:,.0f})" if cost < np.inf else ""),
            bold=cost == least < np.inf,
        )
        for cell, cost, least in zip(solved.itertuples(), costs, fastest, strict=True)
    ]
    targets = " or ".join(f"{target:.0E}" for target in rates["target"].unique())
    method = (
        f"Runs that reach an error below {targets}, and in parentheses the expected running time: "
        "all evaluations spent before reaching it or giving up, divided by the successes. The "
        "shortest is bold. Functions that no run solved are left out."
    )
    if solved["expected_evals"].isna().any():
        method += " No time is given where only final errors are known."
    blocks = wide(solved, texts, per_block=per_block).blocks
    notes = [method if blocks else f"No run reaches an error below {targets}.", *notes]
    return Table("", blocks, rates.drop(columns=METHOD, errors="ignore"), rates, notes)


def settings(runs: pd.DataFrame, *, notes: Sequence[str] = ()) -> Table:
    """The options that each algorithm really had: in full at first, then only what changes.

    A second block gives the functions, runs and budget of each benchmark.
    """
    runs = named(runs)
    used = runs.drop_duplicates(["algorithm", "benchmark", "settings"])
    rows, data = [], []
    for algorithm, part in used.groupby("algorithm", sort=False):
        first: dict[str, object] = {}
        for text, same in part.groupby("settings", sort=False):
            options = json.loads(text)
            data += [(algorithm, b, *item) for b in same["benchmark"] for item in options.items()]
            changed = [f"{k}={v}" for k, v in options.items() if (k, v) not in first.items()]
            changed.sort(key=lambda pair: (not pair.startswith("np="), pair))
            head = ["" if first else part["label"].iloc[0], "; ".join(same["benchmark"])]
            for start in range(0, len(changed) or 1, OPTIONS_PER_ROW):
                rows.append([*head, ", ".join(changed[start : start + OPTIONS_PER_ROW])])
                head = ["", ""]
            first = first or options
    groups = runs.groupby(["benchmark", "max_evals"], sort=False)
    sizes = groups.agg(functions=("function", "nunique"), runs=("run", "max")).reset_index()
    scale = [[b, str(f), str(n), f"{budget:,}"] for b, budget, f, n in sizes.to_numpy()]
    blocks = [
        Block(["Algorithm", "Benchmarks", "Settings"], rows),
        Block(["Benchmark", "Functions", "Runs", "Evaluations"], scale),
    ]
    note = (
        "Options are named as in params.yaml; np is the population size. For further benchmarks "
        "of an algorithm, only the options that change are given."
    )
    long = pd.DataFrame(data, columns=["algorithm", "benchmark", "option", "value"], dtype=object)
    return Table("", blocks, long, used, [note, *notes])
