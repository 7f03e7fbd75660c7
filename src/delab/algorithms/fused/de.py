"""Classic DE's steps before an evaluation in one call. After it, there is only selection."""

from delab.algorithms.bounds import repair_rows
from delab.algorithms.crossover import fill_exponential
from delab.algorithms.generation import (
    ALL,
    CROSSOVER,
    MUTANTS,
    PLAN,
    Brood,
    Fused,
    Words,
    confine_and_cross,
)
from delab.algorithms.mutation import BASES, classic, donors
from delab.algorithms.population import Outcome
from delab.algorithms.variant import Plan
from delab.algorithms.variants.de import DE
from delab.arrays import Floats, Ints
from delab.compiled.jit import in_place
from delab.compiled.streams import Stream


class FusedDE(Fused[DE]):
    variant = DE
    breeding = *Fused.breeding, "pick_donors"
    learning = "learn", "size"

    def breed_together(self, parts: int = ALL) -> Brood:
        host, pop = self.host, self.pop
        room = self.room if self.room.everyone is pop.everyone else self.renew()
        _before(
            parts, self.stream, pop.x, pop.everyone, self.rules[host.repair], self.bounds,
            room.parameters, room.donors, room.draws, room.vectors,
            pop.f, host.f, host._rate(), BASES[host.base], host.differences,
            host.crossover == "exp",
        )  # fmt: skip
        return room.brood

    def learn_together(self, plan: Plan, outcome: Outcome, u: Floats, fu: Floats) -> None:
        self.pop.select_into(outcome, u, fu, plan.target)


@in_place
def _before(
    parts: int, stream: Stream, x: Floats, target: Ints, rule: int, bounds: Floats,
    parameters: Floats, r: Ints, draws: Words, vectors: Floats,
    f: Floats, fixed_F: float, fixed_CR: float, base: int, pairs: int, exponential: bool,
) -> None:  # fmt: skip
    F, CR, v, u = parameters[0], parameters[1], vectors[0], vectors[1]
    if parts & PLAN:
        F[:], CR[:] = fixed_F, fixed_CR
    if parts & MUTANTS:
        donors(stream, r, 1 + 2 * pairs, False)
        classic(stream, x, f, r, F, base, pairs, v)
    if parts & CROSSOVER:
        if exponential:
            repair_rows(rule, stream, bounds[0], bounds[1], x, target, v)
            fill_exponential(stream, x, target, v, CR, u)
        else:
            confine_and_cross(stream, x, target, CR, rule, bounds, True, draws, v, u)
