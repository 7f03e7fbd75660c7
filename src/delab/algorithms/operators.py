"""Donors, mutation, crossover and bound repair, each for a whole population at once."""

from functools import lru_cache
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from delab.algorithms.population import Population
from delab.arrays import Floats, Ints
from delab.compiled.jit import in_place, inline, kernel
from delab.compiled.lanes import WIDTH, anywhere, maximum, minimum, read, where, write
from delab.compiled.streams import Stream, below, fill_words, permutation, reserve, uniform, word

NO_CROSSOVER = np.inf  # as a trial's CR: the mutant itself is the trial
Operators = Literal["authors", "textbook"]  # an algorithm's own program, or its usual description


@in_place
def donors(stream: Stream, r: Ints, count: int, target_allowed: bool) -> None:
    """For each of the n rows of r, `count` distinct indices below n."""
    n = len(r)
    first_draws = reserve(stream, n * count)
    for i in range(n):
        for k in range(count):
            donor = (word(first_draws, i * count + k) * n) >> 32
            while True:
                taken = donor == i and not target_allowed
                for earlier in range(k):
                    taken |= r[i, earlier] == donor
                if not taken:
                    break
                donor = below(stream, n)
            r[i, k] = donor


@in_place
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


@in_place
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


def binomial(
    stream: Stream, x: Floats, target: Ints, v: Floats, CR: Floats, always_force: bool
) -> Floats:
    """Take each coordinate from the mutant with probability CR, and one random one regardless.

    Some programs force that coordinate only when they took no other: `always_force=False`.
    """
    u = np.empty(shape := v.shape)
    fill_binomial(stream, x, target, v, CR, always_force, room_for_draws(shape), u)
    return u


@lru_cache(maxsize=8)
def room_for_draws(shape: tuple[int, ...]) -> NDArray[np.uint32]:
    """For one call of a kernel, which no other thread can interrupt."""
    return np.empty(shape, np.uint32)


@in_place
def fill_binomial(
    stream: Stream, x: Floats, target: Ints, v: Floats, CR: Floats, always_force: bool,
    draws: NDArray[np.uint32], u: Floats,
) -> None:  # fmt: skip
    n, D = v.shape
    fill_words(stream, draws)
    for i in range(n):
        t, rate = target[i], CR[i] * 2.0**32
        if D < WIDTH:
            for j in range(D):
                u[i, j] = v[i, j] if draws[i, j] < rate else x[t, j]
        else:  # the same, WIDTH coordinates at a time
            for first in range(0, D, WIDTH):
                j = min(first, D - WIDTH)
                write(u, i, j, where(read(draws, i, j) < rate, read(v, i, j), read(x, t, j)))
        first_taken = 0
        while not always_force and first_taken < D and draws[i, first_taken] >= rate:
            first_taken += 1
        if always_force or first_taken == D:
            j_rand = below(stream, D)
            u[i, j_rand] = v[i, j_rand]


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
    """Bring the coordinates of v that left the bounds back in, in place.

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


@inline
def _all_between(v: Floats, i: int, low: float, high: float) -> bool:
    """A quicker look, for a row of at least WIDTH coordinates."""
    least = most = read(v, i, v.shape[1] - WIDTH)
    for j in range(0, v.shape[1] - WIDTH, WIDTH):
        least, most = minimum(read(v, i, j), least), maximum(read(v, i, j), most)
    return not (anywhere(least < low) or anywhere(most > high))


@in_place
def _repair(
    rule: int, stream: Stream, lower: Floats, upper: Floats, x: Floats, target: Ints, v: Floats
) -> None:
    D, low, high, is_cube = v.shape[1], lower[0], upper[0], v.shape[1] >= WIDTH
    for j in range(D):
        is_cube &= (lower[j] == low) & (upper[j] == high)
    for i in range(len(v)):
        if _all_between(v, i, low, high) if is_cube else not _any_outside(v, i, lower, upper):
            continue
        if rule == _MIDPOINT:
            t = target[i if i < len(target) else i % len(target)]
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
