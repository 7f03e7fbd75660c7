"""Which stored runs serve a cell: those whose stamp names the behaviour of today's code."""

import json
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from delab.plugins.watching import state
from delab.store.cell import Cell
from delab.store.folder import CELL, Equivalence
from delab.store.identity import anonymous
from delab.store.job import Job
from delab.store.parts import FIRST, Tie
from delab.store.versions import FILE, OWN, PACKAGE, Stamp, Versions, as_versions

SECONDS_PER_EVALUATION = 1e-6  # where no stored run says better


class Batch(NamedTuple):
    """A cell's runs under one stamp."""

    stamp: Stamp
    detail: bool
    runs: list[int]
    rows: list[int]
    seconds: float  # their mean
    feasible: bool  # all of them


class RunIndex:
    """A store's runs, by cell. A row is a position in `runs`.

    The files in a stamp are relative to `root`. `translate` reads a stamp of the first releases.
    """

    def __init__(
        self,
        runs: pa.Table,
        equivalences: Iterable[Equivalence] = (),
        ties: Mapping[str, Tie] | None = None,
        root: Path = Path(),
        translate: Callable[[Cell, Batch], Stamp] = lambda _, batch: batch.stamp,
    ) -> None:
        self.runs, self.root, self._translate = runs, root, translate
        self._batches: dict[tuple[Any, ...], list[Batch]] = defaultdict(list)
        numbered = runs.append_column("row", pa.array(np.arange(len(runs))))
        keys = [*CELL, *Stamp._fields, "detail"]
        wanted = [("run", "list"), ("row", "list"), ("seconds", "mean"), ("feasible", "all")]
        table = numbered.group_by(keys, use_threads=False).aggregate(wanted)
        columns = table.select([*keys, *map("_".join, wanted)]).to_pydict()
        for values in zip(*columns.values(), strict=True):
            method_code, problem_code, *rest = values[len(CELL) :]
            batch = Batch(Stamp(method_code, problem_code), *rest)
            self._batches[_plain(values[: len(CELL)])].append(batch)
        self._became: dict[tuple[str, str], list[str]] = defaultdict(list)
        tied = [(part, f"~{tie.source}", tie.version) for part, tie in (ties or {}).items()]
        for subject, old, new in [*equivalences, *tied]:
            self._became[subject, old].append(new)
        self.timed: dict[tuple[Any, ...], float] = {}  # seconds an evaluation, from trial runs
        self.files_read: set[str] = set()  # by the runs that were asked about
        self._state, self.agrees = cache(state), cache(self._agrees)

    def batches(self, cell: Cell) -> list[Batch]:
        return self._batches.get(_plain(cell.key), [])

    def stamps(self, cell: Cell, batch: Batch) -> list[Stamp]:
        """Its own, and those that a replay of this cell has shown to behave alike."""
        later = self._became.get((cell.name, "\t".join(batch.stamp)), [])
        return [self._translate(cell, batch), *(Stamp(*each.split("\t")) for each in later)]

    def serves(self, cell: Cell, batch: Batch, today: Stamp, root: Path | None = None) -> bool:
        roots = [root or self.root] * 2
        return any(all(map(self.agrees, then, today, roots)) for then in self.stamps(cell, batch))

    def _agrees(self, recorded: str, today: str, root: Path) -> bool:
        then, now = as_versions(recorded), as_versions(today)
        files = {key.removeprefix(FILE): held for key, held in then.items() if key.startswith(FILE)}
        self.files_read.update(files)
        if self._code(then) != self._code(now):
            return False
        if any(self._state(root / file) != held for file, held in files.items()):
            return False
        for key in then.keys() & now.keys():
            if key.startswith(PACKAGE) and then[key] != now[key]:
                warnings.warn(
                    f"some runs were made with {key.removeprefix(PACKAGE)} {then[key]}, and "
                    f"{now[key]} is installed. They count as current; `delab verify` replays them.",
                    stacklevel=1,
                )
        return True

    def _code(self, versions: Versions) -> Versions:
        """A part that a stamp does not name was at its first version."""
        code = {k: self._became.get((k, v), [v])[-1] for k, v in versions.items()}
        return {k: v for k, v in code.items() if v != FIRST and not k.startswith((FILE, PACKAGE))}

    def current_batches(self, cell: Cell) -> list[Batch]:
        return [batch for batch in self.batches(cell) if self.serves(cell, batch, cell.stamp)]

    def current(self, cell: Cell, need_detail: bool = False) -> dict[int, int]:
        """Run number -> row, of all the cell's runs that are not stale. A detailed row wins."""
        batches = sorted(self.current_batches(cell), key=lambda batch: batch.detail)
        return _rows(batch for batch in batches if batch.detail or not need_detail)

    def stale(self, cell: Cell) -> dict[int, int]:
        """Run number -> row, of the runs that only other code has made."""
        current = self.current(cell)
        return {run: row for run, row in self._any(cell).items() if run not in current}

    def _any(self, cell: Cell) -> dict[int, int]:
        """Where several versions made a run, that of the largest batch."""
        return _rows(sorted(self.batches(cell), key=lambda batch: (len(batch.runs), batch.detail)))

    def outdated(self, cell: Cell) -> dict[int, int]:
        """The stale runs, and those of what the cell's id meant in an earlier release."""
        return self._any(replace(cell, method=cell.former)) | self.stale(cell)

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
            cells.append(Cell(method, job, runs, algorithm=method, label=method))
        return cells

    def untimed(self, cells: Iterable[Cell]) -> dict[Any, Cell]:
        """A cell for each method and each problem of the user's that has no run's time yet."""
        known = {each for key in self._rates() for each in (_family(key), key[1:4])}
        found: dict[Any, Cell] = {}
        for cell in cells:
            key = _plain(cell.key)
            for subject, code in zip([_family(key), key[1:4]], cell.stamp, strict=True):
                if OWN in as_versions(code) and subject not in known:
                    found.setdefault(subject, cell)
        return found

    def _rates(self) -> dict[tuple[Any, ...], float]:
        """CPU seconds an evaluation."""
        rates = {_plain(key): rate for key, rate in self.timed.items()}
        for key, batches in self._batches.items():
            rates[key] = median(b.seconds for b in batches) / key[CELL.index("max_evals")]
        return {key: max(rate, 1e-9) for key, rate in rates.items()}

    def seconds(self, cells: Iterable[Cell]) -> dict[tuple[Any, ...], float]:
        """The expected CPU time of one run, by cell key: the cell's own if it has runs, stale or
        not; else the problem's time per evaluation, scaled by how slow the method is elsewhere.
        A user's method takes at least its time elsewhere, which is mostly its own steps'."""
        rates = self._rates()
        by_problem = _medians((key[1:4], rate) for key, rate in rates.items())
        by_method = _medians((key[0], rate / by_problem[key[1:4]]) for key, rate in rates.items())
        by_family = _medians((_family(key), rate) for key, rate in rates.items())
        expected = {}
        for cell in cells:
            key = _plain(cell.key)
            guess = by_problem.get(key[1:4], SECONDS_PER_EVALUATION)
            if OWN in as_versions(cell.stamp.method_code):
                guess = max(guess, by_family.get(_family(key), 0))
            else:
                guess *= by_method.get(key[0], 1)
            expected[cell.key] = rates.get(key, guess) * cell.job.max_evals
        return expected


def _family(key: tuple[Any, ...]) -> str:
    """A method, whatever its options."""
    return key[0].partition("[")[0]


def _rows(batches: Iterable[Batch]) -> dict[int, int]:
    return {run: row for b in batches for run, row in zip(b.runs, b.rows, strict=True)}


def _plain(key: tuple[Any, ...]) -> tuple[Any, ...]:
    return (anonymous(key[0]), *key[1:])


def _medians(pairs: Iterable[tuple[Any, float]]) -> dict[Any, float]:
    groups = defaultdict(list)
    for key, value in pairs:
        groups[key].append(value)
    return {key: median(values) for key, values in groups.items()}
