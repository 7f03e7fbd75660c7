import csv
import doctest
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import Bounds, OptimizeResult

import delab
from delab import optimize
from delab.algorithms.methods import method_ids

with (Path(__file__).parents[1] / "data/published/cells.csv").open(encoding="utf-8") as file:
    PUBLISHED = {row["algorithm"] for row in csv.DictReader(file)}
STACKS = {"acm-cpi-ep-code", "cpi-ep-edev", "cm-cpi-mpede", "acm-cpi-ep-l-shade", "cpi-cobide"}
EVERY_METHOD = sorted(PUBLISHED | STACKS | set(method_ids()))
BOX = [(-5, 5)] * 3


def sphere(x):
    return (x**2).sum(axis=-1)


def run(objective, bounds=BOX, method="jade", **options):
    options = {"max_evals": 3001, "seed": 1, "batch": True} | options
    return delab.minimize(objective, bounds, method, **options)


@pytest.mark.parametrize("method", EVERY_METHOD)
@pytest.mark.filterwarnings("error")
class TestEveryMethod:
    def test_keeps_to_the_box_and_the_budget(self, method):
        box, seen = np.array([(0, 1), (0.3, 0.3), (-7, -2), (1, 100)]), []

        def pulls_outwards(x):
            seen.append(x.copy())
            return sphere(x - [3, 0, 5, -50])

        result = run(pulls_outwards, box, method)
        points = np.concatenate(seen)
        assert ((box[:, 0] <= points) & (points <= box[:, 1])).all()
        assert result.nfev == len(points) <= 3001
        assert result.nfev == 3001 or method == "clpso"  # which skips particles outside the box
        assert result.fun == pulls_outwards(result.x) == result.history[-1, 1]

    def test_values_that_are_not_finite_lose(self, method):
        def pitted(x):
            bad = [x[:, 0] > 2, x[:, 1] > 2, x[:, 2] > 2]
            return np.select(bad, [np.nan, np.inf, -np.inf], sphere(x))

        result = run(pitted, method=method, max_evals=10_000)
        assert result.success and 0 <= result.fun < 0.01

    def test_flat_function(self, method):
        result = run(lambda x: np.ones(len(x)), method=method)
        assert result.fun == 1 and (abs(result.x) <= 5).all()

    def test_one_dimension(self, method):
        assert run(lambda x: sphere(x - 1), [(-5, 5)], method).x == pytest.approx([1], abs=0.02)

    def test_never_finite(self, method):
        result = run(lambda x: np.full(len(x), np.nan), method=method)
        assert not result.success and "never returned a finite" in result.message

    def test_an_objective_that_writes_to_its_argument_changes_nothing(self, method):
        def vandal(x):
            values = sphere(x)
            x[:] = 99
            return values

        assert np.array_equal(
            run(vandal, method=method).history, run(sphere, method=method).history
        )

    def test_the_objectives_exception_arrives_intact(self, method):
        error, calls = StopIteration("the user's own"), []

        def fails_later(x):
            calls.append(1)
            if len(calls) == 3:
                raise error
            return sphere(x)

        with pytest.raises(StopIteration) as caught:
            run(fails_later, method=method)
        assert caught.value is error


@given(st.integers(100, 900), st.integers(0, 2**32), st.sampled_from(["cpi-jade", "acm-edev"]))
def test_history_is_the_running_minimum_of_what_was_evaluated(budget, seed, method):
    values = []
    result = run(
        lambda x: values.append(sphere(x)) or values[-1],
        method=method,
        max_evals=budget,
        seed=seed,
        batch=False,
    )
    best, first = np.unique(np.minimum.accumulate(values), return_index=True)
    assert len(values) == budget
    assert np.array_equal(result.history, np.column_stack((first + 1, best))[::-1])


def test_a_problem_reports_its_official_value():
    problem = delab.problem("cec2014", 9, dim=10)
    result = delab.minimize(problem, method="cpi-jade", max_evals=5000, seed=1)
    assert isinstance(result, OptimizeResult)
    assert result.fun == pytest.approx(problem(result.x), rel=1e-14) and result.fun > 900


def test_scipy_conventions():
    result = run(lambda x, a: sphere(x - a), Bounds([0, 0], 4), args=(3,), batch=False)
    assert result.x == pytest.approx([3, 3], abs=1e-2)
    assert run(sphere, x0=[0, 0, 0]).history.tolist() == [[1, 0]]


def test_seeds_decide_the_run():
    assert run(sphere).fun == run(sphere, batch=False).fun != run(sphere, seed=2).fun


def raises_stop(state):
    if state.nfev >= 500:
        raise StopIteration


@pytest.mark.parametrize("callback", [lambda state: state.nfev >= 500, raises_stop])
def test_callback_stops_the_run(callback):
    result = run(sphere, callback=callback)
    assert result.nfev == 500 and "callback" in result.message


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"bounds": [(0, 1), (5, -5)]}, "variable 1 are reversed"),
        ({"bounds": [(0, np.inf)]}, "must be finite"),
        ({"bounds": [(np.nan, 1)]}, "must be finite"),
        ({"bounds": [0, 1]}, r"one \(low, high\) pair"),
        ({"bounds": None}, r"one \(low, high\) pair"),
        ({"bounds": [(0, 1)] * 10_001}, "more than the limit"),
        ({"objective": lambda x: 1.0}, r"must return shape \(100,\)"),
        ({"objective": lambda x: x, "batch": False}, "must return one number"),
        ({"objective": lambda x: None, "batch": False}, "must return real numbers"),
        ({"max_evals": 50}, "less than the first population"),
        ({"max_evals": 100.5}, "positive whole number"),
        ({"x0": [9, 0, 0]}, "outside the bounds in variable 0"),
        ({"x0": [0]}, r"shape \(3,\)"),
        ({"method": "de/rand/2/bin[np=5]"}, "at least 6"),
        ({"method": "de/rand/1/bin[np=D]"}, "at least 4"),
        ({"method": "cpi-jaed"}, "did you mean 'jade'"),
        ({"method": "acm-jade[ft_int=3]"}, "did you mean 'ft_init'"),
        ({"method": "jade[p=2]"}, "p must be a number from 0 to 1"),
        ({"method": "jade[p=nan]"}, "p must be a number"),
        ({"method": "jade[np=7.5]"}, "np must be a whole number"),
        ({"method": "jade[repair=wrap]"}, "one of midpoint, reflect"),
        ({"method": "jade[np=5,np=6]"}, "occurs twice"),
        ({"method": "jade[np"}, "is not of the form"),
        ({"method": "cpi-clpso"}, "cannot work: cpi- acts on"),
        ({"method": "ep-jadeep"}, "already has EvolutionPath"),
        ({"method": "acm-cm-jade"}, "already has CauchyMutation"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        run(**{"objective": sphere} | arguments)


def test_the_docstring_example():
    assert doctest.testmod(optimize) == (0, 2)
