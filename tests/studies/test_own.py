"""A user's own problems and optimisers."""

import numpy as np
import pytest
import scipy.optimize

import delab

OWN = """
import numpy as np
import scipy.optimize

import delab

SHIFT = 1.0


@delab.register_problem("Bench", "bowl", bounds=[(-3, 3)] * 4, f_opt=5.0)
def bowl(x):
    return 5 + np.sum((x - SHIFT) ** 2)


@delab.register_problem("bench", "slope", bounds=scipy.optimize.Bounds([0, 0], [1, 2]), batch=True)
def slope(x):
    return -x.sum(axis=1)


delab.register_problem("more", "F1", [(-2, 2)] * 2, f_opt=0)(scipy.optimize.rosen)


@delab.register("simplex", "Nelder-Mead")
def simplex(fun, bounds, max_evals, rng, tol=1e-3):
    x0 = rng.uniform(*bounds.T)
    scipy.optimize.minimize(fun, x0, method="Nelder-Mead", bounds=bounds, tol=tol)
"""


@pytest.fixture
def bench(lab):
    lab.plugin.write_text(OWN)
    own = {"suites": ["bench", "more"], "functions": None, "dims": None, "max_evals": "1000*D"}
    lab.declare(methods=["jade[np=20]", "simplex"], **own)
    lab("run")
    return lab


def test_own_problems_and_a_function_make_a_study(bench):
    runs = delab.load_runs("s").set_index(["function", "label"]).sort_index()
    bowl, slope = runs.loc["bowl"], runs.loc["slope"]
    assert set(bowl["max_evals"]) == {4000} and set(slope["dim"]) == {2}
    assert bowl["error"].between(0, 1e-3).all() and bowl["evals_to_1e-02"].notna().all()
    assert np.allclose(slope["error"], -3, atol=1e-2) and slope["evals_to_1e+03"].isna().all()
    early = bowl.loc["Nelder-Mead"]
    assert (early["nfev"] < 4000).all() and [t[-1] for t in early["trace"]] == list(early["error"])
    assert "bowl                  own, D = 4" in bench("list problems")
    assert "tol=0.001" in bench("list methods simplex") and "Verified" in bench("verify")
    assert delab.problem("bench", "bowl")(np.ones(4)) == 5


def test_equate_brings_back_the_runs_that_an_edit_of_their_file_did_not_reach(bench):
    bench.edit("SHIFT = 1.0", "SHIFT = 2.0")
    assert bench.stale() == {"jade[np=20]": 9, "simplex": 9}
    assert "differs on bench bowl" in bench("equate", code=1)
    runs = delab.load_runs("s", stale=True)
    assert list(runs["stale"]) == list(runs["function"] == "bowl")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("axis=1", "axis=0", "problem bench/slope returned shape (2,) for 20"),
        ("return 5 +", "5 +", "problem bench/bowl must return numbers"),
        ('"more", "F1", [(-2, 2)] * 2', '"bench", "bowl", [(-2, 2)] * 4', "registered twice"),
        ('"slope"', '"bowl"', "give bench/bowl its f_opt in every dimension, or in none"),
        ('"more"', '"cec2014"', "is built in"),
        ("(-2, 2)", "(2, -2)", "reversed"),
        (", bounds=bounds, tol", ", tol", "simplex left the bounds"),
        ("rng.uniform", "np.random.uniform", "would not replay"),
        ("max_evals, rng,", "", "simplex must take (fun, bounds, max_evals, rng)"),
    ],
)
def test_slips_are_named(bench, old, new, message):
    bench.edit(old, new)
    assert message in bench("run", code=1)


def test_a_function_is_held_to_the_budget_even_if_it_catches_errors(lab):
    told, ended = [], []

    @delab.register("stubborn")
    def stubborn(fun, bounds, max_evals, rng):
        try:
            while True:
                try:
                    told.extend(fun(np.linspace(*bounds.T, 7)))
                except Exception:
                    continue
        finally:
            ended.append(max_evals)

    result = delab.minimize(lambda x: x @ x, [(-3, 3)], "stubborn", max_evals=30)
    assert (result.nfev, result.fun, ended) == (30, 0, [30]) and told == [9, 4, 1, 0, 1, 4, 9] * 4


def test_scipy_gives_the_same_points_inside_delab_as_alone(lab):
    def anneal(fun, bounds, max_evals, rng):
        scipy.optimize.dual_annealing(fun, bounds, maxiter=10**6, maxfun=600, seed=3)

    def noting(points):
        return lambda x: points.append(list(x)) or scipy.optimize.rosen(x)

    delab.register("anneal")(anneal)
    inside, alone = [], []
    delab.minimize(noting(inside), [(-2, 2)] * 3, "anneal", max_evals=500)
    anneal(noting(alone), [(-2, 2)] * 3, 500, None)
    assert inside == alone[:500]


def test_init_overwrites_nothing(lab):
    before = lab.params.read_text()
    assert "Kept your params.yaml" in lab("init .")
    assert lab.params.read_text() == before and "- src/" not in (lab.root / "dvc.yaml").read_text()
    assert "no_scm" in (lab.root / ".dvc/config.local").read_text()
    assert (lab.root / ".delab-version").read_text().strip() == delab.__version__
    assert "Wrote 0 files" in lab("init .")
    lab.git("init", "tracked")
    lab("init tracked")
    assert not (lab.root / "tracked/.dvc/config.local").exists()
    assert "is a file" in lab("init params.yaml", code=1)
