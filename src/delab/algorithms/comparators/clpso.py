"""CLPSO: a particle swarm in which each coordinate follows a personal best of its own choice.

J. J. Liang, A. K. Qin, P. N. Suganthan and S. Baskar, IEEE Transactions on Evolutionary
Computation 10 (2006), with the constants of the program distributed with CoDE. A particle outside
the box is not evaluated, and that program does not make up for it: `stop=generations`.
"""

from dataclasses import dataclass
from itertools import count
from typing import Literal

import numpy as np

from delab.algorithms.comparators.limits import hard_limits
from delab.algorithms.loop import Optimizer, Run, Search
from delab.algorithms.options import Count, Scale
from delab.arrays import Floats, Ints
from delab.compiled.jit import in_place, kernel
from delab.compiled.streams import Stream, below, uniforms

LONGEST_ABSENCE = 1000  # generations with the whole swarm outside the bounds, before it is given up


@dataclass
class CLPSO(Optimizer):
    np: Count = 40
    c: Scale = 1.49445  # acceleration
    gap: Count = 5  # failures after which a particle chooses new exemplars
    stop: Literal["budget", "generations"] = "budget"
    min_np = 2

    def search(self, run: Run) -> Search:
        lower, upper = hard_limits(run)
        G, vmax = run.max_evals / self.np, 0.2 * (run.upper - run.lower)
        Pc = 0.5 * np.expm1(np.linspace(0, 5, self.np)) / np.expm1(5)
        x = run.first_points(self.np)
        v = run.rng.uniform(-vmax, vmax, x.shape)
        p, fp = x.copy(), (yield x)
        exemplars = np.empty(x.shape, np.int64)
        failures = np.full(self.np, self.gap)  # so that everybody chooses at once

        last_seen = 1
        for g in count(2):
            if (self.stop == "generations" and g > G) or g > last_seen + LONGEST_ABSENCE:
                return
            choose_exemplars(run.stream, exemplars, failures, self.gap, Pc, fp)
            w = 0.9 - 0.7 * min(g / G, 1)
            inside = fly(run.stream, x, v, p, exemplars, w, self.c, vmax, lower, upper)
            if len(inside):
                last_seen = g
                remember(p, fp, failures, x, inside, (yield x.take(inside, axis=0)))

    def first_batch(self) -> int:
        return self.np


@kernel
def choose_exemplars(
    stream: Stream, exemplars: Ints, failures: Ints, gap: int, Pc: Floats, fp: Floats
) -> None:
    """With probability Pc, and at least once, a coordinate follows the winner of a tournament."""
    n, D = exemplars.shape
    for i in range(n):
        if failures[i] < gap:
            continue
        failures[i], learns = 0, uniforms(stream, D) < Pc[i]
        if not learns.any():
            learns[below(stream, D)] = True
        for j in range(D):
            exemplars[i, j] = i
            if learns[j]:
                a, b = below(stream, n), below(stream, n)
                exemplars[i, j] = a if fp[a] < fp[b] else b


@kernel
def fly(
    stream: Stream, x: Floats, v: Floats, p: Floats, exemplars: Ints,
    w: float, c: float, vmax: Floats, lower: Floats, upper: Floats,
) -> Ints:  # fmt: skip
    """Move every particle, and return those that end inside the bounds."""
    n, D = x.shape
    U = uniforms(stream, n * D).reshape(n, D)
    inside = np.ones(n, np.bool_)
    for i in range(n):
        for j in range(D):
            velocity = w * v[i, j] + c * U[i, j] * (p[exemplars[i, j], j] - x[i, j])
            v[i, j] = min(max(velocity, -vmax[j]), vmax[j])
            x[i, j] += v[i, j]
            inside[i] &= (lower[j] <= x[i, j]) & (x[i, j] <= upper[j])
    return np.nonzero(inside)[0]


@in_place
def remember(p: Floats, fp: Floats, failures: Ints, x: Floats, inside: Ints, fx: Floats) -> None:
    """Update the personal bests. As in the program, a success does not reset the failures."""
    for k, i in enumerate(inside):
        if fx[k] < fp[i]:
            fp[i] = fx[k]
            for j in range(x.shape[1]):
                p[i, j] = x[i, j]
        else:
            failures[i] += 1
