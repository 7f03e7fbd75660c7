"""The CMA-ES of 2001: a rank-one update, no restarts, and no stopping rule but the budget.

N. Hansen and A. Ostermeier, Evolutionary Computation 9 (2001), as the program distributed with
CoDE runs it. That program reports the best of its last generation, which is `report=last`.
"""

import math
from dataclasses import dataclass
from itertools import count
from typing import Annotated, Literal

import numpy as np

from delab.algorithms.comparators.gaussian import (
    decompose,
    expected_norm,
    rank_weights,
)
from delab.algorithms.comparators.limits import hard_limits, longest_side
from delab.algorithms.loop import Optimizer, Run, Search
from delab.algorithms.options import Between, Count, by_dim
from delab.arrays import Floats, Ints
from delab.compiled.jit import in_place, kernel
from delab.compiled.streams import normals

SIGMA_MIN = 1e-15


@dataclass
class CMAES(Optimizer):
    np: Count = by_dim(lambda D: 4 + int(3 * math.log(D)))  # λ
    sigma: Annotated[float, Between(1e-15, 1e15)] = 0.25  # the first step, whatever the bounds
    report: Literal["best", "last"] = "best"
    min_np = 2

    def search(self, run: Run) -> Search:
        D, mu, (lower, upper) = run.dim, self.np // 2, hard_limits(run)
        w = rank_weights(mu, (self.np + 1) / 2)
        c, c_cov = 4 / (D + 4), 2 / (D + math.sqrt(2)) ** 2  # c serves both paths
        gain = math.sqrt(c * (2 - c) / (w @ w))
        damping = 1 + (1 - min(0.7, D * self.np / run.max_evals)) / c
        chi, sigma_max = expected_norm(D), longest_side(run) / math.sqrt(D)

        m, sigma, warming_up = run.first_points(1)[0], self.sigma, True
        C, R, axes, shortest = np.eye(D), np.eye(D), np.eye(D), 1.0  # the axes are rows: (RS)ᵀ
        p_c, p_s = np.zeros(D), np.zeros(D)
        for g in count(1):
            normals(run.stream, z := np.empty((self.np, D)))
            if g == 1 and run.x0 is not None:
                z[0] = 0  # the mean is otherwise never evaluated
            x = _place(z @ axes, m, sigma, lower, upper)
            f = yield x
            self.last, order = (x, f), f.argsort()

            q = _recombine(m, p_c, p_s, x, z, order, w, R, sigma, c, gain) / chi - 1
            sigma *= math.exp(q / damping)
            if not warming_up:
                _rank_one_update(C, p_c, c_cov)
            if g % (1 / (5 * D * c_cov)) < 1:
                R, S = decompose(C)
                axes, shortest = (R * S).T.copy(), S.min()

            flat = f[order[0]] == f[order[mu]]
            if sigma * shortest < SIGMA_MIN or flat or _has_no_effect(m, 0.2 * sigma, axes, g % D):
                sigma *= 1.4
            sigma = min(sigma, sigma_max)
            warming_up = warming_up and not (g > 2 / c and q < 0.05)

    def first_batch(self) -> int:
        return self.np

    def answer(self) -> tuple[Floats, float] | None:
        x, f = self.last
        return (x[f.argmin()], f.min()) if self.report == "last" and f.min() < np.inf else None


@kernel
def _place(steps: Floats, m: Floats, sigma: float, lower: Floats, upper: Floats) -> Floats:
    """m + σ·step, mirrored at a bound that it crosses and stopped at the other."""
    x = np.empty_like(steps)
    for k in range(len(x)):
        for j in range(len(m)):
            value, low, high = m[j] + sigma * steps[k, j], lower[j], upper[j]
            mirrored = 2 * low - value if value < low else min(value, 2 * high - value)
            x[k, j] = min(mirrored, high) if mirrored > low else low  # NaN goes to low
    return x


@kernel
def _recombine(
    m: Floats, p_c: Floats, p_s: Floats, x: Floats, z: Floats, order: Ints, w: Floats,
    R: Floats, sigma: float, c: float, gain: float,
) -> float:  # fmt: skip
    """Move the mean to the best points, extend both evolution paths, and return |p_s|."""
    D = len(m)
    x_w, z_w = np.zeros(D), np.zeros(D)
    for k in range(len(w)):
        for j in range(D):
            x_w[j] += w[k] * x[order[k], j]
            z_w[j] += w[k] * z[order[k], j]
    Rz, squares = R @ z_w, 0.0
    for j in range(D):
        p_c[j] = (1 - c) * p_c[j] + gain * (x_w[j] - m[j]) / sigma
        p_s[j] = (1 - c) * p_s[j] + gain * Rz[j]
        m[j] = x_w[j]
        squares += p_s[j] ** 2
    return math.sqrt(squares)


@in_place
def _rank_one_update(C: Floats, p_c: Floats, c_cov: float) -> None:
    for i in range(len(C)):
        for j in range(len(C)):
            C[i, j] = (1 - c_cov) * C[i, j] + c_cov * (p_c[i] * p_c[j])  # exactly symmetric


@in_place
def _has_no_effect(m: Floats, length: float, axes: Floats, k: int) -> bool:
    """Whether a step along axis k is lost in the rounding of every coordinate."""
    moved = 0
    for j in range(len(m)):
        moved += m[j] + length * axes[k, j] != m[j]
    return moved == 0
