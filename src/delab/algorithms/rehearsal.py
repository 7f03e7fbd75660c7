"""Finding randomness that will not replay, by making one short run twice."""

import random
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any

import numpy as np

from delab.algorithms.loop import Optimizer, solve
from delab.arrays import Floats

GENERATIONS = 20

_passed: set[Hashable] = set()  # or being rehearsed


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


def rehearse(name: str, key: Hashable, build: Callable[[], Optimizer], dim: int) -> None:
    if key in _passed:
        return
    _passed.add(key)
    if _points_tried(build(), dim) != _points_tried(build(), dim):
        _passed.discard(key)
        raise ValueError(
            f"{name}: two runs from one seed differ, so its runs would not replay. Draw from "
            "the run's own rng, not from np.random, random or a generator of your own, and keep "
            "no state from run to run"
        )
