"""rank-jDE: jDE whose base vector, and the head of whose difference, favour good members.

W. Gong and Z. Cai, IEEE Transactions on Cybernetics 43 (2013).
"""

from dataclasses import dataclass

import numpy as np

from delab.algorithms.bounds import Repair
from delab.algorithms.mutation import rand_1
from delab.algorithms.population import Population
from delab.algorithms.variant import Plan
from delab.algorithms.variants.jde import JDE
from delab.arrays import Floats, Ints
from delab.compiled.jit import in_place, inline
from delab.compiled.streams import Stream, below


@dataclass
class RankJDE(JDE):
    repair: Repair = "redraw"
    ties_win = True

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        r = ranked_donors(pop.run.stream, pop.f.argsort(), pop.donors)
        return rand_1(pop.x, r, plan.F, np.empty(pop.x.shape))


@inline
def _by_rank(stream: Stream, ranking: Ints) -> int:
    """The member of rank k = 1..n, with a probability proportional to n - k.

    The paper draws until one is accepted. The better of two distinct ranks has the same law.
    """
    a, b = below(stream, len(ranking)), below(stream, len(ranking) - 1)
    return ranking[min(a, b)]  # b would skip a, which matters only where b is not the smaller


@in_place
def ranked_donors(stream: Stream, ranking: Ints, r: Ints) -> Ints:
    n = len(ranking)
    for i in range(n):
        r1 = r2 = r3 = i
        while r1 == i:
            r1 = _by_rank(stream, ranking)
        while r2 == i or r2 == r1:  # noqa: SIM109
            r2 = _by_rank(stream, ranking)
        while r3 == i or r3 == r1 or r3 == r2:  # noqa: SIM109
            r3 = below(stream, n)
        r[i, 0], r[i, 1], r[i, 2] = r1, r2, r3
    return r
