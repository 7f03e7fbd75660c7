"""L-SRTDE: DE with two populations, whose F and greed follow the rate of success.

V. Stanovov and E. Semenkin, IEEE Congress on Evolutionary Computation (2024). It follows their
program, in which each trial is judged before the next is made, so that a success can be a parent
at once. Evaluating trials together is faster, and gives the same run as long as none of them reads
a slot that another could overwrite. `order=batch` ignores that, and takes a whole generation.
"""

import math
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Literal

import numpy as np

from delab.algorithms.loop import Optimizer, Run, Search
from delab.algorithms.options import Count, Share, by_dim
from delab.algorithms.population import copy_row, improvement
from delab.arrays import Bools, Floats, Ints
from delab.compiled.jit import disjoint, in_place, inline, kernel, subroutine
from delab.compiled.streams import Stream, below, fill_words, normal, uniform

FINAL_SIZE = 4


@dataclass
class LSRTDE(Optimizer):
    np: Count = by_dim(lambda D: 20 * D)  # of each population, at first
    h: Count = 5
    elite: Share = 0.7  # the share of the top population that guides, when nothing succeeds
    order: Literal["sequential", "batch"] = "batch"  # the catalogue gives the id's own default
    min_np = FINAL_SIZE

    def search(self, run: Run) -> Search:
        self.SR, self.M, cell = 0.5, np.ones(self.h), 0
        stream, whole = run.stream, int(self.order == "batch")
        bounds = np.array([run.lower, run.upper] if run.bounded else np.empty((2, 0)))
        points = run.first_points(self.np)
        fT = yield points
        # The top population is the rows top[:N] of T, best first. The other rows take successes.
        T, top = np.concatenate((points, points)), np.arange(2 * self.np)
        fT = _sort(top, fT)
        X, fX, slot = T[top[: self.np]], fT.copy(), 0  # the newest population, a ring of successes
        while True:
            self.pop: SimpleNamespace = SimpleNamespace(x=X, f=fX)  # for `minimize` to show
            N, ranking = len(X), fX.argsort(kind="stable")
            mean_F = 0.4 + 0.25 * math.tanh(5 * self.SR)
            P = max(2, int(self.elite * N * math.exp(-7 * self.SR)))
            donors, F, crossed, CR = draws(stream, ranking, P, mean_F, self.M, run.dim)
            successes, u, made, S = np.empty((3, N)), np.empty_like(X), 0, 0
            while made < N:
                end = _next_batch(
                    stream, X, T, top, donors, F, crossed, made, slot, whole, bounds, u
                )
                fu = yield u[made:end]
                S, slot = _judge(u, fu, donors, CR, made, X, fX, slot, S, T, top, successes)
                made = end

            f_won, CR_won, gain = successes[0, :S], successes[1, :S], successes[2, :S]
            self.SR = S / N
            size = int(self.np + (FINAL_SIZE - self.np) * run.progress)
            if size < N:
                kept = np.sort(fX.argsort(kind="stable")[:size])
                X, fX, slot = X.take(kept, 0), fX[kept], slot % size
            if S:
                self.M[cell] = (self.M[cell] + lehmer_mean(CR_won, gain)) / 2
                cell = (cell + 1) % self.h
                fT = _sort(top, np.concatenate((fT, f_won)))
            fT = fT[:size]

    def first_batch(self) -> int:
        return self.np

    def diagnostics(self) -> dict[str, float]:
        return {"success_rate": self.SR, "mean_cr": float(self.M.mean())}


def _sort(rows: Ints, f: Floats) -> Floats:
    """The values in order. The leading rows, which have them, are put in that order too."""
    order = f.argsort(kind="stable")
    rows[: len(f)] = rows[order]
    return f[order]


@inline
def by_rank(stream: Stream, ranking: Ints) -> int:
    """The slot of rank j = 0, ..., N - 1, with the weight exp(-3j/N)."""
    N = len(ranking)
    return ranking[min(N - 1, int(-N / 3 * math.log(1 - uniform(stream) * (1 - math.exp(-3)))))]


@kernel
def draws(
    stream: Stream, ranking: Ints, P: int, mean_F: float, M: Floats, D: int
) -> tuple[Ints, Floats, Bools, Floats]:
    """For each trial: the slots a, p, r1 and r2, F, the mutant's coordinates, and their share."""
    N = len(ranking)
    donors, F, repaired_CR = np.empty((N, 4), np.int64), np.empty(N), np.empty(N)
    crossed, words = np.empty((N, D), np.bool_), np.empty(D, np.uint32)
    for i in range(N):
        a = p = below(stream, N)
        while p == a:  # bare slot numbers are compared, even across the two populations
            p = below(stream, P)
        r1 = r2 = p
        while r1 == p:
            r1 = by_rank(stream, ranking)
        while r2 == p or r2 == r1:  # noqa: SIM109
            r2 = below(stream, N)
        donors[i, 0], donors[i, 1], donors[i, 2], donors[i, 3] = a, p, r1, r2
        F[i] = -1.0
        while not 0 <= F[i] <= 1:
            F[i] = normal(stream, mean_F, 0.02)
        CR = min(max(normal(stream, M[below(stream, len(M))], 0.05), 0.0), 1.0)

        fill_words(stream, words)
        forced, taken = below(stream, D), 0
        for j in range(D):
            crossed[i, j] = (words[j] < CR * 2.0**32) | (j == forced)
            taken += crossed[i, j]
        repaired_CR[i] = taken / D
    return donors, F, crossed, repaired_CR


@in_place
def _next_batch(
    stream: Stream, X: Floats, T: Floats, top: Ints, donors: Ints, F: Floats, crossed: Bools,
    first: int, slot: int, whole: int, bounds: Floats, u: Floats,
) -> int:  # fmt: skip
    """Fill the rows of u from `first` on, and say where they end."""
    end = len(X) if whole else _independent(donors, first, slot)
    _trials(X, T, top, donors, F, crossed, first, end, u)
    _redraw_outside(stream, u[first:end], bounds[0], bounds[1])
    return end


@subroutine
def _independent(donors: Ints, first: int, slot: int) -> int:
    """Where a batch must end: its first k trials can overwrite the k slots of X from `slot` on."""
    N = len(donors)
    for i in range(first, N):
        a, r1 = donors[i, 0] - slot, donors[i, 2] - slot
        if min(a + N if a < 0 else a, r1 + N if r1 < 0 else r1) < i - first:
            return i
    return N


@subroutine
def _trials(
    X: Floats, T: Floats, top: Ints, donors: Ints, F: Floats, crossed: Bools, first: int, end: int,
    u: Floats,
) -> None:  # fmt: skip
    for i in range(first, end):
        a, p, r1, r2, Fi = donors[i, 0], top[donors[i, 1]], donors[i, 2], top[donors[i, 3]], F[i]
        for j in range(X.shape[1]):
            v = X[a, j] + Fi * (T[p, j] - X[a, j]) + Fi * (X[r1, j] - T[r2, j])
            u[i, j] = v if crossed[i, j] else X[a, j]


@subroutine
def _redraw_outside(stream: Stream, u: Floats, lower: Floats, upper: Floats) -> None:
    for i in range(len(u)):
        outside = 0
        for j in range(len(lower)):
            outside += not ((lower[j] <= u[i, j]) & (u[i, j] <= upper[j]))
        for j in range(len(lower) if outside else 0):
            if not lower[j] <= u[i, j] <= upper[j]:
                u[i, j] = min(lower[j] + uniform(stream) * (upper[j] - lower[j]), upper[j])


@disjoint
def _judge(
    u: Floats, fu: Floats, donors: Ints, CR: Floats, first: int, X: Floats, fX: Floats, slot: int,
    S: int, T: Floats, top: Ints, successes: Floats,
) -> tuple[int, int]:  # fmt: skip
    """Add to the generation's S successes, of which a tie is one. The new S, and the next slot."""
    before, free = S, top[len(X) :]
    f_won, CR_won, gain = successes[0], successes[1], successes[2]
    for i in range(len(fu)):
        f_parent = fX[donors[first + i, 0]]
        if fu[i] <= f_parent and fu[i] < np.inf:
            f_won[S], CR_won[S], gain[S] = fu[i], CR[first + i], improvement(f_parent, fu[i])
            copy_row(u, first + i, T, free[S])
            S += 1
    for k in range(before, S):  # a success takes the ring's next slot, not its parent's
        fX[slot] = f_won[k]
        copy_row(T, free[k], X, slot)
        slot = (slot + 1) % len(X)
    return S, slot


@in_place
def lehmer_mean(CR: Floats, gain: Floats) -> float:
    weighted, squares = 0.0, 0.0
    for i in range(len(CR)):
        weighted, squares = weighted + gain[i] * CR[i], squares + gain[i] * CR[i] ** 2
    return squares / weighted if weighted > 0 else 1.0
