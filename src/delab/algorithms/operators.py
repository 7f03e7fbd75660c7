"""Donors, mutation, crossover and bound repair, each for a whole population at once."""

from functools import lru_cache
from typing import Literal, get_args

import numpy as np

from delab.algorithms.population import Population
from delab.algorithms.streams import Stream, below, permutation, uniform, words
from delab.arrays import Floats, Ints
from delab.jit import in_place, inline, kernel

NO_CROSSOVER = np.inf  # as a trial's CR: the mutant itself is the trial
Operators = Literal["authors", "textbook"]  # an algorithm's own program, or its usual description


@kernel
def donors(stream: Stream, n: int, count: int, target_allowed: bool) -> Ints:
    """For each of n targets, `count` distinct indices below n."""
    r, first_draws = np.empty((n, count), np.int64), words(stream, n * count)
    for i in range(n):
        for k in range(count):
            donor = (np.int64(first_draws[i * count + k]) * n) >> 32
            while True:
                taken = donor == i and not target_allowed
                for earlier in range(k):
                    taken |= r[i, earlier] == donor
                if not taken:
                    break
                donor = below(stream, n)  # type: ignore[assignment]
            r[i, k] = donor
    return r


@kernel
def rotated_donors(stream: Stream, n: int) -> Ints:
    """Five donors a target, as shifted copies of one permutation. They may include the target.

    The shifts add up to 10, so the five are distinct only when n > 10.
    """
    order, shifts = permutation(stream, n), permutation(stream, 4)
    r = np.empty((n, 5), np.int64)
    offset = 0
    for k in range(5):
        for i in range(n):
            r[i, k] = order[i + offset if i + offset < n else i + offset - n]
        offset = (offset + shifts[k % 4] + 1) % n
    return r


@kernel
def rand_1(x: Floats, r: Ints, F: Floats) -> Floats:
    """DE/rand/1, with the donors r[i, 0], r[i, 1] and r[i, 2]."""
    v = np.empty_like(x)
    for i in range(len(x)):
        r1, r2, r3, Fi = r[i, 0], r[i, 1], r[i, 2], F[i]
        for j in range(x.shape[1]):
            v[i, j] = x[r1, j] + Fi * (x[r2, j] - x[r3, j])
    return v


@kernel
def mutate_rand_1(stream: Stream, x: Floats, F: Floats) -> Floats:
    """DE/rand/1 with uniform donors, in one call from Python."""
    return rand_1(x, donors(stream, len(x), 3, False), F)


@kernel
def binomial(
    stream: Stream, x: Floats, target: Ints, v: Floats, CR: Floats, always_force: bool
) -> Floats:
    """Take each coordinate from the mutant with probability CR, and one random one regardless.

    Some programs force that coordinate only when they took no other: `always_force=False`.
    """
    n, D = v.shape
    u, draws = np.empty_like(v), words(stream, n * D)[: n * D].reshape(n, D)
    for i in range(n):
        t, rate = target[i], CR[i] * 2.0**32
        for j in range(D):
            take, mutant, parent = draws[i, j] < rate, v[i, j], x[t, j]
            u[i, j] = mutant if take else parent
        first_taken = 0
        while not always_force and first_taken < D and draws[i, first_taken] >= rate:
            first_taken += 1
        if always_force or first_taken == D:
            j_rand = below(stream, D)
            u[i, j_rand] = v[i, j_rand]
    return u


@kernel
def exponential(stream: Stream, x: Floats, target: Ints, v: Floats, CR: Floats) -> Floats:
    """Take a cyclic stretch of coordinates from the mutant, which goes on with probability CR."""
    n, D = v.shape
    u = np.empty_like(v)
    for i in range(n):
        for j in range(D):
            u[i, j] = x[target[i], j]
        j = below(stream, D)
        for _ in range(D):
            u[i, j] = v[i, j]
            j = j + 1 if j + 1 < D else 0
            if uniform(stream) >= CR[i]:
                break
    return u


Repair = Literal["midpoint", "reflect", "redraw", "clip", "none"]
_RULES = {name: number for number, name in enumerate(get_args(Repair))}
_MIDPOINT, _REFLECT, _REDRAW = _RULES["midpoint"], _RULES["reflect"], _RULES["redraw"]


def repair(rule: Repair, pop: Population, target: Ints, v: Floats) -> None:
    """Bring the coordinates of v that left the box back in, in place.

    `v` holds one or more blocks of len(target) rows.
    """
    run = pop.run
    if run.bounded and rule != "none":
        _repair(_RULES[rule], run.stream, run.lower, run.upper, pop.x, target, v)


@inline
def _clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@inline
def _any_outside(v: Floats, i: int, lower: Floats, upper: Floats) -> bool:
    outside = 0
    for j in range(v.shape[1]):
        outside += (v[i, j] < lower[j]) | (v[i, j] > upper[j])
    return outside > 0


@in_place
def _repair(
    rule: int, stream: Stream, lower: Floats, upper: Floats, x: Floats, target: Ints, v: Floats
) -> None:
    D = v.shape[1]
    for i in range(len(v)):
        if not _any_outside(v, i, lower, upper):
            continue
        if rule == _MIDPOINT:
            t = target[i % len(target)]
            for j in range(D):
                bound = _clip(v[i, j], lower[j], upper[j])
                halfway = (x[t, j] + bound) / 2
                v[i, j] = bound if bound == v[i, j] else halfway
        elif rule == _REFLECT:
            for j in range(D):
                bound = _clip(v[i, j], lower[j], upper[j])
                v[i, j] = _clip(2 * bound - v[i, j], lower[j], upper[j])
        else:
            for j in range(D):
                if rule == _REDRAW and not lower[j] <= v[i, j] <= upper[j]:
                    v[i, j] = lower[j] + uniform(stream) * (upper[j] - lower[j])
                v[i, j] = _clip(v[i, j], lower[j], upper[j])


@lru_cache
def share_of(count: int, share: float, least: int) -> int:
    """round(share * count), with halves going up as in the authors' programs."""
    return min(count, max(least, int(share * count + 0.5)))
