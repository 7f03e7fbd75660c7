"""The generation of CoBiDE's base algorithm in two calls."""

from delab.algorithms.frameworks.bimodal import redraw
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
from delab.algorithms.mutation import mutate_rand_1
from delab.algorithms.population import Outcome, select
from delab.algorithms.variant import Plan
from delab.algorithms.variants.cobide import BimodalDE
from delab.arrays import Bools, Floats, Ints
from delab.compiled.jit import in_place
from delab.compiled.streams import Stream


class FusedBimodalDE(Fused[BimodalDE]):
    variant = BimodalDE

    def breed_together(self, parts: int = ALL) -> Brood:
        host, pop = self.host, self.pop
        room = self.room if self.room.everyone is pop.everyone else self.renew()
        _before(
            parts, self.stream, pop.x, pop.everyone, self.rules[host.repair], self.bounds,
            room.parameters, room.donors, room.draws, room.vectors,
            host.own.F, host.own.CR,
        )  # fmt: skip
        return room.brood

    def learn_together(self, plan: Plan, outcome: Outcome, u: Floats, fu: Floats) -> None:
        host, pop = self.host, self.pop
        _after(
            pop.x, pop.f, pop.ties_win, pop.failures, pop.gain, pop.beaten, pop.best_trial,
            u, fu, plan.target, outcome.tried, outcome.won, outcome.gain,
            self.stream, host.own.F, host.own.CR, host.negative_cr,
        )  # fmt: skip


@in_place
def _before(
    parts: int, stream: Stream, x: Floats, target: Ints, rule: int, bounds: Floats,
    parameters: Floats, r: Ints, draws: Words, vectors: Floats,
    own_F: Floats, own_CR: Floats,
) -> None:  # fmt: skip
    F, CR, v, u = parameters[0], parameters[1], vectors[0], vectors[1]
    if parts & PLAN:
        for i in range(len(F)):
            F[i], CR[i] = own_F[i], own_CR[i]
    if parts & MUTANTS:
        mutate_rand_1(stream, x, r, F, v)
    if parts & CROSSOVER:
        confine_and_cross(stream, x, target, CR, rule, bounds, True, draws, v, u)


@in_place
def _after(
    x: Floats, f: Floats, ties_win: Bools, failures: Ints, gain: Floats, beaten: Floats,
    best_trial: Ints, u: Floats, fu: Floats, target: Ints, tried: Bools, won: Bools, gains: Floats,
    stream: Stream, F: Floats, CR: Floats, negative_cr: float,
) -> None:  # fmt: skip
    select(x, f, ties_win, failures, gain, beaten, best_trial, u, fu, target, tried, won, gains)
    redraw(stream, F, CR, tried, won, negative_cr)
