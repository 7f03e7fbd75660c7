"""A variant's steps before an evaluation, and those after it.

`Generation` calls them one by one. On a cheap problem those calls cost more than the arithmetic,
so a `Fused` one runs the steps that nobody overrides together, from the same kernels.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from inspect import getfile, isfunction
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from delab.algorithms.bounds import NO_REPAIR, RULES, repair_rows
from delab.algorithms.crossover import fill_binomial, room_for_draws
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Framework, Plan, Variant
from delab.arrays import Floats, Ints
from delab.compiled.jit import has_compiled, in_place
from delab.compiled.streams import Stream

Host = TypeVar("Host", bound=Variant)
Brood = tuple[Plan, Floats, Floats]  # the plan, the mutants and the trials
Stage = int | Callable[[], None]  # parts for the kernel, or a call of overridden steps
Words = NDArray[np.uint32]

# The work before an evaluation, as bits: a fused kernel does the parts that it is told to.
PLAN, PBEST, FIRST_DONOR, SECOND_DONOR, MUTANTS, CROSSOVER = 1, 2, 4, 8, 16, 32
DONORS, TRIALS = FIRST_DONOR | SECOND_DONOR, MUTANTS | CROSSOVER
ALL = PLAN | PBEST | DONORS | TRIALS

LONG_RUN = 50_000  # evaluations; a shorter one does not wait for fused kernels to be compiled

_WORD = np.dtype(np.uint32)
_MEMBERS: dict[type, dict[str, Any]] = {}  # of the classes with fused steps, as delab defines them
FUSED: dict[type, type["Generation[Any]"]] = {}  # by variant


def inherits(part: object, step: str, base: type) -> bool:
    return getattr(getattr(part, step), "__func__", None) is getattr(base, step)


def takes_part(frameworks: Iterable[Framework], step: str) -> list[Framework]:
    return [each for each in frameworks if not inherits(each, step, Framework)]


def are_ours(frameworks: Iterable[Framework]) -> bool:
    return all(type(each).__module__.startswith("delab.algorithms.") for each in frameworks)


def overridden(host: object, variant: type) -> set[str]:
    """The names that the host has from anywhere but delab's own definition of this variant."""
    known = {each: _MEMBERS[each] for each in variant.__mro__}
    members = [(each, *member) for each in type(host).__mro__ for member in vars(each).items()]
    names = {name for each, name, found in members if known.get(each, {}).get(name) is not found}
    steps = {name for _, name, found in members if isfunction(found) and name[0] != "_"}
    # Not through `vars(host)`, after which Python reads the host's attributes more slowly.
    return names | {step for step in steps - names if not inherits(host, step, type(host))}


def remember_members(*variants: type) -> None:
    for variant in variants:
        for each in variant.__mro__:
            _MEMBERS.setdefault(each, dict(vars(each)))


def generation_of(
    host: Variant, pop: Population, frameworks: Sequence[Framework]
) -> "Generation[Any]":
    fused = next((FUSED[each] for each in type(host).__mro__ if each in FUSED), None)
    if fused and (pop.run.max_evals >= LONG_RUN or has_compiled(getfile(fused))):
        return fused(host, pop, frameworks)
    return Generation(host, pop, frameworks)


class Generation(Generic[Host]):
    def __init__(self, host: Host, pop: Population, frameworks: Sequence[Framework]) -> None:
        self.host, self.pop = host, pop
        self.preparing = takes_part(frameworks, "prepare")
        self.sets_parameters = any(each.sets_parameters for each in frameworks)
        self.raw_mutants = any(each.raw_mutants for each in frameworks)
        self.stream, self.bounds = pop.run.stream, np.array([pop.run.lower, pop.run.upper])
        repairs = pop.run.bounded and not self.raw_mutants
        self.rules = RULES if repairs else dict.fromkeys(RULES, NO_REPAIR)
        self.is_binomial = all(inherits(host, step, Variant) for step in ("confine", "cross"))
        self.before: Callable[[], Brood] = self.breed
        self.after: Callable[[Plan, Outcome, Floats, Floats], None] = self.select_and_learn

    def breed(self) -> Brood:
        host, pop = self.host, self.pop
        plan = host.plan(pop)
        if self.preparing:
            plan = self.prepared(plan)
        v = host.mutate(pop, plan)
        if self.is_binomial:
            draws, u = room_for_draws(shape := v.shape), np.empty(shape)
            confine_and_cross(
                self.stream, pop.x, plan.target, plan.CR, self.rules[host.repair], self.bounds,
                host.always_force, draws, v, u,
            )  # fmt: skip
            return plan, v, u
        if not self.raw_mutants:
            host.confine(pop, plan, v)
        return plan, v, host.cross(pop, plan, pop.x, v)

    def prepared(self, plan: Plan) -> Plan:
        if self.sets_parameters:
            plan = plan.copy()  # the host may use its own again
        for framework in self.preparing:
            framework.prepare(self.pop, plan)
        return plan

    def select_and_learn(self, plan: Plan, outcome: Outcome, u: Floats, fu: Floats) -> None:
        self.pop.select_into(outcome, u, fu, plan.target)
        self.host.learn(self.pop, plan, outcome)


class Room:
    """The arrays that a fused kernel fills. They are stacked, as every argument costs time."""

    __slots__ = ("brood", "donors", "draws", "everyone", "parameters", "vectors")

    def __init__(self, pop: Population, target: Ints, has_pbest: bool) -> None:
        n, D = len(target), pop.x.shape[1]
        self.everyone, self.donors = pop.everyone, pop.donors
        self.parameters = rows = np.empty((3, n))  # F, CR and F_best
        self.vectors = vectors = np.empty((2, n, D))  # the mutants and the trials
        self.draws = np.empty((n, D), _WORD)
        plan = Plan(target, rows[0], rows[1], rows[2] if has_pbest else None)
        self.brood = plan, vectors[0], vectors[1]


class Fused(Generation[Host]):
    """A subclass writes `breed_together` and `learn_together`, and names the steps in each.

    It reads the host's state anew at each call, so a user's steps may change any of it.
    """

    variant: ClassVar[type]
    breeding: ClassVar[tuple[str, ...]] = "plan", "mutate", "confine", "cross"
    learning: ClassVar[tuple[str, ...]] = ("learn",)
    has_pbest: ClassVar[bool] = False
    in_parts: ClassVar[bool] = True  # whether `breed_together` heeds its argument

    def __init_subclass__(cls) -> None:
        if "variant" in vars(cls):
            FUSED[cls.variant] = cls
            remember_members(cls.variant)

    def __init__(self, host: Host, pop: Population, frameworks: Sequence[Framework]) -> None:
        super().__init__(host, pop, frameworks)
        self.own = overridden(host, self.variant)
        if self.can_learn():
            self.after = self.learn_together
        if self.can_breed():
            # A user's step may keep the arrays that it is shown, so it is shown new ones.
            self.renews = not (are_ours(frameworks) and self.can_learn())
            self.renew()
            self.stages = self.staged()
            is_whole = len(self.stages) == 1 and not self.renews
            self.before = self.breed_together if is_whole else self.breed_in_stages

    def can_breed(self) -> bool:
        return self.own.isdisjoint(self.breeding) and self.host.always_force

    def can_learn(self) -> bool:
        return self.own.isdisjoint(self.learning)

    def breed_together(self, parts: int = ALL) -> Brood:
        """These parts of the work, into the room."""
        raise NotImplementedError

    def learn_together(self, plan: Plan, outcome: Outcome, u: Floats, fu: Floats) -> None:
        raise NotImplementedError

    def renew(self) -> Room:
        self.room = Room(self.pop, self.pop.everyone, self.has_pbest)
        return self.room

    def order(self) -> list[Stage]:
        """The work before an evaluation."""
        is_own = not self.own.isdisjoint(("draw_parameters", "pbest_factor"))
        preparing = [self.prepare] if self.preparing else []
        return [self.own_plan if is_own else PLAN, *preparing, *self.mutation()]

    def mutation(self) -> list[Stage]:
        return [TRIALS]

    def staged(self) -> list[Callable[[], Any]]:
        stages: list[Any] = []
        for stage in self.order():
            if isinstance(stage, int) and stages and isinstance(stages[-1], int):
                stages[-1] |= stage
            else:
                stages.append(stage)
        return [partial(self.breed_together, s) if isinstance(s, int) else s for s in stages]

    def breed_in_stages(self) -> Brood:
        if self.renews or self.room.everyone is not self.pop.everyone:
            self.renew()
        self.plan, v, u = self.room.brood
        for stage in self.stages:
            stage()
        return self.plan, v, u

    def own_plan(self) -> None:
        self.take(self.host.plan(self.pop))

    def prepare(self) -> None:
        plan = self.plan
        self.take(self.prepared(Plan(plan.target, plan.F, plan.CR, plan.F_best)))

    def take(self, plan: Plan) -> None:
        """Make this the generation's plan."""
        self.plan, held = plan, self.room.brood[0]
        if plan.F is not held.F or plan.CR is not held.CR:
            held.F[:], held.CR[:] = plan.F, plan.CR
        if held.F_best is not None:
            held.F_best[:] = plan.F if plan.F_best is None else plan.F_best


@in_place
def confine_and_cross(
    stream: Stream, x: Floats, target: Ints, CR: Floats, rule: int, bounds: Floats,
    always_force: bool, draws: Words, v: Floats, u: Floats,
) -> None:  # fmt: skip
    repair_rows(rule, stream, bounds[0], bounds[1], x, target, v)
    fill_binomial(stream, x, target, v, CR, always_force, draws, u)
