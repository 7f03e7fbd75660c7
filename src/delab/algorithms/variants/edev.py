"""EDEV: JADE, CoDE and EPSDE share one population, most of which goes to the recent best of them.

G. Wu, X. Shen, H. Li, H. Chen, A. Lin and P. N. Suganthan, Information Sciences 423 (2018), as
their program runs it. The groups are disjoint, so the three members' trials form one batch.
"""

from dataclasses import dataclass, field

import numpy as np

from delab.algorithms.methods import register
from delab.algorithms.operators import Operators, Repair, share_of
from delab.algorithms.options import Count, Scale, by_dim
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Plan, Variant
from delab.algorithms.variants.code import CoDE
from delab.algorithms.variants.ensemble import partition, total
from delab.algorithms.variants.epsde import EPSDE
from delab.algorithms.variants.jade import JADE
from delab.arrays import Floats

INDICATOR_SHARE = 0.1  # λ of Eq. 12
TRIALS = (1, 3, 1)  # that each member makes for one individual


@dataclass(slots=True)
class Turn:
    """One member's part in a generation."""

    member: Variant
    group: Population
    individuals: slice  # of the whole population
    rows: slice  # of the joint plan
    plan: Plan = field(init=False)


@register("edev", "EDEV")
@dataclass
class EDEV(Variant):
    np: Count = by_dim(lambda D: 60 if D <= 30 else 100)
    ng: Count = 20  # generations between two rewards
    delta_0: Scale = 1.0  # where each sum of improvements starts; the paper prints 0
    operators: Operators = "authors"  # of CoDE and EPSDE
    repair: Repair = "midpoint"  # EPSDE's, which the released program leaves at none
    min_np = 55  # CoDE needs a group of six

    def start(self, pop: Population) -> None:
        self.small = share_of(self.np, INDICATOR_SHARE, least=1)
        self.members = (
            JADE(np=self.np - 2 * self.small),
            CoDE(operators=self.operators),
            EPSDE(operators=self.operators, repair=self.repair),
        )
        self.generation, self.held = 0, [0, 0, 0]
        self.reward(pop, 0)
        for t in self.turns:
            t.member.start(t.group)

    def reward(self, pop: Population, member: int) -> None:
        self.rewarded, self.delta = member, [self.delta_0] * 3
        groups = partition(pop, self.members, self.small, member)
        self.turns: list[Turn] = []
        row, targets = 0, []
        for variant, trials, (first, group) in zip(self.members, TRIALS, groups, strict=True):
            rows = slice(row, row := row + trials * len(group))
            self.turns.append(Turn(variant, group, slice(first, first + len(group)), rows))
            targets += [first + group.everyone] * trials
        self.target = np.concatenate(targets)

    def plan(self, pop: Population) -> Plan:
        self.generation += 1
        if self.generation > 1:
            if self.generation % self.ng == 0:  # Eq. 14
                evaluations = [t.rows.stop - t.rows.start for t in self.turns]
                self.reward(pop, int(np.argmax(np.divide(self.delta, evaluations))))
            pop.shuffle()
        self.held[self.rewarded] += 1

        F, CR = np.empty(len(self.target)), np.empty(len(self.target))
        for t in self.turns:
            t.plan = t.member.plan(t.group)
            F[t.rows], CR[t.rows] = t.plan.F, t.plan.CR
        return Plan(self.target, F, CR)

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        return np.concatenate([t.member.mutate(t.group, t.plan) for t in self.turns])

    def confine(self, pop: Population, plan: Plan, v: Floats) -> None:
        for t in self.turns:
            t.member.confine(t.group, t.plan, v[t.rows])

    def cross(self, pop: Population, plan: Plan, x: Floats, v: Floats) -> Floats:
        return np.concatenate(
            [t.member.cross(t.group, t.plan, x[t.individuals], v[t.rows]) for t in self.turns]
        )

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        for k, t in enumerate(self.turns):
            own = Outcome(outcome.tried[t.rows], outcome.won[t.rows], outcome.gain[t.rows])
            t.member.learn(t.group, t.plan, own)
            self.delta[k] += total(own.gain)

    def diagnostics(self) -> dict[str, float]:
        shares = (held / self.generation for held in self.held)
        return dict(zip(("share_jade", "share_code", "share_epsde"), shares, strict=True))
