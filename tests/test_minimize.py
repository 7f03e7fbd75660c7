import csv
import doctest
import itertools
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import Bounds, OptimizeResult, rosen

import delab
from delab import optimize
from delab.algorithms.methods import method_ids
from delab.algorithms.variants.jade import JADE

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
        ({"objective": lambda x: "1", "batch": False}, "must return real numbers"),
        ({"objective": lambda x: [Fraction(1), 1j] * 50}, "must return real numbers"),
        ({"bounds": [(0, 10**400)]}, "must be finite"),
        ({"bounds": ["01"]}, r"one \(low, high\) pair"),
        ({"bounds": {(0, 1), (2, 3)}}, "no order"),
        ({"bounds": itertools.repeat((0, 1))}, "more than the limit"),
        ({"vectorized": True}, "as rows or"),
        ({"rng": 1}, "only one"),
        ({"seed": -1}, "seed must be an integer from 0"),
        ({"seed": None, "rng": 0.5}, "rng must be"),
        ({"workers": 0}, "workers must be"),
        ({"workers": lambda f, items: []}, "for every item"),
        ({"workers": 2, "objective": lambda x: x}, "cannot be sent"),
        ({"callback": lambda: None}, "callback must take"),
        ({"method": (1, 2)}, "as args="),
        ({"max_evals": 10**400}, "positive whole number"),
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


def same_run(one, other):
    return np.array_equal(one.history, other.history) and np.array_equal(one.x, other.x)


@pytest.mark.parametrize(
    ("objective", "batch"),
    [
        (lambda x: np.ma.masked if x[0] < 1 else x[0], False),
        (lambda x: np.ma.masked_less(x[:1], 1), False),
        (lambda x: np.ma.masked_less(x[:, 0], 1), True),
        (lambda x: list(np.ma.masked_less(x[:, 0], 1)), True),
        (lambda x: list(np.ma.masked_less(x[:, :1], 1)), True),
        (lambda x: 10**400 if x[0] < 1 else Fraction(x[0]), False),
        (lambda x: [Decimal("NaN" if first < 1 else first) for first in x[:, 0]], True),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_masked_value_loses_and_exact_numbers_count(objective, batch):
    plain = run(lambda x: np.where(x[:, 0] < 1, np.nan, x[:, 0]), max_evals=500)
    assert same_run(run(objective, batch=batch, max_evals=500), plain) and plain.fun >= 1


def test_a_huge_integer_is_a_number():
    assert run(lambda x: 10**30, batch=False, max_evals=100).fun == 1e30


@pytest.mark.parametrize("dim", [4, 5, 20, 21])
class TestLayout:
    def run(self, objective, dim, **options):
        return run(objective, [(-5, 5)] * dim, f"jade[np={min(dim, 20)}]", max_evals=200, **options)

    def test_the_wrong_axis_is_noticed(self, dim):
        with pytest.raises(ValueError, match="vectorized=True as columns"):
            self.run(rosen, dim)
        with pytest.raises(ValueError, match="batch=True passes points as rows"):
            self.run(sphere, dim, batch=False, vectorized=True)

    def test_the_right_one_runs_as_point_by_point_even_with_noise(self, dim):
        def noisy(function):
            noise = np.random.default_rng(3)
            return lambda x: (value := function(x)) + noise.normal(size=np.shape(value))

        single = self.run(noisy(sphere), dim, batch=False)
        assert same_run(self.run(noisy(sphere), dim), single)
        columns = noisy(lambda x: sphere(x.T))
        assert same_run(self.run(columns, dim, batch=False, vectorized=True), single)


def test_an_error_from_reading_columns_gets_a_hint():
    with pytest.raises(IndexError) as caught:
        run(lambda x: x[0] + x[3], [(0, 1)] * 4, "jade[np=4]")
    assert "vectorized=True" in caught.value.__notes__[0]


def test_every_kind_of_seed():
    def seeded(rng):
        return run(sphere, seed=None, rng=rng, max_evals=300)

    sequence, generator = np.random.SeedSequence(1), np.random.default_rng(1)
    for source in (1, sequence, sequence):
        assert same_run(seeded(source), run(sphere, max_evals=300))
    assert len({seeded(child).fun for child in sequence.spawn(3)}) == 3
    first = seeded(generator)
    assert same_run(first, run(sphere, seed=np.random.default_rng(1), max_evals=300))
    bits = np.random.PCG64(1)
    assert same_run(first, seeded(bits)) and not same_run(first, seeded(bits))
    assert not same_run(first, seeded(generator))


@pytest.mark.parametrize(
    "bounds",
    [zip([-5] * 3, [5] * 3, strict=True), dict(enumerate(BOX)).values(), map(iter, BOX)],
)
def test_bounds_from_any_iterable(bounds):
    assert same_run(run(sphere, bounds), run(sphere))


@pytest.mark.parametrize("vectorized", [False, True])
def test_workers_give_the_serial_run(vectorized):
    options = {"batch": False, "vectorized": vectorized, "max_evals": 301}
    serial = run(rosen, **options)
    with ThreadPoolExecutor(2) as threads:
        for workers in (2, -1, map, threads.map):
            assert same_run(run(rosen, workers=workers, **options), serial)


def process_id(x):
    return os.getpid()


def crashes(x):
    os._exit(1)


def test_workers_are_other_processes_and_their_failures_arrive():
    options = {"batch": False, "workers": 2, "max_evals": 100}
    assert run(process_id, **options).fun != os.getpid()
    with pytest.raises(TypeError, match="positional argument"):
        run(process_id, args=(1,), **options)
    with pytest.raises(RuntimeError, match="worker process died"):
        run(crashes, **options)


@pytest.mark.parametrize("method", ["jade[np=20]", "cma-es", "l-srtde"])
def test_the_callback_sees_each_generation_and_cannot_change_it(method):
    seen = []

    def watch(*, intermediate_result):
        state = intermediate_result
        assert np.array_equal(sphere(state.population), state.population_energies)
        seen.append(state.nit)
        state.population[:] = state.population_energies[:] = state.x[:] = 0

    result = run(sphere, method=method, max_evals=400, callback=watch)
    assert seen == list(range(result.nit + 1)) and result.nit > 10
    assert np.array_equal(sphere(result.population), result.population_energies)
    assert same_run(result, run(sphere, method=method, max_evals=400))


@pytest.mark.parametrize(
    "callback",
    [
        lambda xk, convergence: xk.shape == (3,) and convergence > 1,
        lambda xk, convergence=None: xk.shape == (3,) and convergence > 1,
        lambda x, c: x.shape == (3,) and c > 1,
    ],
)
def test_the_older_callback_gets_scipys_convergence(callback):
    result = run(lambda x: sphere(x) + 1, callback=callback, max_evals=20_000)
    energies = result.population_energies
    assert "callback" in result.message and energies.std() < 0.01 * energies.mean()


@pytest.mark.parametrize("method", ["gl-25", "l-srtde"])
def test_a_batch_of_one_point_is_no_sign_of_convergence(method):
    options = {"callback": lambda xk, convergence: convergence > 1, "max_evals": 5000}
    assert run(lambda x: sphere(x) + 1, method=method, **options).fun < 1.01


def test_a_callback_that_can_take_one_argument_gets_the_result():
    curve, states = [], []
    run(sphere, max_evals=200, callback=lambda best, convergence=curve: curve.append(best.nfev))
    run(sphere, max_evals=200, callback=states.append)
    assert curve == [state.nfev for state in states] == [100, 200]


def test_the_best_point_survives_ctrl_c_in_the_middle_of_a_generation(caplog):
    values = []

    def interrupted(x):
        if len(values) == 250:
            signal.default_int_handler(signal.SIGINT, None)
        values.append(-1 if len(values) == 249 else sphere(x))
        interrupted.last = x
        return values[-1]

    result = run(interrupted, batch=False)
    assert (result.fun, result.nfev, result.nit, result.success) == (-1, 250, 1, False)
    assert np.array_equal(result.x, interrupted.last) and result.history[-1].tolist() == [250, -1]
    assert "interrupted" in result.message and "interrupted" in caplog.text
    with pytest.raises(KeyboardInterrupt):  # with nothing to save
        run(interrupted, batch=False)


def test_the_best_point_survives_ctrl_c_inside_the_algorithm(monkeypatch):
    def interrupted(*_):
        raise SystemError from KeyboardInterrupt()

    expected = run(sphere, max_evals=200)
    monkeypatch.setattr(JADE, "learn", interrupted)
    assert same_run(run(sphere), expected)


@pytest.mark.parametrize(
    ("name", "advice"),
    [("constraints", "penalty"), ("maxiter", "max_evals"), ("popsize", "np="), ("foo", "help")],
)
def test_an_argument_that_we_lack_gets_one_sentence(name, advice):
    with pytest.raises(TypeError, match=f"no argument '{name}': .*{advice}"):
        run(sphere, **{name: np.ones(3)})


def test_asking_for_what_happens_anyway_is_no_error():
    assert same_run(run(sphere, polish=False, updating="deferred", tol=0), run(sphere))


def test_the_docstring_example():
    assert doctest.testmod(optimize) == (0, 2)
