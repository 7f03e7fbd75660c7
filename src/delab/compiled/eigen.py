"""Eigenvectors of a small symmetric matrix.

CPI-DE decomposes a matrix every generation, which with LAPACK costs more than all else in the
run. The textbook method below (Golub and Van Loan, section 8.3) is faster at these sizes.
"""

import math
from functools import lru_cache
from threading import get_ident

import numpy as np

from delab.arrays import Floats
from delab.compiled.jit import in_place, inline, subroutine
from delab.compiled.lanes import WIDTH, aligned, fma, in_lanes, read, square, write


def eigenvectors(C: Floats) -> Floats:
    """An orthogonal B for which BᵀCB is diagonal. Its columns are in no particular order."""
    _decompose(C, B := np.empty(C.shape), *_workspace(len(C), get_ident()))
    return B


@in_place
def _decompose(
    C: Floats, B: Floats, matrices: Floats, diagonal: Floats, off_diagonal: Floats, p: Floats
) -> None:
    A, reflections, Q = matrices[0], matrices[1], matrices[2]
    _scale(C, A)
    _tridiagonalise(A, reflections, diagonal, off_diagonal, p)
    _accumulate(reflections, Q, p)
    _diagonalise(diagonal, off_diagonal, _transpose(Q, A))
    _transpose(A, B)


@lru_cache(maxsize=16)
def _workspace(n: int, thread: int) -> tuple[Floats, ...]:
    """Three square matrices, whose rows go on to whole Lanes, and three vectors."""
    width = -(-n // WIDTH) * WIDTH
    return aligned((3, n, width)), np.empty(n), np.empty(n), np.empty(width)


@subroutine
def _scale(C: Floats, A: Floats) -> None:
    n, scale = len(C), 1e-300  # a converged population has a covariance whose squares underflow
    for i in range(n):
        scale = max(scale, C[i, i])
    for i in range(n):
        for j in range(n):
            A[i, j] = C[i, j] / scale
        for j in range(n, A.shape[1]):
            A[i, j] = 0.0


@inline
def _whole_lanes(count: int) -> int:
    return (count + WIDTH - 1) // WIDTH * WIDTH


@subroutine
def _transpose(source: Floats, destination: Floats) -> Floats:
    """Of the leading square. Any further columns of the destination become 0."""
    n = len(source)
    for i in range(n):
        for j in range(n):
            destination[i, j] = source[j, i]
        for j in range(n, destination.shape[1]):
            destination[i, j] = 0.0
    return destination


@inline
def _combine_rows(M: Floats, h: Floats, k: int, result: Floats) -> None:
    """The result becomes hᵀM, on the leading k rows and columns."""
    total = in_lanes(result)
    for j in range(_whole_lanes(k) // WIDTH):
        even = odd = 0.0
        for pair in range((k + 1) // 2):  # two sums overlap; h[k] is 0
            even = fma(h[2 * pair], in_lanes(M[2 * pair])[j], even)
            odd = fma(h[2 * pair + 1], in_lanes(M[2 * pair + 1])[j], odd)
        total[j] = even + odd


@subroutine
def _tridiagonalise(
    A: Floats, reflections: Floats, diagonal: Floats, off_diagonal: Floats, p: Floats
) -> None:
    """Householder reflections, from the last row up, which leave two diagonals of A."""
    for k in range(len(A) - 1, 0, -1):
        h, tail = reflections[k], 0.0
        for j in range(len(h)):
            h[j] = 0.0
        for j in range(k - 1):
            tail += square(A[k, j])
        diagonal[k], off_diagonal[k - 1] = A[k, k], A[k, k - 1]
        if tail < 1e-100:
            continue
        # I - hhᵀ folds the first k entries of row k into the last of them.
        norm = math.copysign(math.sqrt(tail + square(A[k, k - 1])), A[k, k - 1])
        off_diagonal[k - 1] = -norm
        A[k, k - 1] += norm
        factor = 1 / math.sqrt(norm * A[k, k - 1])
        for j in range(k):
            h[j] = factor * A[k, j]
        # A <- A - hpᵀ - phᵀ, where p = Ah - (hᵀAh / 2) h.
        _combine_rows(A, h, k, p)
        half = 0.0
        for j in range(k):
            half += h[j] * p[j] / 2
        for j in range(k):
            p[j] -= half * h[j]
        for j in range(_whole_lanes(k) // WIDTH):
            hj, pj = in_lanes(h)[j], in_lanes(p)[j]
            for i in range(k):
                row = in_lanes(A[i])
                row[j] = fma(-h[i], pj, fma(-p[i], hj, row[j]))
    diagonal[0] = A[0, 0]


@subroutine
def _accumulate(reflections: Floats, Q: Floats, p: Floats) -> None:
    """Q becomes the product of the reflections."""
    for i in range(len(Q)):
        for j in range(Q.shape[1]):
            Q[i, j] = 0.0
        Q[i, i] = 1.0
    for k in range(2, len(Q)):
        h = reflections[k]
        _combine_rows(Q, h, k, p)
        for j in range(_whole_lanes(k) // WIDTH):
            pj = in_lanes(p)[j]
            for i in range(k):
                row = in_lanes(Q[i])
                row[j] = fma(-h[i], pj, row[j])


@subroutine
def _diagonalise(d: Floats, e: Floats, Qt: Floats) -> None:
    """QR steps with Wilkinson's shift, whose rotations are applied to the rows of Qᵀ."""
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

        gap, coupling = (d[last - 1] - d[last]) / 2, square(e[last - 1])
        shift = d[last] - coupling / (gap + math.copysign(math.sqrt(square(gap) + coupling), gap))
        _qr_step(d[first : last + 1], e[first:last], Qt[first : last + 1], shift)


@subroutine
def _qr_step(d: Floats, e: Floats, Qt: Floats, shift: float) -> None:
    """With an explicit shift, which keeps short the chain from one pivot to the next."""
    c, s, pivot = 1.0, 0.0, d[0] - shift
    for k in range(len(e)):
        below, beside, following = e[k], c * e[k], d[k + 1] - shift
        r2, kept = fma(pivot, pivot, below * below), c * pivot
        r, inverse = math.sqrt(r2), 1 / r2  # side by side; inverse * r is 1 / r
        if k > 0:
            e[k - 1] = s * r
            _rotate(Qt, k - 1, c, s)  # a step late, so that it overlaps the root and the division
        c, s = pivot * inverse * r, below * inverse * r
        pivot = fma(pivot, following, -below * beside) * inverse * r
        d[k] = shift + fma(s, fma(c, beside, s * following), kept)
    _rotate(Qt, len(e) - 1, c, s)
    e[-1], d[-1] = s * pivot, shift + c * pivot


@inline
def _rotate(Qt: Floats, k: int, c: float, s: float) -> None:
    for j in range(0, Qt.shape[1], WIDTH):
        a, b = read(Qt, k, j), read(Qt, k + 1, j)
        write(Qt, k, j, fma(c, a, s * b))
        write(Qt, k + 1, j, fma(c, b, -s * a))
