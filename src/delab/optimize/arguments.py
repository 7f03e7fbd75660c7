"""The arguments of `minimize`, read as they are meant or refused by name."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from delab.arrays import Floats
from delab.errors import DelabError
from delab.problems.reals import as_floats

Generators = np.random.Generator | np.random.BitGenerator | np.random.RandomState
Randomness = int | Generators | np.random.SeedSequence | None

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


def checked_budget(max_evals: Any) -> int:
    try:
        budget = as_floats(max_evals).item()
    except (TypeError, ValueError):
        budget = 0
    if not (1 <= budget < 2**53 and budget % 1 == 0):
        raise DelabError(f"max_evals must be a positive whole number, not {max_evals!r}")
    return int(budget)


def checked_guess(x0: ArrayLike, box: Floats, bounded: bool) -> Floats:
    guess = np.atleast_1d(np.array(x0, dtype=float))
    if guess.shape != (len(box),):
        raise DelabError(f"x0 must have shape ({len(box)},), not {guess.shape}")
    inside = (box[:, 0] <= guess) & (guess <= box[:, 1]) if bounded else np.isfinite(guess)
    if not inside.all():
        raise DelabError(f"x0 lies outside the bounds in variable {inside.argmin()}")
    return guess


def seeds(seed: Randomness, rng: Randomness) -> list[np.random.SeedSequence]:
    """One for the search and one for a problem's noise. Only a generator is advanced."""
    if seed is not None and rng is not None:
        raise DelabError("seed and rng are two names of one argument: pass only one")
    name, source = ("seed", seed) if rng is None else ("rng", rng)
    if isinstance(source, np.random.SeedSequence):  # copied, as it counts what it has spawned
        return np.random.SeedSequence(
            source.entropy, spawn_key=source.spawn_key, pool_size=source.pool_size
        ).spawn(2)
    if isinstance(source, np.random.BitGenerator):
        source = np.random.Generator(source)
    if isinstance(source, np.random.Generator | np.random.RandomState):
        source = int.from_bytes(source.bytes(16), "little")
    try:
        return np.random.SeedSequence(source).spawn(2)
    except (TypeError, ValueError):
        raise DelabError(
            f"{name} must be an integer from 0, a (bit) generator or a SeedSequence, not {source!r}"
        ) from None
