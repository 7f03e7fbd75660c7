"""Which stored runs serve a cell: those made by the present code, or by an equivalent of it."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from delab.store.cell import Cell, Stamp, anonymous
from delab.store.folder import CELL, Equivalence, Store
from delab.store.measure import Job

SECONDS_PER_EVALUATION = 1e-6  # where no stored run says better

# A cell, and whether all its runs ended in the box -> its stamps under code that behaves alike.
Inherited = Callable[[Cell, bool], list[Stamp]]


class _Batch(NamedTuple):
    """A cell's runs by one version of the code."""

    method_code: str
    problem_code: str
    detail: bool
    runs: list[int]
    rows: list[int]
    seconds: float  # their mean
    feasible: bool  # all of them


class Stock:
    """A store's runs, indexed by cell. A row is a position in `runs`."""

    def __init__(
        self,
        runs: pa.Table,
        equivalences: Iterable[Equivalence],
        inherited: Inherited | None = None,
    ) -> None:
        self.runs, self._inherited = runs, inherited
        self._batches: dict[tuple[Any, ...], list[_Batch]] = defaultdict(list)
        numbered = runs.append_column("row", pa.array(np.arange(len(runs))))
        keys = [*CELL, "method_code", "problem_code", "detail"]
        groups = numbered.group_by(keys, use_threads=False)
        table = groups.aggregate(
            [("run", "list"), ("row", "list"), ("seconds", "mean"), ("feasible", "all")]
        )
        columns = table.select(
            [*keys, "run_list", "row_list", "seconds_mean", "feasible_all"]
        ).to_pydict()
        for values in zip(*columns.values(), strict=True):
            self._batches[_plain(values[: len(CELL)])].append(_Batch(*values[len(CELL) :]))
        self._equal: dict[tuple[str, str], set[str]] = {}
        for subject, old, new in equivalences:
            digests = self._equals(subject, old) | self._equals(subject, new)
            self._equal |= {(anonymous(subject), digest): digests for digest in digests}

    @classmethod
    def of(cls, store: Store) -> "Stock":
        return cls(store.read(), store.equivalences())

    def _equals(self, subject: str, digest: str) -> set[str]:
        return self._equal.get((anonymous(subject), digest), {digest})

    def batches(self, cell: Cell) -> list[_Batch]:
        return self._batches.get(_plain(cell.key), [])

    def accepted(self, cell: Cell, stamp: Stamp) -> tuple[set[str], set[str]]:
        """The digests of the method, and those of the problem, that are as good as the stamp's."""
        methods = self._equals(stamp.method, stamp.method_code)
        problems = self._equals(cell.problem, stamp.problem_code)
        batches = self.batches(cell)
        settled = all(b.method_code in methods and b.problem_code in problems for b in batches)
        if settled or not self._inherited:
            return methods, problems
        alike = self._inherited(cell, all(batch.feasible for batch in batches))
        return (
            self._joined(stamp.method, methods, [each.method_code for each in alike]),
            self._joined(cell.problem, problems, [each.problem_code for each in alike]),
        )

    def _joined(self, subject: str, accepted: set[str], alike: list[str]) -> set[str]:
        equal = set().union(*(self._equals(subject, digest) for digest in alike if digest))
        return accepted | equal if accepted & equal else accepted

    def made_by(self, cell: Cell, stamp: Stamp) -> list[_Batch]:
        methods, problems = self.accepted(cell, stamp)
        batches = self.batches(cell)
        return [b for b in batches if b.method_code in methods and b.problem_code in problems]

    def current(self, cell: Cell, need_detail: bool = False) -> dict[int, int]:
        """Run number -> row, of all the cell's runs that are not stale. A detailed row wins."""
        batches = sorted(self.made_by(cell, cell.stamp), key=lambda batch: batch.detail)
        usable = [batch for batch in batches if batch.detail or not need_detail]
        return {run: row for b in usable for run, row in zip(b.runs, b.rows, strict=True)}

    def rows(self, cell: Cell) -> list[int]:
        return [row for batch in self.batches(cell) for row in batch.rows]

    def stale(self, cell: Cell) -> dict[int, int]:
        """Run number -> row, of the runs that only other code has made."""
        current = self.current(cell)
        return {run: row for run, row in self._any(cell).items() if run not in current}

    def _any(self, cell: Cell) -> dict[int, int]:
        """Where several versions made a run, that of the largest batch."""
        batches = sorted(self.batches(cell), key=lambda batch: (len(batch.runs), batch.detail))
        return {run: row for b in batches for run, row in zip(b.runs, b.rows, strict=True)}

    def outdated(self, cell: Cell) -> dict[int, int]:
        """The stale runs, and those of what the cell's id meant in an earlier release."""
        former = replace(cell, stamp=cell.stamp._replace(method=cell.former))
        return self._any(former) | self.stale(cell)

    def bare_cells(self) -> list[Cell]:
        """A cell for each set of runs, from the store alone. No code vouches for them."""
        cells = []
        for key, batches in self._batches.items():
            _, suite, function, dim, max_evals, start, seed = key
            method = self.runs["method"][batches[0].rows[0]].as_py()
            function = int(function) if function.isdigit() else function
            start = tuple(json.loads(start)) if start else None
            job = Job(method, {}, suite, function, dim, max_evals, start, seed, detail=True)
            runs = max(max(batch.runs) for batch in batches)
            cells.append(
                Cell("", "", method, method, "{}", "{}", "", "", runs, job, Stamp(method, "", ""))
            )
        return cells

    def seconds(self, cells: Iterable[Cell]) -> dict[tuple[Any, ...], float]:
        """The expected CPU time of one run, by cell key: the cell's own if it has runs, stale or
        not; else the problem's time per evaluation, scaled by how slow the method is elsewhere."""
        rates = {}
        for key, batches in self._batches.items():
            fields = dict(zip(CELL, key, strict=True))
            rates[key] = max(median(b.seconds for b in batches) / fields["max_evals"], 1e-9)
        by_problem = _medians((key[1:4], rate) for key, rate in rates.items())
        by_method = _medians((key[0], rate / by_problem[key[1:4]]) for key, rate in rates.items())
        expected = {}
        for cell in cells:
            key = _plain(cell.key)
            guess = by_problem.get(key[1:4], SECONDS_PER_EVALUATION) * by_method.get(key[0], 1)
            expected[cell.key] = rates.get(key, guess) * cell.job.max_evals
        return expected


def _plain(key: tuple[Any, ...]) -> tuple[Any, ...]:
    return (anonymous(key[0]), *key[1:])


def _medians(pairs: Iterable[tuple[Any, float]]) -> dict[Any, float]:
    groups = defaultdict(list)
    for key, value in pairs:
        groups[key].append(value)
    return {key: median(values) for key, values in groups.items()}
