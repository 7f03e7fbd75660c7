"""Eigenvectors of a small symmetric matrix, and crossover in their basis.

CPI-DE decomposes a matrix every generation, which with LAPACK costs more than all else in the
run. The textbook method below (Golub and Van Loan, section 8.3) is faster at these sizes.
"""

import math

import numpy as np

from delab.algorithms.population import Population
from delab.algorithms.variant import Plan, Variant
from delab.arrays import Floats
from delab.jit import compiled, kernel


def cross_in_basis(host: Variant, pop: Population, plan: Plan, v: Floats, B: Floats) -> Floats:
    """The host's own crossover, between Bᵀx and Bᵀv, rotated back by B. Vectors are rows here."""
    return host.cross(pop, plan, pop.x @ B, v @ B) @ B.T


@kernel
def eigenvectors(C: Floats) -> Floats:
    """An orthogonal B for which BᵀCB is diagonal. Its columns are in no particular order."""
    diagonal, off_diagonal, Qt = _tridiagonalise(C)
    _diagonalise(diagonal, off_diagonal, Qt)
    B = np.empty(C.shape)
    for i in range(len(C)):
        for j in range(len(C)):
            B[i, j] = Qt[j, i]
    return B


@compiled(fastmath={"contract", "reassoc"})
def _tridiagonalise(C: Floats) -> tuple[Floats, Floats, Floats]:
    """Householder reflections, from the last row up. Returns T's two diagonals and Qᵀ."""
    n = len(C)
    width = (n + 7) // 8 * 8  # rows are padded with zeros to whole vector registers
    A, Qt, reflections = np.zeros((n, width)), np.zeros((n, width)), np.zeros((n, width))
    diagonal, off_diagonal, p = np.empty(n), np.zeros(n), np.zeros(width)
    scale = 1e-300  # a converged population has a covariance whose squares would underflow
    for i in range(n):
        scale = max(scale, C[i, i])
    for i in range(n):
        for j in range(n):
            A[i, j] = C[i, j] / scale

    for k in range(n - 1, 0, -1):
        h, m = reflections[k], (k + 7) // 8 * 8
        tail = 0.0
        for j in range(k - 1):
            tail += A[k, j] ** 2
        diagonal[k], off_diagonal[k - 1] = A[k, k], A[k, k - 1]
        if tail < 1e-100:
            continue
        # I - hhᵀ folds the first k entries of row k into the last of them.
        norm = math.copysign(math.sqrt(tail + A[k, k - 1] ** 2), A[k, k - 1])
        off_diagonal[k - 1] = -norm
        A[k, k - 1] += norm
        factor = 1 / math.sqrt(norm * A[k, k - 1])
        for j in range(k):
            h[j] = factor * A[k, j]
        # A <- A - hpᵀ - phᵀ, where p = Ah - (hᵀAh / 2) h.
        p[:] = 0.0
        for i in range(k):
            for j in range(m):
                p[j] += h[i] * A[i, j]
        half = 0.0
        for j in range(m):
            half += h[j] * p[j] / 2
        for j in range(m):
            p[j] -= half * h[j]
        for i in range(k):
            hi, pi = h[i], p[i]
            for j in range(m):
                A[i, j] -= hi * p[j] + pi * h[j]
    diagonal[0] = A[0, 0]

    for i in range(n):
        Qt[i, i] = 1.0
    for k in range(2, n):
        h, m = reflections[k], (k + 7) // 8 * 8
        for i in range(k):
            along = 0.0
            for j in range(m):
                along += Qt[i, j] * h[j]
            for j in range(m):
                Qt[i, j] -= along * h[j]
    return diagonal, off_diagonal, Qt


@kernel
def _diagonalise(d: Floats, e: Floats, Qt: Floats) -> None:
    """Implicit QR steps with Wilkinson's shift, whose rotations are applied to the rows of Qᵀ."""
    negligible = 2.0**-53  # the matrix was scaled to a largest entry of 1
    last = len(d) - 1
    for _ in range(30 * len(d)):
        while last > 0 and not abs(e[last - 1]) > negligible:
            last -= 1
        if last == 0:
            return
        first = last - 1
        while first > 0 and abs(e[first - 1]) > negligible:
            first -= 1

        gap, coupling = (d[last - 1] - d[last]) / 2, e[last - 1] ** 2
        shift = d[last] - coupling / (gap + math.copysign(math.sqrt(gap**2 + coupling), gap))
        x, bulge = d[first] - shift, e[first]
        for k in range(first, last):
            # Each step waits for the last, so the root and the division run side by side.
            square = x * x + bulge * bulge
            r, inverse = math.sqrt(square), 1 / square
            c, s = (x * inverse * r, bulge * inverse * r) if square > 1e-290 else (1.0, 0.0)
            if k > first:
                e[k - 1] = r
            t = s * (d[k + 1] - d[k]) + 2 * c * e[k]
            d[k] += s * t
            d[k + 1] -= s * t
            e[k] = x = c * t - e[k]
            bulge = s * e[k + 1]
            e[k + 1] *= c
            for j in range(Qt.shape[1]):
                a, b = Qt[k, j], Qt[k + 1, j]
                Qt[k, j], Qt[k + 1, j] = c * a + s * b, c * b - s * a
