import numpy as np
import pytest

from delab.algorithms import generation
from delab.algorithms.loop import Run
from delab.algorithms.population import Population


@pytest.fixture(autouse=True)
def as_in_a_long_run(monkeypatch):
    monkeypatch.setattr(generation, "LONG_RUN", 0)


@pytest.fixture(scope="session")
def population():
    """A factory of populations in the box ±100, whose values are 0, 1, 2, ... unless given."""

    def make(x, f=None, ties_win=True, seed=0, max_evals=1000):
        x = np.array(x, dtype=float)
        f = np.arange(len(x), dtype=float) if f is None else np.array(f, dtype=float)
        box = np.tile([-100.0, 100.0], (x.shape[1], 1))
        rng = np.random.default_rng(seed)
        stream = rng.integers(2**64, size=1, dtype=np.uint64)
        run = Run(box[:, 0].copy(), box[:, 1].copy(), True, box, None, max_evals, rng, stream)
        return Population.of(run, x, f, ties_win)

    return make
