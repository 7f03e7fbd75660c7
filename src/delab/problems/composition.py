"""Composition functions: a weighted mean of components, each heaviest near its own centre."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from delab.arrays import Floats
from delab.compiled.lanes import Lanes, Vector, maximum, sqrt, square, where
from delab.problems.base import Definition
from delab.problems.elementary import exp
from delab.problems.formula import Formula, Point, reduction, stack, transform
from delab.problems.program import Program

# A form makes a formula of d = x - o, given o and its suite's matrices or permutation.
Form = Callable[[Formula, Floats, Any, Any], Formula]
Site = tuple[Floats, Any, Any]  # those last three arguments


@transform
def _squared_distances(out: Vector, x: Vector, centres: Floats) -> None:
    """Three at a time, as each addition waits for the last."""
    for first in range(0, len(out), 3):
        second, third = min(first + 1, len(out) - 1), min(first + 2, len(out) - 1)
        a = b = c = 0.0
        for i in range(len(x)):
            a += square(x[i] - centres[np.uint64(first * len(x) + i)])
            b += square(x[i] - centres[np.uint64(second * len(x) + i)])
            c += square(x[i] - centres[np.uint64(third * len(x) + i)])
        out[first], out[second], out[third] = a, b, c


@transform
def blend_weights(out: Vector, distances: Vector, decay: Floats) -> None:
    """The weights of CEC2013 and later suites, of the squared distances and 1/(2Dσ²)."""
    for k, d in enumerate(distances):
        out[k] = where(d == 0.0, 1e99, exp(-decay[k] * d) / sqrt(d))


@transform
def mix_weights(out: Vector, distances: Vector, decay: Floats) -> None:
    """The weights of CEC2005, likewise."""
    top = 0.0
    for k, d in enumerate(distances):
        out[k] = exp(-decay[k] * d)
        top = maximum(top, out[k])
    damping = 1.0 - square(top * square(square(top)))  # 1 - top^10
    for k in range(len(out)):
        out[k] = where(out[k] == top, top, out[k] * damping)


@reduction
def _weighted_mean(values: Vector, weights: Vector, biases: Floats) -> Lanes:
    """Of values + biases. Far outside the bounds all weights underflow, and count as equal."""
    total, mean = weights[0], 0.0
    for k in range(1, len(weights)):
        total += weights[k]
    for k in range(len(values)):
        mean += where(total == 0.0, 1 / len(values), weights[k] / total) * (values[k] + biases[k])
    return mean


def compose(
    x: Formula, values: Formula, weights: Callable[..., Formula], centres: Any, sigma: Any,
    biases: Sequence[float] = (),
) -> Formula:  # fmt: skip
    """The components' biases are by default 0, 100, 200, ..."""
    distances = _squared_distances(x, np.ravel(centres), size=values.size)
    shares = weights(distances, 1 / (2 * x.size * np.square(sigma)))
    return _weighted_mean(values, shares, np.array(biases or 100 * np.arange(values.size), float))


@dataclass(frozen=True)
class Blend:
    """A composition of CEC2013 or a later suite, with widths σ and multipliers λ."""

    forms: Sequence[Form]
    sigma: Sequence[float]
    lam: Sequence[float]
    biases: Sequence[float] = ()

    def __call__(self, x: Formula, site: Callable[[int], Site]) -> Formula:
        sites = [site(k) for k in range(len(self.forms))]
        values = stack(form(x - s[0], *s) for form, s in zip(self.forms, sites, strict=True))
        centres = [s[0] for s in sites]
        return compose(x, self.lam * values, blend_weights, centres, self.sigma, self.biases)


def place(entry: Form | Blend, site: Callable[[int], Site], bias: float) -> Definition:
    """An entry of one of those suites' tables, with `site(k)` the data of its component k."""
    o = site(0)[0]
    x = Point(len(o))
    formula = entry(x, site) if isinstance(entry, Blend) else entry(x - o, *site(0))
    return Definition(Program(formula, x), np.tile([-100.0, 100.0], (len(o), 1)), bias, o)
