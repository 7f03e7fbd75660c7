"""DE-VNS: an individual that fails widens its neighbourhood, that is, the range of its CR.

D. Kovačević, N. Mladenović, B. Petrović and P. Milošević, Computers & Operations Research 52
(2014). A reconstruction without the paper's text or a program; it does not match EDEV's column.
"""

import math
from dataclasses import dataclass

import numpy as np

from delab.algorithms.bounds import Repair
from delab.algorithms.mutation import donors, rand_1
from delab.algorithms.options import Count, Scale
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Plan, Variant
from delab.arrays import Bools, Floats, Ints
from delab.compiled.jit import in_place, kernel
from delab.compiled.streams import Stream, uniform

POOL_F = (0.4, 0.6, 0.8, 1.0)
FIRST_SCORE, LEAST_PROBABILITY = 2.0, 0.05


@dataclass
class DEVNS(Variant):
    np: Count = 100
    par_max: Scale = 0.7
    repair: Repair = "redraw"

    def start(self, pop: Population) -> None:
        D = max(pop.run.dim, 2)
        self.par, self.step = np.zeros(self.np), 1 / (10 * D * math.log2(D))
        self.scores = np.full(len(POOL_F), FIRST_SCORE)

    def plan(self, pop: Population) -> Plan:
        self.choice, F, CR = _draw_parameters(pop.run.stream, self.scores, self.par)
        return Plan(pop.everyone, F, CR)

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        donors(pop.run.stream, pop.donors, 3, False)
        return rand_1(pop.x, best_first(pop.donors, pop.f), plan.F, np.empty(pop.x.shape))

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        _adapt(
            self.scores, self.choice, self.par, self.step, self.par_max,
            outcome.tried, outcome.won, outcome.gain,
        )  # fmt: skip


@kernel
def _draw_parameters(stream: Stream, scores: Floats, par: Floats) -> tuple[Ints, Floats, Floats]:
    """F by roulette, and CR from a power law whose mode is 0."""
    n, reach = len(par), np.cumsum(scores)
    choice, F, CR = np.zeros(n, np.int64), np.empty(n), np.empty(n)
    for i in range(n):
        pointer = uniform(stream) * reach[-1]
        for k in range(len(scores) - 1):
            choice[i] += pointer >= reach[k]
        F[i], CR[i] = POOL_F[choice[i]], 1 - uniform(stream) ** par[i]
    return choice, F, CR


@in_place
def best_first(r: Ints, f: Floats) -> Ints:
    """Make the best of each three donors the base vector, in place."""
    for i in range(len(r)):
        best = 1 if f[r[i, 1]] < f[r[i, 0]] else 0
        best = 2 if f[r[i, 2]] < f[r[i, best]] else best
        r[i, 0], r[i, best] = r[i, best], r[i, 0]
    return r


@kernel
def _adapt(
    scores: Floats, choice: Ints, par: Floats, step: float, par_max: float,
    tried: Bools, won: Bools, gain: Floats,
) -> None:  # fmt: skip
    for i in range(len(par)):
        if won[i]:
            scores[choice[i]] += 1
            par[i] = max(par[i] - gain[i], 0.0)
        elif tried[i]:
            par[i] = min(par[i] + step, par_max)
    if scores.min() < LEAST_PROBABILITY * scores.sum():
        scores[:] = FIRST_SCORE
