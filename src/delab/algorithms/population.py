"""The population, and DE's one-to-one selection."""

from dataclasses import dataclass
from functools import lru_cache
from operator import attrgetter
from typing import ClassVar, Self

import numpy as np

from delab.algorithms.loop import Run
from delab.arrays import BOOL, INT, Bools, Floats, Ints
from delab.compiled.jit import disjoint, in_place, inline
from delab.compiled.streams import Stream, below
from delab.errors import DelabError

# Improvements are summed and used as weights, so they must stay finite. Leaving an infinite
# value is a success whose size says nothing, and it gets next to no weight.
_UNKNOWN_GAIN, _LARGEST_GAIN = 1e-150, 1e300
MOST_DONORS = 5


@lru_cache
def share_of(count: int, share: float, least: int) -> int:
    """round(share * count), with halves going up as in the authors' programs."""
    return min(count, max(least, int(share * count + 0.5)))


@dataclass(slots=True)
class Outcome:
    """What became of each trial that a variant planned."""

    tried: Bools  # False where a framework put a trial of its own in its place
    won: Bools  # it replaced its target
    gain: Floats  # by how much; 0 for a loss or a tie
    # The two points that met, and their values. They are noted only if a user's step may read them.
    parent: Floats | None = None
    parent_f: Floats | None = None
    trial: Floats | None = None
    trial_f: Floats | None = None

    @classmethod
    def awaited(cls, count: int) -> Self:
        (tried := np.empty(count, BOOL)).fill(True)  # in a third of the time of np.ones
        return cls(tried, np.empty(count, BOOL), np.empty(count))

    def note_points(self, pop: "Population", target: Ints, u: Floats, fu: Floats) -> None:
        """Before selection. Where a row of the plan has several trials, the best one counts."""
        if len(u) > (n := len(target)):
            best = np.fmin(fu, np.inf).reshape(-1, n).argmin(axis=0) * n + np.arange(n)
            u, fu = u[best], fu[best]
        self.parent, self.parent_f = pop.x.take(target, 0), pop.f[target]
        self.trial, self.trial_f = u, fu

    def copy(self) -> "Outcome":
        """One that the next generation does not overwrite."""
        points = self.parent, self.parent_f, self.trial, self.trial_f
        return Outcome(self.tried.copy(), self.won.copy(), self.gain.copy(), *points)

    def part(self, rows: slice) -> "Outcome":
        if self.parent is None:
            return Outcome(self.tried[rows], self.won[rows], self.gain[rows])
        return Outcome(*(getattr(self, name)[rows] for name in self.__slots__))


@dataclass(slots=True)
class Population:
    """Individuals as rows. A variant reads it; only selection writes to it."""

    resizable: ClassVar[bool] = True

    run: Run
    x: Floats
    f: Floats
    ids: Ints  # each individual's row in the first population; a trial inherits its target's
    ties_win: Bools  # whether a trial of equal value replaces this individual
    failures: Ints  # generations in a row in which all of its trials were worse
    gain: Floats  # its improvement in the last selection
    beaten: Floats  # where gain > 0, the parent that it replaced
    best_trial: Ints  # room for the index of its best trial, during selection
    donors: Ints  # room for the indices that a mutation draws for it
    everyone: Ints  # 0, 1, ..., size - 1

    @classmethod
    def of(cls, run: Run, x: Floats, f: Floats, ties_win: bool) -> Self:
        n = len(f)
        ids, ties, failures = np.arange(n), np.full(n, ties_win), np.zeros(n, np.int64)
        gain, beaten, best_trial = np.zeros(n), np.empty_like(x), np.full(n, -1)
        donors = np.empty((n, MOST_DONORS), np.int64)
        return cls(run, x, f, ids, ties, failures, gain, beaten, best_trial, donors, np.arange(n))

    def __len__(self) -> int:
        return len(self.f)

    def group(self, rows: slice) -> "Group":
        """Some individuals as a population, which shares its arrays with this one."""
        arrays = [array[rows] for array in _per_individual(self)]
        return Group(self.run, *arrays, everyone=np.arange(len(arrays[0])))  # type: ignore[misc]

    def keep(self, rows: Ints) -> None:
        """Drop all other individuals."""
        if not self.resizable:
            raise DelabError("a member of an ensemble cannot resize or reorder its group")
        kept = self.everyone[rows]
        self.x, self.f = self.x.take(kept, 0), self.f[kept]
        self.gain, self.ids = self.gain[kept], self.ids[kept]
        beaten, self.beaten, won = self.beaten, np.empty(self.x.shape), self.gain.nonzero()[0]
        self.beaten[won] = beaten.take(kept[won], 0)
        self.ties_win, self.failures = self.ties_win[kept], self.failures[kept]
        n = len(kept)
        self.best_trial, self.donors = np.empty(n, INT), np.empty((n, MOST_DONORS), INT)
        self.everyone = np.arange(n)

    def shuffle(self) -> None:
        """Reorder the individuals in place, so that slices of rows become random groups."""
        _shuffle(self.run.stream, self.x, self.f, self.ids, self.failures)

    def select(self, u: Floats, fu: Floats, target: Ints, tried: Bools) -> Outcome:
        """`select_into` a new outcome."""
        outcome = Outcome(tried, np.empty(len(target), BOOL), np.empty(len(target)))
        self.select_into(outcome, u, fu, target)
        return outcome

    def select_into(self, outcome: Outcome, u: Floats, fu: Floats, target: Ints) -> None:
        """Let the best trial of each target meet it, and note in `outcome` what was won.

        `u` holds one or more blocks of len(target) trials. The earlier trial wins a tie between
        trials, and one whose value is NaN or infinite never wins.
        """
        select(
            self.x, self.f, self.ties_win, self.failures, self.gain, self.beaten, self.best_trial,
            u, fu, target, outcome.tried, outcome.won, outcome.gain,
        )  # fmt: skip


_per_individual = attrgetter(*Population.__slots__[1:-1])


class Group(Population):
    """The individuals of one member of an ensemble, which alone decides how many they are."""

    resizable = False


@disjoint
def _shuffle(stream: Stream, x: Floats, f: Floats, ids: Ints, failures: Ints) -> None:
    for i in range(1, len(f)):
        k = below(stream, i + 1)
        f[i], f[k] = f[k], f[i]
        ids[i], ids[k] = ids[k], ids[i]
        failures[i], failures[k] = failures[k], failures[i]
        for j in range(x.shape[1]):
            x[i, j], x[k, j] = x[k, j], x[i, j]


@inline
def copy_row(source: Floats, i: int, destination: Floats, k: int) -> None:
    for j in range(source.shape[1]):
        destination[k, j] = source[i, j]


@inline
def improvement(old: float, new: float) -> float:
    return min(old - new, _LARGEST_GAIN) if old < np.inf else _UNKNOWN_GAIN


@in_place
def select(
    x: Floats, f: Floats, ties_win: Bools, failures: Ints, gain: Floats, beaten: Floats,
    best_trial: Ints, u: Floats, fu: Floats, target: Ints, tried: Bools,
    row_won: Bools, row_gain: Floats,
) -> None:  # fmt: skip
    rows = len(target)
    for i in range(len(f)):
        best_trial[i] = -1
    for block in range(0, len(fu), rows):
        for row in range(rows):
            t, rival = block + row, best_trial[target[row]]
            if rival < 0 or fu[t] < fu[rival]:
                best_trial[target[row]] = t

    for row in range(rows):
        row_won[row], row_gain[row] = False, 0.0
    for i in range(len(f)):
        t = best_trial[i]
        if t < 0:
            continue
        no_worse = fu[t] <= f[i] and fu[t] < np.inf
        failures[i] = 0 if no_worse else failures[i] + 1
        gain[i] = 0.0
        if no_worse and (fu[t] < f[i] or ties_win[i]):
            gain[i], f[i] = improvement(f[i], fu[t]), fu[t]
            for j in range(x.shape[1]):
                beaten[i, j] = x[i, j]
                x[i, j] = u[t, j]
            row = t if t < rows else t % rows
            if tried[row]:
                row_won[row], row_gain[row] = True, gain[i]
