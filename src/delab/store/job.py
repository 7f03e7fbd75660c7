"""What decides a run, and the moments at which its progress is kept."""

from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np

from delab.arrays import Ints
from delab.problems import built_in_suite, is_built_in_suite

TARGETS = tuple(float(f"1e{exponent}") for exponent in range(3, -10, -1))

# In thousandths of the budget. The dense trace holds the short one, and so can stand in for it.
_SHORT = (0, 10, 20, 30, 50, *range(100, 1001, 100))
_DENSE = (0, 1, 2, 5, *range(10, 1001, 10))


@dataclass(frozen=True)
class Job:
    """All that decides a run. `delab equate` sends these fields to older revisions too."""

    method: str
    options: dict[str, Any]
    suite: str
    function: int | str
    dim: int
    max_evals: int
    start: tuple[float, float] | None
    seed: int
    run: int = 1
    detail: bool = False


class Result(TypedDict):
    """What is kept of a run. docs/store.md explains the columns."""

    error: float
    feasible: bool
    nfev: int
    hits: list[int]
    trace_evals: list[int]
    trace: list[float]
    diagnostics: str | None


def checkpoints(max_evals: int, detail: bool) -> Ints:
    thousandths = np.array(_DENSE if detail else _SHORT, dtype=np.int64)
    return np.unique(np.maximum(1, thousandths * max_evals // 1000))


def official_checkpoints(suite: str, dim: int, max_evals: int) -> Ints:
    """Those that a trace holds as well, because the suite's competition asks for them."""
    rule = built_in_suite(suite).checkpoints if is_built_in_suite(suite) else None
    return np.array(rule(dim, max_evals) if rule else [], dtype=np.int64)
