"""What a DE variant and a framework must provide."""

from dataclasses import dataclass
from typing import Any, ClassVar

from delab.algorithms.loop import Search
from delab.algorithms.operators import Repair, binomial, repair
from delab.algorithms.population import Outcome, Population
from delab.arrays import Bools, Floats, Ints


def is_built_in(part: type) -> bool:
    return part.__module__.startswith("delab.")


@dataclass(slots=True)
class Plan:
    """The trials of one generation, before they are made: one row each."""

    target: Ints  # the individual that the trial will meet; it may occur more than once
    F: Floats
    CR: Floats
    F_best: Floats | None = None  # the factor of the p-best term, if the mutation has one


class Variant:
    """A DE algorithm. Make it a dataclass: its fields are its options, and `np` is required.

    It writes `plan` and `mutate`; the other steps have textbook defaults.
    """

    ties_win: ClassVar[bool] = True  # whether a trial replaces a target of equal value
    min_np: ClassVar[int] = 4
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
        CR = plan.CR[:] if isinstance(plan.CR, float) else plan.CR  # a ForAll
        return binomial(pop.run.stream, x, plan.target, v, CR, True)

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        """Adapt, after selection."""

    def interlude(self, pop: Population) -> Search | None:
        """Further evaluations between two generations, for the few variants that make any."""
        return None

    def diagnostics(self) -> dict[str, float]:
        return {}


@dataclass(slots=True)
class Trials:
    """A generation's trial vectors, on their way through the frameworks."""

    v: Floats  # the mutants, one for each row of the plan
    u: Floats  # one or more blocks of trials, each with the rows of the plan
    tried: Bools  # for each row of the plan: False once a framework has replaced its trial
    wanted: Bools | None = None  # for each trial: False if it is not to be evaluated


class Framework:
    """Steps that come between those of any variant. Its dataclass fields are its options."""

    stage: ClassVar[int]  # frameworks act in this order, whatever the order of their prefixes
    raw_mutants: ClassVar[bool] = False  # repair the finished trial only, not the mutant as well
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
        """Act before mutation."""

    def vary(self, host: Variant, pop: Population, plan: Plan, trials: Trials) -> None:
        """Change the trials after crossover. They are repaired afterwards."""

    def learn(self, pop: Population, u: Floats, fu: Floats, outcome: Outcome) -> None:
        """Adapt, after selection. A trial that was not evaluated has the value NaN."""

    def diagnostics(self) -> dict[str, float]:
        return {}
