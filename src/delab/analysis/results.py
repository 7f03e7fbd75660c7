"""The table that every paper prints: mean ± std by function and algorithm, marks and tallies."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from delab.analysis import stats
from delab.analysis.stats import ALPHA, CELL, MARKS, PROBLEM, UNTESTED
from delab.analysis.tables import Block, Cell, Row, Table

if TYPE_CHECKING:
    from delab.analysis.report import Report

SIGNS = {"better": "+", "worse": "−", "same": "≈"}
MEAN_COUNTS = ["lower_mean", "equal_mean", "higher_mean"]


def plus_minus(mean: float, std: float, spec: str = ".2E") -> str:
    return f"{mean:{spec}}" if np.isnan(std) else f"{mean:{spec}} ± {std:{spec}}"


def mean_and_std(runs: pd.DataFrame) -> str:
    return plus_minus(runs["error"].mean(), runs["error"].std())


def lowest_mean(cells: pd.DataFrame) -> pd.Series:
    """A bold rule: the lowest mean on each problem, unless all share it."""
    means = cells.groupby(PROBLEM)["mean"]
    return (cells["mean"] == means.transform("min")) & (cells["mean"] < means.transform("max"))


def infeasible(runs: pd.DataFrame) -> str:
    """A flag: how many of the runs ended outside the box."""
    outside = len(runs) - runs["feasible"].sum()
    return f"†{outside}" if outside else ""


@dataclass(frozen=True)
class Results:
    """A paper's table, declared. Called with a report, it builds the `Table`.

    Its `data` has a row for each cell: benchmark, function, algorithm, suite, dim, kind, label,
    runs, mean, std, reference, p, mark and mean_difference. The bold rule gets that frame.
    """

    caption: str
    experiments: str | Sequence[str]
    suite: str | None = None
    dim: int | Sequence[int] | None = None  # several give a block each
    algorithms: Sequence[str] | None = None  # the columns; by default all, as in params.yaml
    # An id, a position (0 is the first column), or a function from an id to its reference's.
    reference: str | int | Callable[[str], str | None] | None = None
    test: stats.Test = stats.RANK_SUM
    zero: float = 0.0  # errors below it count as 0
    prepare: Callable[[pd.DataFrame], pd.DataFrame] = pd.DataFrame  # may add columns to the runs
    column: str = "error"  # whose mean and std go into `data`
    tested: str | None = None  # the column that is tested, if it is another
    text: Callable[[pd.DataFrame], str] = mean_and_std  # from the runs of one cell
    flag: Callable[[pd.DataFrame], str] = infeasible  # likewise
    bold: Callable[[pd.DataFrame], pd.Series] | None = None
    signs: Mapping[str, str] = field(default_factory=SIGNS.copy)  # seen from the marked column
    block_columns: int | None = None  # algorithms side by side, at most
    footer: Callable[[pd.DataFrame], Mapping[str, Mapping[str, str]]] | None = None  # more rows
    notes: Sequence[str] = ()

    def __call__(self, report: "Report") -> Table:
        wanted = {"suite": self.suite, "dim": self.dim, "algorithm": self.algorithms}
        return self.build(report.select(self.experiments, **wanted))

    def build(self, runs: pd.DataFrame) -> Table:
        runs = self.prepare(stats.zeroed(runs, self.zero)).drop_duplicates([*CELL, "run"])
        present = list(runs["algorithm"].unique())
        algorithms = [a for a in self.algorithms or [] if a in present]
        algorithms += [a for a in present if a not in algorithms]
        references = self._references(algorithms)
        marks = stats.compare(runs, references, self.test, self.tested or self.column)
        data = stats.summarise(runs, self.column).merge(marks, how="left", on=CELL)
        tallies = stats.tally(marks)
        cells = self._cells(runs, data)
        width = self.block_columns or len(algorithms)
        blocks = [
            self._block(part, algorithms[start : start + width], cells, tallies)
            for _, part in data.groupby("benchmark", sort=False)
            for start in range(0, len(algorithms), width)
        ]
        notes = [*self._notes(data, cells), *self.notes]
        return Table(self.caption, blocks, data, runs, notes, tallies)

    def _references(self, algorithms: list[str]) -> dict[str, str]:
        rule = algorithms[self.reference] if isinstance(self.reference, int) else self.reference
        found = {a: rule(a) if callable(rule) else rule for a in algorithms}
        return {algorithm: reference for algorithm, reference in found.items() if reference}

    def _cells(self, runs: pd.DataFrame, data: pd.DataFrame) -> dict[tuple, Cell]:
        bold = self.bold(data) if self.bold else [False] * len(data)
        groups = runs.groupby(CELL, sort=False)  # in the order of `data`
        return {
            key: Cell(self.text(cell), bool(is_bold), self.signs.get(mark, ""), self.flag(cell))
            for (key, cell), is_bold, mark in zip(groups, bold, data["mark"], strict=True)
        }

    def _block(
        self,
        data: pd.DataFrame,
        algorithms: list[str],
        cells: dict[tuple, Cell],
        tallies: pd.DataFrame,
    ) -> Block:
        benchmark = data["benchmark"].iloc[0]
        labels = dict(zip(data["algorithm"], data["label"], strict=True))
        algorithms = [a for a in algorithms if a in labels]
        functions = data.drop_duplicates("function")
        kinds = functions["kind"].mask(functions["kind"] == functions["kind"].shift(), "")
        rows: list[Row] = [
            [kind, function, *(cells.get((benchmark, function, a), "") for a in algorithms)]
            for kind, function in zip(kinds, functions["function"], strict=True)
        ]
        lines = self._tally_rows(tallies[tallies["benchmark"] == benchmark])
        lines |= self.footer(data) if self.footer else {}
        footer = [
            ["", name, *(str(line.get(a, "")) for a in algorithms)] for name, line in lines.items()
        ]
        header = ["Class", "Function", *(labels[a] for a in algorithms)]
        return Block(header, rows, footer, benchmark, labels=2)

    def _tally_rows(self, tallies: pd.DataFrame) -> dict[str, Mapping[str, str]]:
        counts = tallies.set_index("algorithm")
        rows = {}
        if counts[MARKS].to_numpy().any():
            rows = {f"{sign} ({mark})": counts[mark].to_dict() for mark, sign in self.signs.items()}
        if counts[UNTESTED].any():
            names = [UNTESTED, *MEAN_COUNTS]
            rows |= {name.replace("_", " "): counts[name].to_dict() for name in names}
        return rows

    def _notes(self, data: pd.DataFrame, cells: dict[tuple, Cell]) -> list[str]:
        labels = dict(zip(data["algorithm"], data["label"], strict=True))
        references = data["reference"].dropna().unique()
        against = labels[references[0]] if len(references) == 1 else "its reference column"
        notes = [f"Errors below {self.zero:.0E} count as 0."] if self.zero else []
        if data["mark"].isin(MARKS).any():
            signs = ", ".join(f"{sign} {mark}" for mark, sign in self.signs.items())
            notes.append(f"Each column against {against}, by {self.test.name} at {ALPHA}: {signs}.")
        if len(few := data.loc[data["mark"] == UNTESTED, "runs"]):
            notes.append(
                f"With {few.min()} run{'s' * int(few.min() > 1)} a side, {self.test.name} cannot "
                f"reach {ALPHA}: a missing mark is no evidence of a tie. The last rows only count "
                f"the functions on which a column's mean is below, equal to or above that of "
                f"{against}."
            )
        if self.flag is infeasible and any(cell.flag for cell in cells.values()):
            notes.append("†n: the best point of n runs lies outside the box.")
        return notes
