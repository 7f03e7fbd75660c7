"""`delab.minimize`: any method on a benchmark problem or on the user's own function."""

from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, OptimizeResult

from delab.algorithms.loop import solve
from delab.algorithms.methods import resolve
from delab.arrays import Floats
from delab.problems import Problem

MAX_DIM = 10_000
MAX_BOUND = 1e100  # squared distances must not overflow


def minimize(
    fun: Callable[..., Any],
    bounds: ArrayLike | Bounds | None = None,
    method: str = "jade",
    *,
    max_evals: int | None = None,
    seed: int | None = None,
    batch: bool = False,
    args: Sequence[Any] = (),
    x0: ArrayLike | None = None,
    callback: Callable[[OptimizeResult], bool | None] | None = None,
) -> OptimizeResult:
    """Minimise a function inside a box.

    Args:
        fun: A `delab.problem`, or a callable `fun(x, *args)` that maps a point (D,) to a number.
            A value that is not finite loses every comparison.
        bounds: One (low, high) pair a variable, or `scipy.optimize.Bounds`. A problem has its own.
        method: An id such as "cpi-jade" or "de/rand/1/bin[np=50,f=0.7]"; see `delab list methods`.
        max_evals: The budget, which is never exceeded. The default is 10,000 D.
        seed: Equal seeds give equal runs.
        batch: Whether `fun` maps many points (n, D) to their values (n,).
        args: Further arguments of `fun`.
        x0: A guess, which joins the first population (CMA-ES starts from it).
        callback: Called after each generation with `x`, `fun` and `nfev` of the best point so far.
            It stops the run by returning True or by raising StopIteration.

    Returns:
        `x`, `fun`, `nfev`, `success`, `message`, and `history`: an (n, 2) array of the evaluation
        count and the best value at each improvement.

    >>> result = minimize(lambda x: x @ x, [(-5, 5)] * 3, "jade", max_evals=20_000, seed=1)
    >>> result.fun < 1e-12
    True
    """
    chosen = resolve(method)
    if isinstance(fun, Problem) and bounds is None:
        box, bounded = fun.bounds, fun.bounded
    else:
        box, bounded = _checked_box(bounds), True
    dim = len(box)
    budget = 10_000 * dim if max_evals is None else _checked_budget(max_evals)
    chosen.check(dim, budget)
    search_seed, noise_seed = np.random.SeedSequence(seed).spawn(2)

    if isinstance(fun, Problem):
        if dim != fun.dim or args:
            raise ValueError(f"{fun} has {fun.dim} variables and takes no args")
        # The search sees the bias-free error, whose small values the bias would round away.
        evaluate, bias = fun.objective(noise_seed), fun.f_opt or 0.0
    else:
        evaluate, bias = _guarded(fun, args if isinstance(args, tuple | list) else [args], batch), 0

    stopped = False

    def stop(x: Floats, value: float, nfev: int) -> bool:
        nonlocal stopped
        assert callback is not None
        try:
            stopped = bool(callback(OptimizeResult(x=x.copy(), fun=value + bias, nfev=nfev)))
        except StopIteration:
            stopped = True
        return stopped

    solution = solve(
        chosen.build(dim),
        evaluate,
        box,
        max_evals=budget,
        seed=search_seed,
        bounded=bounded,
        x0=None if x0 is None else _checked_guess(x0, box, bounded),
        stop=None if callback is None else stop,
    )
    success = bool(np.isfinite(solution.fun))
    ending = "The callback stopped the run." if stopped else "The search ran to its end."
    evals, best = solution.history
    return OptimizeResult(
        x=solution.x,
        fun=solution.fun + bias,
        nfev=solution.nfev,
        success=success,
        message=ending if success else "The objective never returned a finite value.",
        history=np.column_stack((evals, best + bias)),
    )


def _guarded(fun: Callable[..., Any], args: Sequence[Any], batch: bool) -> Callable[..., Floats]:
    """The user's function as the loop needs it: given copies, and held to one number a point."""

    def evaluate(points: Floats) -> Floats:
        points = points.copy()
        if batch:
            return _checked_values(fun(points, *args), len(points), batch)
        return np.concatenate([_checked_values(fun(x, *args), 1, batch) for x in points])

    return evaluate


def _checked_values(returned: Any, count: int, batch: bool) -> Floats:
    values = np.asarray(returned)
    if values.dtype.kind not in "fiub":
        raise ValueError(f"the objective must return real numbers, but returned {returned!r}")
    if batch and values.shape not in ((count,), (count, 1)):
        raise ValueError(
            f"with batch=True the objective must return shape ({count},) for {count} points, "
            f"but returned shape {values.shape}"
        )
    if values.size != count:
        raise ValueError(
            f"the objective must return one number, but returned shape {values.shape}; "
            "if it takes many points at once, pass batch=True"
        )
    return values.astype(float).ravel()


def _checked_box(bounds: ArrayLike | Bounds | None) -> Floats:
    if isinstance(bounds, Bounds):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    try:
        box = np.array(bounds, dtype=float)
    except (TypeError, ValueError):
        box = np.empty(0)
    if box.ndim != 2 or box.shape[1] != 2 or len(box) == 0:
        raise ValueError("bounds must be one (low, high) pair for each variable, such as [(-5, 5)]")
    if len(box) > MAX_DIM:
        raise ValueError(f"{len(box):,} variables are more than the limit of {MAX_DIM:,}")
    for j, (low, high) in enumerate(box):
        if not (abs(low) <= MAX_BOUND and abs(high) <= MAX_BOUND):
            raise ValueError(
                f"bounds must be finite and within ±{MAX_BOUND:g}, "
                f"but variable {j} has ({low}, {high})"
            )
        if low > high:
            raise ValueError(f"the bounds of variable {j} are reversed: ({low}, {high})")
    return box


def _checked_budget(max_evals: Any) -> int:
    if not (isinstance(max_evals, Real) and 1 <= float(max_evals) < 2**53 and max_evals % 1 == 0):
        raise ValueError(f"max_evals must be a positive whole number, not {max_evals!r}")
    return int(float(max_evals))


def _checked_guess(x0: ArrayLike, box: Floats, bounded: bool) -> Floats:
    guess = np.atleast_1d(np.array(x0, dtype=float))
    if guess.shape != (len(box),):
        raise ValueError(f"x0 must have shape ({len(box)},), not {guess.shape}")
    inside = (box[:, 0] <= guess) & (guess <= box[:, 1]) if bounded else np.isfinite(guess)
    if not inside.all():
        raise ValueError(f"x0 lies outside the bounds in variable {inside.argmin()}")
    return guess
