"""The competitions' protocol from the command line: result files and the table of complexity."""

import numpy as np
import pandas as pd
import pytest

import delab
from delab.algorithms.catalogue import METHODS
from delab.analysis import stats
from delab.execution import complexity

OWN = """
from dataclasses import dataclass

import numba

import delab
from delab.algorithms import JSO

half = numba.njit(lambda F: F / 2)


@delab.register("lshade-cnepsin")
@dataclass
class Mine(JSO):
    def pbest_factor(self, pop, F):
        return half(F)

    def weights(self, pop, plan, outcome):
        return outcome.gain**2


@delab.register("guess")
def guess(fun, bounds, max_evals, rng, batches=100):
    for _ in range(batches):
        fun(rng.uniform(*bounds.T, (max_evals // 100, len(bounds))))
"""
KEYS = {"suites": ["cec2022"], "functions": [1, 4], "max_evals": 30_000}


def test_runs_come_back_from_the_files_of_2022_under_an_id_that_we_took_later(lab):
    lab.declare(methods=["jade[np=30]"], **KEYS)
    lab("run")
    lab("export s --format cec --output out")
    (file,) = lab.root.glob("out/*/*_1_10.txt")
    ours, written = delab.load_runs("s"), np.loadtxt(file)
    assert written.shape == (17, 3) and set(written[15]) == {1e-8}
    assert list(written[16]) == list(ours["evals_to_1e-08"][:3])
    lab(f"import out/{file.parent.name} --as lshade-cnepsin --suite cec2022 --dim 10")
    lab.declare(methods=["jade[np=30]", "lshade-cnepsin"], **KEYS)
    runs = delab.load_runs("s")
    theirs = runs.query("imported")
    np.testing.assert_array_equal(theirs["evals_to_1e-08"], ours["evals_to_1e-08"])
    assert list(stats.competition_score(runs, 2022)["score"]) == [9, 9]


def test_the_table_of_complexity_tells_compiled_steps_from_numpy(lab, monkeypatch):
    monkeypatch.setattr(complexity, "EVALS", 2000)
    monkeypatch.setattr(complexity, "_SHORTEST", 1e-3)
    monkeypatch.setitem(METHODS, "lshade-cnepsin", METHODS["lshade-cnepsin"])  # to be put back
    lab.plugin.write_text(OWN)
    said = lab("complexity jso[np=20] lshade-cnepsin guess --output out")
    assert "| jSO (np = 20) | 20 |" in said
    assert "Python 3." in said and "Steps of GUESS: NumPy." in said
    table = pd.read_csv(lab.root / "out/table_complexity_cec2022.csv")
    assert list(table["dim"]) == [10] * 3 + [20] * 3
    assert list(table["steps"][:3]) == ["compiled", "compiled, with NumPy in weights", "NumPy"]
    ratio = (table["T2"] - table["T1"]) / table["T0"]
    assert list(table["complexity"]) == pytest.approx(list(ratio), rel=1e-6, abs=1e-6)
    assert "stopped after 1,000" in lab("complexity guess[batches=50]", code=1)
    assert "needs dim = 10 or 20" in lab("complexity jso --dims 30", code=1)
