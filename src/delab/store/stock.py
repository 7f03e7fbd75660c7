"""Which stored runs serve a cell: those made by the present code, or by an equivalent of it."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from delab.store.cell import Cell, Stamp
from delab.store.folder import CELL, Equivalence, Store

SECONDS_PER_EVALUATION = 1e-6  # where no stored run says better


class _Batch(NamedTuple):
    """A cell's runs by one version of the code."""

    method_code: str
    problem_code: str
    detail: bool
    runs: list[int]
    rows: list[int]
    seconds: float  # their mean


class Stock:
    """A store's runs, indexed by cell. A row is a position in `runs`."""

    def __init__(self, runs: pa.Table, equivalences: Iterable[Equivalence]) -> None:
        self.runs = runs
        self._batches: dict[tuple[Any, ...], list[_Batch]] = defaultdict(list)
        numbered = runs.append_column("row", pa.array(np.arange(len(runs))))
        keys = [*CELL, "method_code", "problem_code", "detail"]
        groups = numbered.group_by(keys, use_threads=False)
        table = groups.aggregate([("run", "list"), ("row", "list"), ("seconds", "mean")])
        columns = table.select([*keys, "run_list", "row_list", "seconds_mean"]).to_pydict()
        for values in zip(*columns.values(), strict=True):
            self._batches[values[: len(CELL)]].append(_Batch(*values[len(CELL) :]))
        self._equal: dict[tuple[str, str], set[str]] = {}
        for subject, old, new in equivalences:
            digests = self._equals(subject, old) | self._equals(subject, new)
            self._equal |= {(subject, digest): digests for digest in digests}

    @classmethod
    def of(cls, store: Store) -> "Stock":
        return cls(store.read(), store.equivalences())

    def _equals(self, subject: str, digest: str) -> set[str]:
        return self._equal.get((subject, digest), {digest})

    def made_by(self, cell: Cell, stamp: Stamp) -> list[_Batch]:
        methods = self._equals(stamp.method, stamp.method_code)
        problems = self._equals(cell.problem, stamp.problem_code)
        batches = self._batches.get(cell.key, [])
        return [b for b in batches if b.method_code in methods and b.problem_code in problems]

    def current(self, cell: Cell, need_detail: bool = False) -> dict[int, int]:
        """Run number -> row, of all the cell's runs that are not stale. A detailed row wins."""
        batches = sorted(self.made_by(cell, cell.stamp), key=lambda batch: batch.detail)
        usable = [batch for batch in batches if batch.detail or not need_detail]
        return {run: row for b in usable for run, row in zip(b.runs, b.rows, strict=True)}

    def rows(self, cell: Cell) -> list[int]:
        return [row for batch in self._batches.get(cell.key, []) for row in batch.rows]

    def stale(self, cell: Cell) -> dict[int, int]:
        """Run number -> row, of the runs that only other code has made."""
        current = self.current(cell)
        batches = self._batches.get(cell.key, [])
        pairs = (pair for batch in batches for pair in zip(batch.runs, batch.rows, strict=True))
        return {run: row for run, row in pairs if run not in current}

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
            key = cell.key
            guess = by_problem.get(key[1:4], SECONDS_PER_EVALUATION) * by_method.get(key[0], 1)
            expected[key] = rates.get(key, guess) * cell.job.max_evals
        return expected


def _medians(pairs: Iterable[tuple[Any, float]]) -> dict[Any, float]:
    groups = defaultdict(list)
    for key, value in pairs:
        groups[key].append(value)
    return {key: median(values) for key, values in groups.items()}
