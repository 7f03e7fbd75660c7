"""EDEV: JADE, CoDE and EPSDE share one population, most of which goes to the recent best of them.

G. Wu, X. Shen, H. Li, H. Chen, A. Lin and P. N. Suganthan, Information Sciences 423 (2018), as
their program runs it. The groups are disjoint, so the three members' trials form one batch.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy import concatenate as join
from numpy.typing import NDArray

from delab.algorithms.operators import (
    Operators,
    Repair,
    fill_binomial,
    repair,
    room_for_draws,
    share_of,
)
from delab.algorithms.options import Count, Scale, by_dim
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Plan, Variant
from delab.algorithms.variants.code import CoDE
from delab.algorithms.variants.ensemble import partition
from delab.algorithms.variants.epsde import EPSDE
from delab.algorithms.variants.jade import JADE
from delab.arrays import Floats, Ints
from delab.compiled.jit import in_place
from delab.compiled.streams import Stream

INDICATOR_SHARE = 0.1  # λ of Eq. 12
TRIALS = (1, 3, 1)  # that each member makes for one individual


@dataclass(slots=True)
class Turn:
    """One member's part in a generation."""

    member: Variant
    group: Population
    rows: slice  # of the joint plan
    plan: Plan = field(init=False)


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
        self.generation, self.held, self.rewarded = 0, [0, 0, 0], -1
        self.reward(pop, 0)
        for t in self.turns:
            t.member.start(t.group)

    def reward(self, pop: Population, member: int) -> None:
        self.delta = np.full(3, float(self.delta_0))
        if member != self.rewarded:
            self.rewarded = member
            self.regroup(pop)

    def regroup(self, pop: Population) -> None:
        groups = partition(pop, self.members, self.small, self.rewarded)
        self.turns: list[Turn] = []
        row, targets = 0, []
        for variant, trials, (first, group) in zip(self.members, TRIALS, groups, strict=True):
            rows = slice(row, row := row + trials * len(group))
            self.turns.append(Turn(variant, group, rows))
            targets += [first + group.everyone] * trials
        self.target, self.ends = join(targets), np.array([0, *(t.rows.stop for t in self.turns)])

    def plan(self, pop: Population) -> Plan:
        self.generation += 1
        if self.generation > 1:
            if self.generation % self.ng == 0:  # Eq. 14
                self.reward(pop, int((self.delta / (self.ends[1:] - self.ends[:-1])).argmax()))
            pop.shuffle()
        self.held[self.rewarded] += 1

        jade, code, epsde = self.turns
        jade.plan, code.plan, epsde.plan = a, b, c = [t.member.plan(t.group) for t in self.turns]
        return Plan(self.target, join((a.F, b.F, c.F)), join((a.CR, b.CR, c.CR)))

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        return join([t.member.mutate(t.group, t.plan) for t in self.turns])

    def confine(self, pop: Population, plan: Plan, v: Floats) -> None:
        for t in self.turns:
            repair(t.member.repair, t.group, t.plan.target, v[t.rows])

    def cross(self, pop: Population, plan: Plan, x: Floats, v: Floats) -> Floats:
        draws, u = room_for_draws(v.shape), np.empty(v.shape)
        _cross(pop.run.stream, x, plan.target, v, plan.CR, self.ends, draws, u)
        return u

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        jade, _, epsde = self.turns  # CoDE does not adapt
        for t in (jade, epsde):
            own = Outcome(outcome.tried[t.rows], outcome.won[t.rows], outcome.gain[t.rows])
            t.member.learn(t.group, t.plan, own)
        _add_gains(self.delta, outcome.gain, self.ends)

    def diagnostics(self) -> dict[str, float]:
        shares = (held / self.generation for held in self.held)
        return dict(zip(("share_jade", "share_code", "share_epsde"), shares, strict=True))


@in_place
def _cross(
    stream: Stream, x: Floats, target: Ints, v: Floats, CR: Floats, ends: Ints,
    draws: NDArray[np.uint32], u: Floats,
) -> None:  # fmt: skip
    """Each member's own binomial crossover, in one call. EPSDE's forces a coordinate less often."""
    for k in range(3):
        a, b = ends[k], ends[k + 1]
        fill_binomial(stream, x, target[a:b], v[a:b], CR[a:b], k < 2, draws[a:b], u[a:b])


@in_place
def _add_gains(delta: Floats, gain: Floats, ends: Ints) -> None:
    for k in range(3):
        delta[k] += gain[ends[k] : ends[k + 1]].sum()
