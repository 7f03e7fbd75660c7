"""A user's variant, with the steps that it overrides checked. The others run as they are."""

from copy import copy
from typing import Any, get_args

import numpy as np

from delab.algorithms.bounds import Repair, repair
from delab.algorithms.loop import Search
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Plan, Variant, is_built_in
from delab.algorithms.variants.steps import CurrentToPBest, Stepwise
from delab.arrays import Floats
from delab.errors import DelabError
from delab.plugins.checked_steps import check_state, overridden_steps, with_checked_steps
from delab.plugins.monitor import Monitor, own_members
from delab.plugins.returns import (
    ForAll,
    ForEach,
    checked_diagnostics,
    checked_plan,
    checked_rows,
    copied,
)

STEPS = {"start", "plan", "mutate", "confine", "cross", "learn", "interlude", "diagnostics"}


def checked_variant(own: Variant, monitor: Monitor, alone: bool) -> Variant:
    """`alone` says that no framework follows, and so no repair of the trials."""
    kind: Any = type(own)
    for step in ("plan", "mutate"):
        if getattr(kind, step) is getattr(Variant, step):
            raise DelabError(f"{monitor.name}: {kind.__name__} needs a method `{step}`")
    if own.repair not in get_args(Repair):
        rules = ", ".join(get_args(Repair))
        raise DelabError(f"{monitor.name}: repair must be one of {rules}, not {own.repair!r}")
    steps, short_steps = STEPS.intersection(own_members(kind)), overridden_steps(kind)
    reads_parents = "learn" in steps or "weights" in short_steps
    vars(own).update(_monitor=monitor, reads_parents=reads_parents)
    object.__setattr__(own, "__class__", with_checked_steps(kind))
    return CheckedVariant(own, steps, monitor, alone) if steps else own


def _duplicate(plan: Plan) -> Plan:
    return Plan(plan.target, plan.F, plan.CR, plan.F_best) if type(plan) is Plan else copy(plan)


def _contents(plan: Plan) -> list[Any]:
    fields = plan.target, plan.F, plan.CR
    return [each.tobytes() if isinstance(each, np.ndarray) else id(each) for each in fields]


class CheckedVariant(Variant):
    """The variant gets its plans back as it wrote them; the engine gets well-formed arrays."""

    def __init__(self, own: Variant, steps: set[str], monitor: Monitor, alone: bool) -> None:
        self.own, self.steps, self.monitor, self.alone = own, steps, monitor, alone
        for name in ("np", "ties_win", "min_np", "any_size", "reads_parents"):
            setattr(self, name, getattr(own, name))
        vars(self)["trials_per_target"] = (
            None if steps & {"plan", "mutate"} else own.trials_per_target
        )
        self.given: Any = None  # the engine's plan, whose arrays are used again
        self.inherits_kernels = sum(map(is_built_in, type(own).__mro__)) > 1

    @property
    def repair(self) -> Repair:  # type: ignore[override]
        return self.own.repair

    def start(self, pop: Population) -> None:
        self.monitor.call("start", self.own.start, pop)
        self.reads_parents = self.own.reads_parents  # an ensemble now knows its members'
        if isinstance(self.own, CurrentToPBest) and not self.steps >= {"plan", "mutate", "learn"}:
            if not hasattr(self.own, "archive"):
                raise self.monitor.named(DelabError("start must call super().start(pop)"))
            self.monitor.check(check_state, "start", self.own)

    def _behind_checks(self) -> Variant:
        is_idle = isinstance(self.own, Stepwise) and self.steps <= {"start", "diagnostics"}
        return self.own if is_idle else self

    def plan(self, pop: Population) -> Plan:
        own_step = "plan" in self.steps
        written = self.monitor.call("plan", self.own.plan, pop) if own_step else self.own.plan(pop)
        self.written, given = written, self.given
        self.is_plain = given is not None and copied(written, pop.f.size, given)
        if not self.is_plain:
            given = self.given = self._converted(pop)
        else:
            given.F_best = written.F_best
        self.F_best = given.F_best
        return given

    def _converted(self, pop: Population) -> Plan:
        plan, written = self._checked_plan(pop), self.written
        for field in Plan.__slots__:
            if (value := getattr(written, field)) is not (array := getattr(plan, field)):
                if self.written is written:
                    self.written = _duplicate(written)  # the variant may use its plan again
                setattr(self.written, field, self._usable(value, array))
        return plan.copy()

    def _checked_plan(self, pop: Population) -> Plan:
        size, dim = pop.x.shape
        return self.monitor.check(checked_plan, self.written, size, dim, "cross" in self.steps)

    def _usable(self, value: Any, array: Any) -> Any:
        """A field of its plan as the variant gets it back: as written, if that can be indexed."""
        if self.inherits_kernels or array.dtype.kind == "i":
            return array
        if isinstance(value, float) or (np.size(value) == 1 and np.shape(value) != array.shape):
            return ForAll.of(array[0], len(array))
        return np.asarray(value)

    def _take_changes(self, plan: Plan) -> None:
        """Hand on what frameworks did to the plan, in the shapes that the variant wrote."""
        self.written = _duplicate(self.written)
        for field in ("F", "CR") if plan is not self.given else ():
            if not np.array_equal(new := getattr(plan, field), getattr(self.given, field)):
                old = getattr(self.written, field)
                if isinstance(old, ForAll | ForEach):
                    new = ForEach.of(new)
                elif old.ndim == 2:
                    new = np.repeat(new[:, None], old.shape[1], axis=1)
                setattr(self.written, field, new.copy())
        self.written.F_best = self.F_best = plan.F_best
        self.given = plan

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        if plan is not self.given or plan.F_best is not self.F_best:
            self._take_changes(plan)
        if "mutate" not in self.steps:
            blocks = self.own.trials_per_target
            if blocks and len(plan.target) != blocks * len(pop):
                raise self.monitor.named(DelabError(
                    f"plan has {len(plan.target)} targets, and the inherited mutate makes "
                    f"{blocks * len(pop)} mutants"
                ))  # fmt: skip
            return self.own.mutate(pop, self.written)
        # It may change its plan. Holding the old F and CR keeps their ids from being used again.
        written = self.written
        before = None if self.is_plain else (_contents(written), written.F, written.CR)
        v = self.monitor.call("mutate", self.own.mutate, pop, written)
        if not (_contents(written) == before[0] if before else copied(written, pop.f.size, plan)):
            now = self._checked_plan(pop).copy()
            if len(now.target) != len(plan.target):
                raise self.monitor.named(DelabError("mutate changed the length of plan.target"))
            plan.target, plan.F, plan.CR = now.target, now.F, now.CR
        return self.monitor.check(checked_rows, v, "mutate", len(plan.target), pop.x.shape[1])

    def confine(self, pop: Population, plan: Plan, v: Floats) -> None:
        self.own.confine(pop, self.written if "confine" in self.steps else plan, v)

    def cross(self, pop: Population, plan: Plan, x: Floats, v: Floats) -> Floats:
        if "cross" not in self.steps:
            return self.own.cross(pop, plan, x, v)
        u = self.monitor.call("cross", self.own.cross, pop, self.written, x, v)
        u = self.monitor.check(checked_rows, u, "cross", *v.shape)
        if self.alone:
            repair(self.repair, pop, plan.target, u)
        return u

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        if "learn" not in self.steps:
            return self.own.learn(pop, self.written, outcome)
        self.monitor.call("learn", self.own.learn, pop, self.written, outcome.copy())
        if isinstance(self.own, CurrentToPBest) and "plan" not in self.steps:
            self.monitor.check(check_state, "learn", self.own, pop)

    def interlude(self, pop: Population) -> Search | None:
        return self.own.interlude(pop)

    def diagnostics(self) -> dict[str, float]:
        return self.monitor.check(checked_diagnostics, self.own.diagnostics())
