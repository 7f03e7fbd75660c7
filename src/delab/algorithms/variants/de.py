"""Classic differential evolution.

R. Storn and K. Price, Journal of Global Optimization 11 (1997). The strategies are those of
Eqs. 2-7 of the ACM-DE paper, with DE/best/2 added.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from delab.algorithms.bounds import Repair
from delab.algorithms.crossover import NO_CROSSOVER, exponential
from delab.algorithms.mutation import BASES, Base, classic, donors
from delab.algorithms.options import Count, Scale, Share
from delab.algorithms.population import Population
from delab.algorithms.variant import Plan
from delab.algorithms.variants.steps import Stepwise
from delab.arrays import Floats, Ints
from delab.compiled.jit import in_place
from delab.compiled.streams import Stream


@dataclass
class DE(Stepwise):
    """DE/base/differences/crossover, with a fixed F and CR."""

    np: Count = 100
    f: Scale = 0.5
    cr: Share = 0.9
    base: Base = "rand"
    differences: Literal[1, 2] = 1
    crossover: Literal["bin", "exp", "none"] = "bin"
    repair: Repair = "midpoint"

    @property
    def min_np(self) -> int:  # type: ignore[override]
        return 2 * self.differences + 2

    def draw_parameters(self, pop: Population) -> tuple[Floats, Floats]:
        F, CR = np.empty(pop.f.size), np.empty(pop.f.size)
        F.fill(self.f)
        CR.fill(self._rate())
        return F, CR

    def _rate(self) -> float:
        return NO_CROSSOVER if self.crossover == "none" else self.cr

    def pick_donors(self, pop: Population) -> Ints:
        """Rows of indices, each with one for each individual: a random base, then the pairs."""
        count = 1 + 2 * self.differences
        donors(pop.run.stream, pop.donors, count, False)
        return pop.donors.T[:count].copy()

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        r, draw = pop.donors, type(self).pick_donors is DE.pick_donors
        if not draw:
            r.T[: 1 + 2 * self.differences] = self.pick_donors(pop)
        base, v = BASES[self.base], np.empty(pop.x.shape)
        return _mutate(pop.run.stream, pop.x, pop.f, r, draw, plan.F, base, self.differences, v)

    def cross(self, pop: Population, plan: Plan, x: Floats, v: Floats) -> Floats:
        if self.crossover == "exp":
            return exponential(pop.run.stream, x, plan.target, v, plan.CR)
        return super().cross(pop, plan, x, v)


@in_place
def _mutate(
    stream: Stream, x: Floats, f: Floats, r: Ints, draw: bool, F: Floats, base: int, pairs: int,
    v: Floats,
) -> Floats:  # fmt: skip
    """With `draw`, this one call also does the work of `pick_donors`."""
    if draw:
        donors(stream, r, 1 + 2 * pairs, False)
    classic(stream, x, f, r, F, base, pairs, v)
    return v
