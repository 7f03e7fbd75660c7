"""L-SRTDE: DE with two populations, whose F and greed follow the rate of success.

V. Stanovov and E. Semenkin, IEEE Congress on Evolutionary Computation (2024). It follows their
program, except that it makes a batch of trials at a time: `batch=1` is the program's order.
"""

import math
from dataclasses import dataclass

import numpy as np

from delab.algorithms.loop import Optimizer, Run, Search
from delab.algorithms.methods import register
from delab.algorithms.options import Count, Share, by_dim
from delab.algorithms.population import improvement
from delab.algorithms.streams import Stream, below, fill_words, normal, uniform
from delab.arrays import Floats, Ints
from delab.jit import in_place, inline, kernel

FINAL_SIZE = 4


@register("l-srtde", "L-SRTDE")
@dataclass
class LSRTDE(Optimizer):
    np: Count = by_dim(lambda D: 20 * D)  # of each population, at first
    h: Count = 5
    elite: Share = 0.7  # the share of the top population that guides, when nothing succeeds
    batch: Count = 1_000_000  # the most trials that are made before any is judged
    min_np = FINAL_SIZE

    def search(self, run: Run) -> Search:
        self.SR, self.M, cell = 0.5, np.ones(self.h), 0
        points = run.first_points(self.np)
        T, fT = _best(points, (yield points), self.np)  # the top population
        X, fX, slot = T.copy(), fT.copy(), 0  # the newest population, a ring of successes
        while True:
            N, ranking = len(X), fX.argsort(kind="stable")
            mean_F = 0.4 + 0.25 * math.tanh(5 * self.SR)
            P = max(2, int(self.elite * N * math.exp(-7 * self.SR)))
            won, f_won, CR_won, gain, S = np.empty_like(X), *np.empty((3, N)), 0
            for made in range(0, N, self.batch):
                count = min(self.batch, N - made)
                u, parent, CR = trials(run.stream, X, ranking, T, P, mean_F, self.M, count)
                if run.bounded:
                    _redraw_outside(run.stream, u, run.lower, run.upper)
                fu = yield u
                before, S = S, _judge(u, fu, CR, fX[parent], S, won, f_won, CR_won, gain)
                slot = _overwrite(X, fX, slot, won[before:S], f_won[before:S])

            self.SR = S / N
            size = int(self.np + (FINAL_SIZE - self.np) * run.progress)
            if size < N:
                kept = np.sort(fX.argsort(kind="stable")[:size])
                X, fX, slot = X[kept], fX[kept], slot % size
            if S:
                self.M[cell] = (self.M[cell] + lehmer_mean(CR_won[:S], gain[:S])) / 2
                cell = (cell + 1) % self.h
            T, fT = _best(np.concatenate((T, won[:S])), np.concatenate((fT, f_won[:S])), size)

    def first_batch(self) -> int:
        return self.np

    def diagnostics(self) -> dict[str, float]:
        return {"success_rate": self.SR, "mean_cr": float(self.M.mean())}


def _best(x: Floats, f: Floats, count: int) -> tuple[Floats, Floats]:
    best = f.argsort(kind="stable")[:count]
    return x.take(best, axis=0), f[best]


@inline
def by_rank(stream: Stream, ranking: Ints) -> int:
    """The slot of rank j = 0, ..., N - 1, with the weight exp(-3j/N)."""
    N = len(ranking)
    return ranking[min(N - 1, int(-N / 3 * math.log(1 - uniform(stream) * (1 - math.exp(-3)))))]


@kernel
def trials(
    stream: Stream, X: Floats, ranking: Ints, T: Floats, P: int, mean_F: float, M: Floats,
    count: int,
) -> tuple[Floats, Ints, Floats]:  # fmt: skip
    """The trials, their parents' slots, and the share of each that is the mutant's."""
    N, D = X.shape
    u, parent, repaired_CR = np.empty((count, D)), np.empty(count, np.int64), np.empty(count)
    draws = np.empty(D, np.uint32)
    for i in range(count):
        a = p = parent[i] = below(stream, N)
        while p == a:  # bare slot numbers are compared, even across the two populations
            p = below(stream, P)
        r1 = r2 = p
        while r1 == p:
            r1 = by_rank(stream, ranking)
        while r2 == p or r2 == r1:  # noqa: SIM109
            r2 = below(stream, N)
        F = -1.0
        while not 0 <= F <= 1:
            F = normal(stream, mean_F, 0.02)
        CR = min(max(normal(stream, M[below(stream, len(M))], 0.05), 0.0), 1.0)

        fill_words(stream, draws)
        forced, taken = below(stream, D), 0
        for j in range(D):
            v = X[a, j] + F * (T[p, j] - X[a, j]) + F * (X[r1, j] - T[r2, j])
            crossed = (draws[j] < CR * 2.0**32) | (j == forced)
            u[i, j] = v if crossed else X[a, j]
            taken += crossed
        repaired_CR[i] = taken / D
    return u, parent, repaired_CR


@in_place
def _redraw_outside(stream: Stream, u: Floats, lower: Floats, upper: Floats) -> None:
    for i in range(len(u)):
        for j in range(len(lower)):
            if not lower[j] <= u[i, j] <= upper[j]:
                u[i, j] = min(lower[j] + uniform(stream) * (upper[j] - lower[j]), upper[j])


@in_place
def _judge(
    u: Floats, fu: Floats, CR: Floats, f_parent: Floats,
    S: int, won: Floats, f_won: Floats, CR_won: Floats, gain: Floats,
) -> int:  # fmt: skip
    """Add to the generation's S successes, and count them. A tie is one."""
    for i in range(len(u)):
        if fu[i] <= f_parent[i] and fu[i] < np.inf:
            f_won[S], CR_won[S], gain[S] = fu[i], CR[i], improvement(f_parent[i], fu[i])
            for j in range(u.shape[1]):
                won[S, j] = u[i, j]
            S += 1
    return S


@in_place
def _overwrite(X: Floats, fX: Floats, slot: int, new: Floats, f_new: Floats) -> int:
    """A success takes the ring's next slot, not its parent's."""
    for i in range(len(new)):
        fX[slot] = f_new[i]
        for j in range(X.shape[1]):
            X[slot, j] = new[i, j]
        slot = (slot + 1) % len(X)
    return slot


@in_place
def lehmer_mean(CR: Floats, gain: Floats) -> float:
    weighted, squares = 0.0, 0.0
    for i in range(len(CR)):
        weighted, squares = weighted + gain[i] * CR[i], squares + gain[i] * CR[i] ** 2
    return squares / weighted if weighted > 0 else 1.0
