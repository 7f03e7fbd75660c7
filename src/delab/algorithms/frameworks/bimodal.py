"""CoBiDE's F and CR in place of the base algorithm's. An individual keeps them while it succeeds.

Y. Wang, H.-X. Li, T. Huang and L. Li, Applied Soft Computing 18 (2014), Eqs. 13 and 14. All trials
of an individual share its F and CR, and a strategy that has no crossover still has none.
"""

from dataclasses import dataclass

import numpy as np

from delab.algorithms.crossover import NO_CROSSOVER
from delab.algorithms.memory import draw_F
from delab.algorithms.options import Share
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Framework, Plan
from delab.arrays import Bools, Floats
from delab.compiled.jit import disjoint
from delab.compiled.streams import Stream, cauchy, uniform


@dataclass
class BimodalParameters(Framework):
    negative_cr: Share = 0.1  # what a CR below 0 becomes in the authors' program; the paper says 0
    stage, sets_parameters = -1, True

    def start(self, pop: Population) -> None:
        self.F, self.CR = np.empty(len(pop)), np.empty(len(pop))  # by the individuals' ids
        everyone = np.ones(len(pop), np.bool_)
        redraw(pop.run.stream, self.F, self.CR, everyone, ~everyone, self.negative_cr)

    def prepare(self, pop: Population, plan: Plan) -> None:
        self.ids = pop.ids[plan.target]
        CR = np.where(plan.CR == NO_CROSSOVER, NO_CROSSOVER, self.CR[self.ids])
        changed = plan.with_parameters(self.F[self.ids], CR)
        plan.F, plan.CR, plan.F_best = changed.F, changed.CR, changed.F_best

    def learn(self, pop: Population, u: Floats, fu: Floats, outcome: Outcome) -> None:
        tried, won = np.zeros(len(self.F), np.bool_), np.zeros(len(self.F), np.bool_)
        tried[self.ids[outcome.tried]] = won[self.ids[outcome.won]] = True
        redraw(pop.run.stream, self.F, self.CR, tried, won, self.negative_cr)


@disjoint
def redraw(
    stream: Stream, F: Floats, CR: Floats, tried: Bools, won: Bools, negative_cr: float
) -> None:
    """New parameters for each individual whose trial failed."""
    for i in range(len(F)):
        if tried[i] and not won[i]:
            F[i] = draw_F(stream, 0.65 if uniform(stream) < 0.5 else 1.0)  # Eq. 13
            rate = cauchy(stream, 0.1 if uniform(stream) < 0.5 else 0.95, 0.1)  # Eq. 14
            CR[i] = min(rate, 1.0) if rate > 0 else negative_cr
