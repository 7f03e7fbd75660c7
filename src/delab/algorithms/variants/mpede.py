"""MPEDE: three mutation strategies share one population, most of which goes to the recent best.

G. Wu, R. Mallipeddi, P. N. Suganthan, R. Wang and H. Chen, Information Sciences 329 (2016), as
their program runs it. The groups take turns, so one of its generations is three steps here.
As others describe it, it has `injection=false` and `operators=textbook`: donors that differ from
the target, and a crossover after current-to-rand/1.
"""

from dataclasses import dataclass

import numpy as np

from delab.algorithms.bounds import Repair
from delab.algorithms.crossover import NO_CROSSOVER
from delab.algorithms.mutation import CURRENT_TO_RAND, RAND, classic, donors
from delab.algorithms.options import Count, Operators, Share
from delab.algorithms.population import Outcome, Population, share_of
from delab.algorithms.variant import Plan, Variant
from delab.algorithms.variants.ensemble import partition, total
from delab.algorithms.variants.jade import JADE
from delab.arrays import Floats

INDICATOR_SHARE = 0.2


@dataclass
class AdaptiveStrategy(JADE):
    """A classic strategy whose F and CR adapt as JADE's do."""

    base: int = RAND
    textbook: bool = False

    def plan(self, pop: Population) -> Plan:
        F, CR = self.draw_parameters(pop)
        if self.base == CURRENT_TO_RAND and not self.textbook:
            CR.fill(NO_CROSSOVER)
        return Plan(pop.everyone, F, CR)

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        stream, r = pop.run.stream, pop.donors
        donors(stream, r, 3, not self.textbook)
        return classic(stream, pop.x, pop.f, r, plan.F, self.base, 1, np.empty(pop.x.shape))

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        self.adapt(plan, outcome.won)


@dataclass
class MPEDE(Variant):
    np: Count = 250
    ng: Count = 20  # generations between two rewards
    p: Share = 0.04
    injection: bool = True  # a copy of the best individual stands in for each group's worst
    operators: Operators = "authors"
    repair: Repair = "midpoint"
    min_np, trials_per_target = 20, None

    def start(self, pop: Population) -> None:
        textbook = self.operators == "textbook"
        self.members = (
            JADE(np=self.np, p=self.p),
            AdaptiveStrategy(base=CURRENT_TO_RAND, textbook=textbook),
            AdaptiveStrategy(base=RAND, textbook=textbook),
        )
        for member in self.members:
            member.start(pop)
        self.generation, self.turn = 0, 2
        self.reward(pop, 0, delta=1.0)

    def reward(self, pop: Population, member: int, delta: float) -> None:
        self.rewarded, self.delta, self.evaluations = member, np.full(3, delta), np.ones(3)
        small = share_of(self.np, INDICATOR_SHARE, least=1)
        self.groups = partition(pop, 3, small, member)
        pop.ties_win[:] = JADE.ties_win

    def begin_generation(self, pop: Population) -> None:
        self.generation += 1
        if self.generation % self.ng == 0:
            rate = self.delta / self.evaluations
            best = pop.run.rng.integers(3) if rate.min() == rate.max() else rate.argmax()
            self.reward(pop, int(best), delta=0.1)
        pop.shuffle()

    def plan(self, pop: Population) -> Plan:
        self.turn = (self.turn + 1) % 3
        if self.turn == 0:
            self.begin_generation(pop)
        first, self.group = self.groups[self.turn]
        if self.injection:
            worst, best = first + int(self.group.f.argmax()), int(pop.f.argmin())
            self.displaced = worst, pop.x[worst].copy(), pop.f[worst]
            pop.x[worst], pop.f[worst] = pop.x[best], pop.f[best]
        plan = self.members[self.turn].plan(self.group)
        return Plan(plan.target + first, plan.F, plan.CR, plan.F_best)

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        return self.members[self.turn].mutate(self.group, plan)

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        self.members[self.turn].learn(self.group, plan, outcome)
        self.delta[self.turn] += total(outcome.gain)
        self.evaluations[self.turn] += self.group.f.size
        if self.injection:  # the worst returns, unless the copy's trial won
            worst, x, f = self.displaced
            if pop.gain[worst] == 0:
                pop.x[worst], pop.f[worst] = x, f
