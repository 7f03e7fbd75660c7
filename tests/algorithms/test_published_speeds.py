"""Evaluations to an error of 1e-9 on CEC2013 F1 at D = 30, against Tables II-V of DEEP."""

import numpy as np
import pytest

import delab
from delab.algorithms.loop import solve
from delab.algorithms.methods import resolve

PUBLISHED = {
    "de/rand/1/bin[np=100,f=0.5,cr=0.9]": 114_000,
    "de/rand/1/ep": 52_400,
    "jade": 33_700,
    "jadeep": 26_600,
    "code": 57_300,
    "sade": 27_700,
}


@pytest.mark.parametrize(("method", "published"), PUBLISHED.items())
def test_mean_evaluations_to_target(method, published):
    sphere = delab.problem("cec2013", 1, dim=30)

    def evaluations(seed):
        evals, best = solve(
            resolve(method).build(30),
            sphere.objective(seed),
            sphere.bounds,
            max_evals=300_000,
            seed=seed,
            stop=lambda x, error, nfev: error < 1e-9,
        ).history
        return evals[best < 1e-9][0]

    assert np.mean([evaluations(seed) for seed in range(25)]) == pytest.approx(published, rel=0.05)
