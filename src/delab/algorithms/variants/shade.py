"""SHADE: JADE with a memory of successful means in place of a single pair.

R. Tanabe and A. Fukunaga, IEEE Congress on Evolutionary Computation (2013). This is the 2013
version, except that it archives the beaten parent, as its authors later corrected.
"""

from dataclasses import dataclass

import numpy as np

from delab.algorithms.archive import Archive
from delab.algorithms.operators import Repair
from delab.algorithms.options import Count
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Plan, Variant
from delab.algorithms.variants.jade import PBEST, ArchiveRate, current_to_pbest, draw_CR, draw_F
from delab.arrays import Floats, Ints
from delab.compiled.jit import in_place
from delab.compiled.streams import Stream, below, uniform


@dataclass
class SHADE(Variant):
    np: Count = 100
    h: Count = 100
    archive_rate: ArchiveRate = 1.0
    repair: Repair = "midpoint"

    def start(self, pop: Population) -> None:
        self.M_F, self.M_CR = np.full(self.h, 0.5), np.full(self.h, 0.5)
        self.cell = 0
        self.archive = Archive(round(self.archive_rate * self.np), 0, pop.run.dim)

    def plan(self, pop: Population) -> Plan:
        F, CR = np.empty(pop.f.size), np.empty(pop.f.size)
        _draw_parameters(pop.run.stream, self.M_F, self.M_CR, F, CR)
        return Plan(pop.everyone, F, CR, F)

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        _pick_pbest(pop.run.stream, pop.f.argsort(), pop.donors)
        return current_to_pbest(pop, plan, self.archive)

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        self.archive.overwrite(pop.run.stream, pop.beaten, pop.gain)
        if _remember(self.M_F, self.M_CR, self.cell, plan.F, plan.CR, outcome.gain):
            self.cell = (self.cell + 1) % self.h


@in_place
def _draw_parameters(stream: Stream, M_F: Floats, M_CR: Floats, F: Floats, CR: Floats) -> None:
    for i in range(len(F)):
        cell = below(stream, len(M_F))
        F[i], CR[i] = draw_F(stream, M_F[cell]), draw_CR(stream, M_CR[cell])


@in_place
def _pick_pbest(stream: Stream, ranking: Ints, r: Ints) -> None:
    n = len(ranking)
    for i in range(n):
        p = 2 / n + uniform(stream) * (0.2 - 2 / n)
        r[i, PBEST] = ranking[below(stream, max(2, int(p * n + 0.5)))]


@in_place
def _remember(M_F: Floats, M_CR: Floats, cell: int, F: Floats, CR: Floats, gain: Floats) -> bool:
    """Store the means of the successful values, weighted by their gains, if there were any."""
    total = gain.sum()
    if total == 0:
        return False
    mean_F, mean_F2, mean_CR = 0.0, 0.0, 0.0
    for i in range(len(gain)):
        w = gain[i] / total
        mean_F += w * F[i]
        mean_F2 += w * F[i] ** 2
        mean_CR += w * CR[i]
    M_F[cell], M_CR[cell] = mean_F2 / mean_F, mean_CR
    return True
