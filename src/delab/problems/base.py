"""What a suite and a problem are."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from delab.arrays import Floats
from delab.errors import DelabError
from delab.problems.reals import as_floats

Seed = int | np.random.SeedSequence | None
Objective = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Definition:
    """One function at one dimension, as its suite builds it."""

    error: Objective  # C-contiguous float64 (n, D) -> fresh (n,): value - f_opt, without noise
    bounds: Floats
    f_opt: float | None = None  # where it is None, `error` gives the plain value
    x_opt: Floats | None = None
    bounded: bool = True
    noisy_error: Callable[[np.random.Generator, Floats], Floats] | None = None


@dataclass(frozen=True)
class Suite:
    """A family of problems. Describing one needs no data and compiles nothing."""

    name: str
    kinds: Mapping[Any, str] = field(repr=False)  # function -> its class, in the suite's order
    define: Callable[[Any, int], Definition] = field(repr=False)  # (function, dim)
    dims: tuple[int, ...] = ()
    own_dims: Mapping[Any, int] = field(default_factory=dict, repr=False)  # instead of `dims`
    budgets: Mapping[int, int] = field(default_factory=dict, repr=False)  # if not 10,000 D
    # Of (dim, max_evals): where its competition records the error, if not at round percentages.
    checkpoints: Callable[[int, int], list[int]] | None = field(default=None, repr=False)

    @property
    def module(self) -> str:
        return f"delab.problems.{self.name}"

    @property
    def functions(self) -> tuple[Any, ...]:
        return tuple(self.kinds)

    def kind(self, function: int | str) -> str:
        """One of unimodal, multimodal, expanded, hybrid, composition and real-world. A user's
        problem is `own`, or `real-world` if its minimum is unknown."""
        self._check(function)
        return self.kinds[function]

    def budget(self, dim: int) -> int:
        """The evaluations that its protocol gives a run."""
        return self.budgets.get(dim, 10_000 * dim)

    def dims_of(self, function: int | str) -> tuple[int, ...]:
        """The dimensions in which the function exists."""
        self._check(function)
        return self.dims or (self.own_dims[function],)

    def dim_of(self, function: int | str, dim: int | None = None) -> int:
        """The function's dimension: `dim` if it is valid, by default the only one there is."""
        valid = self.dims_of(function)
        if dim is None and len(valid) == 1:
            return valid[0]
        if not isinstance(dim, Integral) or dim not in valid:
            raise DelabError(
                f"{self.name} function {function!r} needs dim = "
                f"{' or '.join(map(str, valid))}, not {dim!r}"
            )
        return int(dim)

    def _check(self, function: Any) -> None:
        is_key = isinstance(function, Integral | str) and not isinstance(function, bool)
        if not is_key or function not in self.kinds:
            names = self.functions
            numbered = isinstance(names[0], int)
            valid = f"the integers {names[0]} to {names[-1]}" if numbered else ", ".join(names)
            raise DelabError(f"{self.name} has no function {function!r}; it has {valid}")


class Problem:
    """A benchmark function at one dimension. Call it on a point (D,) or on a batch (n, D).

    `bounds` is (D, 2), and only the initial range where `bounded` is False. `f_opt` and `x_opt`
    are the minimum and the minimiser, or None where they are unknown.
    """

    def __init__(
        self, suite: Suite, function: int | str, dim: int | None, noise: bool, seed: Any
    ) -> None:
        self.dim = suite.dim_of(function, dim)
        self.suite = suite.name
        self.function = function if isinstance(function, str) else int(function)
        self.noise = noise
        self._suite = suite
        self._rng = np.random.default_rng(seed)
        self._definition = definition = suite.define(self.function, self.dim)
        self.bounds = np.array(definition.bounds, dtype=np.float64)
        self.bounded = definition.bounded
        self.f_opt = definition.f_opt
        self.x_opt = None if definition.x_opt is None else definition.x_opt.copy()

    def objective(self, seed: Seed | np.random.Generator = None) -> Objective:
        """The unchecked hot path: C-contiguous float64 (n, D) -> the errors, value - f_opt.

        The bias is never added, so errors far below its last digit survive. Where `f_opt` is
        None the result is the value itself. `seed` drives the noise, if there is any.
        """
        noisy_error = self._definition.noisy_error
        if not (self.noise and noisy_error):
            return self._definition.error
        rng = np.random.default_rng(seed)
        return lambda x: noisy_error(rng, x)

    def __call__(self, x: ArrayLike) -> Any:
        """The official value, bias included: a float for a point, an (n,) array for a batch."""
        try:
            points = as_floats(x)
        except TypeError as error:
            raise DelabError(f"{self!r} takes real numbers, not {error}") from None
        if points.ndim not in (1, 2) or points.shape[-1] != self.dim:
            raise DelabError(
                f"{self!r} takes shape ({self.dim},) or (n, {self.dim}), not {points.shape}"
            )
        batch = np.ascontiguousarray(points.reshape(-1, self.dim))
        values = self.objective(self._rng)(batch) + (self.f_opt or 0.0)
        return values if points.ndim == 2 else float(values[0])

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem, (self._suite, self.function, self.dim, self.noise, self._rng)

    def __repr__(self) -> str:
        return f"problem({self.suite!r}, {self.function!r}, dim={self.dim})"


def numbered(**counts: int) -> dict[int, str]:
    """The classes of functions 1, 2, ..., given how many each class has."""
    return dict(enumerate((kind for kind, count in counts.items() for _ in range(count)), start=1))
