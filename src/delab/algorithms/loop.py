"""The one run loop. It owns the budget, the evaluations and the record of progress."""

from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from inspect import isfunction
from typing import NamedTuple

import numpy as np

from delab.arrays import Floats, Ints
from delab.compiled.jit import disjoint, in_place
from delab.compiled.streams import Stream

Search = Generator[Floats, Floats, None]


@dataclass
class Run:
    """What an optimiser knows about its task, and its sources of randomness."""

    lower: Floats
    upper: Floats
    bounded: bool  # if not, the bounds are only a scale and an initial range
    start: Floats  # (D, 2), the range of the first points
    x0: Floats | None
    max_evals: int
    rng: np.random.Generator  # for NumPy code
    stream: Stream  # for kernels
    nfev: int = 0

    @property
    def dim(self) -> int:
        return len(self.lower)

    @property
    def progress(self) -> float:
        """The share of the budget that has been spent."""
        return self.nfev / self.max_evals

    def first_points(self, count: int) -> Floats:
        """Uniform points in the initial range, led by the user's guess if there is one."""
        low, high = self.start.T
        points = np.minimum(self.rng.uniform(low, high, (count, self.dim)), high)
        if self.x0 is not None:
            points[0] = self.x0
        return points


class Optimizer:
    """An algorithm as the loop sees it: it asks for points, and is told their values."""

    def search(self, run: Run) -> Search:
        """Yield non-empty (n, D) batches of points, and receive the values of each.

        A value that was not finite, or that the budget did not cover, arrives as +inf.
        """
        raise NotImplementedError

    def first_batch(self) -> int:
        """The size of the first batch, which is the smallest budget that makes sense."""
        return 1

    def answer(self) -> tuple[Floats, float] | None:
        """A point and value to report in place of the best ever seen."""
        return None

    def diagnostics(self) -> dict[str, float]:
        """Values of its state that a figure may want to follow."""
        return {}


class Solution(NamedTuple):
    x: Floats
    fun: float
    nfev: int
    history: tuple[Ints, Floats]  # the evaluation count and the value at each improvement
    diagnostics: dict[str, Floats]


class Record:
    """The best point so far, and every improvement that led to it."""

    def __init__(self, dim: int) -> None:
        self.x = np.full(dim, np.nan)
        self.fun = np.inf
        self.steps = np.empty((1024, 2))
        self.count = self.nfev = self.batches = 0

    def note(self, points: Floats, values: Floats) -> None:
        if (lowest := _lowest_finite(values)) < self.fun:
            self.improve(points, values, lowest)
        self.nfev += len(values)

    def improve(self, points: Floats, values: Floats, lowest: float) -> None:
        if self.count + len(values) > len(self.steps):
            self.steps = np.resize(self.steps, (2 * (self.count + len(values)), 2))
        self.count = _note(points, values, self.nfev, self.fun, self.x, self.steps, self.count)
        self.fun = lowest

    def history(self) -> tuple[Ints, Floats]:
        evals, best = self.steps[: self.count].T
        return evals.astype(np.int64), best.copy()


@in_place
def _lowest_finite(values: Floats) -> float:
    """The lowest value, after overwriting NaN and -inf with +inf so that they always lose."""
    lowest = np.inf
    for i in range(len(values)):
        if not values[i] > -np.inf:
            values[i] = np.inf
        lowest = min(lowest, values[i])
    return lowest


@disjoint
def _note(
    points: Floats, values: Floats, nfev: int, best: float, x: Floats, steps: Floats, count: int
) -> int:
    for i in range(len(values)):
        if values[i] < best:
            best = values[i]
            steps[count, 0], steps[count, 1] = nfev + i + 1, best
            count += 1
            for j in range(len(x)):
                x[j] = points[i, j]
    return count


def solve(
    optimizer: Optimizer,
    evaluate: Callable[[Floats], Floats],
    bounds: Floats,
    *,
    max_evals: int,
    seed: np.random.SeedSequence | int | None,
    bounded: bool = True,
    start: Floats | None = None,
    x0: Floats | None = None,
    sample_at: Iterable[int] = (),
    stop: Callable[[Floats, float, int], bool] | None = None,
    record: Record | None = None,
) -> Solution:
    """Run an optimiser until its budget is spent, it ends, or `stop(x, fun, nfev)` is true.

    `evaluate` must return a fresh array and leave its argument alone. The diagnostics are read
    after the batch that reaches each evaluation count of `sample_at`. A caller's own `record`
    outlasts an exception.
    """
    rng = np.random.default_rng(seed)
    lower, upper = np.array(np.transpose(bounds), dtype=float, order="C")
    start = np.asarray(bounds if start is None else start, dtype=float)
    stream = rng.integers(2**64, size=1, dtype=np.uint64)
    run = Run(lower, upper, bounded, start, x0, max_evals, rng, stream)
    record = record or Record(run.dim)
    due = sorted(sample_at, reverse=True)
    samples = []

    search = optimizer.search(run)
    points: Floats | None = next(search)
    send, left = search.send, max_evals
    evaluate = evaluate if isfunction(evaluate) else evaluate.__call__  # type: ignore[operator]
    while points is not None and left > 0:
        count = len(points)
        values = evaluate(points if count <= left else points[:left])
        if (lowest := _lowest_finite(values)) < record.fun:  # `record.note`, less one call
            record.improve(points, values, lowest)
        left -= count
        run.nfev = record.nfev = max_evals - left if left >= 0 else max_evals
        record.batches += 1
        if left < 0:
            values = np.append(values, np.full(-left, np.inf))
        try:
            points = send(values)
        except StopIteration:
            points = None
        while due and due[-1] <= run.nfev:
            due.pop()
            samples.append(optimizer.diagnostics())
        if stop is not None and stop(record.x, record.fun, run.nfev):
            break

    samples += [optimizer.diagnostics()] * len(due)
    diagnostics = {name: np.array([s[name] for s in samples]) for name in optimizer.diagnostics()}
    x, fun = optimizer.answer() or (record.x, record.fun)
    return Solution(x.copy(), float(fun), run.nfev, record.history(), diagnostics)
