"""A user's framework, with its steps checked."""

from typing import Any

import numpy as np

from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Framework, Plan, Trials, Variant
from delab.arrays import Bools, Floats
from delab.errors import DelabError
from delab.plugins.monitor import Monitor, own_members
from delab.plugins.returns import checked_diagnostics, checked_plan, checked_rows, numbers

STEPS = {"start", "prepare", "vary", "learn", "diagnostics"}


class CheckedFramework(Framework):
    """It works on copies, and what it changed is taken over if it is well formed."""

    def __init__(self, own: Framework, monitor: Monitor) -> None:
        self.own, self.monitor = own, monitor
        self.steps = STEPS.intersection(own_members(type(own)))
        vars(self)["raw_mutants"] = own.raw_mutants
        self.sets_parameters = own.sets_parameters or "prepare" in self.steps
        self.reads_parents = "learn" in self.steps
        for step in {"prepare", "vary", "learn"} - self.steps:
            vars(self)[step] = getattr(own, step)

    def around(self, host: Variant) -> Variant:
        return self.own.around(host)

    def start(self, pop: Population) -> None:
        self._keeping_the_size("start", pop)

    def prepare(self, pop: Population, plan: Plan) -> None:
        changed = plan.copy()
        returned = self.monitor.call("prepare", self.own.prepare, pop, changed)
        self.monitor.check(_take_parameters, returned, changed, pop, plan)

    def vary(self, host: Variant, pop: Population, plan: Plan, trials: Trials) -> None:
        changed = Trials(trials.v, trials.u, trials.tried.copy(), trials.wanted)
        vary, own_plan = self.own.vary, plan.copy()
        returned = self.monitor.call("vary", lambda pop: vary(host, pop, own_plan, changed), pop)
        self.monitor.check(_take_trials, returned, changed, trials)

    def learn(self, pop: Population, u: Floats, fu: Floats, outcome: Outcome) -> None:
        self._keeping_the_size("learn", pop, u, fu, outcome.copy())

    def _keeping_the_size(self, step: str, pop: Population, *arguments: Any) -> None:
        size = len(pop)
        self.monitor.call(step, getattr(self.own, step), pop, *arguments)
        if len(pop) != size:
            raise self.monitor.named(DelabError(f"a framework's {step} must not resize pop"))

    def diagnostics(self) -> dict[str, float]:
        return self.monitor.check(checked_diagnostics, self.own.diagnostics())


def _take_parameters(returned: Any, changed: Plan, pop: Population, plan: Plan) -> None:
    if returned is not None and returned is not changed:
        raise DelabError("prepare returns nothing: set plan.F or plan.CR")
    try:
        new = checked_plan(changed, len(pop), pop.run.dim, False)
    except DelabError as error:
        raise DelabError(f"after prepare, {error}") from None
    if new.target.tobytes() != plan.target.tobytes():
        raise DelabError("prepare may change plan.F and plan.CR, but not plan.target")
    if plan.F_best is None or new.F_best is None or new.F_best.tobytes() == plan.F_best.tobytes():
        new = plan.with_parameters(new.F, new.CR)
    plan.F, plan.CR, plan.F_best = new.F, new.CR, new.F_best


def _take_trials(returned: Any, changed: Trials, trials: Trials) -> None:
    if returned is not None and returned is not changed and returned is not changed.u:
        raise DelabError("vary returns nothing: assign the new trials to trials.u")
    rows, dim = trials.v.shape
    u = numbers(changed.u, "after vary, trials.u")
    if u.ndim != 2 or u.shape[1] != dim or len(u) % rows or len(u) < len(trials.u):
        raise DelabError(
            f"vary left trials.u with shape {u.shape}; expected {trials.u.shape}, or that and "
            f"further blocks of {rows} trials"
        )
    if (wanted := changed.wanted) is not None:
        if wanted is trials.wanted:  # an earlier framework's, which knew of no further blocks
            wanted = np.append(wanted, np.ones(len(u) - len(wanted), bool))
        if not _mask(wanted, "wanted", len(u)).any():
            raise DelabError("vary left no trial to evaluate")
    trials.u, trials.wanted = checked_rows(u, "vary", len(u), dim), wanted
    trials.tried = _mask(changed.tried, "tried", rows)


def _mask(value: Any, field: str, count: int) -> Bools:
    if not (isinstance(value, np.ndarray) and value.dtype == bool and value.shape == (count,)):
        raise DelabError(f"vary must leave trials.{field} as an array of {count} booleans")
    return value.copy()
