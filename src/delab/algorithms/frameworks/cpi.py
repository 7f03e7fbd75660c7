"""CPI: a second trial for each target, crossed in the eigenbasis of a cumulative covariance.

Y. Wang, Z.-Z. Liu, J. Li, H.-X. Li and G. G. Yen, Applied Soft Computing 48 (2016). The two
trials have a mutant each. The paper leaves open how they meet the host's adaptation:

- `shared`: they have one F and CR, and a win of either is a success;
- `separate`: each coordinate system has its own copy of the host, which learns only from its wins.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import numpy as np
from scipy.linalg.blas import dgemm

from delab.algorithms.frameworks.rotation import cross_in_basis
from delab.algorithms.frameworks.twins import Twins
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Framework, Plan, Trials, Variant
from delab.algorithms.variants.jade import JADE
from delab.arrays import Floats, Ints
from delab.compiled.eigen import eigenvectors
from delab.compiled.jit import disjoint, in_place


@dataclass
class CPI(Framework):
    cumulative: bool = True  # False is SPI: the covariance of one generation alone
    adaptation: Literal["shared", "separate"] = "shared"
    stage, yields = 1, ("adaptation",)

    @classmethod
    def suited_to(cls, host: type) -> dict[str, Any]:
        """Chosen by its fit to the paper's CPI-JADE, and confirmed on functions held out."""
        return {"adaptation": "separate"} if host is JADE else {}

    def around(self, host: Variant) -> Variant:
        return Twins(host) if self.adaptation == "separate" else host

    def start(self, pop: Population) -> None:
        self.C = np.eye(pop.run.dim)
        self.m = pop.run.rng.uniform(pop.run.start[:, 0], pop.run.start[:, 1])
        self.pairs, self.eigen_better = 0, 0

    def vary(self, host: Variant, pop: Population, plan: Plan, trials: Trials) -> None:
        """Eqs. 14-18. The second mutant is not repaired; the finished trial is."""
        B = eigenvectors(self.C)
        if isinstance(host, Twins):
            n = host.split
            trials.u[n:] = cross_in_basis(host.twin, host.guest, host.second, trials.v[n:], B)
        else:
            v = host.mutate(pop, plan)  # Fig. 1, line 10
            trials.u = np.concatenate((trials.u, cross_in_basis(host, pop, plan, v, B)))

    def learn(self, pop: Population, u: Floats, fu: Floats, outcome: Outcome) -> None:
        n = len(u) // 2
        self.pairs += n
        self.eigen_better += _count_better(fu, n)

        NP = min(n, len(pop.f))
        w, NP_eff = _weights(NP)
        c = min(1.0, NP_eff / pop.run.dim**2) if self.cumulative else 1.0
        rank_np_update(self.C, self.m, u, fu.argsort(), w, c)

    def diagnostics(self) -> dict[str, float]:
        return {"eigen_success": self.eigen_better / self.pairs if self.pairs else 0.5}


def rank_np_update(C: Floats, m: Floats, u: Floats, ranking: Ints, w: Floats, c: float) -> None:
    """Move the covariance C and the mean m, in place, towards those of the best trials."""
    step, weighted = np.empty((w.size, m.size)), np.empty((w.size, m.size))
    _move_mean(m, u, ranking, w, step, weighted)
    _blend(C, dgemm(1.0, step.T, weighted.T, trans_b=True).T, c)  # Eq. 12: weightedᵀ step


@in_place
def _count_better(fu: Floats, n: int) -> int:
    better = 0
    for i in range(n):
        better += fu[len(fu) - n + i] < fu[i]
    return better


@disjoint
def _move_mean(
    m: Floats, u: Floats, ranking: Ints, w: Floats, step: Floats, weighted: Floats
) -> None:
    NP, D = step.shape
    for i in range(NP):
        best, wi = ranking[i], w[i]
        for j in range(D):
            step[i, j] = u[best, j] - m[j]
        for j in range(D):
            weighted[i, j] = wi * step[i, j]
    for i in range(NP):
        for j in range(D):
            m[j] += weighted[i, j]  # Eq. 9, since the weights sum to 1


@disjoint
def _blend(C: Floats, C_NP: Floats, c: float) -> None:
    for j in range(len(C)):
        for k in range(len(C)):
            C[j, k] = (1 - c) * C[j, k] + c * C_NP[j, k]  # Eq. 13


@cache
def _weights(NP: int) -> tuple[Floats, float]:
    """The weights of Eqs. 10 and 11, and their effective number."""
    w = np.log(NP + 0.5) - np.log(np.arange(1, NP + 1))
    w /= w.sum()
    return w, 1 / (w @ w)
