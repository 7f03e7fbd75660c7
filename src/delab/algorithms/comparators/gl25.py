"""GL-25: a steady-state genetic algorithm, global for 25% of its budget and local thereafter.

C. García-Martínez, M. Lozano, F. Herrera, D. Molina and A. M. Sánchez, European Journal of
Operational Research 185 (2008), as the program distributed with CoDE runs it. Children are born
around their mother, so many females explore and few exploit.
"""

from dataclasses import dataclass

import numpy as np

from delab.algorithms.comparators.limits import hard_limits
from delab.algorithms.loop import Optimizer, Run, Search
from delab.algorithms.options import Count, Share
from delab.arrays import Floats, Ints
from delab.compiled.jit import in_place, inline
from delab.compiled.streams import Stream, below, uniform

SUITORS = 5
ALPHA = 0.8  # a child's reach, as a share of the distance between its parents


@dataclass
class GL25(Optimizer):
    np: Count = 400  # the males of the global phase; no other list is longer
    females: Count = 200
    local_males: Count = 100
    local_females: Count = 5
    global_share: Share = 0.25  # of the budget
    min_np = 2

    def search(self, run: Run) -> Search:
        x = run.first_points(self.np)
        males = np.column_stack((x, (yield x)))  # in both lists, a row ends with its value
        limits, child = np.array(hard_limits(run)), np.empty((1, run.dim))
        phases = (
            (self.np, self.females, self.global_share * run.max_evals),
            (self.local_males, self.local_females, run.max_evals),
        )
        for male_count, female_count, end in phases:
            males = males[males[:, -1].argsort()[:male_count]]
            females = males[:female_count].copy()
            uses = np.zeros(len(females), np.int64)
            while run.nfev <= end:
                mother = breed(run.stream, males, females, uses, limits, child)
                admit(males, females, uses, mother, child, (yield child))

    def first_batch(self) -> int:
        return self.np


@in_place
def _farthest_suitor(stream: Stream, males: Floats, a: Floats) -> int:
    father, farthest = 0, -1.0
    for _ in range(SUITORS):
        suitor, distance = below(stream, len(males)), 0.0
        for j in range(len(a) - 1):
            distance += (males[suitor, j] - a[j]) ** 2
        if distance > farthest:
            father, farthest = suitor, distance
    return father


@in_place
def breed(
    stream: Stream, males: Floats, females: Floats, uses: Ints, limits: Floats, child: Floats
) -> int:
    """Fill in a child of the least used female, whose index is returned."""
    mother = int(uses.argmin())
    uses[mother] += 1
    a = females[mother]
    b = males[_farthest_suitor(stream, males, a)]
    for j in range(child.shape[1]):
        reach = ALPHA * abs(a[j] - b[j])
        low, high = max(limits[0, j], a[j] - reach), min(limits[1, j], a[j] + reach)
        child[0, j] = min(low + uniform(stream) * (high - low), high)
    return mother


@inline
def _worst(males: Floats) -> int:
    worst, highest = 0, -np.inf
    for i in range(len(males)):
        if males[i, -1] > highest:
            worst, highest = i, males[i, -1]
    return worst


@in_place
def admit(
    males: Floats, females: Floats, uses: Ints, mother: int, child: Floats, f: Floats
) -> None:
    """A child ousts its mother, who ousts the worst male; or else it may oust him itself."""
    D = child.shape[1]
    worst, a = males[_worst(males)], females[mother]
    if f[0] < a[D]:
        for j in range(D):
            worst[j], a[j] = a[j], child[0, j]
        worst[D], a[D], uses[mother] = a[D], f[0], 0
    elif f[0] < worst[D]:
        for j in range(D):
            worst[j] = child[0, j]
        worst[D] = f[0]
