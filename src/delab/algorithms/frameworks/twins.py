"""A variant and its twin on one population, each adapting to the fate of its own trials."""

from copy import deepcopy
from typing import Self

import numpy as np

from delab.algorithms.loop import Search
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Plan, Variant
from delab.arrays import Floats


class _Guest(Population):
    """The same individuals, for the twin. Only the host reorders or drops any."""

    @classmethod
    def beside(cls, pop: Population) -> Self:
        return cls(*(getattr(pop, name) for name in Population.__slots__))

    def shuffle(self) -> None:
        pass


class Twins(Variant):
    """The host's trials, then the twin's. These are left as bare mutants, for a framework."""

    def __init__(self, host: Variant) -> None:
        self.host, self.twin = host, deepcopy(host)
        self.np, self.repair = host.np, host.repair

    def start(self, pop: Population) -> None:
        self.guest = _Guest.beside(pop)
        self.twin.start(self.guest)
        self.host.start(pop)

    def admitted(self, pop: Population) -> Population:
        """The twin's population, which follows the host's when that shrinks."""
        if self.guest.x is not pop.x:
            self.guest = _Guest.beside(pop)
        return self.guest

    def plan(self, pop: Population) -> Plan:
        return self.joined(self.host.plan(pop), self.twin.plan(self.admitted(pop)))

    def joined(self, first: Plan, second: Plan) -> Plan:
        self.first, self.second, self.split = first, second, len(first.target)
        join = np.concatenate
        self.joint = plan = Plan(
            join((first.target, second.target)),
            join((first.F, second.F)),
            join((first.CR, second.CR)),
        )
        if first.F_best is first.F and second.F_best is second.F:
            plan.F_best = plan.F
        elif first.F_best is not None and second.F_best is not None:
            plan.F_best = join((first.F_best, second.F_best))
        return plan

    def share(self, plan: Plan) -> None:
        """Pass on to the two what a framework has changed in their joint plan."""
        n = self.split
        if plan is not self.joint:  # it may have set F and CR
            self.first = self.first.with_parameters(plan.F[:n], plan.CR[:n])
            self.second = self.second.with_parameters(plan.F[n:], plan.CR[n:])
        if (F_best := plan.F_best) is not None and F_best is not plan.F:  # EP may have changed it
            first, second = self.first, self.second
            self.first = Plan(first.target, first.F, first.CR, F_best[:n])
            self.second = Plan(second.target, second.F, second.CR, F_best[n:])

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        self.share(plan)
        own = self.host.mutate(pop, self.first)
        return np.concatenate((own, self.twin.mutate(self.guest, self.second)))

    def confine(self, pop: Population, plan: Plan, v: Floats) -> None:
        self.host.confine(pop, self.first, v[: self.split])

    def cross(self, pop: Population, plan: Plan, x: Floats, v: Floats) -> Floats:
        own = self.host.cross(pop, self.first, x, v[: self.split])
        return np.concatenate((own, v[self.split :]))

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        self.twin.learn(self.guest, self.second, outcome.part(slice(self.split, None)))
        self.host.learn(pop, self.first, outcome.part(slice(self.split)))

    def interlude(self, pop: Population) -> Search | None:
        return self.host.interlude(pop)
