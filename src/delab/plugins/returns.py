"""What a user's steps return, as the arrays that the kernels trust.

Each check first tries the usual case in one compiled call, and only then looks closely.
"""

import reprlib
from typing import Any, Self

import numpy as np

from delab.algorithms.variant import Plan
from delab.arrays import INT, Floats, Ints
from delab.compiled.jit import in_place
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


class ForEach(np.ndarray):
    """A framework's F or CR for each trial, in place of a `ForAll`.

    In arithmetic it is a column, so that `plan.F * (x[r1] - x[r2])` still scales each row.
    Indexed, it is the array of one for each trial.
    """

    @classmethod
    def of(cls, values: Floats) -> Self:
        return values.reshape(-1, 1).view(cls)

    def __getitem__(self, rows: Any) -> Any:
        return np.asarray(self)[:, 0][rows]

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()]


_FLOAT = np.dtype(np.float64)


def _is_plain(value: Any, dtype: np.dtype) -> bool:
    return type(value) is np.ndarray and value.dtype is dtype and value.flags.carray


@in_place
def _all_below(indices: Ints, end: int) -> bool:
    outside = 0
    for i in range(len(indices)):
        outside += (indices[i] < 0) | (indices[i] >= end)
    return outside == 0


@in_place
def _all_moderate(values: Floats, also: float) -> bool:
    others = 0
    for i in range(len(values)):
        others += not ((abs(values[i]) <= MAX_FACTOR) | (values[i] == also))
    return others == 0


@in_place
def _copy_plan(
    target: Ints, F: Floats, CR: Floats, F_best: Floats, size: int,
    new_target: Ints, new_F: Floats, new_CR: Floats,
) -> bool:  # fmt: skip
    for i in range(len(target)):
        new_target[i], new_F[i], new_CR[i] = target[i], F[i], CR[i]
    sound = _all_below(target, size) and _all_moderate(CR, np.inf)
    return sound and _all_moderate(F, 0.0) and _all_moderate(F_best, 0.0)


@in_place
def _copy_clipped(rows: Floats, copy: Floats) -> bool:
    """Whether there is no NaN."""
    nans = 0
    for i in range(len(rows)):
        for j in range(rows.shape[1]):
            nans += rows[i, j] != rows[i, j]
            copy[i, j] = min(max(rows[i, j], -MAX_COORDINATE), MAX_COORDINATE)
    return nans == 0


@in_place
def _keep_successes(given: Floats, gain: Floats, weights: Floats) -> bool:
    """Whether the weights that remain are usable."""
    usable = True
    for i in range(len(gain)):
        weights[i] = given[i] if gain[i] > 0 else 0.0
        usable &= 0 <= weights[i] <= 1e300
    return usable


def numbers(value: Any, what: str, nan: bool = False) -> np.ndarray:
    if value is None:
        raise DelabError(
            f"{what} is None" + (": is a `return` missing?" if "result" in what else "")
        )
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        array = np.asarray(None)
    if array.dtype.kind not in "biuf":
        raise DelabError(f"{what} must be an array of real numbers, not {reprlib.repr(value)}")
    if array.dtype.kind == "f" and not nan and np.isnan(array).any():
        raise DelabError(f"{what} holds NaN, as 0/0 or the mean of no successes gives")
    return array


def _whole(indices: np.ndarray, what: str, end: int) -> Ints:
    """As in NumPy, a negative index counts from the end."""
    low, high = indices.min(), indices.max()
    if low < -end or high >= end or (indices.dtype.kind == "f" and (indices % 1).any()):
        raise DelabError(
            f"{what} runs from {low} to {high}; expected whole numbers from 0 to {end - 1}"
            + (" (indices start at 0)" if high == end else "")
        )
    return indices.astype(np.int64, order="C") % end


def _targets(value: Any, size: int) -> Ints:
    if type(value) is range and value == range(size):
        return np.arange(size)
    if _is_plain(value, INT) and value.ndim == 1 and len(value) and _all_below(value, size):
        return value
    target = numbers(value, "plan's target")
    if target.dtype.kind == "b" and target.shape == (size,):
        target = np.flatnonzero(target)
    if target.ndim != 1 or target.dtype.kind == "b":
        raise DelabError(
            f"plan's target must be one index a trial, not {target.dtype} {target.shape}"
        )
    if not len(target):
        raise DelabError("plan's target is empty; a generation needs at least one trial")
    return _whole(target, "plan's target", size)


def checked_indices(value: Any, step: str, shape: tuple[int, ...], end: int) -> Ints:
    """One index serves all individuals."""
    if _is_plain(value, INT) and value.shape == shape and _all_below(value.ravel(), end):
        return value
    indices = numbers(value, what := f"the result of {step}")
    if indices.dtype.kind == "b" or indices.shape not in (shape, (*shape[:-1], 1), ()):
        raise DelabError(
            f"{step} returned {indices.dtype} {indices.shape}; expected indices of shape {shape}: "
            "one for each individual"
        )
    return _whole(np.broadcast_to(indices, shape), what, end)


def per_trial(value: Any, what: str, count: int, dim: int | None = None) -> Floats:
    """An F or a CR. With `dim`, one for each coordinate is allowed, and counts as their mean."""
    also = np.inf if what.endswith("CR") else 0.0  # no crossover
    if isinstance(value, float) and abs(value) <= MAX_FACTOR:
        (values := np.empty(count)).fill(value)
        return values
    if _is_plain(value, _FLOAT) and value.shape == (count,) and _all_moderate(value, also):
        return value
    values = numbers(value, what).astype(np.float64, order="C")
    if (huge := (abs(values) > MAX_FACTOR) & (values != also)).any():
        raise DelabError(f"{what} must lie within ±{MAX_FACTOR:g}, not at {values[huge][0]:g}")
    if values.size == 1:
        return np.full(count, values.item())
    if values.shape in ((count,), (count, 1), (count, dim)):
        return values if values.ndim == 1 else values.mean(axis=1)
    raise DelabError(
        f"{what} has shape {values.shape}; expected a number, or ({count},): one for each trial"
    )


def checked_weights(value: Any, gain: Floats) -> Floats:
    """A trial that did not succeed gets the weight 0, whatever was returned for it."""
    weights = np.empty(len(gain))
    if not (_is_plain(value, _FLOAT) and value.shape == gain.shape):
        given = numbers(value, "the result of weights", nan=True)
        if given.shape not in (gain.shape, ()):
            raise DelabError(
                f"weights returned shape {given.shape}; expected {gain.shape}: one for each trial, "
                "whether it succeeded or not"
            )
        weights[:], value = given, weights
    if not _keep_successes(value, gain, weights):
        raise DelabError("weights must be finite and not negative for every trial that succeeded")
    return weights


def copied(plan: Any, size: int, into: Plan) -> bool:
    """The usual case: well-formed arrays, as long as the last plan's. If not, `into` is void."""
    if type(plan) is not Plan:
        return False
    target, F, CR, shape = plan.target, plan.F, plan.CR, into.target.shape
    F_best = F if plan.F_best is None else plan.F_best
    return (
        type(target) is type(F) is type(CR) is type(F_best) is np.ndarray
        and target.shape == F.shape == CR.shape == F_best.shape == shape
        and target.dtype is INT
        and F.dtype is CR.dtype is F_best.dtype is _FLOAT
        and target.flags.carray & F.flags.carray & CR.flags.carray & F_best.flags.carray
        and _copy_plan(target, F, CR, F_best, size, into.target, into.F, into.CR)
    )


def checked_plan(plan: Any, size: int, dim: int, own_cross: bool) -> Plan:
    """It shares the arrays that were well formed."""
    if not isinstance(plan, Plan):
        missing = ": is a `return` missing?" if plan is None else ""
        raise DelabError(f"plan must return a delab.Plan, not {type(plan).__name__}{missing}")
    count = len(target := _targets(plan.target, size))
    F = per_trial(plan.F, "plan's F", count, dim)
    CR = per_trial(plan.CR, "plan's CR", count, dim if own_cross else None)
    F_best = None if plan.F_best is None else per_trial(plan.F_best, "plan's F_best", count, dim)
    return Plan(target, F, CR, F_best)


def checked_rows(value: Any, step: str, count: int, dim: int) -> Floats:
    """A copy, since the engine repairs it in place and it may be part of the population."""
    copy = np.empty((count, dim))
    if _is_plain(value, _FLOAT) and value.shape == copy.shape and _copy_clipped(value, copy):
        return copy
    rows = numbers(value, f"the result of {step}")
    if rows.shape != copy.shape:
        raise DelabError(
            f"{step} returned shape {rows.shape}; expected ({count}, {dim}): one row for each "
            "entry of plan.target" + (". Is it transposed?" if rows.shape == (dim, count) else "")
        )
    _copy_clipped(np.array(rows, np.float64, order="C"), copy)
    return copy


def checked_diagnostics(found: Any) -> dict[str, float]:
    try:
        return {str(name): float(value) for name, value in found.items()}
    except (AttributeError, TypeError, ValueError):
        raise DelabError("diagnostics must return a dict of numbers") from None
