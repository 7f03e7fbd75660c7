"""`delab.minimize`: any method on a benchmark problem or on the user's own function."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, OptimizeResult

from delab.algorithms.evolution import Evolution
from delab.algorithms.loop import solve
from delab.algorithms.methods import resolve
from delab.arrays import Floats
from delab.errors import DelabError
from delab.optimize import arguments
from delab.optimize.objective import Call, Layout, Objective
from delab.optimize.progress import Progress, as_callback, is_interrupt
from delab.optimize.workers import Deliver, Map, started
from delab.problems import Problem
from delab.problems.box import checked_box


def minimize(
    fun: Callable[..., Any],
    bounds: ArrayLike | Iterable[Iterable[float]] | Bounds | None = None,
    method: str = "jade",
    *,
    max_evals: int | None = None,
    seed: arguments.Randomness = None,
    rng: arguments.Randomness = None,
    batch: bool = False,
    vectorized: bool = False,
    workers: int | Map = 1,
    args: Sequence[Any] = (),
    x0: ArrayLike | None = None,
    callback: Callable[..., Any] | None = None,
    **unknown: Any,
) -> OptimizeResult:
    """Minimise a function inside a box. Ctrl-C ends the run and returns the best point so far.

    Args:
        fun: A `delab.problem`, or a callable `fun(x, *args)` that maps a point (D,) to a number.
            A value that is masked or not finite loses every comparison.
        bounds: One (low, high) pair a variable, or `scipy.optimize.Bounds`. A problem has its own.
        method: An id such as "cpi-jade" or "de/rand/1/bin[np=50,f=0.7]"; see `delab list methods`.
        max_evals: The budget, which is never exceeded. The default is 10,000 D.
        seed: An integer, a SeedSequence or a (bit) generator. Equal seeds give equal runs.
        rng: SciPy's name for `seed`.
        batch: Whether `fun` maps many points as rows, (n, D), to their values (n,).
        vectorized: Whether it takes them as columns, (D, n), as in SciPy.
        workers: The number of processes that call `fun`, -1 for one on each core, or a callable
            like `map`.
        args: Further arguments of `fun`.
        x0: A guess, which joins the first population (CMA-ES starts from it).
        callback: `callback(intermediate_result)` or `callback(xk, convergence)`, called after each
            generation. It stops the run by returning True or by raising StopIteration.
        unknown: Refused, with our way to do what SciPy's argument of that name does.

    Returns:
        `x`, `fun`, `nfev`, `nit`, `population`, `population_energies`, `success`, `message`, and
        `history`: an (n, 2) array of the evaluation count and the best value at each improvement.

    >>> result = minimize(lambda x: x @ x, [(-5, 5)] * 3, "jade", max_evals=20_000, seed=1)
    >>> result.fun < 1e-12
    True
    """
    arguments.refuse_unknown(unknown)
    if isinstance(method, tuple | list):
        raise DelabError("the third argument is the method; pass those of the objective as args=")
    if batch and vectorized:
        raise DelabError("pass batch=True for points as rows or vectorized=True for columns")
    chosen = resolve(method)
    if isinstance(fun, Problem) and bounds is None:
        box, bounded = fun.bounds, fun.bounded
    else:
        box, bounded = checked_box(bounds), True
    dim = len(box)
    if isinstance(fun, Problem) and (dim != fun.dim or args):
        raise DelabError(f"{fun} has {fun.dim} variables and takes no args")
    budget = 10_000 * dim if max_evals is None else arguments.checked_budget(max_evals)
    chosen.check(dim, budget)
    guess = None if x0 is None else arguments.checked_guess(x0, box, bounded)
    report = None if callback is None else as_callback(callback)
    search_seed, noise_seed = arguments.seeds(seed, rng)
    layout: Layout = "batch" if batch else "vectorized" if vectorized else None
    call = Call(fun, args if isinstance(args, tuple | list) else [args], layout)

    optimizer, progress = chosen.build(dim), None
    try:
        with _objective(call, workers, noise_seed) as (objective, error, bias):
            progress = Progress(optimizer, objective, dim, bias, report)
            # A problem's values arrive all at once, and DE keeps its own population.
            evaluate = error if error and isinstance(optimizer, Evolution) else progress.evaluate
            solution = solve(
                optimizer, evaluate, box, max_evals=budget, seed=search_seed,
                bounded=bounded, x0=guess, stop=None if report is None else progress.stop,
                record=progress.record,
            )  # fmt: skip
    except (KeyboardInterrupt, SystemError) as error:
        if not (is_interrupt(error) and progress and np.isfinite(progress.best()[1])):
            raise
        message = "The run was interrupted; this is the best point so far."
        logging.getLogger("delab").warning("delab.minimize: %s", message)
        return progress.result(*progress.best(), False, message)

    success = bool(np.isfinite(solution.fun))
    ending = "The callback stopped the run." if progress.stopped else "The search ran to its end."
    message = ending if success else "The objective never returned a finite value."
    return progress.result(solution.x, solution.fun, success, message)


@contextmanager
def _objective(
    call: Call, workers: int | Map, noise_seed: np.random.SeedSequence
) -> Iterator[tuple[Callable[[Floats, Deliver], None], Callable[[Floats], Floats] | None, float]]:
    """What the search minimises, a problem's direct form of it, and the bias that it lacks."""
    if isinstance(call.fun, Problem):
        # The search sees the bias-free error, whose small values the bias would round away.
        error = call.fun.objective(noise_seed)
        yield lambda points, deliver: deliver(error(points)), error, call.fun.f_opt or 0.0
    else:
        with started(workers, call) as running:
            yield Objective(call.layout, running), None, 0.0
