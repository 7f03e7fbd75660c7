"""The ideas in a part of the run, held against their hosts and the papers' own forms."""

from dataclasses import replace

import numpy as np
import pytest

import delab
from delab.algorithms.frameworks.phased import PhasedCauchy, PhasedCPI
from delab.algorithms.loop import solve
from delab.algorithms.methods import resolve
from delab.algorithms.variant import Plan, Trials, Variant

BOUNDS, BUDGET, SIZE = np.tile([-5.0, 5.0], (6, 1)), 6000, 40


def batches(method):
    """Every batch of points that a run evaluates, on a function where individuals stagnate."""
    seen = []

    def rastrigin(x):
        seen.append(x.copy())
        return (x**2 - 10 * np.cos(2 * np.pi * x)).sum(axis=1)

    method = resolve(method, {"np": SIZE}) if isinstance(method, str) else method
    solve(method.build(6), rastrigin, BOUNDS, max_evals=BUDGET, seed=3)
    return seen


def points(method):
    return np.concatenate(batches(method))


@pytest.mark.parametrize("idea", ["cpi", "ep", "acm"])
def test_by_default_it_is_the_papers_form(idea):
    assert np.array_equal(points(f"jso+{idea}"), points(f"{idea}-jso"))
    assert not np.array_equal(points(f"jso+{idea}"), points("jso"))


@pytest.mark.parametrize("host", ["jso", "l-shade"])
def test_by_default_the_crossover_is_cobides(host):
    cobides = replace(resolve(host, {"np": SIZE}), frameworks=resolve("cobide").frameworks)
    assert np.array_equal(points(f"{host}+cov"), points(cobides))
    assert not np.array_equal(points(f"{host}+cov"), points(host))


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


def test_the_unrotated_second_trial_has_a_mutant_of_its_own():
    first, second = np.split(batches("jso+cpi[form=unrotated]")[1], 2)
    parents = batches("jso")[0]
    assert (first == second)[(first != parents) & (second != parents)].mean() < 0.2


@pytest.mark.parametrize("pb", [0, 0.25, 1])
def test_the_single_form_rotates_the_given_share_of_the_trials(population, pb):
    """At CR = 0 a rotated trial is the mutant's projection on one of the two diagonals."""
    pop, idea = population(np.zeros((2000, 2))), PhasedCPI(form="single", pb=pb)
    idea.start(pop)
    idea.C = np.array([[2.0, 1], [1, 2]])
    mutants = np.tile([1.0, 3], (2000, 1))
    trials = Trials(mutants, mutants * [1, 0], np.ones(2000, bool))
    idea.vary(Variant(), pop, Plan(pop.everyone, np.ones(2000), np.zeros(2000)), trials)
    assert trials.u.all(axis=1).mean() == pytest.approx(pb, abs=0.03)
    assert set(map(tuple, trials.u.round(9))) <= {(1, 0), (2, 2), (-1, 1)}


@pytest.mark.parametrize(("low", "high", "whole"), [(0, 0, 0), (1, 1, 1), (0, 1, 0.5)])
def test_a_jump_is_crossed_at_one_of_the_given_rates(population, low, high, whole):
    """At the rate 0 a jump changes one coordinate, and at the rate 1 all six."""
    n = 2000
    pop, idea = population(np.zeros((n, 6))), PhasedCauchy(1, 1, low_rate=low, high_rate=high)
    pop.failures[:] = 1
    idea.start(pop)
    trials = Trials(np.zeros((n, 6)), np.zeros((n, 6)), np.ones(n, bool))
    idea.vary(None, pop, Plan(pop.everyone, np.ones(n), np.ones(n)), trials)
    changed = np.count_nonzero(trials.u, axis=1)
    assert set(changed) <= {1, 6} and (changed == 6).mean() == pytest.approx(whole, rel=0.07)


def test_the_spread_is_the_mean_deviation_of_a_coordinate(population):
    idea = resolve("jso+cov").build(2).frameworks[0]
    idea.start(population(np.array([[0.0, 1], [2, 7]])))
    assert idea.diagnostics() == {"spread": 2}


def test_a_window_that_ends_before_it_starts_is_refused():
    with pytest.raises(ValueError, match=r"since=0\.6 must not be later than until=0\.3"):
        delab.minimize(np.sum, BOUNDS, method="jso+ep[since=0.6,until=0.3]", max_evals=1000)
