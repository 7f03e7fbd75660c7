"""EPSDE: each trial draws a strategy, an F and a CR, from pools or from past successes.

R. Mallipeddi, P. N. Suganthan, Q. K. Pan and M. F. Tasgetiren, Applied Soft Computing 11 (2011),
as their program runs it: every individual gets a new setting in every generation. That program
lets trials leave the bounds, which is `repair=none`.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from delab.algorithms.bounds import Repair
from delab.algorithms.crossover import NO_CROSSOVER
from delab.algorithms.mutation import donors
from delab.algorithms.options import Count, Operators
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Plan, Variant
from delab.arrays import BOOL, INT, Bools, Floats, Ints
from delab.compiled.jit import disjoint, in_place
from delab.compiled.streams import Stream, below, normals, reserve, uniform, word

BEST_2, RAND_1, CURRENT_TO_RAND_1 = range(3)
# A setting is a row number of this table of (strategy, F, CR).
SETTINGS = np.array(
    [(s, F / 10, CR / 10) for s in range(3) for F in range(4, 10) for CR in range(1, 10)]
)


@dataclass
class EPSDE(Variant):
    np: Count = 50
    operators: Operators = "authors"  # textbook: current-to-rand/1 has a crossover too
    repair: Repair = "midpoint"
    ties_win, any_size, always_force = False, True, False

    def start(self, pop: Population) -> None:
        # Its own record, because inside EDEV it does not see what the other members find.
        self.x_best, self.f_best = pop.x[pop.f.argmin()].copy(), pop.f.min()
        self.successful, self.listed = np.zeros(0, np.int64), 0
        self.failure_rates: deque[float] = deque(maxlen=11)

    def plan(self, pop: Population) -> Plan:
        n, textbook = pop.f.size, self.operators == "textbook"
        self.setting, self.reused = np.empty(n, INT), np.empty(n, BOOL)
        plan = Plan(pop.everyone, np.empty(n), np.empty(n))
        draw_settings(
            pop.run.stream, self.successful, self.listed, self._reuse_rate(), textbook,
            self.setting, self.reused, plan.F, plan.CR,
        )  # fmt: skip
        return plan

    def _reuse_rate(self) -> float:
        return sum(self.failure_rates) / len(self.failure_rates) if self.listed else 0.0

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        v = np.empty(pop.x.shape)
        return mutants(pop.run.stream, pop.x, pop.donors, self.x_best, self.setting, plan.F, v)

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        self.f_best = follow_best(self.x_best, self.f_best, pop.x, pop.f, pop.gain)
        self._make_room(pop.f.size)
        self.listed = update_list(
            pop.run.stream, self.successful, self.listed, self.setting, self.reused, outcome.won,
            np.empty(pop.f.size, INT),
        )  # fmt: skip
        if (rate := failure_rate(outcome.tried, outcome.won)) >= 0:
            self.failure_rates.append(rate)

    def _make_room(self, newcomers: int) -> None:
        if (room := self.listed + newcomers) > self.successful.size:
            self.successful = np.resize(self.successful, 2 * room)


@disjoint
def draw_settings(
    stream: Stream, successful: Ints, listed: int, reuse: float, textbook: bool,
    setting: Ints, reused: Bools, F: Floats, CR: Floats,
) -> None:  # fmt: skip
    for i in range(len(F)):
        reused[i] = uniform(stream) < reuse
        s = successful[below(stream, listed)] if reused[i] else below(stream, len(SETTINGS))
        crossed = textbook or SETTINGS[s, 0] != CURRENT_TO_RAND_1
        setting[i], F[i], CR[i] = s, SETTINGS[s, 1], SETTINGS[s, 2] if crossed else NO_CROSSOVER


@disjoint
def mutants(
    stream: Stream, x: Floats, r: Ints, x_best: Floats, setting: Ints, F: Floats, v: Floats
) -> Floats:
    n, D = x.shape
    donors(stream, r, 4, True)
    normals(stream, v)  # the jitter of F, until the mutant takes its place
    draws = reserve(stream, n * D)
    for i in range(n):
        a, b, c, d, strategy = r[i, 0], r[i, 1], r[i, 2], r[i, 3], SETTINGS[setting[i], 0]
        Fi = F[i]
        if strategy == BEST_2:
            for j in range(D):
                Fj = Fi + 0.001 * v[i, j]
                v[i, j] = x_best[j] + Fj * (x[a, j] - x[b, j] + x[c, j] - x[d, j])
        elif strategy == RAND_1:
            for j in range(D):
                Fj = Fi + 0.001 * v[i, j]
                v[i, j] = x[a, j] + Fj * (x[b, j] - x[c, j])
        else:
            for j in range(D):
                Fj, K = Fi + 0.001 * v[i, j], word(draws, i * D + j) * 2.0**-32
                v[i, j] = x[i, j] + K * (x[a, j] - x[i, j]) + Fj * (x[b, j] - x[c, j])
    return v


@in_place
def failure_rate(tried: Bools, won: Bools) -> float:
    """Or -1, if nothing was tried."""
    return 1 - won.sum() / tried.sum() if tried.any() else -1.0


@in_place
def follow_best(x_best: Floats, f_best: float, x: Floats, f: Floats, gain: Floats) -> float:
    for i in range(len(f)):
        if gain[i] > 0 and f[i] < f_best:
            f_best = f[i]
            for j in range(len(x_best)):
                x_best[j] = x[i, j]
    return f_best


@in_place
def update_list(
    stream: Stream, successful: Ints, listed: int, setting: Ints, reused: Bools, won: Bools,
    evicted: Ints,
) -> int:  # fmt: skip
    """Each success joins the list, and one that came from the list evicts a random older entry.

    Two evictions of one entry count once, so the later success lengthens the list.
    """
    older = listed
    for i in range(len(won)):
        evicted[i] = -1
        if won[i]:
            place = below(stream, older) if reused[i] else listed
            for earlier in range(i):
                if evicted[earlier] == place:
                    place = listed
            if place == listed:
                listed += 1
            else:
                evicted[i] = place
            successful[place] = setting[i]
    return listed
