"""The user's function as the loop needs it: given copies, and held to one number a point."""

import reprlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from delab.arrays import Floats
from delab.errors import DelabError
from delab.optimize.workers import Deliver, Workers
from delab.problems.reals import as_floats

Layout = Literal["batch", "vectorized"] | None

_LAYOUTS = "batch=True passes points as rows, (n, D), and vectorized=True as columns, (D, n)"


@dataclass(frozen=True)
class Call:
    """What a worker needs to evaluate a point or a part of a batch."""

    fun: Callable[..., Any]
    args: Sequence[Any]
    layout: Layout

    def __call__(self, points: Floats) -> Floats:
        returned = self.fun(points.T if self.layout == "vectorized" else points, *self.args)
        if isinstance(returned, float) and not self.layout:  # the usual case, kept quick
            return np.array([returned])
        try:
            values = as_floats(returned)
        except TypeError:
            raise DelabError(
                f"the objective must return real numbers, but returned {reprlib.repr(returned)}"
            ) from None
        if self.layout and values.shape != (len(points),):
            self._check_shape(values, len(points))
        elif not self.layout and values.size != 1:
            raise DelabError(
                f"the objective must return one number, but returned shape {values.shape}; "
                f"for many points at once, {_LAYOUTS}"
            )
        return values.ravel()

    def _check_shape(self, values: Floats, count: int) -> None:
        shapes = [(count, 1)] + [(1, count)] * (self.layout == "vectorized")
        if values.shape not in shapes and not values.size == count == 1:
            raise DelabError(
                f"with {self.layout}=True the objective must return shape ({count},) for {count} "
                f"points, but returned shape {values.shape}; {_LAYOUTS}"
            )


class Objective:
    """Hands out a batch, and delivers its values in order as they arrive."""

    def __init__(self, layout: Layout, workers: Workers) -> None:
        self._layout, self._workers = layout, workers
        self._layout_seen = False

    def __call__(self, points: Floats, deliver: Deliver) -> None:
        points, count = points.copy(), self._workers.count
        if not self._layout:
            return self._workers.run(list(points), deliver)
        parts = [points] if count == 1 else np.array_split(points, min(count, len(points)))
        if self._layout_seen:
            return self._workers.run(parts, deliver)
        try:
            self._workers.run([each for part in parts for each in _not_square(part)], deliver)
        except (IndexError, ValueError) as error:
            if _LAYOUTS not in str(error):
                error.add_note(f"In delab.minimize, {_LAYOUTS}.")
            raise
        self._layout_seen = True


def _not_square(points: Floats) -> list[Floats]:
    """Only then does the number of values show which axis the objective takes for the points."""
    count, dim = points.shape
    if count != dim or count == 1:
        return [points]
    return np.split(points, [count // 16 * 8 or count // 2])  # BLAS rounds by blocks of rows
