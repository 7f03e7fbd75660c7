"""Classic differential evolution.

R. Storn and K. Price, Journal of Global Optimization 11 (1997). The strategies are those of
Eqs. 2-7 of the ACM-DE paper, with DE/best/2 added.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from delab.algorithms.operators import NO_CROSSOVER, Repair, donors, exponential
from delab.algorithms.options import Count, Scale, Share
from delab.algorithms.population import Population
from delab.algorithms.variant import Plan, Variant
from delab.arrays import Floats, Ints
from delab.compiled.jit import in_place
from delab.compiled.streams import Stream, uniform

Base = Literal["rand", "best", "current-to-best", "current-to-rand"]
RAND, BEST, CURRENT_TO_BEST, CURRENT_TO_RAND = range(4)
_BASES = {"rand": RAND, "best": BEST, "current-to-best": CURRENT_TO_BEST}


@dataclass
class DE(Variant):
    np: Count = 100
    f: Scale = 0.5
    cr: Share = 0.9
    base: Base = "rand"
    differences: Literal[1, 2] = 1
    crossover: Literal["bin", "exp", "none"] = "bin"
    repair: Repair = "midpoint"

    @property
    def min_np(self) -> int:  # type: ignore[override]
        return 2 * self.differences + 2

    def start(self, pop: Population) -> None:
        cr = NO_CROSSOVER if self.crossover == "none" else self.cr
        self.fixed = Plan(pop.everyone, np.full(self.np, self.f), np.full(self.np, cr))

    def plan(self, pop: Population) -> Plan:
        return self.fixed

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        base = _BASES.get(self.base, CURRENT_TO_RAND)
        return mutate(pop, plan.F, base, self.differences, False)

    def cross(self, pop: Population, plan: Plan, x: Floats, v: Floats) -> Floats:
        if self.crossover == "exp":
            return exponential(pop.run.stream, x, plan.target, v, plan.CR)
        return super().cross(pop, plan, x, v)


def mutate(pop: Population, F: Floats, base: int, pairs: int, target_allowed: bool) -> Floats:
    v = np.empty(pop.x.shape)
    return _mutate(pop.run.stream, pop.x, pop.f, pop.donors, F, base, pairs, target_allowed, v)


@in_place
def _mutate(
    stream: Stream, x: Floats, f: Floats, r: Ints, F: Floats,
    base: int, pairs: int, target_allowed: bool, v: Floats,
) -> Floats:  # fmt: skip
    n, D = x.shape
    best = np.argmin(f)
    donors(stream, r, 1 + 2 * pairs, target_allowed)
    for i in range(n):
        # Every base vector is a + K (b - a).
        if base == RAND:
            a, b, K = r[i, 0], r[i, 0], 0.0
        elif base == BEST:
            a, b, K = best, best, 0.0
        elif base == CURRENT_TO_BEST:
            a, b, K = i, best, F[i]
        else:
            a, b, K = i, r[i, 0], uniform(stream)
        r1, r2, Fi = r[i, 1], r[i, 2], F[i]
        for j in range(D):
            v[i, j] = x[a, j] + K * (x[b, j] - x[a, j]) + Fi * (x[r1, j] - x[r2, j])
        if pairs == 2:
            r3, r4 = r[i, 3], r[i, 4]
            for j in range(D):
                v[i, j] += Fi * (x[r3, j] - x[r4, j])
    return v
