"""SHADE: JADE with a memory of successful means in place of a single pair.

R. Tanabe and A. Fukunaga, IEEE Congress on Evolutionary Computation (2013). This is the 2013
version, except that it archives the beaten parent, as its authors later corrected.
"""

from dataclasses import dataclass

import numpy as np

from delab.algorithms.bounds import Repair
from delab.algorithms.memory import draw_CR, draw_F, lehmer_mean
from delab.algorithms.mutation import PBEST
from delab.algorithms.options import ArchiveRate, Count
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Plan
from delab.algorithms.variants.steps import CurrentToPBest
from delab.arrays import Floats, Ints
from delab.compiled.jit import disjoint, in_place
from delab.compiled.streams import Stream, below, uniform


@dataclass
class SHADE(CurrentToPBest):
    """Its memory is `M_F` and `M_CR`, of `h` cells; `cell` is the next to be written."""

    np: Count = 100
    h: Count = 100
    archive_rate: ArchiveRate = 1.0
    repair: Repair = "midpoint"

    def start(self, pop: Population) -> None:
        super().start(pop)
        self.M_F, self.M_CR, self.cell = np.full(self.h, 0.5), np.full(self.h, 0.5), 0

    def draw_parameters(self, pop: Population) -> tuple[Floats, Floats]:
        F, CR = np.empty(pop.f.size), np.empty(pop.f.size)
        draw_around_cells(pop.run.stream, self.M_F, self.M_CR, F, CR)
        return F, CR

    def pick_pbest(self, pop: Population) -> Ints:
        draw_pbest_of_any_p(pop.run.stream, pop.f.argsort(), pop.donors)
        return pop.donors[:, PBEST].copy()

    def update_archive(self, pop: Population) -> None:
        self.archive.overwrite(pop.run.stream, pop.beaten, pop.gain)

    def weights(self, pop: Population, plan: Plan, outcome: Outcome) -> Floats:
        return outcome.gain

    def update_memory(self, pop: Population, plan: Plan, weights: Floats) -> None:
        mean_F, mean_CR = self.means(plan, weights)
        if mean_F > 0:
            self.remember(mean_F, mean_CR)
            self.cell = (self.cell + 1) % self.h

    def means(self, plan: Plan, weights: Floats) -> tuple[float, float]:
        """Of the successful F and CR. Unless that of F is positive, the memory stays as it is."""
        return weighted_means(plan.F, plan.CR, weights)

    def remember(self, mean_F: float, mean_CR: float) -> None:
        """Write the means to the memory's current cell."""
        self.M_F[self.cell], self.M_CR[self.cell] = mean_F, mean_CR


@disjoint
def draw_around_cells(stream: Stream, M_F: Floats, M_CR: Floats, F: Floats, CR: Floats) -> None:
    for i in range(len(F)):
        cell = below(stream, len(M_F))
        F[i], CR[i] = draw_F(stream, M_F[cell]), draw_CR(stream, M_CR[cell])


@disjoint
def draw_pbest_of_any_p(stream: Stream, ranking: Ints, r: Ints) -> None:
    n = len(ranking)
    for i in range(n):
        p = 2 / n + uniform(stream) * (0.2 - 2 / n)
        r[i, PBEST] = ranking[below(stream, max(2, int(p * n + 0.5)))]


@in_place
def weighted_means(F: Floats, CR: Floats, weights: Floats) -> tuple[float, float]:
    """A Lehmer mean of F, and an arithmetic mean of CR."""
    total, mean_CR = weights.sum(), 0.0
    for i in range(len(weights)):
        if weights[i] > 0:
            mean_CR += weights[i] / total * min(CR[i], 1.0)
    return lehmer_mean(F, weights, 0.0), mean_CR
