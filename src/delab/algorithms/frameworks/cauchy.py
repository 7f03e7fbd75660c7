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
from delab.compiled.jit import kernel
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
        if self.schedule.endswith("i"):
            t = 1 - t
        S = 1 / (1 + math.exp(6 - 12 * t)) if self.schedule.startswith("s") else t
        return int(self.ft_init + S * (self.ft_fin - self.ft_init) + 0.5)

    def vary(self, host: Variant, pop: Population, plan: Plan, trials: Trials) -> None:
        FT, top = self.threshold(pop.run.progress), share_of(len(pop), self.top, least=1)
        _replace_stagnant(pop, plan, trials, FT, top, self.rates)


def _replace_stagnant(
    pop: Population, plan: Plan, trials: Trials, FT: int, top: int, rates: tuple[float, float]
) -> None:
    tried, wanted = np.empty(plan.target.size, BOOL), np.empty(len(trials.u), BOOL)
    stagnant, unwanted = _mark_stagnant(pop.failures, FT, plan.target, tried, wanted)
    if stagnant:
        best = pop.f.argsort()[:top]
        _jump(pop.run.stream, pop.x, best, rates[0], rates[1], plan.target, tried, wanted, trials.u)
        trials.tried = tried
        trials.wanted = wanted if unwanted else None


@kernel
def _mark_stagnant(
    FC: Ints, FT: int, target: Ints, tried: Bools, wanted: Bools
) -> tuple[bool, bool]:
    """Find the rows of stagnant targets, and keep only the first trial of each such target."""
    seen = np.zeros(len(FC), np.bool_)
    for row in range(len(target)):
        i = target[row]
        stagnant = FC[i] >= FT and FC[i] % FT == 0
        tried[row], wanted[row] = not stagnant, not seen[i]
        seen[i] = stagnant
        for later in range(row + len(target), len(wanted), len(target)):
            wanted[later] = not stagnant
    return bool(seen.any()), not wanted.all()


@kernel
def _jump(
    stream: Stream, x: Floats, best: Ints, low_rate: float, high_rate: float,
    target: Ints, tried: Bools, wanted: Bools, u: Floats,
) -> None:  # fmt: skip
    """Algorithm 3."""
    rows = np.nonzero(wanted[: len(tried)] & ~tried)[0]
    n, D = len(rows), x.shape[1]
    v, CR = cauchies(stream, n * D).reshape(n, D), np.empty(n)
    for k in range(n):
        pbest = best[below(stream, len(best))]
        CR[k] = low_rate if uniform(stream) < 0.5 else high_rate
        for j in range(D):
            v[k, j] = x[pbest, j] + 0.1 * v[k, j]
    draws, jumps = np.empty((n, D), np.uint32), np.empty((n, D))
    fill_binomial(stream, x, target[rows], v, CR, True, draws, jumps)
    for k, row in enumerate(rows):
        for j in range(D):
            u[row, j] = jumps[k, j]
