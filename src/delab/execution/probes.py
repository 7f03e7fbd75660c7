"""A user's code of each kind, with which `delab equate` tries an edit to our handling of it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

import delab


@delab.register("probe-variant")
@dataclass
class Blend(delab.Variant):
    np: int = 12

    def plan(self, pop: Any) -> delab.Plan:
        return delab.Plan(range(len(pop)), pop.run.rng.random(len(pop)), 0.7)  # type: ignore[arg-type]

    def mutate(self, pop: Any, plan: Any) -> Any:
        return pop.x + plan.F[:, None] * (pop.x[pop.f.argmin()] - pop.run.rng.permutation(pop.x))

    def cross(self, pop: Any, plan: Any, x: Any, v: Any) -> Any:
        return np.where(pop.run.rng.random(v.shape) < 0.7, 1.5 * v, x[plan.target])


@delab.register("probe-function")
def restarts(fun: Callable[..., Any], bounds: Any, max_evals: int, rng: Any) -> None:
    while True:
        fun(rng.uniform(*bounds.T, (7, len(bounds))))
        delab.minimize(fun, bounds, "probe-variant", max_evals=60, seed=int(rng.integers(99)))


@delab.register_problem("probe", "bowl", [(-3, 5)] * 4, f_opt=1.0)
def bowl(x: Any) -> float:
    return 1 + x @ x
