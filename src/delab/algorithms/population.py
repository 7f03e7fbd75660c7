"""The population, and DE's one-to-one selection."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from delab.algorithms.loop import Run
from delab.arrays import BOOL, Bools, Floats, Ints
from delab.compiled.jit import in_place, inline
from delab.compiled.streams import Stream, below

# Improvements are summed and used as weights, so they must stay finite. Leaving an infinite
# value is a success whose size says nothing, and it gets next to no weight.
_UNKNOWN_GAIN, _LARGEST_GAIN = 1e-150, 1e300
MOST_DONORS = 5


@dataclass(slots=True)
class Outcome:
    """What became of each trial that a variant planned."""

    tried: Bools  # False where a framework put a trial of its own in its place
    won: Bools  # it replaced its target
    gain: Floats  # by how much; 0 for a loss or a tie

    @classmethod
    def awaited(cls, count: int) -> Self:
        return cls(np.ones(count, BOOL), np.empty(count, BOOL), np.empty(count))


@dataclass(slots=True)
class Population:
    """Individuals as rows. A variant reads it; only selection writes to it."""

    run: Run
    x: Floats
    f: Floats
    ties_win: Bools  # whether a trial of equal value replaces this individual
    failures: Ints  # generations in a row in which all of its trials were worse
    gain: Floats  # its improvement in the last selection
    beaten: Floats  # where gain > 0, the parent that it replaced
    best_trial: Ints  # its best trial in the last selection, or -1 if it had none
    everyone: Ints  # 0, 1, ..., size - 1
    donors: Ints  # room for the indices that a mutation draws for it

    @classmethod
    def of(cls, run: Run, x: Floats, f: Floats, ties_win: bool) -> Self:
        n = len(f)
        ties, failures = np.full(n, ties_win), np.zeros(n, np.int64)
        gain, beaten, best_trial = np.zeros(n), np.empty_like(x), np.full(n, -1)
        donors = np.empty((n, MOST_DONORS), np.int64)
        return cls(run, x, f, ties, failures, gain, beaten, best_trial, np.arange(n), donors)

    def __len__(self) -> int:
        return len(self.f)

    def group(self, rows: slice | Ints) -> "Population":
        """Some individuals as a population. With a slice, it shares its arrays with this one."""
        f = self.f[rows]
        return Population(
            self.run, self.x[rows], f, self.ties_win[rows], self.failures[rows], self.gain[rows],
            self.beaten[rows], self.best_trial[rows], np.arange(len(f)), self.donors[rows],
        )  # fmt: skip

    def keep(self, rows: Ints) -> None:
        """Drop all other individuals."""
        kept = self.group(rows)
        for name in self.__slots__:
            setattr(self, name, getattr(kept, name))

    def shuffle(self) -> None:
        """Reorder the individuals in place, so that slices of rows become random groups."""
        _shuffle(self.run.stream, self.x, self.f, self.failures)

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
        _select(
            self.x, self.f, self.ties_win, self.failures, self.gain, self.beaten, self.best_trial,
            u, fu, target, outcome.tried, outcome.won, outcome.gain,
        )  # fmt: skip


@in_place
def _shuffle(stream: Stream, x: Floats, f: Floats, failures: Ints) -> None:
    for i in range(1, len(f)):
        k = below(stream, i + 1)
        f[i], f[k] = f[k], f[i]
        failures[i], failures[k] = failures[k], failures[i]
        for j in range(x.shape[1]):
            x[i, j], x[k, j] = x[k, j], x[i, j]


@inline
def improvement(old: float, new: float) -> float:
    return min(old - new, _LARGEST_GAIN) if old < np.inf else _UNKNOWN_GAIN


@in_place
def _select(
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
