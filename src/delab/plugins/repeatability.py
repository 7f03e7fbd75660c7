"""Finding randomness that will not replay, by making one short run twice."""

import random
from collections.abc import Hashable
from contextlib import suppress
from typing import Any

import numpy as np

from delab.algorithms.loop import Optimizer, solve
from delab.algorithms.method import Method
from delab.algorithms.variant import is_built_in
from delab.arrays import Floats
from delab.errors import DelabError

GENERATIONS = 20

_passed: set[Hashable] = set()  # or being tried


def global_randomness() -> Any:
    """A value that changes with every draw from `np.random` or `random`."""
    state: Any = np.random.get_state(legacy=False)  # noqa: NPY002
    return [np.asarray(part).tobytes() for part in state["state"].values()], random.getstate()


def _points_tried(optimizer: Optimizer, dim: int) -> list[bytes]:
    batches = []

    def sphere(points: Floats) -> Floats:
        batches.append(points.tobytes())
        return np.sum((points - 1) ** 2, axis=1)

    box, budget = np.tile([-100.0, 100.0], (dim, 1)), GENERATIONS * max(optimizer.first_batch(), 10)
    with suppress(Exception):  # if it is a fault, the real run reports it
        solve(optimizer, sphere, box, max_evals=budget, seed=0)
    return batches


def check_repeatable(method: Method, dim: int) -> None:
    """Refuse a user's algorithm that does not give the same run from the same seed."""
    key = method.parts, str(method.settings(dim))
    if key in _passed or all(map(is_built_in, method.parts)):
        return
    _passed.add(key)
    if _points_tried(method.build(dim), dim) != _points_tried(method.build(dim), dim):
        _passed.discard(key)
        name = method.name if is_built_in(method.core) else method.base
        raise DelabError(
            f"{name}: two runs from one seed differ, so its runs would not replay. Draw "
            "from the run's own rng, not from np.random, random or a generator of your own, and "
            "keep no state from run to run"
        )
