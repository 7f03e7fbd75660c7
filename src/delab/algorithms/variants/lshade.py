"""L-SHADE: SHADE with a shrinking population.

R. Tanabe and A. Fukunaga, IEEE Congress on Evolutionary Computation (2014), as their corrected
release 1.0.1 runs it.
"""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from delab.algorithms.memory import draw_from_memory, lehmer_means
from delab.algorithms.mutation import PBEST, draw_pbest
from delab.algorithms.options import ArchiveRate, Between, Count, Share, by_dim
from delab.algorithms.population import Population, share_of
from delab.algorithms.variant import Plan
from delab.algorithms.variants.shade import SHADE
from delab.arrays import Floats, Ints


@dataclass
class LSHADE(SHADE):
    """The population falls from `np` to `final_np` in step with the evaluations."""

    np: Count = by_dim(lambda D: 18 * D)
    h: Count = 5
    archive_rate: ArchiveRate = 1.4
    p: Share = 0.11
    archived: Literal["parent", "trial"] = "parent"  # release 1.0.0 stores the trial
    final_np: Annotated[int, Between(4, 1e6)] = 4  # np or more: no reduction

    def draw_parameters(self, pop: Population) -> tuple[Floats, Floats]:
        F, CR = np.empty(pop.f.size), np.empty(pop.f.size)
        draw_from_memory(pop.run.stream, self.M_F, self.M_CR, F, CR)
        return F, CR

    def pick_pbest(self, pop: Population) -> Ints:
        top = share_of(pop.f.size, self.p, 2)
        draw_pbest(pop.run.stream, pop.f.argsort(), top, True, pop.donors)
        return pop.donors[:, PBEST].copy()

    def update_archive(self, pop: Population) -> None:
        stored = pop.beaten if self.archived == "parent" else pop.x
        self.archive.overwrite(pop.run.stream, stored, pop.gain)

    def means(self, plan: Plan, weights: Floats) -> tuple[float, float]:
        return lehmer_means(plan.F, plan.CR, weights)

    def size(self, pop: Population) -> int:
        size = int(self.np + (self.final_np - self.np) * pop.run.progress + 0.5)
        return size if size < len(pop.f) else len(pop.f)
