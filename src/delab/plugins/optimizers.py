"""A user's optimiser that is no DE variant: an ask-and-tell class, or a plain function."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import field, make_dataclass
from typing import Any, ClassVar, Literal, get_origin

import numpy as np
from greenlet import getcurrent, greenlet
from numpy.typing import ArrayLike

from delab.algorithms.loop import Optimizer, Run, Search, solve
from delab.arrays import Floats
from delab.errors import DelabError

_GIVEN = ("fun", "bounds", "max_evals", "rng")
Layout = Literal["rows", "columns"]

_ROUNDING = 1e-12  # of the bounds' width: so little beyond a bound is moved onto it


class Function(Optimizer):
    """A function that calls the objective itself, turned inside out for the one loop.

    It runs in a greenlet. Each call of `fun` switches back to the loop, which evaluates and
    records as for any method. Once the budget is spent, `fun` raises GreenletExit in it.
    """

    _function: ClassVar[Callable[..., Any]]

    def search(self, run: Run) -> Search:
        bounds, loop = np.column_stack((run.lower, run.upper)), getcurrent()
        if run.x0 is not None or not np.array_equal(run.start, bounds):
            raise DelabError("an optimiser that is a function takes neither x0 nor start")

        def fun(x: ArrayLike) -> Any:
            values = loop.switch(x)
            return values if np.ndim(x) == 2 else float(values[0])

        def call() -> None:
            type(self)._function(fun, bounds, run.max_evals, run.rng, **vars(self))

        optimiser = greenlet(call)
        try:
            points = optimiser.switch()
            while optimiser:
                values = yield points
                if run.nfev == run.max_evals:
                    break
                points = optimiser.switch(values)
        finally:
            optimiser.throw()


def as_class(function: Callable[..., Any]) -> type:
    """A dataclass whose fields are the function's further keywords, and whose source is its."""
    parameters = list(inspect.signature(function).parameters.values())
    try:
        inspect.signature(function).bind(*_GIVEN)
    except TypeError:
        raise DelabError(
            f"{function.__name__} must take ({', '.join(_GIVEN)}), then options with defaults"
        ) from None
    options = [
        (each.name, _kind(each), field(default=each.default))
        for each in parameters[len(_GIVEN) :]
        if isinstance(each.default, bool | int | float | str)
    ]
    members = {"_function": staticmethod(function)}
    part = make_dataclass(function.__name__, options, bases=(Function,), namespace=members)
    part.__module__, part.__qualname__ = function.__module__, function.__qualname__
    return part


def _kind(option: inspect.Parameter) -> Any:
    given = {"float": float}.get(str(option.annotation), option.annotation)
    return given if given is float or get_origin(given) is Literal else type(option.default)


class CheckedSearch(Optimizer):
    """A user's optimiser, held to batches of points inside the bounds."""

    def __init__(self, own: Optimizer, name: str, fresh: Callable[[int], Any] | None) -> None:
        self.own, self.name = own, name
        self.fresh = fresh  # makes the same optimiser for any dimension
        self.layout: Layout | None = None  # as a batch that is not square has shown it
        for member in ("first_batch", "answer", "diagnostics"):
            setattr(self, member, getattr(own, member))
        self.min_np = getattr(own, "min_np", 1)

    def search(self, run: Run) -> Search:
        search = self.own.search(run)
        values: Any = None
        if not hasattr(search, "send"):
            raise DelabError(f"{self.name}: search must `yield` its points")
        while True:
            try:
                points = search.send(values)
            except StopIteration:
                if values is None:
                    raise DelabError(f"{self.name} ended without evaluating any point") from None
                return
            if run.nfev == run.max_evals:
                return
            values = yield self._batch(points, run)

    def _batch(self, given: Any, run: Run) -> Floats:
        points = np.asarray(given)
        if points.ndim == 2 and self.layout is None:
            self._find_layout(points, run.dim)
        shaped = points.ndim in (1, 2) and points.size and points.shape[-1] == run.dim
        if points.dtype.kind not in "biuf" or not shaped:
            raise DelabError(
                f"{self.name}: expected a point ({run.dim},) or points (n, {run.dim}) of real "
                f"numbers, not {points.dtype} {points.shape}"
            )
        points = np.array(points, np.float64, order="C", ndmin=2)
        if not run.bounded or getattr(self.own, "repair", "") == "none":
            return points
        inside = points.clip(run.lower, run.upper)
        if (beyond := abs(points - inside) > _ROUNDING * (run.upper - run.lower)).any():
            row, j = np.argwhere(beyond)[0]
            raise DelabError(
                f"{self.name} left the bounds: variable {j} is {points[row, j]:g}, outside "
                f"[{run.lower[j]:g}, {run.upper[j]:g}]. Give it the bounds, or clip its points"
            )
        return inside

    def _find_layout(self, points: np.ndarray, dim: int) -> None:
        """Refuse points as columns. A square batch hides them, but another dimension shows them."""
        if points.shape != (dim, dim) or dim == 1:
            self.layout = "columns" if points.shape[1] != dim == len(points) else "rows"
        elif self.fresh:
            shown = (_layout_shown(self.fresh, other) for other in (2, 3, dim + 1) if other != dim)
            in_memory: Layout = "columns" if np.isfortran(points) else "rows"  # as after `.T`
            self.layout = next(filter(None, shown), in_memory)
        if self.layout == "columns":
            raise DelabError(
                f"{self.name}: its points seem to be the columns of a {points.shape} array, and "
                "must be the rows. For SciPy's vectorized=True, pass `lambda x: fun(x.T)`"
            )


def _layout_shown(fresh: Callable[[int], Any], dim: int) -> Layout | None:
    """In the start of a run on a sphere."""
    layout = None
    with suppress(Exception):  # it need not work in this dimension
        checked = fresh(dim)
        checked.fresh, bounds = None, np.tile([-100.0, 100.0], (dim, 1))
        with suppress(DelabError):
            solve(
                checked, lambda x: (x**2).sum(axis=1), bounds, max_evals=10_000, seed=0,
                stop=lambda x, fun, nfev: bool(checked.layout) or nfev > 20 * dim,
            )  # fmt: skip
        layout = checked.layout
    return layout
