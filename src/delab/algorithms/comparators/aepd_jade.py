"""AEPD-JADE: a small JADE population, spread anew along coordinates that collapse or freeze.

M. Yang, C. Li, Z. Cai and J. Guan, IEEE Transactions on Cybernetics 45 (2015). A reconstruction:
the mechanism comes from a third party's program, and JADE's own settings are a guess.
"""

import math
from dataclasses import dataclass

import numpy as np

from delab.algorithms.bounds import repair
from delab.algorithms.loop import Search
from delab.algorithms.options import Count, Scale, Share
from delab.algorithms.population import Population
from delab.algorithms.variants.jade import JADE
from delab.arrays import Bools, Floats, Ints
from delab.compiled.jit import in_place, kernel
from delab.compiled.streams import Stream, normal


@dataclass
class AEPDJADE(JADE):
    np: Count = 20
    p: Share = 0.2
    threshold: Scale = 1e-3  # T, a deviation below which a coordinate may count as converged
    chance: Share = 1e-3  # c, of spreading before all coordinates are flagged
    decay: Scale = 5e-4  # a, how fast the spread narrows

    def start(self, pop: Population) -> None:
        super().start(pop)
        self.m, self.s = np.full((2, pop.run.dim), np.nan)
        self.M = pop.x.mean(axis=0)  # each coordinate's mean when it was last spread
        self.frozen_for = np.zeros(pop.run.dim, np.int64)
        self.flagged = np.zeros(pop.run.dim, np.bool_)

    def interlude(self, pop: Population) -> Search | None:
        count = flag(pop.x, self.m, self.s, self.M, self.frozen_for, self.threshold, self.flagged)
        if count == len(self.m) or (count and pop.run.rng.random() < self.chance):
            return self.spread(pop)
        return None

    def spread(self, pop: Population) -> Search:
        """All members but the best are moved, and stay whatever their new values."""
        run, others = pop.run, np.delete(pop.everyone, pop.f.argmin())
        x, width = pop.x[others], math.exp(-self.decay * run.nfev / run.dim)
        _scatter(run.stream, x, self.flagged, self.m, width, run.lower, run.upper)
        repair(self.repair, pop, others, x)  # only rounding can have left the bounds
        self.M[self.flagged] = self.m[self.flagged]
        pop.x[others], pop.f[others], pop.failures[others] = x, (yield x), 0


@kernel
def flag(
    x: Floats, m: Floats, s: Floats, M: Floats, frozen_for: Ints, T: float, flagged: Bools
) -> int:
    """Update the means m and deviations s. Flag and count the converged or stagnant coordinates."""
    n, D = x.shape
    mean, squares = np.zeros(D), np.zeros(D)
    for i in range(n):
        for j in range(D):
            mean[j] += x[i, j]
    mean /= n
    for i in range(n):
        for j in range(D):
            squares[j] += (x[i, j] - mean[j]) ** 2
    count = 0
    for j in range(D):
        deviation = math.sqrt(squares[j] / n)
        frozen_for[j] = frozen_for[j] + 1 if (mean[j] == m[j]) & (deviation == s[j]) else 0
        m[j], s[j] = mean[j], deviation
        flagged[j] = (s[j] <= min(T, T * abs(m[j] - M[j]))) | (frozen_for[j] >= n)
        count += flagged[j]
    return count


@in_place
def _scatter(
    stream: Stream, x: Floats, flagged: Bools, m: Floats, width: float, lower: Floats, upper: Floats
) -> None:
    """Draw the flagged coordinates around their means, from a normal law cut off at the bounds."""
    for j in range(len(m)):
        low, high = min(m[j], lower[j]), max(m[j], upper[j])
        if not (flagged[j] and low < high):
            continue
        q = (m[j] - low) / (high - low)
        deviation = max(1e-3, width * max(q, 1 - q))
        for i in range(len(x)):
            share = -1.0
            while share < 0 or share > 1:
                share = normal(stream, q, deviation)
            x[i, j] = low + (high - low) * share
