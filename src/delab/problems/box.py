"""Bounds as users hand them over."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

import numpy as np

from delab.arrays import Floats
from delab.errors import DelabError

MAX_DIM = 10_000
MAX_BOUND = 1e100  # squared distances must not overflow


def checked_box(bounds: Any) -> Floats:
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):  # SciPy's Bounds
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    if isinstance(bounds, set | frozenset):
        raise DelabError("bounds must be in the order of the variables, and a set has no order")
    try:
        if not hasattr(bounds, "__array__"):
            bounds = [_unpacked(pair) for pair in islice(bounds, MAX_DIM + 1)]
        box = np.array(bounds, dtype=float)
    except OverflowError:
        raise DelabError(f"bounds must be finite and within ±{MAX_BOUND:g}") from None
    except (TypeError, ValueError):
        box = np.empty(0)
    if box.ndim != 2 or box.shape[1] != 2 or len(box) == 0:
        raise DelabError("bounds must be one (low, high) pair for each variable, such as [(-5, 5)]")
    if len(box) > MAX_DIM:
        raise DelabError(f"the bounds hold more than the limit of {MAX_DIM:,} variables")
    for j, (low, high) in enumerate(box):
        if not (abs(low) <= MAX_BOUND and abs(high) <= MAX_BOUND):
            raise DelabError(
                f"bounds must be finite and within ±{MAX_BOUND:g}, "
                f"but variable {j} has ({low}, {high})"
            )
        if low > high:
            raise DelabError(f"the bounds of variable {j} are reversed: ({low}, {high})")
    return box


def _unpacked(pair: Any) -> Any:
    has_items = isinstance(pair, Iterable) and not isinstance(pair, str | bytes | Mapping)
    return list(islice(pair, 3)) if has_items else pair
