"""jSO whose first donor is more often a good individual, as in LSHADE-RSP."""

from functools import cache

import numpy as np

import delab
from delab.algorithms import JSO


@cache
def wheel(N):
    """Where each rank's share ends in two turns of a roulette wheel, and the others' shares."""
    weights = 3.0 * (N - np.arange(1, N + 1)) + 1
    return np.tile(weights, 2).cumsum(), weights.sum() - weights


@delab.register("ranked-jso", "jSO with a ranked donor")
class RankedJSO(JSO):
    def pick_r1(self, pop):
        ranking, (ends, others) = pop.f.argsort(), wheel(N := len(pop.f))
        spin = ends[:N] + others * pop.run.rng.random(N)  # so never onto its own share
        r1 = ranking.copy()
        r1[ranking] = ranking.take(ends.searchsorted(spin, "right"), mode="wrap")
        return r1
