"""sinDE: DE/rand/1/bin whose F and CR swing ever wider, in opposite directions.

A. Draa, S. Bouzoubia and I. Boukhalfa, Applied Soft Computing 27 (2015). A reconstruction: neither
the paper nor a program was at hand, and the opposite phases were confirmed by their fit.
"""

import math
from dataclasses import dataclass

import numpy as np

from delab.algorithms.bounds import Repair
from delab.algorithms.mutation import mutate_rand_1
from delab.algorithms.options import Count, Share
from delab.algorithms.population import Population
from delab.algorithms.variant import Plan, Variant
from delab.arrays import Floats


@dataclass
class SinDE(Variant):
    np: Count = 40
    freq: Share = 0.25  # in cycles a generation
    repair: Repair = "redraw"

    def start(self, pop: Population) -> None:
        self.generation = 0
        self.shared = Plan(pop.everyone, np.empty(self.np), np.empty(self.np))

    def plan(self, pop: Population) -> Plan:
        self.generation += 1
        # The budget's share is g/G, and stays so when a framework spends more a generation.
        swing = math.sin(2 * math.pi * self.freq * self.generation) * pop.run.progress
        self.shared.F.fill((1 + swing) / 2)
        self.shared.CR.fill((1 - swing) / 2)
        return self.shared

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        return mutate_rand_1(pop.run.stream, pop.x, pop.donors, plan.F, np.empty(pop.x.shape))
