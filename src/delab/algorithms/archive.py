"""The archive of beaten parents, from which JADE and its descendants draw one donor."""

import numpy as np

from delab.algorithms.population import Population, copy_row
from delab.arrays import Floats
from delab.compiled.jit import disjoint, subroutine
from delab.compiled.streams import Stream, below
from delab.errors import DelabError


class Archive:
    """Parents that were beaten, up to `capacity` of them."""

    def __init__(self, capacity: int, dim: int) -> None:
        if capacity < 0 or capacity != int(capacity):
            raise DelabError(f"an archive's capacity must be 0, 1, 2, ..., not {capacity!r}")
        self.capacity, self.size = int(capacity), 0
        self.rows = np.empty((0, dim))
        self.sums = np.empty(0)  # equal sums point to duplicates cheaply

    def __len__(self) -> int:
        return self.size

    @property
    def points(self) -> Floats:
        """Its members, as rows."""
        return self.rows[: self.size]

    def add(self, pop: Population) -> None:
        """Add the parents that were just beaten. Once it is full, each replaces a random member."""
        if pop.run.dim != self.rows.shape[1]:
            raise DelabError(f"the archive has {self.rows.shape[1]} variables, not {pop.run.dim}")
        self.overwrite(pop.run.stream, pop.beaten, pop.gain)

    def resize(self, capacity: int) -> None:
        """The last members go, if there are too many."""
        self.capacity = max(int(capacity), 0)
        self.size = min(self.size, self.capacity)

    def merge(self, stream: Stream, x: Floats, gain: Floats) -> None:
        """JADE's rule: add the rows with a gain, drop duplicates, then drop random members."""
        self._make_room(len(x))
        self.size = merged(stream, self.rows, self.sums, self.size, self.capacity, x, gain)

    def overwrite(self, stream: Stream, x: Floats, gain: Floats) -> None:
        """SHADE's rule: once it is full, each row with a gain overwrites a random member."""
        self._make_room(len(x))
        self.size = overwritten(stream, self.rows, self.size, self.capacity, x, gain)

    def _make_room(self, newcomers: int) -> None:
        if (count := self.size + newcomers) > len(self.sums):
            self.rows = np.resize(self.rows, (2 * count, self.rows.shape[1]))
            self.sums = np.resize(self.sums, 2 * count)


@subroutine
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


@disjoint
def merged(
    stream: Stream, rows: Floats, sums: Floats, size: int, capacity: int, x: Floats, gain: Floats
) -> int:
    for i in range(len(x)):
        if gain[i] > 0:
            copy_row(x, i, rows, size)
            total = 0.0
            for j in range(x.shape[1]):
                total += x[i, j]
            sums[size] = total
            if not _is_duplicate(rows, sums, size):
                size += 1
    while size > capacity:
        k = below(stream, size)
        size -= 1
        copy_row(rows, size, rows, k)
        sums[k] = sums[size]
    return size


@disjoint
def overwritten(
    stream: Stream, rows: Floats, size: int, capacity: int, x: Floats, gain: Floats
) -> int:
    for i in range(len(x) if capacity else 0):
        if gain[i] > 0:
            copy_row(x, i, rows, size if size < capacity else below(stream, size))
            size = min(size + 1, capacity)
    return size
