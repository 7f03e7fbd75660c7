from dataclasses import dataclass

import numpy as np

import delab
from delab.algorithms import operators


@delab.register("dither", "Dither")
@dataclass
class Dither(delab.Variant):
    """DE/rand/1/bin that draws each F around the mean of those that last succeeded."""

    np: int = 50
    cr: float = 0.9
    spread: float = 0.3

    def start(self, pop):
        self.centre = 0.6

    def plan(self, pop):
        n = len(pop)
        F = self.centre + pop.run.rng.uniform(-self.spread, self.spread, n)
        return delab.Plan(target=np.arange(n), F=F.clip(0.3, 1), CR=np.full(n, self.cr))

    def mutate(self, pop, plan):
        x, (r1, r2, r3) = pop.x, operators.distinct_donors(pop, 3)
        return x[r1] + plan.F[:, None] * (x[r2] - x[r3])

    def learn(self, pop, plan, outcome):
        if outcome.won.any():
            self.centre = 0.9 * self.centre + 0.1 * plan.F[outcome.won].mean()
