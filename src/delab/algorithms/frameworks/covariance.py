"""Crossover in the eigenbasis of the current population, in place of the ordinary one.

Covariance learning: Y. Wang, H.-X. Li, T. Huang and L. Li (CoBiDE), Applied Soft Computing 18
(2014), Eqs. 8-12. The eigenvector crossover: S.-M. Guo and C.-C. Yang, IEEE Transactions on
Evolutionary Computation 19 (2015).
"""

from dataclasses import dataclass

import numpy as np

from delab.algorithms.frameworks.rotation import cross_in_basis, rotate_some
from delab.algorithms.options import Share
from delab.algorithms.population import Population, share_of
from delab.algorithms.variant import Framework, Plan, Trials, Variant
from delab.arrays import Floats
from delab.compiled.eigen import eigenvectors
from delab.compiled.jit import disjoint


@dataclass
class CovarianceLearning(Framework):
    """With probability pb, a whole generation uses the basis of the best ps·NP individuals."""

    pb: Share = 0.4
    ps: Share = 0.5
    stage = 0

    def vary(self, host: Variant, pop: Population, plan: Plan, trials: Trials) -> None:
        if pop.run.rng.random() < self.pb:
            best = pop.f.argsort()[: share_of(len(pop), self.ps, least=2)]
            B = principal_axes(pop.x.take(best, axis=0))
            trials.u = cross_in_basis(host, pop, plan, trials.v, B)


@dataclass
class EigenvectorCrossover(Framework):
    """With probability pb, a single trial uses the basis of the whole population."""

    pb: Share = 0.5
    stage = 0
    raw_mutants = True

    def vary(self, host: Variant, pop: Population, plan: Plan, trials: Trials) -> None:
        rotate_some(host, pop, plan, trials, principal_axes(pop.x), self.pb)


def principal_axes(x: Floats) -> Floats:
    """The eigenvectors of the covariance of some points, on which its divisor has no effect."""
    centred = _centre(x, np.zeros(x.shape[1]), np.empty(x.shape))
    return eigenvectors(centred.T @ centred)


@disjoint
def _centre(x: Floats, mean: Floats, centred: Floats) -> Floats:
    n, D = x.shape
    for i in range(n):
        for j in range(D):
            mean[j] += x[i, j]
    for j in range(D):
        mean[j] /= n
    for i in range(n):
        for j in range(D):
            centred[i, j] = x[i, j] - mean[j]
    return centred
