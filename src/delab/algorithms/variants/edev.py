"""EDEV: JADE, CoDE and EPSDE share one population, most of which goes to the recent best of them.

G. Wu, X. Shen, H. Li, H. Chen, A. Lin and P. N. Suganthan, Information Sciences 423 (2018), as
their program runs it. The groups are disjoint, so the members' trials form one batch.

Any variants may be the members. One whose state is tied to its population's size has a copy for
the small group and another for the large one.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import accumulate, count, pairwise
from typing import Annotated

import numpy as np
from numpy import concatenate as join
from numpy.typing import NDArray

from delab.algorithms.bounds import Repair
from delab.algorithms.crossover import fill_binomial, room_for_draws
from delab.algorithms.loop import Search
from delab.algorithms.options import Between, Count, Operators, Scale, by_dim
from delab.algorithms.population import Outcome, Population, share_of
from delab.algorithms.variant import Plan, Variant
from delab.algorithms.variants.ensemble import partition
from delab.algorithms.variants.epsde import EPSDE
from delab.arrays import Bools, Floats, Ints
from delab.compiled.jit import in_place
from delab.compiled.streams import Stream
from delab.errors import DelabError


@dataclass(slots=True)
class Turn:
    """One member's part in a generation."""

    member: Variant
    first: int  # its group's first row in the population
    group: Population
    plan: Plan = field(init=False)
    rows: slice = field(init=False)  # of the joint plan


@dataclass
class EDEV(Variant):
    np: Count = by_dim(lambda D: 60 if D <= 30 else 100)
    ng: Count = 20  # generations between two rewards
    delta_0: Scale = 1.0  # where each sum of improvements starts; the paper prints 0
    operators: Operators = "authors"  # of the members that have this option
    repair: Repair = "midpoint"  # EPSDE's, which the released program leaves at none
    members: str = "jade+code+epsde"  # the first holds the reward at first, and wins a tie
    share: Annotated[float, Between(0.001, 0.5)] = 0.1  # λ of Eq. 12: of each small group
    # For each member's id, its class and what makes one. `Method.build` looks them up.
    makers: dict[str, tuple[type, Callable[..., Variant]]] = field(init=False, repr=False)
    trials_per_target = None

    def make(self, name: str, size: int) -> Variant:
        kind, make = self.makers[name]
        repair = {"repair": self.repair} if issubclass(kind, EPSDE) else {}
        return make(np=size, operators=self.operators, **repair)

    def group_sizes(self, size: int) -> tuple[int, int]:
        """Of a small group, and of the rewarded one."""
        small = share_of(size, self.share, least=1)
        return small, size - (len(self.makers) - 1) * small

    @property
    def min_np(self) -> int:  # type: ignore[override]
        """The smallest size from np on that leaves every member a group in which it can work."""
        if self.share * len(self.makers) > 1:
            raise DelabError(f"{len(self.makers)} members cannot each have share={self.share:g}")
        least = max(self.make(name, self.np).min_np for name in self.makers)
        sizes = count(max(self.np, math.floor((least - 1) / self.share)))
        return next(size for size in sizes if min(self.group_sizes(size)) >= least)

    def start(self, pop: Population) -> None:
        self.small, large = self.group_sizes(self.np)
        self.copies: list[dict[int, Variant]] = []  # each member, by the size of its group
        for name in self.makers:
            member = self.make(name, large)
            for_small = member if member.any_size else self.make(name, self.small)
            self.copies.append({self.small: for_small, large: member})
            self.reads_parents |= member.reads_parents
        self.started: set[int] = set()
        self.generation, self.held, self.rewarded = 0, [0] * len(self.makers), -1
        self.reward(pop, 0)

        members = [t.member for t in self.turns]
        self.steady = all(member.trials_per_target for member in members)
        self.binomial = all(type(member).cross is Variant.cross for member in members)
        self.pausing = any(type(member).interlude is not Variant.interlude for member in members)
        self.always_forced = np.array([member.always_force for member in members])

    def reward(self, pop: Population, member: int) -> None:
        self.delta = np.full(len(self.held), float(self.delta_0))
        self.trials, self.since = np.zeros(len(self.held), np.int64), self.generation
        if member != self.rewarded:
            self.rewarded = member
            self.regroup(pop)

    def regroup(self, pop: Population) -> None:
        groups = partition(pop, len(self.copies), self.small, self.rewarded)
        self.turns: list[Turn] = []
        for copies, (first, group) in zip(self.copies, groups, strict=True):
            member = copies[len(group)]
            group.ties_win[:] = member.ties_win
            if id(member) not in self.started:
                self.started.add(id(member))
                member.start(group)
            self.turns.append(Turn(member, first, group))
        self.regrouped = True

    def _begin_generation(self, pop: Population) -> None:
        if self.generation:
            if (self.generation + 1) % self.ng == 0:  # Eq. 14
                trials = self.trials / (self.generation - self.since)
                self.reward(pop, int((self.delta / trials).argmax()))
            pop.shuffle()
        self.generation += 1
        self.held[self.rewarded] += 1

    def plan(self, pop: Population) -> Plan:
        self._begin_generation(pop)
        F, CR = [], []
        for t in self.turns:
            t.plan = t.member.plan(t.group)
            F.append(t.plan.F)
            CR.append(t.plan.CR)
        if self.regrouped or not self.steady:
            self.lay_out()
        self.joint = Plan(self.target, join(F), join(CR))
        return self.joint

    def lay_out(self) -> None:
        """Give each member its rows of the joint plan."""
        ends = [*accumulate((len(t.plan.target) for t in self.turns), initial=0)]
        for t, (first, end) in zip(self.turns, pairwise(ends), strict=True):
            t.rows = slice(first, end)
        self.target = join([t.first + t.plan.target for t in self.turns])
        self.ends, self.regrouped = np.array(ends), False

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        if plan is not self.joint:  # a framework may have set F and CR
            for t in self.turns:
                t.plan = t.plan.with_parameters(plan.F[t.rows], plan.CR[t.rows])
        return join([t.member.mutate(t.group, t.plan) for t in self.turns])

    def confine(self, pop: Population, plan: Plan, v: Floats) -> None:
        for t in self.turns:
            t.member.confine(t.group, t.plan, v[t.rows])

    def cross(self, pop: Population, plan: Plan, x: Floats, v: Floats) -> Floats:
        if not self.binomial:
            groups = ((t, x[t.first : t.first + len(t.group)]) for t in self.turns)
            return join([t.member.cross(t.group, t.plan, own, v[t.rows]) for t, own in groups])
        draws, u = room_for_draws(v.shape), np.empty(v.shape)
        stream, forced = pop.run.stream, self.always_forced
        cross_each(stream, x, plan.target, v, plan.CR, self.ends, forced, draws, u)
        return u

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        for t in self.turns:
            if type(t.member).learn is not Variant.learn:
                t.member.learn(t.group, t.plan, outcome.part(t.rows))
        add_gains(self.delta, self.trials, outcome.gain, self.ends)

    def interlude(self, pop: Population) -> Search | None:
        return self.interludes() if self.pausing else None

    def interludes(self) -> Search:
        for t in self.turns:
            yield from t.member.interlude(t.group) or ()

    def diagnostics(self) -> dict[str, float]:
        held = zip(self.makers, self.held, strict=True)
        return {f"share_{name}": generations / self.generation for name, generations in held}


@in_place
def cross_each(
    stream: Stream, x: Floats, target: Ints, v: Floats, CR: Floats, ends: Ints, forced: Bools,
    draws: NDArray[np.uint32], u: Floats,
) -> None:  # fmt: skip
    """Each member's own binomial crossover, in one call."""
    for k in range(len(forced)):
        a, b = ends[k], ends[k + 1]
        fill_binomial(stream, x, target[a:b], v[a:b], CR[a:b], forced[k], draws[a:b], u[a:b])


@in_place
def add_gains(delta: Floats, trials: Ints, gain: Floats, ends: Ints) -> None:
    for k in range(len(delta)):
        delta[k] += gain[ends[k] : ends[k + 1]].sum()
        trials[k] += ends[k + 1] - ends[k]
