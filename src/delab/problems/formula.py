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
from delab.compiled.jit import compiled
from delab.compiled.lanes import Lanes, Vector, registers

_PANEL = 5  # rows of a matrix multiplied at once: it divides every CEC dimension

# Operations own no memory and are called only from compiled code.
_operation = compiled(_nrt=False, fastmath={"contract"}, no_cpython_wrapper=True)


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
        return Linear(len(matrix), _multiply, (self, *_panels(matrix)), fills=True, matrix=matrix)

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
    operation = _operation(function)
    return lambda *operands: Step(1, operation, operands, fills=False)


def transform(function: Callable[..., None]) -> Callable[..., Formula]:
    """Makes `function(out, z, ...)` a piece of formulas, used without `out`.

    `out` is as long as z, unless `size` is given.
    """
    operation = _operation(function)
    return lambda z, *more, size=None: Step(size or z.size, operation, (z, *more), fills=True)


@transform
def _add(out: Vector, z: Vector, offsets: Floats) -> None:
    for i in range(len(z)):
        out[i] = z[i] + offsets[i]


@_operation
def _scale(out: Vector, z: Vector, factors: Floats) -> None:
    for i in range(len(z)):
        out[i] = z[i] * factors[i]


def _panels(matrix: Floats) -> tuple[Floats, Any]:
    """Cuts a matrix into panels of rows, each without the columns in which it is all zero.

    Returns the entries, column by column, and a plan that lists for each panel the number of its
    columns, those columns and its rows. Most CEC2014 and CEC2017 matrices are block diagonal with
    permuted rows and columns, so sorting the rows by their first entry gathers the blocks.
    """
    order = np.argsort((matrix != 0).argmax(axis=1), kind="stable")
    entries, plan = [], []
    for start in range(0, len(order), _PANEL):
        rows = np.resize(order[start : start + _PANEL], _PANEL)  # a short panel repeats rows
        columns = np.flatnonzero(matrix[rows].any(axis=0))
        entries.append(matrix[np.ix_(rows, columns)].T.ravel())
        plan += [len(columns), *columns.tolist(), *rows.tolist()]
    return np.concatenate(entries), np.array(plan, dtype=np.uint32)


@_operation
def _multiply(out: Vector, z: Vector, entries: Floats, plan: Any) -> None:
    read = entry = 0
    while read < len(plan):
        columns = plan[read + 1 : read + 1 + plan[read]]
        rows = plan[read + 1 + len(columns) :]
        read += 1 + len(columns) + _PANEL
        sums = registers(_PANEL)
        for j in columns:
            for r in range(_PANEL):
                sums[r] += entries[np.uint64(entry + r)] * z[j]
            entry += _PANEL
        for r in range(_PANEL):
            out[rows[r]] = sums[r]
