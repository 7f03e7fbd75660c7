"""A user's suite in several dimensions, and what `delab run` says of doubtful runs."""

from pathlib import Path

import numpy as np
import pytest

import delab
from delab.analysis.tidy import named

ROOT = Path(__file__).parents[2]
OWN = """
import numpy as np

import delab

for dim in (2, 3):
    delab.register_problem("b", "bowl", [(-3, 3)] * dim, f_opt=0)(lambda x: len(x) + x @ x / 100)
delab.register_problem("b", "dip", [(-3, 3)] * 2, f_opt=902.0)(lambda x: 0 * x[0])


@delab.register("fixed")
def fixed(fun, bounds, max_evals, rng):
    for x in np.random.default_rng(42).uniform(*bounds.T, (max_evals, len(bounds))):
        fun(x)
"""


@pytest.fixture
def own(lab):
    lab.plugin.write_text(OWN)
    lab.declare(methods=["fixed"], suites=["b"], functions=None, dims=None, max_evals=50)
    return lab


def test_each_dimension_is_a_problem_and_run_names_what_is_doubtful(own):
    said = own("run")
    assert "3 runs end below f_opt on dip, by up to 902" in said
    assert "on bowl are identical copies" in said
    runs = named(delab.load_runs("s")).groupby(["benchmark", "function"], sort=False)["error"]
    assert list(np.floor(runs.min()).items()) == [
        (("B, 2-D", "bowl"), 2), (("B, 2-D", "dip"), -902), (("B, 3-D", "bowl"), 3),
    ]  # fmt: skip
    assert "own, D = 2, 3" in own("list problems")
    own.declare(methods=["fixed"], suites=["b"], functions=["bowl"], dims=[3], max_evals=50)
    assert set(delab.load_runs("s")["dim"]) == {3}
    own.declare(methods=["fixed"], suites=["b"], functions=["bowl"], dims=[4])
    assert "needs dim = 2 or 3, not 4" in own("plan", code=1)


def test_a_true_duplicate_is_refused(own):
    own.edit("(2, 3)", "(2, 3, 2)")
    assert "b/bowl is registered twice for D = 2" in own("plan", code=1)


@pytest.mark.parametrize("name", ["cec2022", "cec-2022"])
def test_a_suite_of_the_users_keeps_a_name_that_we_took_later(lab, name):
    lab.plugin.write_text(OWN.replace('"b", "bowl"', f'"{name}", 1'))
    lab.declare(methods=["fixed"], suites=[name], functions=None, dims=[2], max_evals=None, runs=1)
    lab("run")
    (run,) = delab.load_runs("s").itertuples()
    assert (run.max_evals, len(run.trace), int(run.error)) == (20_000, 15, 2)
    assert list(named(delab.load_runs("s"))["benchmark"]) == [name.upper()]
    assert delab.problem("CEC 2022", 1, 3).f_opt == 0


def test_cec2022_has_its_own_budgets_and_checkpoints(lab):
    keys = {"methods": ["jade"], "suites": ["cec2022"], "functions": [1], "max_evals": None}
    lab.declare(**keys, dims=[10, 20], runs=1, detail=True)
    lab("run")
    lab.declare(**keys, dims=[10, 20], runs=1)
    small, large = delab.load_runs("s").itertuples()
    assert (small.nfev, large.nfev) == (200_000, 1_000_000)
    assert list(small.trace_evals[:9]) == [1, 200, 316, 502, 796, 1261, 2000, 3169, 4000]
    assert list(large.trace_evals[:9]) == [1, 125, 227, 414, 754, 1373, 2500, 4551, 8286]
    assert {15085, 27464, 50000, 91028, 165722, 301708, 549280} < set(large.trace_evals)


def test_bbob_through_ioh(lab):
    ioh = pytest.importorskip("ioh")
    example = (ROOT / "examples/bbob.py").read_text()
    assert example.partition('"""\n\n')[2] in (ROOT / "docs/problems.md").read_text("utf-8")
    lab.plugin.write_text(example)
    lab.declare(
        methods=["jade[np=20]"], suites=["bbob"], functions=[1], dims=[2, 5], max_evals=5000
    )
    assert "Warning" not in lab("run")
    runs = delab.load_runs("s")
    assert list(runs["dim"]) == [2, 2, 2, 5, 5, 5] and runs["error"].between(0, 1e-6).all()
    theirs = ioh.get_problem(21, instance=1, dimension=10)
    assert delab.problem("bbob", 21, 10)(theirs.optimum.x) == theirs.optimum.y
