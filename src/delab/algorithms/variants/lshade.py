"""L-SHADE: SHADE with a shrinking population.

R. Tanabe and A. Fukunaga, IEEE Congress on Evolutionary Computation (2014), as their corrected
release 1.0.1 runs it.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from delab.algorithms.operators import share_of
from delab.algorithms.options import Count, Share, by_dim
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Plan
from delab.algorithms.variants.jade import PBEST, ArchiveRate, current_to_pbest, draw_CR, draw_F
from delab.algorithms.variants.shade import SHADE
from delab.arrays import Floats, Ints
from delab.compiled.jit import in_place
from delab.compiled.streams import Stream, below

FINAL_SIZE = 4
TERMINAL = -1.0  # in place of a mean CR: use CR = 0


@dataclass
class LSHADE(SHADE):
    np: Count = by_dim(lambda D: 18 * D)  # at first
    h: Count = 5
    archive_rate: ArchiveRate = 1.4
    p: Share = 0.11
    archived: Literal["parent", "trial"] = "parent"  # release 1.0.0 stores the trial

    def plan(self, pop: Population) -> Plan:
        F, CR = np.empty(pop.f.size), np.empty(pop.f.size)
        _draw_parameters(pop.run.stream, self.M_F, self.M_CR, F, CR)
        return Plan(pop.everyone, F, CR, F)

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        self.pick_pbest(pop)
        return current_to_pbest(pop, plan, self.archive)

    def pick_pbest(self, pop: Population) -> None:
        top = share_of(len(pop), self.p, least=2)
        _pick(pop.run.stream, pop.f.argsort(), top, True, pop.donors)

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        stored = pop.beaten if self.archived == "parent" else pop.x
        self.archive.overwrite(pop.run.stream, stored, pop.gain)
        mean_F, mean_CR = _lehmer_means(plan.F, plan.CR, outcome.gain)
        if mean_F > 0:
            self.remember(mean_F, mean_CR)
            self.cell = (self.cell + 1) % self.h
        size = int(self.np + (FINAL_SIZE - self.np) * pop.run.progress + 0.5)
        if size < len(pop):
            self.shrink(pop, size)

    def remember(self, mean_F: float, mean_CR: float) -> None:
        self.M_F[self.cell], self.M_CR[self.cell] = mean_F, mean_CR

    def shrink(self, pop: Population, size: int) -> None:
        pop.keep(pop.f.argsort()[:size])
        self.archive.capacity = int(self.archive_rate * size)
        self.archive.size = min(self.archive.size, self.archive.capacity)


@in_place
def _draw_parameters(stream: Stream, M_F: Floats, M_CR: Floats, F: Floats, CR: Floats) -> None:
    for i in range(len(F)):
        cell = below(stream, len(M_F))
        CR[i] = 0.0 if M_CR[cell] < 0 else draw_CR(stream, M_CR[cell])
        F[i] = draw_F(stream, M_F[cell])


@in_place
def _pick(stream: Stream, ranking: Ints, top: int, target_allowed: bool, r: Ints) -> None:
    for i in range(len(ranking)):
        r[i, PBEST] = ranking[below(stream, top)]
        while r[i, PBEST] == i and not target_allowed:
            r[i, PBEST] = ranking[below(stream, top)]


@in_place
def _lehmer_means(F: Floats, CR: Floats, gain: Floats) -> tuple[float, float]:
    """Of the successful F and CR, weighted by their gains; zeros if nothing was gained."""
    total = gain.sum()
    if total == 0:
        return 0.0, 0.0
    sum_F, sum_F2, sum_CR, sum_CR2 = 0.0, 0.0, 0.0, 0.0
    for i in range(len(gain)):
        w = gain[i] / total
        sum_F, sum_F2 = sum_F + w * F[i], sum_F2 + w * F[i] ** 2
        sum_CR, sum_CR2 = sum_CR + w * CR[i], sum_CR2 + w * CR[i] ** 2
    return sum_F2 / sum_F, sum_CR2 / sum_CR if sum_CR > 0 else TERMINAL
