"""LSHADE-cnEpSin: L-SHADE with sinusoidal F, and a crossover in the basis of the best's neighbours.

N. H. Awad, M. Z. Ali and P. N. Suganthan, IEEE Congress on Evolutionary Computation (2017), as
third parties' copies of their program run it. That program does not repair a rotated trial, which
may so leave the bounds: `repair_trials=false`.
"""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from delab.algorithms.bounds import repair
from delab.algorithms.frameworks.covariance import principal_axes
from delab.algorithms.memory import TERMINAL, draw_CR, draw_F, lehmer_mean
from delab.algorithms.options import Count, Share
from delab.algorithms.population import Outcome, Population, share_of
from delab.algorithms.variant import Plan
from delab.algorithms.variants.lshade import LSHADE
from delab.arrays import Floats
from delab.compiled.jit import in_place
from delab.compiled.streams import Stream, below

FIXED, ADAPTIVE = 0, 1  # the two schemes for F, by their frequency


@dataclass
class LSHADEcnEpSin(LSHADE):
    """In the first half of the budget F follows a sine, whose frequency q has the memory `M_q`."""

    lp: Count = 20  # the generations over which the two schemes' successes are compared
    pc: Share = 0.4  # the chance that a generation crosses in the rotated basis
    ps: Share = 0.5  # the share of the population, nearest to the best, that gives this basis
    repair_trials: bool = True
    ties_win = False

    def start(self, pop: Population) -> None:
        super().start(pop)
        self.M_q = np.full(self.h, 0.5)
        self.g, self.G = 0, generations(self.np, self.final_np, pop.run.max_evals)
        self.scheme: int | None = None
        self.recent: deque[tuple[int, int, int]] = deque(maxlen=self.lp)  # scheme, won, tried

    def draw_parameters(self, pop: Population) -> tuple[Floats, Floats]:
        self.g += 1
        if pop.run.progress > 0.5:
            self.scheme = None
            return super().draw_parameters(pop)
        if self.g <= self.lp:
            self.scheme = FIXED if pop.run.rng.random() < 0.5 else ADAPTIVE
        else:
            self.scheme = FIXED if self._rate(FIXED) > self._rate(ADAPTIVE) else ADAPTIVE
        # The fixed frequency is 0.5, whose sine is 0 in every generation.
        amplitude = 0.0 if self.scheme == FIXED else min(self.g / self.G, 1.0)
        F, CR, self.q = np.empty((3, pop.f.size))
        _draw(pop.run.stream, self.M_q, self.M_CR, self.g, amplitude, F, CR, self.q)
        return F, CR

    def _rate(self, scheme: int) -> float:
        """A generation of the other scheme counts as one success and one failure."""
        counts = [(won, tried) if used == scheme else (1, 2) for used, won, tried in self.recent]
        successes, trials = map(sum, zip(*counts, strict=True))
        return successes / trials

    def cross(self, pop: Population, plan: Plan, x: Floats, v: Floats) -> Floats:
        in_other_basis = not np.may_share_memory(x, pop.x)  # a framework's
        if in_other_basis or pop.run.rng.random() >= self.pc:
            return super().cross(pop, plan, x, v)
        distances = _squared_distances(x, int(pop.f.argmin()), np.zeros(len(x)))
        nearest = distances.argsort()[: share_of(len(x), self.ps, least=2)]
        B = principal_axes(x.take(nearest, axis=0))
        u = super().cross(pop, plan, x @ B, v @ B) @ B.T
        if self.repair_trials:
            repair(self.repair, pop, plan.target, u)
        return u

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        if self.scheme is not None:
            self.recent.append((self.scheme, int(np.count_nonzero(outcome.won)), len(outcome.won)))
        super().learn(pop, plan, outcome)

    def update_archive(self, pop: Population) -> None:
        stored = pop.beaten if self.archived == "parent" else pop.x
        self.archive.merge(pop.run.stream, stored, pop.gain)

    def update_memory(self, pop: Population, plan: Plan, weights: Floats) -> None:
        if self.scheme is not None:
            self.M_q[self.cell] = lehmer_mean(self.q, weights, self.M_q[self.cell])
        super().update_memory(pop, plan, weights)

    def remember(self, mean_F: float, mean_CR: float) -> None:
        super().remember(mean_F, TERMINAL if self.M_CR[self.cell] < 0 else mean_CR)

    def shrink(self, pop: Population, size: int) -> None:
        """The archive loses random members."""
        pop.keep(pop.f.argsort()[:size])
        self.archive.capacity = round(self.archive_rate * size)
        self.archive.merge(pop.run.stream, pop.x[:0], pop.gain[:0])


@in_place
def generations(first: int, final: int, max_evals: int) -> int:
    """How many a run has whose population falls from `first` to `final`."""
    count, size, spent = 0, first, first
    while spent < max_evals:
        count, spent = count + 1, spent + size
        size = min(size, int(first + (final - first) * (spent / max_evals) + 0.5))
    return max(count, 1)


@in_place
def _draw(
    stream: Stream, M_q: Floats, M_CR: Floats, g: int, amplitude: float, F: Floats, CR: Floats,
    q: Floats,
) -> None:  # fmt: skip
    for i in range(len(F)):
        cell = below(stream, len(M_q))
        CR[i] = 0.0 if M_CR[cell] < 0 else draw_CR(stream, M_CR[cell])
        q[i] = draw_F(stream, M_q[cell])
        F[i] = 0.5 * (1 + amplitude * math.sin(2 * math.pi * q[i] * g))


@in_place
def _squared_distances(x: Floats, best: int, distances: Floats) -> Floats:
    for j in range(x.shape[1]):
        for i in range(len(x)):
            distances[i] += (x[i, j] - x[best, j]) ** 2
    return distances
