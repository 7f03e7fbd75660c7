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
        F, CR = super().draw_parameters(pop)
        limit(F, CR, pop.run.progress)
        return F, CR

    def pbest_factor(self, pop: Population, F: Floats) -> Floats:
        return F * pull(pop.run.progress)

    def pick_pbest(self, pop: Population) -> Ints:
        top, allowed = share_of(pop.f.size, self.p_now, 2), may_pick_itself(pop.run.progress)
        draw_pbest(pop.run.stream, pop.f.argsort(), top, allowed, pop.donors)
        return pop.donors[:, PBEST].copy()

    def remember(self, mean_F: float, mean_CR: float) -> None:
        if self.cell < self.h - 1:  # the last cell keeps its 0.9, and its turn is lost
            old_F, old_CR = self.M_F.item(self.cell), self.M_CR.item(self.cell)
            super().remember((old_F + mean_F) / 2, (old_CR + mean_CR) / 2)

    def shrink(self, pop: Population, size: int) -> None:
        super().shrink(pop, size)
        self.p_now = self.p * (1 - pop.run.progress / 2)


# The schedules, when a share t of the budget is spent.


@in_place
def pull(t: float) -> float:
    """F_w / F."""
    return 0.7 if t < 0.2 else 0.8 if t < 0.4 else 1.2


@in_place
def may_pick_itself(t: float) -> bool:
    return t >= 0.5


@in_place
def limit(F: Floats, CR: Floats, t: float) -> None:
    if t < 0.6:
        CR_min = 0.7 if t < 0.25 else 0.6 if t < 0.5 else 0.0
        for i in range(len(F)):
            F[i], CR[i] = min(F[i], 0.7), max(CR[i], CR_min)
