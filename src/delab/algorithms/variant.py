"""What a DE variant and a framework must provide."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from delab.algorithms.bounds import Repair, repair
from delab.algorithms.crossover import binomial
from delab.algorithms.loop import Search
from delab.algorithms.population import Outcome, Population
from delab.arrays import Bools, Floats, Ints
from delab.errors import DelabError


def is_built_in(part: type) -> bool:
    return part.__module__.startswith("delab.")


@dataclass(slots=True)
class Plan:
    """The trials of one generation, before they are made: one row each."""

    target: Ints  # the individual that the trial will meet; it may occur more than once
    F: Floats
    CR: Floats
    F_best: Floats | None = None  # the factor of the p-best term, if the mutation has one

    def copy(self) -> "Plan":
        F_best = None if self.F_best is None else self.F_best.copy()
        return Plan(self.target.copy(), self.F.copy(), self.CR.copy(), F_best)

    def with_parameters(self, F: Floats, CR: Floats) -> "Plan":
        """The same trials with another F and CR. The p-best term's factor keeps its ratio to F."""
        if (F_best := self.F_best) is not None:
            ratio = np.divide(F, self.F, out=np.ones(len(F)), where=self.F != 0)
            F_best = np.where(F_best == self.F, F, F_best * ratio)
        return Plan(self.target, F, CR, F_best)


class Variant:
    """A DE algorithm. Make it a dataclass: its fields are its options, and `np` is required.

    It writes `plan` and `mutate`; the other steps have textbook defaults.
    """

    ties_win: ClassVar[bool] = True  # whether a trial replaces a target of equal value
    min_np: ClassVar[int] = 4
    any_size: ClassVar[bool] = False  # whether its state suits a population of any size up to np
    trials_per_target: ClassVar[int | None] = 1  # in blocks of the whole population; None if not so
    always_force: ClassVar[bool] = True  # the crossover forces a coordinate even if it took others
    reads_parents = False  # whether its outcomes must hold the parents and the trials
    np: int
    repair: Repair = "midpoint"

    def start(self, pop: Population) -> None:
        """Set up its state, once the first population has been evaluated."""

    def plan(self, pop: Population) -> Plan:
        """Choose the targets of this generation, and an F and a CR for each."""
        raise NotImplementedError

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        """A new array with one mutant for each row of the plan."""
        raise NotImplementedError

    def confine(self, pop: Population, plan: Plan, v: Floats) -> None:
        """Bring the mutants back into the bounds, in place."""
        repair(self.repair, pop, plan.target, v)

    def cross(self, pop: Population, plan: Plan, x: Floats, v: Floats) -> Floats:
        """Cross x[plan.target] with v. Both may be given in a rotated basis."""
        CR = plan.CR if type(plan.CR) is np.ndarray else plan.CR[:]  # a user's one CR for all
        if (x is not pop.x and x.shape != pop.x.shape) or v.shape != (len(plan.target), x.shape[1]):
            raise DelabError(
                f"cross needs x with a row for each individual and v with one for each trial, not "
                f"{x.shape} and {v.shape}"
            )
        return binomial(pop.run.stream, x, plan.target, v, CR, self.always_force)

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        """Adapt, after selection."""

    def interlude(self, pop: Population) -> Search | None:
        """Further evaluations between two generations, for the few variants that make any."""
        return None

    def diagnostics(self) -> dict[str, float]:
        return {}

    def _behind_checks(self) -> "Variant":
        """The variant whose steps make a generation, once it has started."""
        return self


@dataclass(slots=True)
class Trials:
    """A generation's trial vectors, on their way through the frameworks."""

    v: Floats  # the mutants, one for each row of the plan
    u: Floats  # one or more blocks of trials, each with the rows of the plan
    tried: Bools  # for each row of the plan: False once a framework has replaced its trial
    wanted: Bools | None = None  # for each trial: False if it is not to be evaluated


class Framework:
    """Steps that come between those of any variant. Its dataclass fields are its options."""

    stage: ClassVar[float] = 10  # they act in this order, whatever the order of their prefixes
    raw_mutants: ClassVar[bool] = False  # repair the finished trial only, not the mutant as well
    sets_parameters = False  # whether `prepare` may change the plan's F and CR
    reads_parents = False
    # Options that came after a release, which a plugin's own option of that name keeps for itself.
    yields: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def suited_to(cls, host: type) -> dict[str, Any]:
        """Options whose default is another for this host."""
        return {}

    def around(self, host: Variant) -> Variant:
        """The variant that the generation calls: the host, or one that stands in for it."""
        return host

    def start(self, pop: Population) -> None:
        """Set up its state, once the first population has been evaluated."""

    def prepare(self, pop: Population, plan: Plan) -> None:
        """Act before mutation, such as by changing `plan.F` and `plan.CR`."""

    def vary(self, host: Variant, pop: Population, plan: Plan, trials: Trials) -> None:
        """Change `trials.u`, the trials after crossover. They are repaired afterwards."""

    def learn(self, pop: Population, u: Floats, fu: Floats, outcome: Outcome) -> None:
        """Adapt, after selection. A trial that was not evaluated has the value NaN."""

    def diagnostics(self) -> dict[str, float]:
        return {}
