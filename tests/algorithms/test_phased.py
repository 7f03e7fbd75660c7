"""The ideas in a part of the run, held against their hosts and the papers' own forms."""

import numpy as np
import pytest

import delab
from delab.algorithms.frameworks.phased import PhasedCauchy
from delab.algorithms.loop import solve
from delab.algorithms.methods import resolve
from delab.algorithms.variant import Plan, Trials

BOUNDS, BUDGET, SIZE = np.tile([-5.0, 5.0], (6, 1)), 6000, 40


def batches(method):
    """Every batch of points that a run evaluates, on a function where individuals stagnate."""
    seen = []

    def rastrigin(x):
        seen.append(x.copy())
        return (x**2 - 10 * np.cos(2 * np.pi * x)).sum(axis=1)

    solve(resolve(method, {"np": SIZE}).build(6), rastrigin, BOUNDS, max_evals=BUDGET, seed=3)
    return seen


def points(method):
    return np.concatenate(batches(method))


@pytest.mark.parametrize("host", ["jso", "l-shade"])
@pytest.mark.parametrize("idea", ["cpi", "ep", "acm"])
def test_by_default_it_is_the_papers_form(host, idea):
    assert np.array_equal(points(f"{host}+{idea}"), points(f"{idea}-{host}"))
    assert not np.array_equal(points(f"{host}+{idea}"), points(host))


@pytest.mark.parametrize("idea", ["cov", "cpi", "acm"])
def test_it_is_its_host_until_its_time_has_come(idea):
    late, host = points(f"jso+{idea}[since=0.5]"), points("jso")
    first = (late != host).any(axis=1).argmax()
    assert BUDGET / 2 <= first < 0.7 * BUDGET
    assert np.array_equal(points(f"jso+{idea}[until=0]"), host)


def test_the_path_has_no_length_before_its_time():
    late, still = points("jso+ep[since=0.5]"), points("ep-jso[alpha_max=0,beta_max=0]")
    assert BUDGET / 2 <= (late != still).any(axis=1).argmax() < BUDGET / 2 + SIZE


@pytest.mark.parametrize("idea", ["cov", "cpi", "ep", "acm"])
def test_it_leaves_off_when_its_time_is_up(idea):
    early, whole = points(f"jso+{idea}[until=0.5]"), points(f"jso+{idea}")
    assert BUDGET / 2 <= (early != whole).any(axis=1).argmax() < 0.7 * BUDGET


@pytest.mark.parametrize(
    ("form", "trials", "rotated"),
    [("paper", 2, True), ("unrotated", 2, False), ("single", 1, True)],
)
def test_the_forms_of_cpi(form, trials, rotated):
    """An ordinary crossover hands on coordinates as they are, and a rotated one hardly ever."""
    seen = batches(f"jso+cpi[form={form},pb=1]")
    assert len(seen[1]) == trials * SIZE
    inherited = np.isin(seen[5][-len(seen[5]) // trials :], np.concatenate(seen[:5])).mean()
    assert inherited < 0.02 if rotated else inherited > 0.1


@pytest.mark.parametrize(("rate", "changed"), [(0, 1), (1, 6)])
def test_a_jump_is_crossed_at_the_given_rates(population, rate, changed):
    pop, idea = population(np.zeros((20, 6))), PhasedCauchy(1, 1, low_rate=rate, high_rate=rate)
    pop.failures[:] = 1
    idea.start(pop)
    trials = Trials(np.zeros((20, 6)), np.zeros((20, 6)), np.ones(20, bool))
    idea.vary(None, pop, Plan(pop.everyone, np.ones(20), np.ones(20)), trials)
    assert set(np.count_nonzero(trials.u, axis=1)) == {changed}


def test_the_spread_is_the_mean_deviation_of_a_coordinate(population):
    idea = resolve("jso+cov").build(2).frameworks[0]
    idea.start(population(np.array([[0.0, 1], [2, 7]])))
    assert idea.diagnostics() == {"spread": 2}


def test_a_window_that_ends_before_it_starts_is_refused():
    with pytest.raises(ValueError, match=r"since=0\.6 must not be later than until=0\.3"):
        delab.minimize(np.sum, BOUNDS, method="jso+ep[since=0.6,until=0.3]", max_evals=1000)
