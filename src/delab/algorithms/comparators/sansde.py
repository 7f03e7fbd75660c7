"""SaNSDE: it learns which of two mutations, and which of two distributions of F, to use.

Z. Yang, K. Tang and X. Yao, IEEE Congress on Evolutionary Computation (2008), as a copy of what
appears to be their program runs it.
"""

from dataclasses import dataclass

import numpy as np

from delab.algorithms.bounds import Repair
from delab.algorithms.mutation import rotated_donors
from delab.algorithms.options import Count
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Plan, Variant
from delab.arrays import Bools, Floats
from delab.compiled.jit import in_place, kernel
from delab.compiled.streams import Stream, cauchy, normal, uniform

# Generations between two draws of the CRs, two updates of their mean, and two updates of p and fp
CR_LIFE, CR_PERIOD, LEARNING_PERIOD = 5, 25, 50


@dataclass
class SaNSDE(Variant):
    np: Count = 100
    repair: Repair = "reflect"
    min_np, always_force = 11, False

    def start(self, pop: Population) -> None:
        self.generation = 0
        self.p = self.fp = self.CRm = 0.5  # p: of DE/rand/1; fp: of a normal F
        self.gain = self.weighted_CR = 0.0
        self.counts = np.ones((2, 2, 2))  # [mutation or F, second or first choice, lost or won]

    def plan(self, pop: Population) -> Plan:
        if self.generation % CR_PERIOD == 0 and self.gain > 0:
            self.CRm = self.weighted_CR / self.gain
            self.gain = self.weighted_CR = 0.0
        if self.generation % CR_LIFE == 0:
            self.CR = _draw_CR(pop.run.stream, self.np, self.CRm)
        self.is_rand, self.is_normal, F = _choose(pop.run.stream, self.np, self.p, self.fp)
        return Plan(pop.everyone, F, self.CR)

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        return _mutate(pop.run.stream, pop.x, pop.f, self.is_rand, plan.F)

    def confine(self, pop: Population, plan: Plan, v: Floats) -> None:
        if self.repair == "reflect" and pop.run.bounded:
            reflect_remainder(v, pop.run.lower, pop.run.upper)
        else:
            super().confine(pop, plan, v)

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        _count(self.counts, self.is_rand, self.is_normal, outcome.tried, outcome.won)
        self.gain += outcome.gain.sum()
        self.weighted_CR += float(outcome.gain @ plan.CR)
        if self.generation > 0 and self.generation % LEARNING_PERIOD == 0:
            success = self.counts[:, :, 1] / self.counts.sum(axis=2)
            self.p, self.fp = success[:, 1] / success.sum(axis=1)
            self.counts[:] = 1
        self.generation += 1


@kernel
def _draw_CR(stream: Stream, n: int, CRm: float) -> Floats:
    CR = np.zeros(n)
    for i in range(n):
        while CR[i] <= 0 or CR[i] >= 1:
            CR[i] = normal(stream, CRm, 0.1)
    return CR


@kernel
def _choose(stream: Stream, n: int, p: float, fp: float) -> tuple[Bools, Bools, Floats]:
    is_rand, is_normal, F = np.empty(n, np.bool_), np.empty(n, np.bool_), np.empty(n)
    for i in range(n):
        is_rand[i], is_normal[i] = uniform(stream) < p, uniform(stream) < fp
        F[i] = abs(normal(stream, 0.5, 0.3) if is_normal[i] else cauchy(stream, 0.0, 1.0))
    return is_rand, is_normal, F


@kernel
def _mutate(stream: Stream, x: Floats, f: Floats, is_rand: Bools, F: Floats) -> Floats:
    """DE/rand/1 or DE/current-to-best/2."""
    n, D = x.shape
    r, best = np.empty((n, 5), np.int64), x[f.argmin()]
    rotated_donors(stream, r)
    v = np.empty_like(x)
    for i in range(n):
        a, b, c, d, Fi = r[i, 0], r[i, 1], r[i, 2], r[i, 3], F[i]
        if is_rand[i]:
            for j in range(D):
                v[i, j] = x[a, j] + Fi * (x[b, j] - x[c, j])
        else:
            for j in range(D):
                v[i, j] = x[i, j] + Fi * (best[j] - x[i, j] + x[a, j] - x[b, j] + x[c, j] - x[d, j])
    return v


@in_place
def reflect_remainder(v: Floats, lower: Floats, upper: Floats) -> None:
    """Reflect the overshoot modulo the bounds' width: a Cauchy F can overshoot by many widths."""
    for i in range(len(v)):
        for j in range(v.shape[1]):
            low, high = lower[j], upper[j]
            if v[i, j] > high:
                v[i, j] = max(high - (v[i, j] - high) % (high - low), low) if low < high else low
            elif v[i, j] < low:
                v[i, j] = min(low + (low - v[i, j]) % (high - low), high) if low < high else low


@in_place
def _count(counts: Floats, is_rand: Bools, is_normal: Bools, tried: Bools, won: Bools) -> None:
    for i in range(len(won)):
        counts[0, int(is_rand[i]), int(won[i])] += tried[i]
        counts[1, int(is_normal[i]), int(won[i])] += tried[i]
