"""SaDE: four strategies, dealt out by their recent success, each with its own mean CR.

A. K. Qin, V. L. Huang and P. N. Suganthan, IEEE Transactions on Evolutionary Computation 13
(2009), as their program runs it. The copy that CPI-DE, CoBiDE and EDEV ran never updates x_best:
that is `best=frozen`. `operators=textbook` is the ACM-DE paper's description: current-to-best/1
as the second strategy, a crossover after the fourth, donors that differ from the target, and CR
clipped where the program redraws it.
"""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from delab.algorithms.bounds import Repair
from delab.algorithms.crossover import NO_CROSSOVER
from delab.algorithms.mutation import donors, rotated_donors
from delab.algorithms.options import Between, Count, Operators
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Plan, Variant
from delab.arrays import INT, Bools, Floats, Ints
from delab.compiled.jit import disjoint, in_place
from delab.compiled.median import median
from delab.compiled.streams import Stream, normal, permutation, uniform

RAND_1, CURRENT_TO_BEST, RAND_2, CURRENT_TO_RAND_1 = range(4)


@dataclass
class SaDE(Variant):
    np: Count = 50
    lp: Annotated[int, Between(1, 1000)] = 50  # the learning period, in generations
    epsilon: Annotated[float, Between(1e-9, 1)] = 0.01
    best: Literal["updated", "frozen"] = "updated"
    memory: Literal["queue", "window", "last"] = "queue"  # of successful CRs; see `take_medians`
    operators: Operators = "authors"
    cross_fourth: bool = False  # a crossover after current-to-rand/1, as `textbook` has anyway
    repair: Repair = "redraw"
    min_np = 11

    def start(self, pop: Population) -> None:
        self.generation, self.textbook = 0, self.operators == "textbook"
        self.first_best = pop.x[pop.f.argmin()].copy()
        self.probability, self.CRm = np.full(4, 0.25), np.full(4, 0.5)
        self.uses, self.successes = np.zeros((2, 4, self.lp))  # a ring of the last generations
        # For each strategy, its stored successful CRs and the generations that they come from.
        # A fifth row is room for finding a median.
        self.good_CR, self.born = np.zeros((2, 5, (self.lp + 1) * self.np))
        self.stored = np.zeros(4, np.int64)

    def plan(self, pop: Population) -> Plan:
        stream = pop.run.stream
        self.generation += 1
        age, queue = self.generation - self.lp, self.memory == "queue"
        take_medians(stream, self.CRm, self.good_CR, self.born, self.stored, queue, age)
        rate_strategies(self.probability, self.successes, self.uses, self.epsilon, age)
        self.strategy, F, CR = np.empty(self.np, INT), np.empty(self.np), np.empty(self.np)
        deal(
            stream, self.probability, self.CRm, self.textbook, self.cross_fourth,
            np.empty(self.np, INT), self.strategy, F, CR,
        )  # fmt: skip
        return Plan(pop.everyone, F, CR)

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        stream, r = pop.run.stream, pop.donors
        best = self.first_best if self.best == "frozen" else pop.x[pop.f.argmin()]
        v = np.empty(pop.x.shape)
        return mutants(stream, pop.x, r, best, self.strategy, plan.F, self.textbook, v)

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        tried, won = outcome.tried, outcome.won
        count(self.uses, self.successes, self.generation % self.lp, self.strategy, tried, won)
        now, alone = self.generation, self.memory == "last"
        store(self.good_CR, self.born, self.stored, now, alone, self.strategy, plan.CR, won)


@disjoint
def deal(
    stream: Stream, probability: Floats, CRm: Floats, textbook: bool, cross_fourth: bool,
    order: Ints, strategy: Ints, F: Floats, CR: Floats,
) -> None:  # fmt: skip
    """Strategies by stochastic universal sampling, in random order, each with an F and a CR."""
    n = len(F)
    k, reach, pointer = 0, probability[0], uniform(stream) / n
    permutation(stream, order)
    for i in order:
        while pointer > reach and k < 3:
            k += 1
            reach += probability[k]
        pointer += 1 / n
        strategy[i], F[i], CR[i] = k, normal(stream, 0.5, 0.3), NO_CROSSOVER
        if textbook:
            CR[i] = min(max(normal(stream, CRm[k], 0.1), 0.0), 1.0)
        while (k != CURRENT_TO_RAND_1 or cross_fourth) and not 0 <= CR[i] <= 1:
            CR[i] = normal(stream, CRm[k], 0.1)


@disjoint
def mutants(
    stream: Stream, x: Floats, r: Ints, best: Floats, strategy: Ints, F: Floats, textbook: bool,
    v: Floats,
) -> Floats:  # fmt: skip
    n, D = x.shape
    if textbook:
        donors(stream, r, 5, False)
    else:
        rotated_donors(stream, r)
    shared_K = uniform(stream)
    for i in range(n):
        a, b, c, d, e, Fi = r[i, 0], r[i, 1], r[i, 2], r[i, 3], r[i, 4], F[i]
        if strategy[i] == RAND_1:
            for j in range(D):
                v[i, j] = x[a, j] + Fi * (x[b, j] - x[c, j])
        elif strategy[i] == CURRENT_TO_BEST:
            F2 = 0.0 if textbook else Fi
            for j in range(D):
                towards_best = x[i, j] + Fi * (best[j] - x[i, j])
                v[i, j] = towards_best + Fi * (x[a, j] - x[b, j]) + F2 * (x[c, j] - x[d, j])
        elif strategy[i] == RAND_2:
            for j in range(D):
                v[i, j] = x[e, j] + Fi * (x[a, j] - x[b, j] + x[c, j] - x[d, j])
        else:
            K = uniform(stream) if textbook else shared_K
            for j in range(D):
                v[i, j] = x[i, j] + K * (x[a, j] - x[i, j]) + Fi * (x[b, j] - x[c, j])
    return v


@in_place
def count(
    uses: Floats, successes: Floats, slot: int, strategy: Ints, tried: Bools, won: Bools
) -> None:
    uses[:, slot] = successes[:, slot] = 0.0
    for i in range(len(strategy)):
        uses[strategy[i], slot] += tried[i]
        successes[strategy[i], slot] += won[i]


@in_place
def rate_strategies(
    probability: Floats, successes: Floats, uses: Floats, epsilon: float, age: int
) -> None:
    if age <= 0:  # the first learning period
        return
    for k in range(4):
        probability[k] = successes[k].sum() / max(uses[k].sum(), 1.0) + epsilon
    total = probability.sum()
    for k in range(4):
        probability[k] /= total


@in_place
def store(
    good_CR: Floats, born: Floats, stored: Ints, now: int, alone: bool, strategy: Ints, CR: Floats,
    won: Bools,
) -> None:  # fmt: skip
    if alone:
        stored[:] = 0
    for i in range(len(strategy)):
        if won[i] and CR[i] != NO_CROSSOVER:
            k = strategy[i]
            good_CR[k, stored[k]], born[k, stored[k]] = CR[i], now
            stored[k] += 1


@in_place
def take_medians(
    stream: Stream, CRm: Floats, good_CR: Floats, born: Floats, stored: Ints, queue: bool, age: int
) -> None:
    """Set each strategy's mean CR to the median of its stored ones, then forget the oldest.

    The paper's window forgets generation `age`, one learning period ago. The program's queue
    forgets the oldest generation that it holds, so it runs dry when successes are rare, and the
    mean is then drawn at random. `last` has stored only the last generation.
    """
    for k in range(4 if age >= 0 else 0):
        if stored[k]:
            CRm[k] = median(good_CR[k, : stored[k]], good_CR[4])
        elif queue:
            CRm[k] = uniform(stream)
        oldest, kept = born[k, 0] if queue else age, 0
        for i in range(stored[k]):
            if born[k, i] > oldest:
                good_CR[k, kept], born[k, kept] = good_CR[k, i], born[k, i]
                kept += 1
        stored[k] = kept
