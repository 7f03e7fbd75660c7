"""SaEPSDE's local search: good points of the past are reflected through the best of the present."""

import math

import numpy as np

from delab.algorithms.comparators.limits import hard_limits
from delab.algorithms.loop import Search
from delab.algorithms.population import Population
from delab.arrays import Bools, Floats
from delab.compiled.jit import in_place, kernel
from delab.compiled.streams import Stream, normal, uniform

FULL, CUT_TO = 1000, 800


class Reflection:
    """Its archive, x[:size] and f[:size], holds the first population and all accepted trials."""

    def __init__(self, pop: Population) -> None:
        room = FULL + 2 * len(pop)
        self.x, self.f, self.size = np.empty((room, pop.run.dim)), np.empty(room), 0
        self.lower, self.upper = hard_limits(pop.run)
        self.spacing = np.sum(pop.run.upper - pop.run.lower) * math.sqrt(0.1 / pop.run.dim)
        self.record(pop, np.ones(len(pop), np.bool_))

    def record(self, pop: Population, accepted: Bools) -> None:
        self.size = _append(self.x, self.f, self.size, pop.x, pop.f, accepted)
        if self.size >= FULL:
            kept, self.size = pop.run.rng.permutation(self.size)[:CUT_TO], CUT_TO
            self.x[:CUT_TO], self.f[:CUT_TO] = self.x[kept], self.f[kept]

    def search(self, pop: Population) -> Search:
        x, f, t = self.x[: self.size], self.f[: self.size], pop.run.progress
        best = pop.x.take(pop.f.argsort()[: math.ceil(len(pop) / 5)], axis=0)
        centres = spaced(best, self.spacing * math.sqrt(1 - 0.99 * t))
        near_first = _distances(x, centres).argpartition(len(x) // 2)
        for c in centres:
            for half in (near_first[len(x) // 2 :], near_first[: len(x) // 2]):
                a = half[f[half].argmin()]
                y = _reflect(pop.run.stream, x[a], c, t, self.lower, self.upper)
                (fy,) = yield y
                if fy >= f[a]:
                    break
                x[a], f[a] = y[0], fy
                nearest = _distances(pop.x, y).argmin()
                if fy <= pop.f[nearest]:
                    pop.x[nearest], pop.f[nearest] = y[0], fy


@in_place
def _append(x: Floats, f: Floats, size: int, new_x: Floats, new_f: Floats, chosen: Bools) -> int:
    for i in range(len(chosen)):
        if chosen[i]:
            for j in range(x.shape[1]):
                x[size, j] = new_x[i, j]
            f[size] = new_f[i]
            size += 1
    return size


def spaced(points: Floats, spacing: float) -> Floats:
    """In lexicographic order, the points that are not too close to an earlier one that was kept."""
    points, kept = points[np.lexsort(points.T[::-1])], []
    while len(points):
        kept.append(points[0])
        points = points[1:][_distances(points[1:], points[:1]) > spacing]
    return np.array(kept)


@kernel
def _distances(x: Floats, centres: Floats) -> Floats:
    """Of each row of x, summed over the centres."""
    total = np.zeros(len(x))
    for k in range(len(centres)):
        for i in range(0, len(x), 2):  # two at a time, as each addition waits for the last
            following, first, second = min(i + 1, len(x) - 1), 0.0, 0.0
            for j in range(x.shape[1]):
                first += (x[i, j] - centres[k, j]) ** 2
                second += (x[following, j] - centres[k, j]) ** 2
            total[i] += math.sqrt(first)
            total[following] += math.sqrt(second) if following > i else 0.0
    return total


@kernel
def _reflect(
    stream: Stream, a: Floats, c: Floats, t: float, lower: Floats, upper: Floats
) -> Floats:
    y, s = np.empty((1, len(c))), (2 - t) * normal(stream, 1.0, 0.1)
    for j in range(len(c)):
        value = c[j] + (s - 1) * (c[j] - a[j])
        bound = min(max(value, lower[j]), upper[j])
        y[0, j] = value if value == bound else bound + uniform(stream) * (c[j] - bound)
    return y
