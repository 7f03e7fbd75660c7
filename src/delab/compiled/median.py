"""A median that makes no array, and that compiles in a fraction of the time of Numba's own."""

from delab.arrays import Floats
from delab.compiled.jit import in_place


@in_place
def median(values: Floats, room: Floats) -> float:
    """Of at least one value, and no NaN. `room` is at least as long, and is overwritten."""
    n = len(values)
    for i in range(n):
        room[i] = values[i]
    middle, first, end = n // 2, 0, n
    while end - first > 1:  # quickselect, with no branch that depends on a value
        pivot, smaller = room[middle], first
        for i in range(first, end):
            value = room[i]
            room[i], room[smaller] = room[smaller], value
            smaller += value < pivot
        if middle < smaller:
            end = smaller
            continue
        first = smaller
        for i in range(smaller, end):
            value = room[i]
            room[i], room[first] = room[first], value
            first += value == pivot
        if middle < first:
            break
    if n % 2:
        return room[middle]
    below = room[0]
    for i in range(middle):
        below = max(below, room[i])
    return (below + room[middle]) / 2
