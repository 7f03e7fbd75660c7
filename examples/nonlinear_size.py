"""jSO whose population shrinks sooner than in a straight line, as in NL-SHADE-RSP."""

from dataclasses import dataclass

import delab
from delab.algorithms import JSO


@delab.register("nonlinear-jso", "jSO with a non-linear size")
@dataclass
class NonlinearJSO(JSO):
    def size(self, pop):
        t = pop.run.progress
        return round(self.np + (self.final_np - self.np) * t ** (1 - t))
