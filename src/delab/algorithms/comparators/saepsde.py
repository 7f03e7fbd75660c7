"""SaEPSDE: an ensemble of settings on a growing main group, with reflections late in the run.

J. Derrac, S. García, S. Hui, F. Herrera and P. N. Suganthan, IEEE Symposium on Differential
Evolution (2013), as their program runs it. A reconstruction: the program lacks its exponential
crossover, and its self-adaptation never starts, so settings are redrawn uniformly.
"""

import math
from dataclasses import dataclass

import numpy as np

from delab.algorithms.bounds import Repair
from delab.algorithms.comparators.reflection import Reflection
from delab.algorithms.crossover import NO_CROSSOVER, exponential
from delab.algorithms.loop import Search
from delab.algorithms.mutation import rotated_donors
from delab.algorithms.options import Count
from delab.algorithms.population import Outcome, Population, share_of
from delab.algorithms.variant import Plan, Variant
from delab.arrays import Bools, Floats, Ints
from delab.compiled.jit import in_place, inline, kernel
from delab.compiled.streams import Stream, below, uniform

POOL_F, POOL_CR = (0.5, 0.7, 0.9), (0.1, 0.5, 0.9)
TO_BEST_BIN, TO_BEST_EXP, UNCROSSED = range(3)
POOL_STRATEGY = (TO_BEST_BIN, TO_BEST_EXP, UNCROSSED, UNCROSSED)


@dataclass
class SaEPSDE(Variant):
    np: Count = 30
    repair: Repair = "clip"
    min_np = 10

    def start(self, pop: Population) -> None:
        self.F, self.CR = np.empty(self.np), np.empty(self.np)
        self.strategy = np.empty(self.np, np.int64)
        _redraw(pop.run.stream, self.F, self.CR, self.strategy, np.ones(self.np, np.bool_))
        self.reflection = Reflection(pop)

    def plan(self, pop: Population) -> Plan:
        # The main group, the first L rows, grows from half the population to all of it.
        self.L = share_of(self.np, 0.5 + 0.5 * pop.run.progress / 0.7, least=1)
        CR = self.CR.copy()
        CR[self.L :] = 0.0  # the others change exactly one coordinate
        return Plan(pop.everyone, self.F, CR)

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        stream, t = pop.run.stream, pop.run.progress
        return _mutate(stream, pop.x, pop.f.argsort(), self.strategy, plan.F, self.L, t)

    def cross(self, pop: Population, plan: Plan, x: Floats, v: Floats) -> Floats:
        u = super().cross(pop, plan, x, v)
        rows = (self.strategy[: self.L] == TO_BEST_EXP).nonzero()[0]
        u[rows] = exponential(pop.run.stream, x, rows, v.take(rows, axis=0), plan.CR[rows])
        return u

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        _redraw(pop.run.stream, self.F, self.CR, self.strategy, outcome.tried & ~outcome.won)
        self.reflection.record(pop, outcome.won)

    def interlude(self, pop: Population) -> Search | None:
        return self.reflection.search(pop) if pop.run.progress > 0.5 else None


@in_place
def _redraw(stream: Stream, F: Floats, CR: Floats, strategy: Ints, failed: Bools) -> None:
    for i in range(len(F)):
        if failed[i]:
            F[i], strategy[i] = POOL_F[below(stream, 3)], POOL_STRATEGY[below(stream, 4)]
            if strategy[i] == TO_BEST_BIN:
                CR[i] = POOL_CR[below(stream, 3)]
            else:
                CR[i] = 0.9 if strategy[i] == TO_BEST_EXP else NO_CROSSOVER


@inline
def _top(stream: Stream, ranking: Ints, count: float) -> int:
    return ranking[below(stream, math.ceil(count))]


@kernel
def _mutate(
    stream: Stream, x: Floats, ranking: Ints, strategy: Ints, F: Floats, L: int, t: float
) -> Floats:
    n, D = x.shape
    v = np.empty_like(x)
    for first, end in ((0, L), (L, n)):
        r = np.empty((max(n - first, 1), 5), np.int64)  # the rest draws only from itself
        rotated_donors(stream, r)
        for i in range(first, end):
            a, Fi = r[i - first], F[i]
            if i < L and strategy[i] != UNCROSSED:
                p, q = _top(stream, ranking, L / 10), _top(stream, ranking, L / 10)
                for j in range(D):
                    v[i, j] = x[p, j] + Fi * (x[q, j] - x[i, j] + x[a[0], j] - x[a[1], j])
            elif i >= L or i + 1 >= math.ceil(n / 5):
                c, d, e, K = first + a[2], first + a[3], first + a[4], 0.5 * (1 + Fi)
                for j in range(D):
                    v[i, j] = x[i, j] + K * (x[c, j] - x[i, j]) + Fi * (x[d, j] - x[e, j])
            else:
                _mutate_elite(stream, x, ranking, Fi, t, v[i])
    return v


@in_place
def _mutate_elite(stream: Stream, x: Floats, ranking: Ints, F: float, t: float, v: Floats) -> None:
    """DE/rand/1 among the best few, with a tenth of the coordinates copied from good members."""
    few, good = (0.5 - 0.4 * t) * len(x), (0.9 - 0.8 * t) * len(x)
    a, b, c = _top(stream, ranking, few), _top(stream, ranking, few), _top(stream, ranking, few)
    for j in range(len(v)):
        v[j] = x[a, j] + F * (x[b, j] - x[c, j])
        if uniform(stream) < 0.1:
            v[j] = x[_top(stream, ranking, good), j]
