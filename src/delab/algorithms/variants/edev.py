"""EDEV: JADE, CoDE and EPSDE share one population, most of which goes to the recent best of them.

G. Wu, X. Shen, H. Li, H. Chen, A. Lin and P. N. Suganthan, Information Sciences 423 (2018), as
their program runs it. The groups are disjoint, so the three members' trials form one batch.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from delab.algorithms.methods import register
from delab.algorithms.operators import Operators, Repair, share_of
from delab.algorithms.options import Count, Scale, by_dim
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Plan, Variant
from delab.algorithms.variants.code import CoDE
from delab.algorithms.variants.ensemble import partition
from delab.algorithms.variants.epsde import EPSDE
from delab.algorithms.variants.jade import JADE
from delab.arrays import Floats
from delab.jit import kernel

INDICATOR_SHARE = 0.1  # λ of Eq. 12


class Turn(NamedTuple):
    """One member's part in a generation."""

    member: Variant
    group: Population
    plan: Plan
    individuals: slice  # of the whole population
    rows: slice  # of the joint plan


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
        for member, (_, group) in zip(self.members, self.groups, strict=True):
            member.start(group)

    def reward(self, pop: Population, member: int) -> None:
        self.rewarded, self.delta = member, [self.delta_0] * 3
        self.groups = partition(pop, self.members, self.small, member)

    def plan(self, pop: Population) -> Plan:
        self.generation += 1
        if self.generation > 1:
            if self.generation % self.ng == 0:  # Eq. 14
                evaluations = [len(turn.plan.target) for turn in self.turns]
                self.reward(pop, int(np.argmax(np.divide(self.delta, evaluations))))
            pop.shuffle()
        self.held[self.rewarded] += 1

        self.turns: list[Turn] = []
        row, parts = 0, []
        for member, (first, group) in zip(self.members, self.groups, strict=True):
            plan = member.plan(group)
            rows = slice(row, row := row + len(plan.target))
            self.turns.append(Turn(member, group, plan, slice(first, first + len(group)), rows))
            parts.append((plan.target + first, plan.F, plan.CR))
        target, F, CR = map(np.concatenate, zip(*parts, strict=True))
        return Plan(target, F, CR)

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
        tried, won, gain = outcome
        for k, (member, group, own_plan, _, rows) in enumerate(self.turns):
            own = Outcome(tried[rows], won[rows], gain[rows])
            member.learn(group, own_plan, own)
            self.delta[k] += _total(own.gain)

    def diagnostics(self) -> dict[str, float]:
        shares = (held / self.generation for held in self.held)
        return dict(zip(("share_jade", "share_code", "share_epsde"), shares, strict=True))


@kernel
def _total(gain: Floats) -> float:
    """A third of the cost of NumPy's sum, on arrays this short."""
    return gain.sum()
