"""What any step of a user's must leave alone: the population, and the run's randomness."""

from collections.abc import Callable
from typing import Any

import numpy as np

from delab.algorithms.population import Population
from delab.algorithms.variant import is_built_in
from delab.arrays import Floats, Ints
from delab.errors import DelabError
from delab.plugins.repeatability import global_randomness

_GENERATORS = {"default_rng", "RandomState", "Random"}
_MAY_RESIZE = {"start", "plan", "learn", "shrink"}


def own_members(kind: type) -> dict[str, Any]:
    """What a class has from its user's code, and not from ours."""
    owners = {name: each for each in kind.__mro__[-2::-1] for name in vars(each)}
    return {name: vars(each)[name] for name, each in owners.items() if not is_built_in(each)}


def names_used(kind: type) -> set[str]:
    """The global names and the attributes that a user's methods mention."""
    methods = [each for each in own_members(kind).values() if hasattr(each, "__code__")]
    return {name for method in methods for name in method.__code__.co_names}


class Monitor:
    """Calls a user's steps. `trial_run` is called if they seem to have randomness of their own."""

    def __init__(self, kind: type, name: str, trial_run: Callable[[], None]) -> None:
        self.name, self.trial_run = name, trial_run
        self.has_generator = not _GENERATORS.isdisjoint(names_used(kind))
        self.calls: dict[str, int] = {}

    def named(self, error: DelabError) -> DelabError:
        is_named = str(error).startswith(f"{self.name}: ")
        return error if is_named else DelabError(f"{self.name}: {error}")

    def check(self, check: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return check(*arguments)
        except DelabError as error:
            raise self.named(error) from None

    def call(self, step: str, method: Callable[..., Any], pop: Population, *arguments: Any) -> Any:
        """For a step that may rearrange the population."""
        x, f, ids = pop.x, pop.f, pop.ids
        points, values = x.tobytes(), f.tobytes()
        returned = self.watch(step, method, (pop, *arguments), ())
        # `startswith` compares with an array's memory, and makes no second copy.
        if not (
            pop.x is x and pop.f is f and points.startswith(x.data) and values.startswith(f.data)
        ):
            old_x = np.frombuffer(points).reshape(len(ids), -1)
            self.check(_settle, step, pop, old_x, np.frombuffer(values), ids)
        return returned

    def watch(self, step: str, method: Callable[..., Any], arguments: tuple, locked: tuple) -> Any:
        """The `locked` arrays are read-only meanwhile, which is cheaper than a copy."""
        calls = self.calls[step] = self.calls.get(step, 0) + 1
        watched = calls & (calls - 1) == 0  # 1, 2, 4, ...: reading the states is slow
        randomness = watched and global_randomness()
        try:
            for array in locked:
                array.setflags(False)
            returned = method(*arguments)
        except DelabError as error:
            if str(error).startswith(f"{self.name}: "):
                raise
            raise DelabError(f"{self.name}: in {step}, {error}") from error
        except ValueError as error:
            if locked and "read-only" in str(error):
                raise self.named(changed_population(step)) from error
            raise
        finally:
            for array in locked:
                array.setflags(True)
        if watched and (self.has_generator or randomness != global_randomness()):
            self.trial_run()
        return returned


def changed_population(step: str) -> DelabError:
    return DelabError(
        f"{step} changed pop.x or pop.f in place, so points and values no longer match. "
        "Work on a copy, such as v = pop.x.copy()"
    )


def _settle(step: str, pop: Population, old_x: Floats, old_f: Floats, old_ids: Ints) -> None:
    """Individuals may be reordered, dropped or copied, but no value may part from its point."""
    x, f = (np.require(each, np.float64, ["C", "W"]) for each in (pop.x, pop.f))
    if f.ndim != 1 or not len(f) or x.shape != (len(f), old_x.shape[1]):
        raise DelabError(f"{step} left pop.x with shape {x.shape} and pop.f with {f.shape}")
    if not pop.resizable and (x.base is None or f.base is None):
        raise DelabError(f"{step} replaced pop.x or pop.f, which an ensemble's member must not do")
    pop.x, pop.f = x, f
    if np.array_equal(x, old_x) and np.array_equal(f, old_f):
        return
    if step in _MAY_RESIZE and len(pop.ids) == len(f):  # the usual case, after `pop.keep`
        row_of = np.zeros(old_ids.max() + 1, np.int64)
        row_of[old_ids] = np.arange(len(old_ids))
        rows = row_of[pop.ids]
        if np.array_equal(x, old_x[rows]) and np.array_equal(f, old_f[rows]):
            return
    known = {
        (point.tobytes(), value): i
        for i, (point, value) in enumerate(zip(old_x, old_f, strict=True))
    }
    rows = np.array(
        [known.get((point.tobytes(), value), -1) for point, value in zip(x, f, strict=True)]
    )
    kept_value = np.isin(f[rows < 0], old_f[old_f < np.inf]).any()
    if step not in _MAY_RESIZE or kept_value:
        raise changed_population(step)
    if len(pop.everyone) != len(f):  # resized by hand: what goes with each individual follows it
        pop.x, pop.f = old_x, old_f
        pop.keep(rows)
    pop.x, pop.f = x, f
