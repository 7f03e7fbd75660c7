"""CPI: a second trial for each target, crossed in the eigenbasis of a cumulative covariance.

Y. Wang, Z.-Z. Liu, J. Li, H.-X. Li and G. G. Yen, Applied Soft Computing 48 (2016). The two
trials share their mutant and their F and CR, which the paper leaves open.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from delab.algorithms.eigen import cross_in_basis, eigenvectors
from delab.algorithms.methods import register
from delab.algorithms.operators import NO_CROSSOVER
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Framework, Plan, Trials, Variant
from delab.algorithms.variants.jade import JADE
from delab.arrays import Floats


@register("cpi-")
@dataclass
class CPI(Framework):
    cumulative: bool = True  # False is SPI: the covariance of one generation alone
    stage = 1

    def start(self, pop: Population) -> None:
        self.C = np.eye(pop.run.dim)
        self.m = pop.run.rng.uniform(pop.run.start[:, 0], pop.run.start[:, 1])
        self.pairs, self.eigen_better = 0, 0

    def vary(self, host: Variant, pop: Population, plan: Plan, trials: Trials) -> None:
        v = trials.v
        uncrossed = plan.CR == NO_CROSSOVER
        if np.count_nonzero(uncrossed):  # with one mutant, the two trials would be the same
            second = host.mutate(pop, plan)
            host.confine(pop, plan, second)
            v = np.where(uncrossed[:, None], second, v)
        B = eigenvectors(self.C)  # Eq. 14
        trials.u = np.concatenate((trials.u, cross_in_basis(host, pop, plan, v, B)))  # Eqs. 15-18

    def learn(self, pop: Population, u: Floats, fu: Floats, outcome: Outcome) -> None:
        n = len(u) // 2
        self.pairs += n
        self.eigen_better += int(np.count_nonzero(fu[n:] < fu[:n]))

        NP = min(n, len(pop))
        w, NP_eff = _weights(NP)
        c = min(1, NP_eff / pop.run.dim**2) if self.cumulative else 1
        z = u.take(fu.argsort()[:NP], axis=0)
        step = z - self.m
        self.C = (1 - c) * self.C + (c * w * step.T) @ step  # Eqs. 12 and 13
        self.m = w @ z  # Eq. 9

    def diagnostics(self) -> dict[str, float]:
        return {"eigen_success": self.eigen_better / self.pairs if self.pairs else 0.5}


@cache
def _weights(NP: int) -> tuple[Floats, float]:
    """The weights of Eqs. 10 and 11, and their effective number."""
    w = np.log(NP + 0.5) - np.log(np.arange(1, NP + 1))
    w /= w.sum()
    return w, 1 / (w @ w)


register("spi-jade", "SPI-JADE", frameworks=[CPI], cumulative=False)(JADE)
