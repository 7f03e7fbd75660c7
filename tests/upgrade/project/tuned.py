"""Plugins that lean on more of delab: a built-in class, and a crossover of their own."""

from dataclasses import dataclass

from dither import Dither

import delab
from delab.algorithms.variants.jade import JADE


@delab.register("slow-jade")
@dataclass
class SlowJADE(JADE):
    np: int = 20

    def adapt(self, plan, won):
        super().adapt(plan, won)
        self.mu_F = min(self.mu_F, 0.6)


@delab.register("blend")
@dataclass
class Blend(Dither):
    def cross(self, pop, plan, x, v):
        return (x[plan.target] + v) / 2
