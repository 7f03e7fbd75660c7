"""jSO whose first donor is more often a good individual, as in LSHADE-RSP."""

from dataclasses import dataclass

import numpy as np

import delab
from delab.algorithms import JSO


@delab.register("ranked-jso", "jSO with a ranked donor")
@dataclass
class RankedJSO(JSO):
    k: float = 3.0  # the rank 1, ..., N has the weight k (N - rank) + 1

    def pick_r1(self, pop):
        weights, ranking = 1 + self.k * pop.everyone[::-1], pop.f.argsort()
        ends = weights.cumsum()
        drawn = pop.run.rng.random(len(pop)) * (ends[-1] - weights)
        drawn += weights * (drawn >= ends - weights)  # each rank skips its own share
        r1 = np.empty_like(ranking)
        r1[ranking] = ranking[ends.searchsorted(drawn)]
        return r1
