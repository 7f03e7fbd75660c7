"""Crossover in a rotated basis, which CPI, CoBiDE and JADE/eig share."""

import numpy as np

from delab.algorithms.population import Population
from delab.algorithms.variant import Plan, Trials, Variant
from delab.arrays import Floats


def cross_in_basis(host: Variant, pop: Population, plan: Plan, v: Floats, B: Floats) -> Floats:
    """The host's own crossover, between Bᵀx and Bᵀv, rotated back by B. Vectors are rows here."""
    return host.cross(pop, plan, pop.x.dot(B), v.dot(B)).dot(B.T)  # a quicker call than @


def rotate_some(
    host: Variant, pop: Population, plan: Plan, trials: Trials, B: Floats, pb: float
) -> None:
    """Cross each trial anew in the basis B, with probability pb."""
    rotated = cross_in_basis(host, pop, plan, trials.v, B)
    chosen = pop.run.rng.random((len(rotated), 1)) < pb
    trials.u = np.where(chosen, rotated, trials.u)
