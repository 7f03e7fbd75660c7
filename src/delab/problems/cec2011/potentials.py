"""Two cluster-energy problems of CEC2011. A point holds the x, y and z of ten atoms in turn."""

import numpy as np

from delab.arrays import Floats
from delab.compiled.jit import inline, kernel

_REACH = np.repeat(4 + np.arange(9) / 4, 3)
ATOM_BOX = np.array([(0, 4), (0, 4), (0, np.pi)] + [(-reach, reach) for reach in _REACH])

# Tersoff's constants for the model Si(C)
R, W = 2.85, 0.15
A, B = 1830.8, 471.18
LAMBDA_1, LAMBDA_2, LAMBDA_3 = 2.4799, 1.7322, 1.7322
C, D, H = 100390.0, 16.218, -0.59826
N, GAMMA = 0.78734, 1.0999e-6


@inline
def _all_finite(x: Floats) -> bool:
    """An atom at NaN or infinity would pass for one that is merely out of reach."""
    finite = True
    for j in range(len(x)):
        finite &= abs(x[j]) < np.inf
    return finite


@kernel
def _squared_distance(x: Floats, i: int, j: int) -> float:
    total = 0.0
    for axis in range(3):
        total += (x[3 * i + axis] - x[3 * j + axis]) ** 2
    return total


@kernel
def lennard_jones(x: Floats) -> float:
    """The sum of r^-12 - 2 r^-6 over all pairs; +inf if two atoms coincide."""
    if not _all_finite(x):
        return np.nan
    energy = 0.0
    for i in range(len(x) // 3):
        for j in range(i):
            attraction = 1 / _squared_distance(x, i, j) ** 3
            energy += attraction * (attraction - 2)
    return energy


@kernel
def _cutoff(r: float) -> float:
    if abs(r - R) > W:
        return 1.0 if r < R else 0.0
    return 0.5 - 0.5 * np.sin(np.pi / 2 * (r - R) / W)


@kernel
def _bond_order(r: Floats, s: Floats, i: int, j: int) -> float:
    zeta = 0.0
    for k in range(len(r)):
        if k != j and s[i, k] > 0:
            # The law of cosines would square r_jk; the official code cubes it.
            u = (r[i, j] ** 2 + r[i, k] ** 2 - r[j, k] ** 3) / (2 * r[i, j] * r[i, k])
            g = 1 + C**2 / D**2 - C**2 / (D**2 + (H - u) ** 2)
            zeta += s[i, k] * g * np.exp((LAMBDA_3 * (r[i, j] - r[i, k])) ** 3)
    return (1 + (GAMMA * zeta) ** N) ** (-1 / (2 * N))


@kernel
def tersoff_si_c(x: Floats) -> float:
    """Tersoff's energy; +inf if two atoms coincide.

    Atoms beyond the cutoff are skipped. The official code multiplies their overflowing terms by
    zero, which makes it NaN on most of the box.
    """
    if not _all_finite(x):
        return np.nan
    atoms = len(x) // 3
    r, s = np.zeros((atoms, atoms)), np.zeros((atoms, atoms))
    for i in range(atoms):
        for j in range(i):
            r[i, j] = r[j, i] = np.sqrt(_squared_distance(x, i, j))
            s[i, j] = s[j, i] = _cutoff(r[i, j])
            if r[i, j] == 0:
                return np.inf
    energy = 0.0
    for i in range(atoms):
        for j in range(atoms):
            if s[i, j] > 0:
                repulsion = A * np.exp(-LAMBDA_1 * r[i, j])
                attraction = B * np.exp(-LAMBDA_2 * r[i, j])
                energy += s[i, j] * (repulsion - _bond_order(r, s, i, j) * attraction)
    return energy / 2
