"""Binomial and exponential crossover, each for a whole population at once."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from delab.arrays import Floats, Ints
from delab.compiled.jit import disjoint
from delab.compiled.lanes import WIDTH, read, where, write
from delab.compiled.streams import Stream, below, fill_words, uniform

NO_CROSSOVER = np.inf  # as a trial's CR: the mutant itself is the trial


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


@disjoint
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


def exponential(stream: Stream, x: Floats, target: Ints, v: Floats, CR: Floats) -> Floats:
    """Take a cyclic stretch of coordinates from the mutant, which goes on with probability CR."""
    fill_exponential(stream, x, target, v, CR, u := np.empty(v.shape))
    return u


@disjoint
def fill_exponential(
    stream: Stream, x: Floats, target: Ints, v: Floats, CR: Floats, u: Floats
) -> None:
    n, D = v.shape
    for i in range(n):
        for j in range(D):
            u[i, j] = x[target[i], j]
        j = below(stream, D)
        for _ in range(D):
            u[i, j] = v[i, j]
            j = j + 1 if j + 1 < D else 0
            if uniform(stream) >= CR[i]:
                break
