"""CoBiDE: DE/rand/1/bin with bimodal F and CR, under covariance learning.

Y. Wang, H.-X. Li, T. Huang and L. Li, Applied Soft Computing 18 (2014). Its other half, Eqs.
8-12, is `CovarianceLearning`. The two ablations of its Table 8 each keep one half.
"""

from dataclasses import dataclass

import numpy as np

from delab.algorithms.bounds import Repair
from delab.algorithms.frameworks.bimodal import redraw
from delab.algorithms.mutation import mutate_rand_1
from delab.algorithms.options import Count, Share
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Plan, Variant
from delab.arrays import Floats


@dataclass
class BimodalDE(Variant):
    np: Count = 60
    negative_cr: Share = 0.1  # what a CR below 0 becomes in the authors' program; the paper says 0
    repair: Repair = "reflect"

    def start(self, pop: Population) -> None:
        self.own = Plan(pop.everyone, np.empty(self.np), np.empty(self.np))
        everyone = np.ones(self.np, np.bool_)
        redraw(pop.run.stream, self.own.F, self.own.CR, everyone, ~everyone, self.negative_cr)

    def plan(self, pop: Population) -> Plan:
        return self.own

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        return mutate_rand_1(pop.run.stream, pop.x, pop.donors, plan.F, np.empty(pop.x.shape))

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        F, CR = self.own.F, self.own.CR
        redraw(pop.run.stream, F, CR, outcome.tried, outcome.won, self.negative_cr)
