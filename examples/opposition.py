"""A framework: some trials give way to their opposites, mirrored in the population's range."""

from dataclasses import dataclass

import delab
from delab.algorithms import Framework


@delab.register_prefix("opp", "Opposition")
@dataclass
class Opposition(Framework):
    rate: float = 0.1

    def vary(self, host, pop, plan, trials):
        chosen = pop.run.rng.random(len(trials.u)) < self.rate
        trials.u[chosen] = pop.x.min(axis=0) + pop.x.max(axis=0) - trials.u[chosen]
