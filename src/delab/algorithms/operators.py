"""Compiled parts for a variant of your own. Each treats a whole population at once.

They take and return NumPy arrays, and their randomness is the run's. Where one takes F or CR, give
one number, or one for each row.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import delab.algorithms.crossover as crossover
import delab.algorithms.memory as memory
import delab.algorithms.mutation as mutation
from delab.algorithms.archive import Archive
from delab.algorithms.bounds import Repair as Repair
from delab.algorithms.bounds import repair as repair
from delab.algorithms.options import by_dim
from delab.algorithms.population import Population, share_of
from delab.arrays import INT, Floats, Ints
from delab.errors import DelabError

__all__ = [
    "Archive", "SuccessMemory", "binomial", "by_dim", "current_to_pbest", "distinct_donors",
    "exponential", "lehmer_mean", "mutants",
]  # fmt: skip

_STRATEGIES = {f"{name}/{k}": (base, k) for name, base in mutation.BASES.items() for k in (1, 2)}


def distinct_donors(pop: Population, count: int) -> Ints:
    """`r1, r2, r3 = distinct_donors(pop, 3)`: for each i, indices that differ, and are not i."""
    return _donors(pop, count).T


def mutants(pop: Population, F: ArrayLike, strategy: str = "rand/1") -> Floats:
    """A mutant for each individual, with distinct donors.

    `strategy` is rand, best, current-to-best or current-to-rand, then /1 or /2.
    """
    if strategy not in _STRATEGIES:
        raise DelabError(f"the strategy must be one of {', '.join(_STRATEGIES)}, not {strategy!r}")
    base, pairs = _STRATEGIES[strategy]
    F, r = _each(F, len(pop), "F"), _donors(pop, 1 + 2 * pairs)
    return mutation.classic(pop.run.stream, pop.x, pop.f, r, F, base, pairs, np.empty(pop.x.shape))


def current_to_pbest(
    pop: Population, F: ArrayLike, p: float = 0.05, archive: Archive | None = None
) -> Floats:
    """JADE's mutants: towards one of the best p·NP, with a last donor that may be archived."""
    _need(pop, 3)
    stream, r, F = pop.run.stream, pop.donors, _each(F, len(pop), "F")
    archived = archive.points if archive else pop.x[:0]
    mutation.draw_pbest(stream, pop.f.argsort(), share_of(len(pop), float(p), 2), True, r)
    mutation.draw_difference(stream, r, len(archived), False)
    return mutation.current_to_pbest(pop.x, r, archived, F, F, np.empty(pop.x.shape))


def binomial(pop: Population, x: ArrayLike, v: ArrayLike, CR: ArrayLike) -> Floats:
    """Each coordinate comes from v with probability CR, one regardless, and the rest from x."""
    return crossover.binomial(pop.run.stream, *_pairs(x, v, CR), True)


def exponential(pop: Population, x: ArrayLike, v: ArrayLike, CR: ArrayLike) -> Floats:
    """A cyclic stretch of coordinates, which goes on with probability CR, comes from v."""
    return crossover.exponential(pop.run.stream, *_pairs(x, v, CR))


def lehmer_mean(values: ArrayLike, weights: ArrayLike = 1.0) -> float:
    """Σ w·s² / Σ w·s, or 0 if no positive value has a weight."""
    count = np.size(values) if np.ndim(values) else np.size(weights)
    return memory.lehmer_mean(_each(values, count, "values"), _weights(weights, count), 0.0)


class SuccessMemory:
    """L-SHADE's memory: `h` cells, each with a mean F and a mean CR."""

    def __init__(self, h: int = 5, F: float = 0.5, CR: float = 0.5) -> None:
        if not (h >= 1 and 0 < F <= 1 and 0 <= CR <= 1):
            raise DelabError(f"a memory needs h ≥ 1, F in (0, 1] and CR in [0, 1], not {h, F, CR}")
        self.M_F, self.M_CR, self.cell = np.full(h, float(F)), np.full(h, float(CR)), 0

    def draw(self, pop: Population) -> tuple[Floats, Floats]:
        """For each individual a Cauchy F and a normal CR, around the means of a random cell."""
        F, CR = np.empty(len(pop)), np.empty(len(pop))
        memory.draw_from_memory(pop.run.stream, self.M_F, self.M_CR, F, CR)
        return F, CR

    def update(self, F: ArrayLike, CR: ArrayLike, weights: ArrayLike) -> None:
        """Put the weighted Lehmer means in the next cell. A failed trial has the weight 0."""
        n = np.size(weights)
        means = memory.lehmer_means(_each(F, n, "F"), _each(CR, n, "CR"), _weights(weights, n))
        if means[0] > 0:
            self.M_F[self.cell], self.M_CR[self.cell] = means
            self.cell = (self.cell + 1) % len(self.M_F)


# The kernels trust their arguments, so these check them.


def _need(pop: Population, size: int) -> None:
    if len(pop) < size:
        raise DelabError(f"{size - 1} donors need {size} individuals, and there are {len(pop)}")


def _donors(pop: Population, count: int) -> Ints:
    _need(pop, count + 1)
    r = np.empty((len(pop), count), INT)
    mutation.donors(pop.run.stream, r, count, False)
    return r


def _each(value: Any, count: int, name: str) -> Floats:
    values = np.empty(count)
    try:
        values[:] = value[:, 0] if getattr(value, "shape", ()) == (count, 1) else value
    except (TypeError, ValueError):
        value = None
    if value is None:
        raise DelabError(f"{name} must be one number, or {count} of them")
    return values


def _weights(value: Any, count: int) -> Floats:
    weights = _each(value, count, "weights")
    if count and not (weights.min() >= 0 and weights.max() < np.inf):
        raise DelabError("weights must be finite and not negative")
    return weights


def _pairs(x: ArrayLike, v: ArrayLike, CR: ArrayLike) -> tuple[Floats, Ints, Floats, Floats]:
    x, v = np.array(x, float, order="C"), np.array(v, float, order="C")
    if x.shape != v.shape or x.ndim != 2 or not x.shape[1]:
        raise DelabError(f"a crossover needs x and v of one shape (n, D), not {x.shape, v.shape}")
    return x, np.arange(len(x)), v, _each(CR, len(x), "CR")
