"""CoDE: three trials for each target, from three strategies with settings drawn from a pool.

Y. Wang, Z. Cai and Q. Zhang, IEEE Transactions on Evolutionary Computation 15 (2011). Its
program departs from the textbook strategies in three ways, marked below, and owes much of its
strength to them. `operators=textbook` undoes them.
"""

from dataclasses import dataclass

import numpy as np

from delab.algorithms.bounds import Repair
from delab.algorithms.crossover import NO_CROSSOVER
from delab.algorithms.mutation import donors
from delab.algorithms.options import Count, Operators
from delab.algorithms.population import Population
from delab.algorithms.variant import Plan, Variant
from delab.arrays import INT, Floats, Ints
from delab.compiled.jit import disjoint
from delab.compiled.streams import Stream, below, uniform

POOL = ((1.0, 0.1), (1.0, 0.9), (0.8, 0.2))  # (F, CR)


@dataclass
class CoDE(Variant):
    np: Count = 30
    operators: Operators = "authors"
    repair: Repair = "reflect"
    min_np, any_size, trials_per_target = 6, True, 3

    def plan(self, pop: Population) -> Plan:
        rows = 3 * pop.f.size
        plan = Plan(np.empty(rows, INT), np.empty(rows), np.empty(rows))
        draw_settings(pop.run.stream, self.operators == "textbook", plan.target, plan.F, plan.CR)
        return plan

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        v = np.empty((3 * pop.f.size, pop.x.shape[1]))
        return mutants(pop.run.stream, pop.x, pop.donors, plan.F, self.operators == "textbook", v)


@disjoint
def draw_settings(stream: Stream, textbook: bool, target: Ints, F: Floats, CR: Floats) -> None:
    """Three blocks of n rows: rand/1, current-to-rand/1 and rand/2."""
    n = len(F) // 3
    for i in range(n):
        for row in (i, n + i, 2 * n + i):
            target[row] = i
            F[row], CR[row] = POOL[below(stream, 3)]
        if not textbook:  # first departure
            CR[n + i] = NO_CROSSOVER


@disjoint
def mutants(stream: Stream, x: Floats, r: Ints, F: Floats, textbook: bool, v: Floats) -> Floats:
    n, D = x.shape

    donors(stream, r, 3, False)
    for i in range(n):
        a, b, c, Fi = r[i, 0], r[i, 1], r[i, 2], F[i]
        for j in range(D):
            v[i, j] = x[a, j] + Fi * (x[b, j] - x[c, j])

    if textbook:
        donors(stream, r, 3, False)
    for i in range(n):
        if textbook:
            a, b, c = r[i, 0], r[i, 1], r[i, 2]
        else:  # second departure: donors with replacement
            a, b, c = below(stream, n), below(stream, n), below(stream, n)
        K, Fi = uniform(stream), F[n + i]
        for j in range(D):
            v[n + i, j] = x[i, j] + K * (x[a, j] - x[i, j]) + Fi * (x[b, j] - x[c, j])

    donors(stream, r, 5, False)
    for i in range(n):
        a, b, c, d, e, Fi = r[i, 0], r[i, 1], r[i, 2], r[i, 3], r[i, 4], F[2 * n + i]
        K = Fi if textbook else uniform(stream)  # third departure
        for j in range(D):
            v[2 * n + i, j] = x[a, j] + K * (x[b, j] - x[c, j]) + Fi * (x[d, j] - x[e, j])
    return v
