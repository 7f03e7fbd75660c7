"""Donors and mutations, each for a whole population at once.

The donors of individual i are the indices in row i of `r`.
"""

from typing import Literal, get_args

import numpy as np

from delab.arrays import Floats, Ints
from delab.compiled.jit import disjoint, in_place
from delab.compiled.streams import Stream, below, permutation, reserve, uniform, word

Base = Literal["rand", "best", "current-to-best", "current-to-rand"]
BASES = {name: number for number, name in enumerate(get_args(Base))}
RAND, BEST, CURRENT_TO_BEST, CURRENT_TO_RAND = range(4)
PBEST, R1, R2 = range(3)  # the columns of r in DE/current-to-pbest/1


@disjoint
def donors(stream: Stream, r: Ints, count: int, target_allowed: bool) -> None:
    """For each of the n rows of r, `count` distinct indices below n."""
    n = len(r)
    first_draws = reserve(stream, n * count)
    for i in range(n):
        itself = -1 if target_allowed else i
        for k in range(count):
            donor, compared = (word(first_draws, i * count + k) * n) >> 32, -1
            while compared < k:  # with the target, then with the earlier donors
                if donor == (itself if compared < 0 else r[i, compared]):
                    donor, compared = below(stream, n), -1
                else:
                    compared += 1
            r[i, k] = donor


@disjoint
def rotated_donors(stream: Stream, r: Ints) -> None:
    """Five donors a row, as shifted copies of one permutation. They may include the target.

    The shifts add up to 10, so the five are distinct only when there are over 10 rows.
    """
    n, offset = len(r), 0
    order, shifts = r[:, 0], r[0, 1:]
    permutation(stream, order)
    permutation(stream, shifts)
    for k in range(1, 5):
        offset = (offset + shifts[k - 1] + 1) % n
        for i in range(n):
            r[i, k] = order[i + offset if i + offset < n else i + offset - n]


@disjoint
def rand_1(x: Floats, r: Ints, F: Floats, v: Floats) -> Floats:
    """DE/rand/1, with the donors r[i, 0], r[i, 1] and r[i, 2]."""
    for i in range(len(x)):
        r1, r2, r3, Fi = r[i, 0], r[i, 1], r[i, 2], F[i]
        for j in range(x.shape[1]):
            v[i, j] = x[r1, j] + Fi * (x[r2, j] - x[r3, j])
    return v


@in_place
def mutate_rand_1(stream: Stream, x: Floats, r: Ints, F: Floats, v: Floats) -> Floats:
    """DE/rand/1 with uniform donors, in one call from Python."""
    donors(stream, r, 3, False)
    rand_1(x, r, F, v)
    return v


@disjoint
def classic(
    stream: Stream, x: Floats, f: Floats, r: Ints, F: Floats, base: int, pairs: int, v: Floats
) -> Floats:
    """DE/base/pairs. The first donor serves the base vector, if that needs one."""
    n, D = x.shape
    best = np.argmin(f)
    for i in range(n):
        # Every base vector is a + K (b - a).
        if base == RAND:
            a, b, K = r[i, 0], r[i, 0], 0.0
        elif base == BEST:
            a, b, K = best, best, 0.0
        elif base == CURRENT_TO_BEST:
            a, b, K = i, best, F[i]
        else:
            a, b, K = i, r[i, 0], uniform(stream)
        r1, r2, Fi = r[i, 1], r[i, 2], F[i]
        for j in range(D):
            v[i, j] = x[a, j] + K * (x[b, j] - x[a, j]) + Fi * (x[r1, j] - x[r2, j])
        if pairs == 2:
            r3, r4 = r[i, 3], r[i, 4]
            for j in range(D):
                v[i, j] += Fi * (x[r3, j] - x[r4, j])
    return v


@disjoint
def draw_pbest(stream: Stream, ranking: Ints, top: int, target_allowed: bool, r: Ints) -> None:
    """One of the `top` best individuals."""
    for i in range(len(ranking)):
        r[i, PBEST] = ranking[below(stream, top)]
        while r[i, PBEST] == i and not target_allowed:
            r[i, PBEST] = ranking[below(stream, top)]


@disjoint
def draw_difference(stream: Stream, r: Ints, archived: int, r1_given: bool) -> None:
    """r1 from the population and r2 from it or the archive; i, r1 and r2 all differ."""
    n = len(r)
    for i in range(n):
        r1, r2 = r[i, R1] if r1_given else i, i
        while r1 == i and not r1_given:
            r1 = below(stream, n)
        while r2 == i or r2 == r1:  # noqa: SIM109
            r2 = below(stream, n + archived)
        r[i, R1], r[i, R2] = r1, r2


@disjoint
def current_to_pbest(
    x: Floats, r: Ints, archive: Floats, F_best: Floats, F: Floats, v: Floats
) -> Floats:
    """An r2 beyond the population is a row of the archive."""
    n, D = x.shape
    for i in range(n):
        p, r1, r2, Fp, Fi = r[i, PBEST], r[i, R1], r[i, R2], F_best[i], F[i]
        y = x[r2] if r2 < n else archive[r2 - n]
        for j in range(D):
            v[i, j] = x[i, j] + Fp * (x[p, j] - x[i, j]) + Fi * (x[r1, j] - y[j])
    return v
