"""What the readers are told, and what they find."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from delab.arrays import Floats
from delab.cautions import ZERO
from delab.errors import DelabError
from delab.problems import Suite

# The competitions' checkpoints in thousandths of the budget, by their number.
THOUSANDTHS = {
    11: np.array([10, *range(100, 1001, 100)]),
    14: np.array([10, 20, 30, 50, *range(100, 1001, 100)]),
    1000: np.arange(1, 1001),
    1001: np.arange(1001),
    1: np.array([1000]),
}
OFFICIAL = 16  # the number of CEC2022's checkpoints, which depend on the dimension
LAYOUTS = {
    "runs-in-columns": "a run in each column",
    "runs-in-rows": "a run in each row",
    "run-after-run": "run after run",
    "final-errors": "final errors",
    "functions-in-rows": "a function in each row",
    "functions-in-columns": "a function in each column",
    "long": "a long table",
}


class NoResults(DelabError):
    """A file holds something else than runs. Beside a set of runs it may be passed over."""


class NoNumbers(NoResults):
    """Such as a README."""

    def __init__(self, message: str = "it holds no table of numbers") -> None:
        super().__init__(message)


@dataclass(frozen=True)
class Options:
    """The arguments of `read_results`."""

    suite: Suite
    dim: int | None
    numbering: str | None
    max_evals: int | None
    bias: str | None
    algorithm: str | None
    layout: str | None
    columns: Mapping[str, str] | Sequence[str]
    names: str | None
    sheet: str | None
    decimal: str | None

    @cached_property
    def dims(self) -> set[int]:
        return {dim for function in self.suite.functions for dim in self.suite.dims_of(function)}

    @cached_property
    def functions(self) -> dict[str, int | str]:
        """The suite's functions, by what the files call them."""
        if self.numbering == "without-f2":
            return {str(k): k + (k > 1) for k in range(1, 30)}
        return {str(function): function for function in self.suite.functions}


@dataclass(frozen=True)
class Stated:
    """What a name, a title or a column says of some runs."""

    function: str | None = None
    dim: int | None = None
    run: int | None = None
    budget: int | None = None
    large_number: int | None = None  # unexplained, and perhaps a budget
    averages: bool = False  # it speaks of means
    values: bool = False  # it speaks of function values, not of errors
    generations: bool = False  # it counts generations, so the usual budget cannot be assumed
    exported: bool = False  # by delab: errors, in the official numbering


@dataclass(frozen=True)
class Run:
    source: str
    layout: str
    stated: Stated
    trace: Floats
    evals: Floats | None = None  # of the trace, if they are stated
    thousandths: Floats | None = None  # or its shares of the budget
    official: bool = False  # or neither, as it has the suite's own checkpoints
    count: int | None = None  # what follows its errors: the evaluations at which it ended
    feasible: bool | None = None

    @property
    def end(self) -> int | None:
        """The count, unless it is the number of a row, as some entrants of 2022 wrote it."""
        return self.count if self.count and self.count > OFFICIAL + 1 else None


def rises(errors: Floats) -> np.ndarray:
    """Which records are above the one before, along the last axis."""
    errors = np.where(np.abs(errors) < ZERO, ZERO, errors)
    return errors[..., 1:] > errors[..., :-1]


def shares(steps: Floats) -> Floats | None:
    """Checkpoints in thousandths of the budget, from their numbers, fractions or percentages."""
    if steps[0] in (0, 1) and np.all(np.diff(steps) == 1):
        return THOUSANDTHS.get(len(steps))
    return (1000 * steps / steps[-1]).round(6) if steps[-1] in (1, 100) else None


def check_sample(finals: Sequence[Floats], source: str, layout: str) -> None:
    """Refuse numbers that nothing calls runs, if on each function they look like something else."""
    remedy = f"If they are the final errors of runs, give the option layout as '{layout}'"
    falls = sum(np.count_nonzero(np.diff(each) < 0) for each in finals if len(each) > 4)
    if falls > 6 and not any(rises(each).any() for each in finals):
        raise NoResults(
            f"{source}: its {len(finals[0])} numbers never rise, so they seem to be one "
            f"convergence curve, not runs. {remedy}"
        )
    if all(map(_is_summary, finals)) and any(map(np.ptp, finals)):
        raise NoResults(
            f"{source}: its five numbers seem to be a summary (best, worst, median, mean and "
            f"deviation), not runs. {remedy}"
        )


def _is_summary(numbers: Floats) -> bool:
    """The competitions' five figures obey inequalities that five runs seldom do."""
    if len(numbers) != 5:
        return False
    best, worst, median, mean, std = numbers
    ordered = best <= min(median, mean) and max(median, mean) <= worst
    return bool(ordered and abs(mean - median) <= std <= 0.71 * (worst - best))
