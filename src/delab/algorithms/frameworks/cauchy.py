"""CM and ACM: an individual that keeps failing tries a Cauchy jump from a good one instead.

T. J. Choi, J. Togelius and Y.-G. Cheong, Advanced Cauchy Mutation for Differential Evolution in
Numerical Optimization (2020). One Cauchy trial replaces all trials of its target, and teaches the
host nothing.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from delab.algorithms.crossover import fill_binomial
from delab.algorithms.options import Count, Share
from delab.algorithms.population import Population, share_of
from delab.algorithms.variant import Framework, Plan, Trials, Variant
from delab.arrays import BOOL, Bools, Floats, Ints
from delab.compiled.jit import in_place, inline, kernel
from delab.compiled.streams import Stream, below, cauchies, uniform


@dataclass
class CauchyMutation(Framework):
    """Eq. 26: a fixed failure threshold, and jumps from the best individual."""

    ft: Count = 5
    stage = 3

    def vary(self, host: Variant, pop: Population, plan: Plan, trials: Trials) -> None:
        _replace_stagnant(pop, plan, trials, self.ft, top=1, rates=(0.5, 0.5))


@dataclass
class AdvancedCauchyMutation(Framework):
    """Eq. 29: a threshold that follows a schedule, and jumps from any of the best few."""

    ft_init: Count = 100
    ft_fin: Count = 5
    schedule: Literal["sftd", "sfti", "lftd", "lfti"] = "sftd"  # sigmoid or linear, down or up
    top: Share = 0.05  # the paper's p, whose value it does not give
    stage = 3
    rates = 0.1, 0.9  # a jump is crossed at one of the two

    def threshold(self, t: float) -> int:
        """Eqs. 27 and 28, when a share t of the budget is spent. Rising runs them backwards."""
        if self.schedule[-1] == "i":
            t = 1 - t
        S = 1 / (1 + math.exp(6 - 12 * t)) if self.schedule[0] == "s" else t
        return int(self.ft_init + S * (self.ft_fin - self.ft_init) + 0.5)

    def vary(self, host: Variant, pop: Population, plan: Plan, trials: Trials) -> None:
        FT, top = self.threshold(pop.run.progress), share_of(len(pop.f), self.top, 1)
        _replace_stagnant(pop, plan, trials, FT, top, self.rates)


def _replace_stagnant(
    pop: Population, plan: Plan, trials: Trials, FT: int, top: int, rates: tuple[float, float]
) -> None:
    target, u = plan.target, trials.u
    if _any_stagnant(pop.failures, FT):
        tried, wanted = np.empty(len(target), BOOL), np.empty(len(u), BOOL)
        unwanted = _replace(
            pop.run.stream, pop.x, pop.f.argsort(), top, pop.failures, FT, rates[0], rates[1],
            target, tried, wanted, u,
        )  # fmt: skip
        trials.tried, trials.wanted = tried, wanted if unwanted else None


@inline
def _is_stagnant(FC: int, FT: int) -> bool:
    return FC >= FT and FC % FT == 0


@in_place
def _any_stagnant(FC: Ints, FT: int) -> bool:
    for i in range(len(FC)):  # noqa: SIM110
        if _is_stagnant(FC[i], FT):
            return True
    return False


@kernel
def _replace(
    stream: Stream, x: Floats, ranking: Ints, top: int, FC: Ints, FT: int, low_rate: float,
    high_rate: float, target: Ints, tried: Bools, wanted: Bools, u: Floats,
) -> bool:  # fmt: skip
    """A stagnant target's first trial jumps, and its others are not wanted. Were there any?"""
    seen, rows, n = np.zeros(len(FC), np.bool_), np.empty(len(FC), np.int64), 0
    for row in range(len(target)):
        i = target[row]
        stagnant = _is_stagnant(FC[i], FT)
        tried[row], wanted[row] = not stagnant, not seen[i]
        if stagnant and not seen[i]:
            seen[i], rows[n], n = True, row, n + 1
        for later in range(row + len(target), len(wanted), len(target)):
            wanted[later] = not stagnant
    _jump(stream, x, ranking[:top], low_rate, high_rate, target, rows[:n], u)
    return not wanted.all()


@kernel
def _jump(
    stream: Stream, x: Floats, best: Ints, low_rate: float, high_rate: float, target: Ints,
    rows: Ints, u: Floats,
) -> None:  # fmt: skip
    """Algorithm 3."""
    n, D = len(rows), x.shape[1]
    v, CR = cauchies(stream, n * D).reshape(n, D), np.empty(n)
    parents = np.empty(n, np.int64)
    for k in range(n):
        parents[k] = target[rows[k]]
        pbest = best[below(stream, len(best))]
        CR[k] = low_rate if uniform(stream) < 0.5 else high_rate
        for j in range(D):
            v[k, j] = x[pbest, j] + 0.1 * v[k, j]
    draws, jumps = np.empty((n, D), np.uint32), np.empty((n, D))
    fill_binomial(stream, x, parents, v, CR, True, draws, jumps)
    for k, row in enumerate(rows):
        for j in range(D):
            u[row, j] = jumps[k, j]
