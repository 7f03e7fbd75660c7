"""What a user's `plan`, `mutate` and `cross` return, as the arrays that the kernels trust."""

import reprlib
from typing import Any, Self

import numpy as np

from delab.algorithms.variant import Plan
from delab.arrays import Floats, Ints
from delab.errors import DelabError

# Beyond these, a rotation or a step along the evolution path could overflow into NaN.
MAX_FACTOR, MAX_COORDINATE = 1e50, 1e150


class ForAll(float):
    """One F or CR for all trials. It stays a number, and can be indexed as their array."""

    count: int

    @classmethod
    def of(cls, value: float, count: int) -> Self:
        number = cls(value)
        number.count = count
        return number

    def __getitem__(self, rows: Any) -> Any:
        return np.full(self.count, float(self))[rows]


def _numbers(value: Any, what: str) -> np.ndarray:
    if value is None:
        raise DelabError(f"{what} is None" + ": is a `return` missing?" * ("result" in what))
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        array = np.asarray(None)
    if array.dtype.kind not in "biuf":
        raise DelabError(f"{what} must be an array of real numbers, not {reprlib.repr(value)}")
    if array.dtype.kind == "f" and np.isnan(array).any():
        raise DelabError(f"{what} holds NaN, as 0/0 or the mean of no successes gives")
    return array


def _targets(value: Any, size: int) -> Ints:
    target = _numbers(value, "plan's target")
    if target.dtype.kind == "b" and target.shape == (size,):
        target = np.flatnonzero(target)
    if target.ndim != 1 or target.dtype.kind == "b":
        raise DelabError(
            f"plan's target must be one index a trial, not {target.dtype} {target.shape}"
        )
    if not len(target):
        raise DelabError("plan's target is empty; a generation needs at least one trial")
    low, high = target.min(), target.max()
    if low < -size or high >= size or (target.dtype.kind == "f" and (target % 1).any()):
        raise DelabError(
            f"plan's target runs from {low} to {high}; expected whole numbers from 0 to {size - 1}"
            + " (indices start at 0)" * int(high == size)
        )
    return target.astype(np.int64) % size


def _per_trial(value: Any, field: str, count: int, dim: int | None) -> Floats:
    """With `dim`, one for each coordinate is allowed too, and counts as their mean."""
    values = _numbers(value, f"plan's {field}").astype(np.float64, order="C")
    no_crossover = (values == np.inf) & (field == "CR")
    if (huge := (abs(values) > MAX_FACTOR) & ~no_crossover).any():
        raise DelabError(
            f"plan's {field} must lie within ±{MAX_FACTOR:g}, not at {values[huge][0]:g}"
        )
    if values.size == 1:
        return np.full(count, values.item())
    if values.shape in ((count,), (count, 1), (count, dim)):
        return values if values.ndim == 1 else values.mean(axis=1)
    raise DelabError(
        f"plan's {field} has shape {values.shape}; expected a number, or ({count},): one for each "
        "entry of target"
    )


def checked_plan(plan: Any, size: int, dim: int, own_cross: bool) -> Plan:
    if not isinstance(plan, Plan):
        missing = ": is a `return` missing?" * (plan is None)
        raise DelabError(f"plan must return a delab.Plan, not {type(plan).__name__}{missing}")
    target = _targets(plan.target, size)
    F = _per_trial(plan.F, "F", len(target), dim)
    CR = _per_trial(plan.CR, "CR", len(target), dim if own_cross else None)
    F_best = None if plan.F_best is None else _per_trial(plan.F_best, "F_best", len(target), dim)
    return Plan(target, F, CR, F_best)


def checked_rows(value: Any, step: str, count: int, dim: int) -> Floats:
    """A copy, since the engine repairs it in place and it may be part of the population."""
    rows = _numbers(value, f"the result of {step}")
    if rows.shape != (count, dim):
        raise DelabError(
            f"{step} returned shape {rows.shape}; expected ({count}, {dim}): one row for each "
            "entry of plan.target" + ". Is it transposed?" * (rows.shape == (dim, count))
        )
    return np.array(rows, np.float64, order="C").clip(-MAX_COORDINATE, MAX_COORDINATE)
