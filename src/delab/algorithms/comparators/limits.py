"""The bounds, for the algorithms that keep to them by rules of their own."""

import numpy as np

from delab.algorithms.loop import Run
from delab.arrays import Floats


def hard_limits(run: Run) -> tuple[Floats, Floats]:
    """The bounds that no point may cross, which are infinite on an unbounded problem."""
    if run.bounded:
        return run.lower, run.upper
    return np.full(run.dim, -np.inf), np.full(run.dim, np.inf)


def longest_side(run: Run) -> float:
    """A scale for step sizes; never 0, even if every variable is fixed."""
    return float(np.max(run.upper - run.lower)) or 1.0
