"""The arguments of `minimize`, read as they are meant or refused by name."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds

from delab.arrays import Floats
from delab.problems.reals import as_floats

MAX_DIM = 10_000
MAX_BOUND = 1e100  # squared distances must not overflow

Randomness = int | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None

_STOP_EARLY = "a run spends max_evals, unless a callback stops it by returning True"
_INSTEAD = {
    "atol": _STOP_EARLY,
    "constraints": "it knows only bounds, so add a penalty to the objective or return inf",
    "disp": "print from a callback, such as callback=lambda best: print(best.nit, best.fun)",
    "func": "the objective is its first argument, fun",
    "init": "the first population is uniform in the bounds, and x0 adds one point of yours",
    "integrality": "all variables are real, so round them inside the objective",
    "jac": "its methods use no derivatives",
    "maxfev": "the budget is max_evals",
    "maxfun": "the budget is max_evals",
    "maxiter": "the budget is max_evals, which is (maxiter + 1) times the population size",
    "mutation": "F is an option of the method, as in method='de/rand/1/bin[f=0.7]'",
    "options": "they go in the method's brackets, as in method='jade[np=50,p=0.1]'",
    "polish": "pass result.x to scipy.optimize.minimize afterwards",
    "popsize": "the number of individuals is an option of the method, as in method='jade[np=50]'",
    "recombination": "CR is an option of the method, as in method='de/rand/1/bin[cr=0.9]'",
    "strategy": "name it as the method, as in method='de/best/1/bin'",
    "tol": _STOP_EARLY,
    "updating": "selection follows each whole generation, which SciPy calls 'deferred'",
}
# SciPy's ways to ask for what happens here anyway
_ALREADY_SO: dict[str, tuple[Any, ...]] = {
    "atol": (0,),
    "constraints": (None, (), []),
    "disp": (False,),
    "init": ("random",),
    "integrality": (None,),
    "polish": (False,),
    "tol": (0,),
    "updating": ("deferred",),
}


def refuse_unknown(arguments: Mapping[str, Any]) -> None:
    for name, value in arguments.items():
        if isinstance(value, np.ndarray) or value not in _ALREADY_SO.get(name, ()):
            advice = _INSTEAD.get(name, "help(delab.minimize) lists those that it has")
            raise TypeError(f"delab.minimize has no argument {name!r}: {advice}.")


def checked_box(bounds: Any) -> Floats:
    if isinstance(bounds, Bounds):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    if isinstance(bounds, set | frozenset):
        raise ValueError("bounds must be in the order of the variables, and a set has no order")
    try:
        if not hasattr(bounds, "__array__"):
            bounds = [_unpacked(pair) for pair in islice(bounds, MAX_DIM + 1)]
        box = np.array(bounds, dtype=float)
    except OverflowError:
        raise ValueError(f"bounds must be finite and within ±{MAX_BOUND:g}") from None
    except (TypeError, ValueError):
        box = np.empty(0)
    if box.ndim != 2 or box.shape[1] != 2 or len(box) == 0:
        raise ValueError("bounds must be one (low, high) pair for each variable, such as [(-5, 5)]")
    if len(box) > MAX_DIM:
        raise ValueError(f"the bounds hold more than the limit of {MAX_DIM:,} variables")
    for j, (low, high) in enumerate(box):
        if not (abs(low) <= MAX_BOUND and abs(high) <= MAX_BOUND):
            raise ValueError(
                f"bounds must be finite and within ±{MAX_BOUND:g}, "
                f"but variable {j} has ({low}, {high})"
            )
        if low > high:
            raise ValueError(f"the bounds of variable {j} are reversed: ({low}, {high})")
    return box


def _unpacked(pair: Any) -> Any:
    has_items = isinstance(pair, Iterable) and not isinstance(pair, str | bytes | Mapping)
    return list(islice(pair, 3)) if has_items else pair


def checked_budget(max_evals: Any) -> int:
    try:
        budget = as_floats(max_evals).item()
    except (TypeError, ValueError):
        budget = 0
    if not (1 <= budget < 2**53 and budget % 1 == 0):
        raise ValueError(f"max_evals must be a positive whole number, not {max_evals!r}")
    return int(budget)


def checked_guess(x0: ArrayLike, box: Floats, bounded: bool) -> Floats:
    guess = np.atleast_1d(np.array(x0, dtype=float))
    if guess.shape != (len(box),):
        raise ValueError(f"x0 must have shape ({len(box)},), not {guess.shape}")
    inside = (box[:, 0] <= guess) & (guess <= box[:, 1]) if bounded else np.isfinite(guess)
    if not inside.all():
        raise ValueError(f"x0 lies outside the bounds in variable {inside.argmin()}")
    return guess


def seeds(seed: Randomness, rng: Randomness) -> list[np.random.SeedSequence]:
    """One for the search and one for a problem's noise. Only a generator is advanced."""
    if seed is not None and rng is not None:
        raise ValueError("seed and rng are two names of one argument: pass only one")
    name, source = ("seed", seed) if rng is None else ("rng", rng)
    if isinstance(source, np.random.SeedSequence):  # copied, as it counts what it has spawned
        return np.random.SeedSequence(
            source.entropy, spawn_key=source.spawn_key, pool_size=source.pool_size
        ).spawn(2)
    if isinstance(source, np.random.Generator | np.random.RandomState):
        source = int.from_bytes(source.bytes(16), "little")
    try:
        return np.random.SeedSequence(source).spawn(2)
    except (TypeError, ValueError):
        raise ValueError(
            f"{name} must be an integer from 0, a Generator or a SeedSequence, not {source!r}"
        ) from None
