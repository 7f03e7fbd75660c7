"""jSO: L-SHADE with schedules for F, CR and the pull towards the p-best.

J. Brest, M. Sepesy Maučec and B. Bošković, IEEE Congress on Evolutionary Computation (2017), as
their program runs it.
"""

import math
from dataclasses import dataclass
from typing import Annotated

from delab.algorithms.mutation import PBEST, draw_pbest
from delab.algorithms.options import ArchiveRate, Between, Count, Share, by_dim
from delab.algorithms.population import Population, share_of
from delab.algorithms.variants.lshade import LSHADE
from delab.arrays import Floats, Ints
from delab.compiled.jit import in_place


@dataclass
class JSO(LSHADE):
    """L-SHADE with limits on F and CR early in the run, and a growing pull towards the p-best."""

    np: Count = by_dim(lambda D: round(25 * math.sqrt(D) * math.log(max(D, 2))))
    h: Annotated[int, Between(2, 1e6)] = 5
    archive_rate: ArchiveRate = 1.0
    p: Share = 0.25  # at first; as the population shrinks, it falls to half of that

    def start(self, pop: Population) -> None:
        super().start(pop)
        self.M_F[:], self.M_CR[:] = 0.3, 0.8
        self.M_F[-1] = self.M_CR[-1] = 0.9
        self.p_now = self.p

    def draw_parameters(self, pop: Population) -> tuple[Floats, Floats]:
        (F, CR), t = super().draw_parameters(pop), pop.run.progress
        if t < 0.6:
            _limit(F, 0.7, CR, 0.7 if t < 0.25 else 0.6 if t < 0.5 else 0.0)
        return F, CR

    def pbest_factor(self, pop: Population, F: Floats) -> Floats:
        t = pop.run.progress
        return F * (0.7 if t < 0.2 else 0.8 if t < 0.4 else 1.2)

    def pick_pbest(self, pop: Population) -> Ints:
        top = share_of(pop.f.size, self.p_now, 2)
        draw_pbest(pop.run.stream, pop.f.argsort(), top, pop.run.progress >= 0.5, pop.donors)
        return pop.donors[:, PBEST].copy()

    def remember(self, mean_F: float, mean_CR: float) -> None:
        if self.cell < self.h - 1:  # the last cell keeps its 0.9, and its turn is lost
            super().remember(
                (self.M_F[self.cell] + mean_F) / 2, (self.M_CR[self.cell] + mean_CR) / 2
            )

    def shrink(self, pop: Population, size: int) -> None:
        super().shrink(pop, size)
        self.p_now = self.p * (1 - pop.run.progress / 2)


@in_place
def _limit(F: Floats, F_max: float, CR: Floats, CR_min: float) -> None:
    for i in range(len(F)):
        F[i], CR[i] = min(F[i], F_max), max(CR[i], CR_min)
