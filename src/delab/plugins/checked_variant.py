"""A user's variant, with every step checked. Built-in ones run without this."""

from collections.abc import Callable
from copy import copy
from typing import Any, get_args

import numpy as np

from delab.algorithms.loop import Search
from delab.algorithms.operators import Repair, repair
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Plan, Variant, is_built_in
from delab.arrays import Floats
from delab.errors import DelabError
from delab.plugins.repeatability import global_randomness
from delab.plugins.returns import ForAll, checked_plan, checked_rows

_GENERATORS = {"default_rng", "RandomState", "Random"}


def defines(variant: type, step: str) -> bool:
    """Whether a step is the user's own."""
    return any(step in vars(each) and not is_built_in(each) for each in variant.__mro__[:-1])


class CheckedVariant(Variant):
    """The variant gets its plans back as it wrote them; the engine gets well-formed arrays.

    `alone` says that no framework follows, and so no repair of the trials. `trial_run` is called
    if the variant seems to have randomness of its own.
    """

    def __init__(self, own: Variant, name: str, alone: bool, trial_run: Callable[[], None]) -> None:
        self.own, self.name, self.alone, self.trial_run = own, name, alone, trial_run
        self.own_cross, self.generation = defines(type(own), "cross"), 0
        vars(self).update(np=own.np, ties_win=own.ties_win, min_np=own.min_np)
        ours = [each for each in type(own).__mro__ if is_built_in(each)]
        self.inherits_kernels = ours != [Variant]
        for step in ("plan", "mutate"):
            if getattr(type(own), step) is getattr(Variant, step):
                raise DelabError(f"{name}: {type(own).__name__} needs a method `{step}`")
        if own.repair not in get_args(Repair):
            rules = ", ".join(get_args(Repair))
            raise DelabError(f"{name}: repair must be one of {rules}, not {own.repair!r}")

    @property
    def repair(self) -> Repair:  # type: ignore[override]
        return self.own.repair

    def start(self, pop: Population) -> None:
        self._step("start", pop)
        codes = [f.__code__ for f in vars(type(self.own)).values() if hasattr(f, "__code__")]
        if any(_GENERATORS.intersection(code.co_names) for code in codes):
            self.trial_run()

    def plan(self, pop: Population) -> Plan:
        self.generation += 1
        self.written = self._step("plan", pop)
        plan = self._named(checked_plan, self.written, len(pop), pop.run.dim, self.own_cross)
        for field in Plan.__slots__:
            value, array = getattr(self.written, field), getattr(plan, field)
            if (usable := self._usable(value, array)) is not value:
                self.written = copy(self.written)  # the variant may use its plan again
                setattr(self.written, field, usable)
        self.F_best = plan.F_best
        return plan

    def _usable(self, value: Any, array: Any) -> Any:
        """A field of its plan as the variant gets it back: as written, if that can be indexed."""
        if array is None or self.inherits_kernels or array.dtype.kind == "i":
            same = isinstance(value, np.ndarray) and np.array_equal(value, array)
            return value if same and value.dtype == array.dtype else array
        if np.size(value) == 1 and np.shape(value) != array.shape:
            return ForAll.of(array[0], len(array))
        return np.asarray(value)

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        if plan.F_best is not self.F_best:  # EP has changed it
            self.written.F_best = plan.F_best
        v = self._step("mutate", pop, self.written)
        now = self._named(checked_plan, self.written, len(pop), pop.run.dim, self.own_cross)
        if len(now.target) != len(plan.target):
            raise DelabError(f"{self.name}: mutate changed the length of plan.target")
        plan.target, plan.F, plan.CR = now.target, now.F, now.CR
        return self._named(checked_rows, v, "mutate", len(plan.target), pop.run.dim)

    def confine(self, pop: Population, plan: Plan, v: Floats) -> None:
        self.own.confine(pop, self.written if defines(type(self.own), "confine") else plan, v)

    def cross(self, pop: Population, plan: Plan, x: Floats, v: Floats) -> Floats:
        if not self.own_cross:
            return self.own.cross(pop, plan, x, v)
        u = self._named(
            checked_rows, self._step("cross", pop, self.written, x, v), "cross", *v.shape
        )
        if self.alone:
            repair(self.repair, pop, plan.target, u)
        return u

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        own = Outcome(outcome.tried.copy(), outcome.won.copy(), outcome.gain.copy())  # to keep
        self._step("learn", pop, self.written, own)

    def interlude(self, pop: Population) -> Search | None:
        return self.own.interlude(pop)

    def diagnostics(self) -> dict[str, float]:
        found = self.own.diagnostics()
        try:
            return {str(name): float(value) for name, value in found.items()}
        except (AttributeError, TypeError, ValueError):
            raise DelabError(f"{self.name}: diagnostics must return a dict of numbers") from None

    def _named(self, check: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return check(*arguments)
        except DelabError as mistake:
            raise DelabError(f"{self.name}: {mistake}") from None

    def _step(self, step: str, pop: Population, *arguments: Any) -> Any:
        watched = self.generation.bit_count() <= 1  # 0, 1, 2, 4, ...: reading the states is slow
        randomness = watched and global_randomness()
        x, f = pop.x.copy(), pop.f.copy()
        returned = getattr(self.own, step)(pop, *arguments)
        if not (np.array_equal(x, pop.x) and np.array_equal(f, pop.f)):
            self._named(_settle, step, pop, x, f)
        if watched and randomness != global_randomness():
            self.trial_run()
        return returned


def _settle(step: str, pop: Population, old_x: Floats, old_f: Floats) -> None:
    """Individuals may be reordered, dropped or copied, but no value may part from its point."""
    x, f = (np.require(each, np.float64, ["C", "W"]) for each in (pop.x, pop.f))
    if f.ndim != 1 or not len(f) or x.shape != (len(f), old_x.shape[1]):
        raise DelabError(f"{step} left pop.x with shape {x.shape} and pop.f with {f.shape}")
    known = {
        (point.tobytes(), value): i
        for i, (point, value) in enumerate(zip(old_x, old_f, strict=True))
    }
    rows = np.array(
        [known.get((point.tobytes(), value), -1) for point, value in zip(x, f, strict=True)]
    )
    kept_value = np.isin(f[rows < 0], old_f[old_f < np.inf]).any()
    if step in ("mutate", "cross") or kept_value:
        raise DelabError(
            f"{step} changed pop.x or pop.f in place, so points and values no longer match. "
            "Work on a copy, such as v = pop.x.copy()"
        )
    if len(pop.everyone) != len(f):  # resized by hand: what goes with each individual follows it
        pop.x, pop.f = old_x, old_f
        pop.keep(rows)
    pop.x, pop.f = x, f
