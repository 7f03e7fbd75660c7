"""A constant matrix times a vector of lanes, which is most of a rotated function's cost.

The matrix is cut into panels of a few rows, each without the columns in which it is all zero.
Every sum runs over its columns from left to right, so at a finite point the cuts change no bit.
"""

from typing import Any

import numpy as np

from delab.arrays import Floats
from delab.compiled.jit import operation
from delab.compiled.lanes import (
    ONE_REGISTER,
    Vector,
    alternating,
    evens,
    odds,
    prefetch,
    registers,
    swapped,
)

_ROWS, _PAIRED_ROWS = 5, 10  # of a panel: as many sums as fit in the registers
_PANEL_COST = 3  # of starting and ending a panel, in columns


def multiplication(matrix: Floats) -> tuple[Any, Floats, Any]:
    """The operation that suits this CPU, and its constant operands."""
    if ONE_REGISTER:
        return _multiply_in_pairs, *_panels(matrix, _PAIRED_ROWS)
    return _multiply, *_panels(matrix, _ROWS)


def _panels(matrix: Floats, height: int) -> tuple[Floats, Any]:
    """The entries, column by column, and for each panel its number of columns, those and its rows.

    Most CEC2014 and CEC2017 matrices are block diagonal with permuted rows and columns, so sorting
    the rows by their first entry gathers the blocks.
    """
    order = np.argsort((matrix != 0).argmax(axis=1), kind="stable")
    entries, plan = [], []
    for own in np.split(order, _cuts(matrix[order] != 0, height)):
        rows = np.resize(own, height)  # a short panel repeats rows
        columns = np.flatnonzero(matrix[rows].any(axis=0))
        entries.append(matrix[np.ix_(rows, columns)].T.ravel())
        plan += [len(columns), *columns.tolist(), *rows.tolist()]
    return np.concatenate(entries), np.array(plan, dtype=np.uint32)


def _cuts(nonzero: Any, height: int) -> list[int]:
    """Where to cut these rows so that the panels have the fewest columns in all."""
    rows = [int.from_bytes(row.tobytes(), "big") for row in np.packbits(nonzero, axis=1)]
    cheapest: dict[int, tuple[int, list[int]]] = {len(rows): (0, [])}  # for the rows from here on
    for start in reversed(range(len(rows))):
        columns, choices = 0, []
        for end, row in enumerate(rows[start : start + height], start + 1):
            columns |= row
            cost, cuts = cheapest[end]
            choices.append((cost + _PANEL_COST + columns.bit_count(), [end, *cuts]))
        cheapest[start] = min(choices)
    return cheapest[0][1][:-1]


@operation
def _multiply(out: Vector, z: Vector, entries: Floats, plan: Any) -> None:
    at = entry = 0
    while at < len(plan):
        rows, sums = at + 1 + plan[np.uint64(at)], registers(_ROWS)
        for column in range(at + 1, rows):
            zj = z[plan[np.uint64(column)]]
            for r in range(_ROWS):
                sums[r] += entries[np.uint64(entry + r)] * zj
            entry += _ROWS
        for r in range(_ROWS):
            out[plan[np.uint64(rows + r)]] = sums[r]
        at = rows + _ROWS


@operation
def _multiply_in_pairs(out: Vector, z: Vector, entries: Floats, plan: Any) -> None:
    """With half as many loads, which set the pace there: each brings the entries of two rows.

    In sums[r] the even lanes hold row r and the odd ones row r + 1. So they do in sums[r + 1],
    but for the point in the neighbouring lane.
    """
    at = entry = 0
    while at < len(plan):
        rows, sums = at + 1 + plan[np.uint64(at)], registers(_PAIRED_ROWS)
        for column in range(at + 1, rows):
            zj = z[plan[np.uint64(column)]]
            prefetch(entries, entry + 8 * _PAIRED_ROWS)
            for r in range(0, _PAIRED_ROWS, 2):
                pair = alternating(entries, entry + r)
                sums[r] += pair * zj
                sums[r + 1] += pair * swapped(zj)
            entry += _PAIRED_ROWS
        for r in range(0, _PAIRED_ROWS, 2):
            out[plan[np.uint64(rows + r)]] = evens(sums[r], sums[r + 1])
            out[plan[np.uint64(rows + r + 1)]] = odds(sums[r + 1], sums[r])
        at = rows + _PAIRED_ROWS
