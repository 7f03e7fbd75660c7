"""A user's own problems, which form suites of their own."""

import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from types import CodeType, FrameType, ModuleType
from typing import Any, TypeVar

import numpy as np

from delab.arrays import Floats
from delab.errors import DelabError
from delab.problems import FURTHER_SUITES, RESERVED
from delab.problems.base import Definition, Suite
from delab.problems.box import checked_box
from delab.problems.reals import as_floats

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass
class Own:
    name: str
    function: Callable[..., Any]
    bounds: Floats
    f_opt: float | None
    batch: bool
    module: ModuleType | None  # the one that registered it
    line: int  # and where, at its top level
    execution: CodeType  # of that top level, which is another each time that it is loaded
    used: bool = False

    def errors(self, points: Floats) -> Floats:
        """The function gets copies, and no point with NaN."""
        valid = ~np.isnan(points).any(axis=1)
        values, points = np.full(len(points), np.nan), points[valid]
        if len(points):
            square = len(points) == len(self.bounds) > 1  # which would hide a reader of columns
            parts = np.array_split(points, 1 + square) if self.batch else points
            values[valid] = np.concatenate([self._values(part) for part in parts])
        return values - (self.f_opt or 0.0)

    def _values(self, x: Floats) -> Floats:
        count, returned = len(x) if self.batch else 1, self.function(x)
        try:
            values = as_floats(returned)
        except TypeError as error:
            raise DelabError(f"problem {self.name} must return numbers, not {error}") from None
        if values.size != count:
            raise DelabError(
                f"problem {self.name} returned shape {values.shape} for {count} point(s). It takes "
                "one point, or with batch=True the points as rows, and gives one number for each"
            )
        return values.ravel()


@dataclass(frozen=True)
class OwnSuite(Suite):
    """Each of its problems has one dimension, or several."""

    sizes: Mapping[Any, list[int]] = field(default_factory=dict, repr=False)

    def dims_of(self, function: int | str) -> tuple[int, ...]:
        self._check(function)
        return tuple(self.sizes[function])


Key = tuple[str, int | str, int]  # suite, function and dimension
_REGISTERED: dict[Key, Own] = {}


def register_problem(
    suite: str, name: str | int, bounds: Any, f_opt: float | None = None, *, batch: bool = False
) -> Callable[[Function], Function]:
    """Make a function the problem `name` of a suite of your own.

    It maps a point (D,) to a number, or with `batch` the points (n, D) to (n,). `bounds` has a
    (low, high) pair for each variable. With the minimum `f_opt`, results are errors from it.
    A name may be registered once for each dimension.
    """
    suite, spelled = str(suite).lower(), str(name).lower()
    for text in (suite, spelled):
        if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,63}", text):
            raise DelabError(f"{text!r} cannot be a name: use up to 64 of a-z, 0-9, _ and -")
    if suite in RESERVED:
        raise DelabError(f"the suite {suite} is built in; give yours another name")
    if f_opt is not None and not np.isfinite(f_opt):
        raise DelabError(f"f_opt of {name} must be a finite number or None, not {f_opt}")
    box, numbered = checked_box(bounds), re.fullmatch(r"f?(\d+)", spelled)
    key = suite, int(numbered[1]) if numbered else spelled, len(box)

    def decorate(function: Function) -> Function:
        frame: FrameType = sys._getframe(1)
        while frame.f_code.co_name != "<module>" and frame.f_back:
            frame = frame.f_back
        module = sys.modules.get(frame.f_globals.get("__name__", ""))
        place = module, frame.f_lineno, frame.f_code
        own = Own(f"{suite}/{spelled}", function, box, f_opt, batch, *place)
        if (held := registered().get(key)) and _clash(held, own):
            raise DelabError(f"the problem {own.name} is registered twice for D = {len(box)}")
        siblings = [each for at, each in registered().items() if at[:2] == key[:2] and at != key]
        if any((each.f_opt is None) != (f_opt is None) for each in siblings):
            raise DelabError(f"give {own.name} its f_opt in every dimension, or in none")
        _REGISTERED[key] = own
        return function

    return decorate


def _clash(one: Own, other: Own) -> bool:
    """A file that is loaded again, or a notebook, may redefine a problem.

    So may a script's loop, once it has used the earlier one.
    """
    if one.execution is other.execution and one.line == other.line:
        return not one.used or getattr(other.module, "__name__", "__main__") != "__main__"
    places = [(Path(getattr(own.module, "__file__", "")).name, own.line) for own in (one, other)]
    return all(file for file, _ in places) and places[0] != places[1]


def registered() -> dict[Key, Own]:
    """Less those of a plugin that has been unloaded."""
    return {
        key: own
        for key, own in _REGISTERED.items()
        if own.module is None or sys.modules.get(own.module.__name__) is own.module
    }


def _define(suite: str, function: int | str, dim: int) -> Definition:
    own = registered()[suite, function, dim]
    own.used = True
    return Definition(own.errors, own.bounds, own.f_opt)


def _suite(name: str, members: dict[Any, dict[int, Own]]) -> Suite:
    unknown = {f for f, owns in members.items() if any(o.f_opt is None for o in owns.values())}
    return OwnSuite(
        name,
        kinds={function: "real-world" if function in unknown else "own" for function in members},
        define=partial(_define, name),
        own_dims={function: max(owns) for function, owns in members.items()},
        sizes={function: sorted(owns) for function, owns in members.items()},
    )


def own_suites() -> dict[str, Suite]:
    members: dict[str, dict[Any, dict[int, Own]]] = {}
    for (suite, function, dim), own in registered().items():
        members.setdefault(suite, {}).setdefault(function, {})[dim] = own
    return {name: _suite(name, each) for name, each in members.items()}


FURTHER_SUITES.append(own_suites)
