"""Formulas: a benchmark function written down as in its report, `rastrigin(M @ (x - o))`.

Writing one computes nothing. It builds a graph of small compiled operations, which
`delab.problems.program` runs. Each operation is compiled once, however many functions use it.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from delab.arrays import Floats
from delab.compiled.jit import operation
from delab.compiled.lanes import Lanes, Vector
from delab.problems.matrix import multiplication


@dataclass(frozen=True, eq=False)
class Formula:
    """A vector of `size` numbers that depends on the point. A scalar has size 1."""

    size: int
    __array_ufunc__ = None  # makes NumPy leave `array * formula` and `array @ formula` to us

    def __add__(self, offset: ArrayLike) -> "Formula":
        return _add(self, np.full(self.size, offset, float)) if np.any(offset) else self

    def __sub__(self, offset: ArrayLike) -> "Formula":
        return self + np.negative(offset)

    def __rmul__(self, factor: ArrayLike) -> "Formula":
        return np.diag(np.full(self.size, factor, float)) @ self

    def __rmatmul__(self, matrix: Floats) -> "Formula":
        if np.array_equal(matrix, np.eye(self.size)):
            return self
        if np.array_equal(matrix, np.diag(diagonal := np.diag(matrix).copy())):
            return Linear(self.size, _scale, (self, diagonal), fills=True, matrix=matrix)
        multiply, entries, plan = multiplication(matrix)
        return Linear(len(matrix), multiply, (self, entries, plan), fills=True, matrix=matrix)

    def __getitem__(self, span: slice) -> "Formula":
        start, stop, _ = span.indices(self.size)
        return Part(stop - start, self, start)


@dataclass(frozen=True, eq=False)
class Point(Formula):
    """The argument x."""


@dataclass(frozen=True, eq=False)
class Part(Formula):
    """Consecutive coordinates of another formula."""

    whole: Formula
    start: int


@dataclass(frozen=True, eq=False)
class Stack(Formula):
    """Scalar steps, side by side."""

    scalars: tuple[Formula, ...]


@dataclass(frozen=True, eq=False)
class Step(Formula):
    """A compiled operation, applied to formulas and to constant one-dimensional arrays."""

    operation: Any
    operands: tuple[Any, ...]
    fills: bool  # whether it fills a vector `out`, its first parameter, or returns a scalar


@dataclass(frozen=True, eq=False)
class Linear(Step):
    """A matrix times a formula. Further matrices and factors are multiplied into it beforehand."""

    matrix: Floats

    def __rmatmul__(self, matrix: Floats) -> Formula:
        # Without BLAS, whose last digits can depend on its number of threads.
        return np.einsum("ij,jk->ik", matrix, self.matrix) @ self.operands[0]


def stack(scalars: Iterable[Formula]) -> Formula:
    scalars = tuple(scalars)
    return Stack(len(scalars), scalars)


def reduction(function: Callable[..., Lanes]) -> Callable[..., Formula]:
    """Makes `function(z, ...) -> Lanes` a piece of formulas."""
    compiled = operation(function)
    return lambda *operands: Step(1, compiled, operands, fills=False)


def transform(function: Callable[..., None]) -> Callable[..., Formula]:
    """Makes `function(out, z, ...)` a piece of formulas, used without `out`.

    `out` is as long as z, unless `size` is given.
    """
    compiled = operation(function)
    return lambda z, *more, size=None: Step(size or z.size, compiled, (z, *more), fills=True)


@transform
def _add(out: Vector, z: Vector, offsets: Floats) -> None:
    for i in range(len(z)):
        out[i] = z[i] + offsets[i]


@operation
def _scale(out: Vector, z: Vector, factors: Floats) -> None:
    for i in range(len(z)):
        out[i] = z[i] * factors[i]
