"""The archive of beaten parents, from which JADE and its descendants draw one donor."""

import numpy as np

from delab.arrays import Floats
from delab.compiled.jit import in_place, inline
from delab.compiled.streams import Stream, below


class Archive:
    """Its members are rows[:size]."""

    def __init__(self, capacity: int, newcomers: int, dim: int) -> None:
        self.capacity = capacity
        self.size = 0
        self.rows = np.empty((capacity + newcomers, dim))
        self.sums = np.empty(capacity + newcomers)  # equal sums point to duplicates cheaply

    def merge(self, stream: Stream, x: Floats, gain: Floats) -> None:
        """JADE's rule: add the rows with a gain, drop duplicates, then drop random members."""
        self.size = _merge(stream, self.rows, self.sums, self.size, self.capacity, x, gain)

    def overwrite(self, stream: Stream, x: Floats, gain: Floats) -> None:
        """SHADE's rule: once it is full, each row with a gain overwrites a random member."""
        self.size = _overwrite(stream, self.rows, self.size, self.capacity, x, gain)


@inline
def _copy_row(source: Floats, i: int, destination: Floats, k: int) -> None:
    for j in range(source.shape[1]):
        destination[k, j] = source[i, j]


@in_place
def _is_duplicate(rows: Floats, sums: Floats, new: int) -> bool:
    same_sum = 0
    for k in range(new):
        same_sum += sums[k] == sums[new]
    for k in range(new if same_sum else 0):
        if sums[k] == sums[new]:
            differing = 0
            for j in range(rows.shape[1]):
                differing += rows[k, j] != rows[new, j]
            if differing == 0:
                return True
    return False


@in_place
def _merge(
    stream: Stream, rows: Floats, sums: Floats, size: int, capacity: int, x: Floats, gain: Floats
) -> int:
    for i in range(len(x)):
        if gain[i] > 0:
            _copy_row(x, i, rows, size)
            total = 0.0
            for j in range(x.shape[1]):
                total += x[i, j]
            sums[size] = total
            if not _is_duplicate(rows, sums, size):
                size += 1
    while size > capacity:
        k = below(stream, size)
        size -= 1
        _copy_row(rows, size, rows, k)
        sums[k] = sums[size]
    return size


@in_place
def _overwrite(
    stream: Stream, rows: Floats, size: int, capacity: int, x: Floats, gain: Floats
) -> int:
    for i in range(len(x) if capacity else 0):
        if gain[i] > 0:
            _copy_row(x, i, rows, size if size < capacity else below(stream, size))
            size = min(size + 1, capacity)
    return size
