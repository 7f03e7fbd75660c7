"""SaDE's generation in two calls."""

import numpy as np

from delab.algorithms.generation import (
    ALL,
    CROSSOVER,
    MUTANTS,
    PLAN,
    Brood,
    Fused,
    Room,
    Words,
    confine_and_cross,
)
from delab.algorithms.population import Outcome, select
from delab.algorithms.variant import Plan
from delab.algorithms.variants.sade import (
    SaDE,
    count,
    deal,
    mutants,
    rate_strategies,
    store,
    take_medians,
)
from delab.arrays import INT, Bools, Floats, Ints
from delab.compiled.jit import in_place
from delab.compiled.streams import Stream


class FusedSaDE(Fused[SaDE]):
    variant = SaDE

    def renew(self) -> Room:
        self.shuffled, self.host.strategy = np.empty((2, len(self.pop)), INT)
        return super().renew()

    def breed_together(self, parts: int = ALL) -> Brood:
        host, pop = self.host, self.pop
        room = self.room if self.room.everyone is pop.everyone else self.renew()
        host.generation += parts & PLAN
        _before(
            parts, self.stream, pop.x, pop.everyone, self.rules[host.repair], self.bounds,
            room.parameters, room.donors, room.draws, room.vectors,
            host.generation - host.lp, host.memory == "queue", host.CRm, host.good_CR, host.born,
            host.stored, host.probability, host.successes, host.uses, host.epsilon, host.textbook,
            host.cross_fourth, self.shuffled, host.strategy, pop.f, host.first_best,
            host.best == "frozen",
        )  # fmt: skip
        return room.brood

    def learn_together(self, plan: Plan, outcome: Outcome, u: Floats, fu: Floats) -> None:
        host, pop = self.host, self.pop
        _after(
            pop.x, pop.f, pop.ties_win, pop.failures, pop.gain, pop.beaten, pop.best_trial,
            u, fu, plan.target, outcome.tried, outcome.won, outcome.gain,
            plan.CR, host.strategy, host.generation, host.lp, host.uses, host.successes,
            host.good_CR, host.born, host.stored, host.memory == "last",
        )  # fmt: skip


@in_place
def _before(
    parts: int, stream: Stream, x: Floats, target: Ints, rule: int, bounds: Floats,
    parameters: Floats, r: Ints, draws: Words, vectors: Floats,
    age: int, queue: bool, CRm: Floats, good_CR: Floats, born: Floats,
    stored: Ints, probability: Floats, successes: Floats, uses: Floats, epsilon: float,
    textbook: bool, cross_fourth: bool, order: Ints, strategy: Ints, f: Floats, first_best: Floats,
    frozen: bool,
) -> None:  # fmt: skip
    F, CR, v, u = parameters[0], parameters[1], vectors[0], vectors[1]
    if parts & PLAN:
        take_medians(stream, CRm, good_CR, born, stored, queue, age)
        rate_strategies(probability, successes, uses, epsilon, age)
        deal(stream, probability, CRm, textbook, cross_fourth, order, strategy, F, CR)
    if parts & MUTANTS:
        best = first_best if frozen else x[np.argmin(f)]
        mutants(stream, x, r, best, strategy, F, textbook, v)
    if parts & CROSSOVER:
        confine_and_cross(stream, x, target, CR, rule, bounds, True, draws, v, u)


@in_place
def _after(
    x: Floats, f: Floats, ties_win: Bools, failures: Ints, gain: Floats, beaten: Floats,
    best_trial: Ints, u: Floats, fu: Floats, target: Ints, tried: Bools, won: Bools, gains: Floats,
    CR: Floats, strategy: Ints, now: int, lp: int, uses: Floats, successes: Floats,
    good_CR: Floats, born: Floats, stored: Ints, alone: bool,
) -> None:  # fmt: skip
    select(x, f, ties_win, failures, gain, beaten, best_trial, u, fu, target, tried, won, gains)
    count(uses, successes, now % lp, strategy, tried, won)
    store(good_CR, born, stored, now, alone, strategy, CR, won)
