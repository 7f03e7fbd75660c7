"""A run as its caller sees it: in a callback, at its end, or after Ctrl-C."""

import inspect
from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from delab.algorithms.loop import Optimizer, Record
from delab.arrays import Floats
from delab.errors import DelabError
from delab.optimize.workers import Deliver

Callback = Callable[[OptimizeResult], Any]

_SCIPY_TOL = 0.01


class Progress:
    """Stands between the loop and the objective, and keeps what an interrupted loop would lose."""

    def __init__(
        self,
        optimizer: Optimizer,
        objective: Callable[[Floats, Deliver], None],
        dim: int,
        bias: float,
        callback: Callback | None,
    ) -> None:
        self._optimizer, self._objective = optimizer, objective
        self._bias, self._callback = bias, callback
        self.record = Record(dim)
        self._points = np.empty((0, dim))
        self._arrived: list[Floats] = []  # the values of those points, so far
        self._last_batch = self._points, np.empty(0)
        self._nfev_before = 0
        self.stopped = False

    def evaluate(self, points: Floats) -> Floats:
        arrived: list[Floats] = []
        self._arrived = arrived
        self._points, self._nfev_before = points, self.record.nfev
        self._objective(points, arrived.append)
        values = arrived[0] if len(arrived) == 1 else np.concatenate(arrived)
        if getattr(self._optimizer, "pop", None) is None:
            self._last_batch = points.copy(), np.where(values > -np.inf, values, np.inf)
        return values

    def stop(self, *_: Any) -> bool:
        assert self._callback is not None
        state = self._state(self.record.x.copy(), self.record.fun)
        state.convergence = _convergence(state.population_energies)
        try:
            self.stopped = bool(self._callback(state))
        except StopIteration:
            self.stopped = True
        return self.stopped

    def best(self) -> tuple[Floats, float]:
        """Among all points evaluated, those of an unfinished generation too."""
        if self._arrived and self.record.nfev == self._nfev_before:
            self.record.note(self._points, np.concatenate(self._arrived))
        return self.record.x, self.record.fun

    def result(self, x: Floats, value: float, success: bool, message: str) -> OptimizeResult:
        evals, best = self.record.history()
        history = np.column_stack((evals, best + self._bias))
        return self._state(x, value, success=success, message=message, history=history)

    def _state(self, x: Floats, value: float, **more: Any) -> OptimizeResult:
        pop = getattr(self._optimizer, "pop", None)
        points, values = self._last_batch if pop is None else (pop.x, pop.f)
        return OptimizeResult(
            x=x,
            fun=value + self._bias,
            nfev=self.record.nfev,
            nit=max(self.record.batches - 1, 0),
            population=points.copy(),
            population_energies=values + self._bias,
            **more,
        )


def _convergence(values: Floats) -> float:
    """SciPy's measure, at its default tolerance: it would stop above 1."""
    if len(values) < 2:  # one point has no spread, wherever it is
        return 0.0
    tiny = np.finfo(float).eps
    with np.errstate(all="ignore"):
        spread = values.std() / (abs(values.mean()) + tiny)
    return float(_SCIPY_TOL / (spread + tiny)) if np.isfinite(spread) else 0.0


def as_callback(callback: Callable[..., Any]) -> Callback:
    """Either of SciPy's forms, as a function of the intermediate result."""
    if not callable(callback):
        raise DelabError(f"callback must be a function, not {callback!r}")
    try:
        signature = inspect.signature(callback)
    except ValueError:  # some built-in functions have none
        return callback

    def takes(*args: Any, **keywords: Any) -> bool:
        try:
            signature.bind(*args, **keywords)
        except TypeError:
            return False
        return True

    named = signature.parameters.get("convergence")
    # Another default, such as a list to fill, is the callback's own business.
    wanted = named and (named.default is named.empty or isinstance(named.default, Real | None))
    if wanted and takes(0, convergence=0):
        return lambda state: callback(state.x, convergence=state.convergence)
    if takes(0):
        return callback
    if takes(intermediate_result=0):
        return lambda state: callback(intermediate_result=state)
    if takes(0, 0):
        return lambda state: callback(state.x, state.convergence)
    raise DelabError(
        f"callback must take (intermediate_result) or (xk, convergence), not {signature}"
    )


def is_interrupt(error: BaseException | None) -> bool:
    """Ctrl-C inside a compiled function arrives as the cause of a SystemError."""
    while isinstance(error, SystemError):
        error = error.__cause__
    return isinstance(error, KeyboardInterrupt)
