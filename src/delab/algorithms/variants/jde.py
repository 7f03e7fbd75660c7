"""jDE: each individual carries its own F and CR, and hands on those that worked.

J. Brest, S. Greiner, B. Bošković, M. Mernik and V. Žumer, IEEE Transactions on Evolutionary
Computation 10 (2006). Repair and ties follow the program that the five papers ran.
"""

from dataclasses import dataclass

import numpy as np

from delab.algorithms.bounds import Repair
from delab.algorithms.mutation import mutate_rand_1
from delab.algorithms.options import Count, Share
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Plan, Variant
from delab.arrays import Bools, Floats
from delab.compiled.jit import disjoint, in_place
from delab.compiled.streams import Stream, uniform


@dataclass
class JDE(Variant):
    np: Count = 100
    tau_f: Share = 0.1
    tau_cr: Share = 0.1
    repair: Repair = "reflect"
    ties_win = False

    def start(self, pop: Population) -> None:
        self.F, self.CR = np.full(self.np, 0.5), np.full(self.np, 0.9)
        self.proposed = Plan(pop.everyone, np.empty(self.np), np.empty(self.np))

    def plan(self, pop: Population) -> Plan:
        plan = self.proposed
        propose(pop.run.stream, self.F, self.CR, self.tau_f, self.tau_cr, plan.F, plan.CR)
        return plan

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        return mutate_rand_1(pop.run.stream, pop.x, pop.donors, plan.F, np.empty(pop.x.shape))

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        hand_on(outcome.won, plan.F, plan.CR, self.F, self.CR)


@disjoint
def propose(
    stream: Stream,
    F: Floats,
    CR: Floats,
    tau_f: float,
    tau_cr: float,
    new_F: Floats,
    new_CR: Floats,
) -> None:
    for i in range(len(F)):
        new_F[i] = 0.1 + 0.9 * uniform(stream) if uniform(stream) < tau_f else F[i]
        new_CR[i] = uniform(stream) if uniform(stream) < tau_cr else CR[i]


@in_place
def hand_on(won: Bools, new_F: Floats, new_CR: Floats, F: Floats, CR: Floats) -> None:
    for i in range(len(won)):
        if won[i]:
            F[i], CR[i] = new_F[i], new_CR[i]
