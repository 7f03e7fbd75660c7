"""Numbers as users hand them over."""

import math
from typing import Any

import numpy as np

from delab.arrays import Floats

_PLAIN = frozenset({float, int, np.float64})


def as_floats(numbers: Any) -> Floats:
    """A fresh float64 array, in which whatever was masked is NaN.

    Raises:
        TypeError: For anything but real numbers in the shape of an array.
    """
    if isinstance(numbers, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(numbers), np.nan, as_floats(numbers.filled(0)))
    if isinstance(numbers, list | tuple) and not _PLAIN.issuperset(map(type, numbers)):
        numbers = [as_floats(each) for each in numbers]  # NumPy would drop their masks
    try:
        array = np.asarray(numbers)
    except ValueError:
        raise TypeError("rows of unequal length") from None
    if array.dtype.kind in "fiub":
        return array.astype(np.float64)
    if array.dtype.kind == "O":
        return np.array([_as_float(each) for each in array.flat]).reshape(array.shape)
    raise TypeError(f"an array of {array.dtype}")


def _as_float(number: Any) -> float:
    if number is np.ma.masked:
        return math.nan
    if isinstance(number, str | np.complexfloating) or not hasattr(number, "__float__"):
        raise TypeError(type(number).__name__)
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf
