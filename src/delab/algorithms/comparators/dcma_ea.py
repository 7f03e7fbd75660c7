"""DCMA-EA: DE whose mutants start partly from the normal distribution of a CMA-ES.

S. Ghosh, S. Das, S. Roy, S. K. Minhazul Islam and P. N. Suganthan, Information Sciences 182
(2012). A reconstruction: the two known programs disagree, DEEP ran a third, and this blend of the
two was chosen by its fit to DEEP's Table 4, with `init=unit` and `repair=none`.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from delab.algorithms.bounds import Repair, repair
from delab.algorithms.comparators.gaussian import (
    decompose,
    expected_norm,
    rank_weights,
)
from delab.algorithms.comparators.limits import longest_side
from delab.algorithms.loop import Optimizer, Run, Search
from delab.algorithms.mutation import rotated_donors
from delab.algorithms.options import Count, Share
from delab.algorithms.population import Outcome, Population
from delab.arrays import Floats
from delab.compiled.jit import kernel
from delab.compiled.streams import Stream, normal, normals, uniform, uniforms


@dataclass
class DCMAEA(Optimizer):
    np: Count = 50
    cr: Share = 0.9  # the mean crossover rate
    init: Literal["box", "unit"] = "box"  # unit: around a point of [0, 1]^D, whatever the bounds
    repair: Repair = "midpoint"
    min_np = 5

    def search(self, run: Run) -> Search:
        x, m, sigma = self.begin(run)
        model = Distribution(m, sigma, self.np // 2, longest_side(run))
        pop = Population.of(run, x, (yield x), ties_win=False)
        outcome = Outcome.awaited(self.np)
        while True:
            model.adapt(pop.x.take(pop.f.argsort()[: self.np // 2], axis=0))
            samples, P = model.sample(run.stream, self.np), 0.5 * (1 + run.progress)
            u = trials(run.stream, pop.x, samples, P, self.cr)
            repair(self.repair, pop, pop.everyone, u)
            pop.select_into(outcome, u, (yield u), pop.everyone)

    def begin(self, run: Run) -> tuple[Floats, Floats, float]:
        """The first population, mean and step size."""
        if self.init == "box":
            return run.first_points(self.np), run.start.mean(axis=1), np.ptp(run.start, 1).max() / 4
        m = run.rng.random(run.dim) if run.x0 is None else run.x0
        x = run.rng.normal(m, 0.5, (self.np, run.dim))
        if run.x0 is not None:
            x[0] = run.x0
        if run.bounded and self.repair != "none":
            x = x.clip(run.lower, run.upper)
        return x, m, 0.5

    def first_batch(self) -> int:
        return self.np


class Distribution:
    """N(m, σ²C), adapted as in the CMA-ES with rank-one and rank-μ updates."""

    def __init__(self, m: Floats, sigma: float, mu: int, scale: float) -> None:
        D = len(m)
        self.w = rank_weights(mu, mu + 0.5)
        self.n = n = 1 / float(self.w @ self.w)
        self.c_c, self.c_s = (4 + n / D) / (D + 4 + 2 * n / D), (n + 2) / (D + n + 5)
        self.damping = 1 + 2 * max(0, math.sqrt((n - 1) / (D + 1)) - 1) + self.c_s
        self.c_1 = 2 / ((D + 1.3) ** 2 + n)
        self.c_mu = min(1 - self.c_1, 2 * (n - 2 + 1 / n) / ((D + 2) ** 2 + n))
        self.sigma_min, self.sigma_max = 1e-50 * scale, 1e30 * scale  # against overflow only
        self.m, self.sigma, self.g = m, max(sigma, self.sigma_min), 0
        self.C, self.R, self.S = np.eye(D), np.eye(D), np.ones(D)
        self.p_c, self.p_s = np.zeros(D), np.zeros(D)

    def sample(self, stream: Stream, count: int) -> Floats:
        normals(stream, z := np.empty((count, len(self.m))))
        return self.m + z @ (self.R * (self.sigma * self.S)).T

    def adapt(self, best: Floats) -> None:
        """Learn from the best μ points, in order."""
        D, n, c_c, c_s, c_1, c_mu = len(self.m), self.n, self.c_c, self.c_s, self.c_1, self.c_mu
        self.g += 1
        y_k = (best - self.m) / self.sigma
        y, self.m = self.w @ y_k, self.w @ best

        whitened = self.R @ (y @ self.R / self.S)
        self.p_s = (1 - c_s) * self.p_s + math.sqrt(c_s * (2 - c_s) * n) * whitened
        length = math.sqrt(self.p_s @ self.p_s) / expected_norm(D)
        H = length / math.sqrt(1 - (1 - c_s) ** (2 * self.g)) < 1.4 + 2 / (D + 1)
        self.p_c = (1 - c_c) * self.p_c + H * math.sqrt(c_c * (2 - c_c) * n) * y

        self.C *= 1 - c_1 - c_mu + c_1 * (1 - H) * c_c * (2 - c_c)
        self.C += c_1 * self.p_c[:, None] * self.p_c + (c_mu * self.w * y_k.T) @ y_k
        self.sigma *= math.exp(min(c_s / self.damping * (length - 1), 200))
        self.R, self.S = decompose(self.C)
        self.normalise()

    def normalise(self) -> None:
        """Move C's scale into σ, which leaves the distribution as it is, and keep σ in range.

        While the population stands still, σ falls and C grows, until one of them would overflow.
        """
        longest = float(self.S.max())
        self.C /= longest**2
        self.S /= longest
        self.p_c /= longest
        self.sigma = min(max(self.sigma * longest, self.sigma_min), self.sigma_max)


@kernel
def trials(stream: Stream, x: Floats, samples: Floats, P: float, mean_CR: float) -> Floats:
    """Mutation, then binomial crossover without a forced coordinate."""
    n, D = x.shape
    r = np.empty((n, 5), np.int64)
    rotated_donors(stream, r)
    u = uniforms(stream, n * D).reshape(n, D)
    for i in range(n):
        F, CR = 0.5 + 0.5 * uniform(stream), normal(stream, mean_CR, 0.1)
        r1, r2 = r[i, 0], r[i, 1]
        for j in range(D):
            v = (1 - P) * samples[i, j] + P * x[i, j] + F * (x[r1, j] - x[r2, j])
            u[i, j] = v if u[i, j] < CR else x[i, j]
    return u
