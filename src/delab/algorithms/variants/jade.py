"""JADE: DE/current-to-pbest/1 with an archive, and F and CR drawn around adapting means.

J. Zhang and A. C. Sanderson, IEEE Transactions on Evolutionary Computation 13 (2009).
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from delab.algorithms.bounds import Repair
from delab.algorithms.memory import draw_CR, draw_F
from delab.algorithms.mutation import PBEST, draw_pbest
from delab.algorithms.options import ArchiveRate, Count, Share
from delab.algorithms.population import Outcome, Population, share_of
from delab.algorithms.variant import Plan
from delab.algorithms.variants.steps import CurrentToPBest
from delab.arrays import Bools, Floats, Ints
from delab.compiled.jit import disjoint, in_place
from delab.compiled.lanes import square
from delab.compiled.streams import Stream


@dataclass
class JADE(CurrentToPBest):
    """Its memory is one pair of means, `mu_F` and `mu_CR`."""

    np: Count = 100
    p: Share = 0.05
    c: Share = 0.1
    archive_rate: ArchiveRate = 1.0
    archived: Literal["parent", "trial"] = "parent"  # JADE/eig's program stores the trial
    repair: Repair = "midpoint"
    ties_win = False

    def start(self, pop: Population) -> None:
        super().start(pop)
        self.mu_F = self.mu_CR = 0.5

    def draw_parameters(self, pop: Population) -> tuple[Floats, Floats]:
        F, CR = np.empty(pop.f.size), np.empty(pop.f.size)
        draw_around_means(pop.run.stream, self.mu_F, self.mu_CR, F, CR)
        return F, CR

    def pick_pbest(self, pop: Population) -> Ints:
        top = share_of(pop.f.size, self.p, 2)
        draw_pbest(pop.run.stream, pop.f.argsort(), top, True, pop.donors)
        return pop.donors[:, PBEST].copy()

    def update_archive(self, pop: Population) -> None:
        stored = pop.beaten if self.archived == "parent" else pop.x
        self.archive.merge(pop.run.stream, stored, pop.gain)

    def weights(self, pop: Population, plan: Plan, outcome: Outcome) -> Floats:
        return outcome.won  # type: ignore[return-value]

    def update_memory(self, pop: Population, plan: Plan, weights: Floats) -> None:
        self.adapt(plan, weights)

    def adapt(self, plan: Plan, won: Bools | Floats) -> None:
        self.mu_F, self.mu_CR = adapted_means(self.mu_F, self.mu_CR, self.c, plan.F, plan.CR, won)


@disjoint
def draw_around_means(stream: Stream, mu_F: float, mu_CR: float, F: Floats, CR: Floats) -> None:
    for i in range(len(F)):
        F[i], CR[i] = draw_F(stream, mu_F), draw_CR(stream, mu_CR)


@in_place
def adapted_means(
    mu_F: float, mu_CR: float, c: float, F: Floats, CR: Floats, w: Bools | Floats
) -> tuple[float, float]:
    """Move towards the Lehmer mean of the successful F and the mean of the successful CR."""
    total, sum_F, sum_F2, sum_CR = 0.0, 0.0, 0.0, 0.0
    for i in range(len(w)):
        if w[i]:
            total += w[i]
            sum_F += w[i] * F[i]
            sum_F2 += w[i] * square(F[i])
            sum_CR += w[i] * min(CR[i], 1.0)
    if not sum_F > 0:
        return mu_F, mu_CR
    return (1 - c) * mu_F + c * sum_F2 / sum_F, (1 - c) * mu_CR + c * sum_CR / total
