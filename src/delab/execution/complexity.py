"""The competitions' table of complexity: a method's time beyond that of its evaluations."""

import inspect
import math
from collections.abc import Callable, Iterator, Sequence
from time import process_time
from typing import Any, NamedTuple

import numpy as np
from numba.extending import is_jitted
from threadpoolctl import threadpool_limits

from delab.algorithms.loop import Optimizer, solve
from delab.algorithms.method import Method
from delab.algorithms.variant import Variant, is_built_in
from delab.arrays import Floats
from delab.compiled.jit import in_place
from delab.errors import DelabError
from delab.plugins.monitor import own_members
from delab.problems import Problem, built_in_suite

EVALS, REPEATS = 200_000, 5
_SHORTEST = 0.1  # seconds that a clock with coarse ticks can measure


class Rules(NamedTuple):
    passes: int  # of the loop that T0 times
    function: int
    dims: tuple[int, ...]


RULES = {"cec2017": Rules(1_000_000, 18, (10, 30, 50)), "cec2022": Rules(200_000, 1, (10, 20))}


def measure(methods: Sequence[Method], suite: str, dims: Sequence[int]) -> Iterator[dict[str, Any]]:
    """A row for each dimension and method, in CPU seconds on one thread."""
    rules = RULES[suite]
    problems = [Problem(built_in_suite(suite), rules.function, dim, False, None) for dim in dims]
    for problem in problems:
        for method in methods:
            method.check(problem.dim, EVALS)
    with threadpool_limits(1):
        T0 = _seconds(lambda: _arithmetic(0.55, rules.passes))
        for problem in problems:
            for method in methods:
                T1, T2 = _timed(method, problem)
                row = {"algorithm": method.name, "dim": problem.dim, "steps": kind_of_steps(method)}
                yield row | {"T0": T0, "T1": T1, "T2": T2, "complexity": (T2 - T1) / T0}


@in_place
def _arithmetic(x: float, passes: int) -> float:
    """x soon underflows, and then goes through the logarithm of 0 as it does in C and MATLAB."""
    for _ in range(passes):
        x = (x + x) / 2
        x = math.exp(math.log(math.sqrt(x * x)))
        x = x / (x + 2)
    return x


def _seconds(work: Callable[[], Any]) -> float:
    work()  # which may compile
    count, start = 0, process_time()
    while (spent := process_time() - start) < _SHORTEST:
        work()
        count += 1
    return spent / count


def _timed(method: Method, problem: Problem) -> tuple[float, float]:
    """T1 and the mean of T2. T1 evaluates batches of the sizes that the method asks for."""
    evaluate, sizes = problem.objective(), []

    def noted(x: Floats) -> Floats:
        sizes.append(len(x))
        return evaluate(x)

    def run(objective: Callable[[Floats], Floats], seed: int) -> float:
        optimizer, start = method.build(problem.dim), process_time()
        spent = solve(optimizer, objective, problem.bounds, max_evals=EVALS, seed=seed).nfev
        if spent < EVALS:
            raise DelabError(
                f"{method.name} stopped after {spent:,} evaluations, and T2 is the time of "
                f"{EVALS:,}: switch off its own stopping rule"
            )
        return process_time() - start

    run(noted, 0)  # which may compile
    T2 = sum(run(evaluate, seed) for seed in range(1, REPEATS + 1)) / REPEATS
    low, high = problem.bounds.T
    points = np.random.default_rng(0).uniform(low, high, (max(sizes), problem.dim))
    batches = [points[:size] for size in sizes]
    return _seconds(lambda: list(map(evaluate, batches))), T2


def kind_of_steps(method: Method) -> str:
    """delab's steps are compiled. A user's is NumPy, unless it calls a Numba function by name."""
    own = {
        name: inspect.unwrap(member)
        for part in method.parts
        for name, member in own_members(part).items()
        if not name.startswith("__") and name not in method.annotations
    }
    steps = {name: step for name, step in own.items() if inspect.isfunction(step)}
    plain = [name for name, step in steps.items() if not _calls_numba(step)]
    if not plain:
        return "compiled"
    base = next(each for each in method.core.__mro__ if is_built_in(each))
    from_scratch = base in (Variant, Optimizer) or base.__module__.startswith("delab.plugins")
    if from_scratch and len(plain) == len(steps):
        return "NumPy"
    return f"compiled, with NumPy in {', '.join(plain)}"


def _calls_numba(step: Any) -> bool:
    return any(is_jitted(step.__globals__.get(name)) for name in step.__code__.co_names)
