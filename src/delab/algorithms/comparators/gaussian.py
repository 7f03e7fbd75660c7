"""What CMA-ES and DCMA-EA share: the weights and the axes of their normal distribution."""

import math

import numpy as np

from delab.arrays import Floats
from delab.compiled.eigen import eigenvectors
from delab.compiled.jit import kernel

LARGEST_CONDITION = 1e14


def rank_weights(count: int, zero_at: float) -> Floats:
    """Weights for the best `count` points that sum to 1 and would vanish at the rank `zero_at`."""
    w = math.log(zero_at) - np.log(np.arange(1, count + 1))
    return w / w.sum()


def expected_norm(D: int) -> float:
    """Of a standard normal vector."""
    return math.sqrt(D) * (1 - 1 / (4 * D) + 1 / (21 * D**2))


def decompose(C: Floats) -> tuple[Floats, Floats]:
    """Eigenvectors R and root eigenvalues S. An ill-conditioned C first gets a larger diagonal."""
    R = eigenvectors(C)
    return R, _axis_lengths(C, R, C @ R)


@kernel
def _axis_lengths(C: Floats, R: Floats, CR: Floats) -> Floats:
    D = len(C)
    eigenvalues = np.zeros(D)
    for i in range(D):
        for k in range(D):
            eigenvalues[k] += R[i, k] * CR[i, k]
    least = max(eigenvalues.max() / LARGEST_CONDITION, 1e-200)  # C is 0 once nothing moves
    lift = max(least - eigenvalues.min(), 0.0)
    for k in range(D):
        C[k, k] += lift
        eigenvalues[k] = math.sqrt(max(eigenvalues[k] + lift, least))
    return eigenvalues
