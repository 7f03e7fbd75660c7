"""Checks of the short steps that a user's subclass of DE, JADE or SHADE overrides.

The base class calls these steps on itself, so the checks stand in a further subclass.
"""

import inspect
import reprlib
from collections.abc import Callable
from typing import Any

import numpy as np

from delab.algorithms.mutation import PBEST
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Plan, is_built_in
from delab.algorithms.variants.shade import SHADE
from delab.arrays import Floats, Ints
from delab.errors import DelabError
from delab.plugins.monitor import changed_population, own_members
from delab.plugins.returns import checked_indices, checked_weights, numbers, per_trial

# Each check takes what the step returned, the variant, and the step's own arguments.


def _parameters(found: Any, own: Any, pop: Population) -> tuple[Floats, Floats]:
    is_sequence = isinstance(found, tuple | list) or bool(getattr(found, "shape", ()))
    if not is_sequence or len(found) != 2:
        raise DelabError(f"draw_parameters must return F and CR, not {reprlib.repr(found)}")
    F = per_trial(found[0], "draw_parameters' F", len(pop))
    return F, per_trial(found[1], "draw_parameters' CR", len(pop))


def _factor(found: Any, own: Any, pop: Population, F: Floats) -> Floats:
    return per_trial(found, "the result of pbest_factor", len(pop))


def _pbest(found: Any, own: Any, pop: Population) -> Ints:
    if found is None and pop.donors[:, PBEST].min() >= 0:  # as the releases' step handed it over
        found = pop.donors[:, PBEST]
    return checked_indices(found, "pick_pbest", pop.f.shape, pop.f.size)


def _r1(found: Any, own: Any, pop: Population) -> Ints:
    return checked_indices(found, "pick_r1", pop.f.shape, pop.f.size)


def _r2(found: Any, own: Any, pop: Population, r1: Ints) -> Ints:
    return checked_indices(found, "pick_r2", pop.f.shape, len(pop) + own.archive.size)


def _donors(found: Any, own: Any, pop: Population) -> Ints:
    return checked_indices(found, "pick_donors", (1 + 2 * own.differences, len(pop)), len(pop))


def _weights(found: Any, own: Any, pop: Population, plan: Plan, outcome: Outcome) -> Floats:
    return checked_weights(found, outcome.gain)


def _means(found: Any, *_: Any) -> tuple[float, float]:
    means = numbers(found, "the result of means", nan=True)
    if means.shape != (2,) or (means[0] > 0 and not np.isfinite(means).all()):
        raise DelabError(f"means must return two finite numbers, not {reprlib.repr(found)}")
    return float(means[0]), float(means[1])


def _size(found: Any, own: Any, pop: Population) -> int:
    if type(found) is int and own.min_np <= found <= pop.f.size:
        return found
    size = numbers(found, "the result of size")
    if np.ndim(size) or not own.min_np <= size <= len(pop) or size % 1:
        raise DelabError(
            f"size returned {reprlib.repr(found)}; expected a whole number from {own.min_np} to "
            f"{len(pop)}, the present size"
        )
    return int(size)


def check_state(step: str, own: Any, pop: Population | None = None) -> None:
    """The kernels index the memory and the archive, and draw until an F is positive."""
    if pop is not None and len(pop) < 3:
        raise DelabError(f"{step} left {len(pop)} individuals, too few for distinct donors")
    if isinstance(own, SHADE):
        M_F, M_CR = own.M_F, own.M_CR
        arrays = type(M_F) is type(M_CR) is np.ndarray and M_F.dtype == M_CR.dtype == float
        if not (arrays and M_F.shape == M_CR.shape == (M_F.size,) and M_F.size):
            raise DelabError(f"{step} must leave M_F and M_CR as arrays of floats of one length")
        F, CR = M_F.min(), M_F.max() + M_CR.sum()
    else:
        F, CR = getattr(own, "mu_F", 0.5), getattr(own, "mu_CR", 0.5)
    if not (F > -1 and abs(F + CR) < np.inf):
        raise DelabError(f"{step} left a mean F that is negative, or a mean that is not finite")


_RESULTS: dict[str, Callable[..., Any]] = {
    "draw_parameters": _parameters, "pbest_factor": _factor, "pick_pbest": _pbest, "pick_r1": _r1,
    "pick_r2": _r2, "pick_donors": _donors, "weights": _weights, "means": _means, "size": _size,
}  # fmt: skip
STEPS = (*_RESULTS, "update_archive", "update_memory", "remember", "adapt", "shrink")


def _checked(kind: type, step: str) -> Callable[..., Any]:
    check, takes_pop = _RESULTS.get(step), step not in ("means", "remember", "adapt")
    member = inspect.getattr_static(kind, step)
    bind = getattr(member, "__get__", lambda *_: member)

    def answering(own: Any, *arguments: Any) -> Any:
        """It only returns a value."""
        pop, monitor = arguments[0], own._monitor
        x, f = pop.x, pop.f
        if step == "pick_pbest":
            pop.donors[:, PBEST] = -1
        locked = (x, f) if f.flags.writeable else ()  # or another step has locked them
        found = monitor.watch(step, bind(own, kind), arguments, locked)
        try:
            if pop.x is not x or pop.f is not f:
                raise changed_population(step)
            return check(found, own, *arguments)  # type: ignore[misc]
        except DelabError as error:
            raise monitor.named(error) from None

    def acting(own: Any, *arguments: Any) -> Any:
        monitor, method = own._monitor, bind(own, kind)
        found = monitor.call(step, method, *arguments) if takes_pop else method(*arguments)
        if check:
            return monitor.check(check, found)
        return monitor.check(check_state, step, own, arguments[0] if takes_pop else None)

    return answering if check and takes_pop else acting


def overridden_steps(kind: type) -> list[str]:
    ours = [each for each in kind.__mro__ if is_built_in(each)]
    own = own_members(kind)
    return [step for step in STEPS if step in own and any(step in vars(each) for each in ours)]


def with_checked_steps(kind: type) -> type:
    steps = {step: _checked(kind, step) for step in overridden_steps(kind)}
    hidden = {"__slots__": (), "__module__": kind.__module__}
    return type(kind.__name__, (kind,), steps | hidden) if steps else kind
