"""JADE: DE/current-to-pbest/1 with an archive, and F and CR drawn around adapting means.

J. Zhang and A. C. Sanderson, IEEE Transactions on Evolutionary Computation 13 (2009).
"""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from delab.algorithms.archive import Archive
from delab.algorithms.operators import Repair, share_of
from delab.algorithms.options import Between, Count, Share
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Plan, Variant
from delab.arrays import Bools, Floats, Ints
from delab.compiled.jit import in_place, inline
from delab.compiled.streams import Stream, below, cauchy, normal

ArchiveRate = Annotated[float, Between(0, 10)]  # its capacity, as a multiple of np
PBEST = 0


@dataclass
class JADE(Variant):
    np: Count = 100
    p: Share = 0.05
    c: Share = 0.1
    archive_rate: ArchiveRate = 1.0
    archived: Literal["parent", "trial"] = "parent"  # JADE/eig's program stores the trial
    repair: Repair = "midpoint"
    ties_win = False

    def start(self, pop: Population) -> None:
        self.mu_F = self.mu_CR = 0.5
        self.archive = Archive(round(self.archive_rate * self.np), self.np, pop.run.dim)

    def plan(self, pop: Population) -> Plan:
        F, CR = np.empty(pop.f.size), np.empty(pop.f.size)
        _draw_parameters(pop.run.stream, self.mu_F, self.mu_CR, F, CR)
        return Plan(pop.everyone, F, CR, F)

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        _pick_pbest(pop.run.stream, pop.f.argsort(), share_of(pop.f.size, self.p, 2), pop.donors)
        return current_to_pbest(pop, plan, self.archive)

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        stored = pop.beaten if self.archived == "parent" else pop.x
        self.archive.merge(pop.run.stream, stored, pop.gain)
        self.adapt(plan, outcome.won)

    def adapt(self, plan: Plan, won: Bools) -> None:
        self.mu_F, self.mu_CR = _adapt(self.mu_F, self.mu_CR, self.c, plan.F, plan.CR, won)


@inline
def draw_F(stream: Stream, centre: float) -> float:
    """Cauchy, redrawn while it is not positive and capped at 1."""
    F = 0.0
    while F <= 0:
        F = cauchy(stream, centre, 0.1)
    return min(F, 1.0)


@inline
def draw_CR(stream: Stream, mean: float) -> float:
    return min(max(normal(stream, mean, 0.1), 0.0), 1.0)


@in_place
def _draw_parameters(stream: Stream, mu_F: float, mu_CR: float, F: Floats, CR: Floats) -> None:
    for i in range(len(F)):
        F[i], CR[i] = draw_F(stream, mu_F), draw_CR(stream, mu_CR)


@in_place
def _pick_pbest(stream: Stream, ranking: Ints, top: int, r: Ints) -> None:
    for i in range(len(ranking)):
        r[i, PBEST] = ranking[below(stream, top)]


def current_to_pbest(pop: Population, plan: Plan, archive: Archive) -> Floats:
    """Each individual's p-best is in pop.donors[:, PBEST]."""
    F_best, v = plan.F if plan.F_best is None else plan.F_best, np.empty(pop.x.shape)
    return _current_to_pbest(
        pop.run.stream, pop.x, pop.donors, archive.rows, archive.size, F_best, plan.F, v
    )


@in_place
def _current_to_pbest(
    stream: Stream, x: Floats, r: Ints, archive: Floats, size: int,
    F_best: Floats, F: Floats, v: Floats,
) -> Floats:  # fmt: skip
    n, D = x.shape
    for i in range(n):
        r1 = r2 = i
        while r1 == i:
            r1 = below(stream, n)
        while r2 == i or r2 == r1:  # noqa: SIM109
            r2 = below(stream, n + size)
        y = x[r2] if r2 < n else archive[r2 - n]
        p, Fp, Fi = r[i, PBEST], F_best[i], F[i]
        for j in range(D):
            v[i, j] = x[i, j] + Fp * (x[p, j] - x[i, j]) + Fi * (x[r1, j] - y[j])
    return v


@in_place
def _adapt(
    mu_F: float, mu_CR: float, c: float, F: Floats, CR: Floats, won: Bools
) -> tuple[float, float]:
    """Move towards the Lehmer mean of the successful F and the mean of the successful CR."""
    successes, sum_F, sum_F2, sum_CR = 0, 0.0, 0.0, 0.0
    for i in range(len(won)):
        if won[i]:
            successes += 1
            sum_F += F[i]
            sum_F2 += F[i] ** 2
            sum_CR += min(CR[i], 1.0)
    if successes == 0:
        return mu_F, mu_CR
    return (1 - c) * mu_F + c * sum_F2 / sum_F, (1 - c) * mu_CR + c * sum_CR / successes
