"""jSO whose first donor is more often a good individual, as in LSHADE-RSP."""

from functools import cache

import numpy as np

import delab
from delab.algorithms import JSO


@cache
def wheel(N):
    """For each rank, where its share of a roulette wheel ends, and the others' shares in sum."""
    weights = 3.0 * (N - np.arange(1, N + 1)) + 1
    return weights.cumsum(), weights.sum() - weights


@delab.register("ranked-jso", "jSO with a ranked donor")
class RankedJSO(JSO):
    def pick_r1(self, pop):
        ranking, (ends, others) = pop.f.argsort(), wheel(N := len(pop))
        spin = (ends + others * pop.run.rng.random(N)) % ends[-1]  # never onto its own share
        r1 = np.empty(N, int)
        r1[ranking] = ranking[ends.searchsorted(spin, "right")]
        return r1
