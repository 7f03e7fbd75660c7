import numpy as np
import pytest
from scipy import stats

import delab
from delab.algorithms.frameworks.cauchy import AdvancedCauchyMutation, CauchyMutation
from delab.algorithms.frameworks.covariance import CovarianceLearning, EigenvectorCrossover
from delab.algorithms.frameworks.cpi import CPI
from delab.algorithms.frameworks.ep import EvolutionPath
from delab.algorithms.loop import solve
from delab.algorithms.methods import resolve
from delab.algorithms.population import Outcome
from delab.algorithms.variant import Plan, Trials, Variant
from delab.store.identity import identity


class FixedMutant(Variant):
    def __init__(self, mutant):
        self.mutant = mutant

    def mutate(self, pop, plan):
        return np.tile(self.mutant, (len(pop), 1))


def plan_for(pop, F=0.5, CR=0.5):
    return Plan(pop.everyone, np.full(len(pop), F), np.full(len(pop), CR))


def trials_of(u):
    return Trials(u.copy(), u.copy(), np.ones(len(u), bool))


@pytest.mark.parametrize("cumulative", [True, False])
def test_cpi_update_worked_example(population, cumulative):
    pop, cpi = population(np.zeros((2, 2))), CPI(cumulative)
    cpi.start(pop)
    cpi.m = np.array([1.0, 1.0])
    u = np.array([[9.0, 9], [1, 4], [3, 1], [7, 7]])
    cpi.learn(pop, u, np.array([8.0, 2, 1, 9]), None)

    w1 = np.log(2.5) / (np.log(2.5) + np.log(1.25))
    w2 = 1 - w1
    c = 1 / (w1**2 + w2**2) / 4 if cumulative else 1
    assert np.allclose(cpi.C, (1 - c) * np.eye(2) + c * np.diag([4 * w1, 9 * w2]))
    assert np.allclose(cpi.m, [3 * w1 + w2, w1 + 4 * w2])
    assert cpi.diagnostics() == {"eigen_success": 0.5}


def test_cpi_adds_a_trial_that_moves_along_an_eigenvector(population):
    pop, cpi = population(np.zeros((40, 2))), CPI()
    cpi.start(pop)
    cpi.C = np.array([[2.0, 1], [1, 2]])
    trials = trials_of(np.tile([5.0, 7], (40, 1)))
    cpi.vary(FixedMutant([3.0, 1]), pop, plan_for(pop, CR=0.0), trials)
    assert (trials.u[:40] == [5, 7]).all()
    assert set(map(tuple, trials.u[40:].round(10))) == {(2, 2), (1, -1)}


def test_cpi_rotates_a_mutant_that_has_left_the_box_as_it_is(population):
    pop, cpi = population(np.zeros((40, 2))), CPI()
    cpi.start(pop)
    cpi.C = np.array([[2.0, 1], [1, 2]])
    trials = trials_of(np.zeros((40, 2)))
    cpi.vary(FixedMutant([4e6, 0]), pop, plan_for(pop, CR=0.0), trials)
    assert pop.run.upper.max() < 4e6
    assert set(map(tuple, trials.u[40:].round(3))) == {(2e6, 2e6), (2e6, -2e6)}


def test_cpi_trials_differ_even_without_a_crossover():
    batches = []

    def recorded(x):
        batches.append(x)
        return (x**2).sum(axis=1)

    method = "cpi-de/current-to-rand/1[np=20]"
    delab.minimize(recorded, [(-1, 1)] * 4, method, max_evals=60, seed=1, batch=True)
    assert not np.isclose(batches[1][:20], batches[1][20:]).all(axis=1).any()


def test_covariance_learning_rotates_whole_generations_by_the_best_individuals(population):
    line = np.linspace(-1, 1, 10)[:, None]
    pop = population(np.vstack([line * [1, 1], line * [90, 0]]))
    rotated = []
    for _ in range(400):
        trials = trials_of(pop.x + [3, 1])  # noqa: RUF005
        CovarianceLearning().vary(Variant(), pop, plan_for(pop, CR=0.0), trials)
        steps = set(map(tuple, (trials.u - pop.x).round(8)))
        assert steps == {(3, 1)} or steps <= {(2, 2), (1, -1)}
        rotated.append(steps != {(3, 1)})
    assert np.mean(rotated) == pytest.approx(0.4, abs=0.07)


def test_eigenvector_crossover_rotates_half_of_the_individuals(population):
    pop = population(np.linspace(-1, 1, 1000)[:, None] * [1, 1])
    trials = trials_of(pop.x + [3, 1])  # noqa: RUF005
    EigenvectorCrossover().vary(Variant(), pop, plan_for(pop, CR=0.0), trials)
    steps, counts = np.unique((trials.u - pop.x).round(8), axis=0, return_counts=True)
    assert steps.tolist() == [[1, -1], [2, 2], [3, 1]]
    assert counts / 1000 == pytest.approx([0.25, 0.25, 0.5], abs=0.05)


def test_evolution_path_worked_example(population):
    pop, ep = population([[0, 0], [2, 4], [4, 8], [10, 4]]), EvolutionPath(s=2, lam=0.75)
    ep.start(pop)
    plan = plan_for(pop, F=0.5, CR=0.8)
    ep.prepare(pop, plan)
    ep.alpha[:], ep.beta[:] = [1, 2, -2, -2], [0.1, 0.2, 0, 0]
    ep.learn(pop, None, None, Outcome(None, np.array([True, True, False, False]), None))
    assert ep.diagnostics() == pytest.approx({"alpha_m": 0.075, "beta_m": 0.015})
    assert ep.v_EP.tolist() == [-3, -2]  # from the mean (4, 4) to the centre (1, 2)
    assert ep.c_EP.tolist() == [3.25, 3.5]

    trials = trials_of(np.ones((4, 2)))
    ep.vary(Variant(), pop, plan, trials)
    assert trials.u[0] == pytest.approx([1 + 0.4 * (-3 + 0.225), 1 + 0.4 * (-2 + 0.25)])


def test_evolution_path_weakens_the_pbest_term(population):
    pop, ep = population(np.eye(2)), EvolutionPath(beta_sig=0)
    ep.start(pop)
    ep.beta_m = 0.9  # beyond beta_max
    F = np.array([0.4, 0.8])
    plan = Plan(pop.everyone, F, np.array([0.1, 0.3]), F_best=F)
    ep.prepare(pop, plan)
    assert plan.F_best == pytest.approx([0.4 * (1 - 0.25 * 0.1), 0.8 * (1 - 0.25)])
    assert plan.F.tolist() == [0.4, 0.8]


@pytest.mark.parametrize(
    ("schedule", "expected"),
    [
        ("sftd", [100, 95, 53, 5]),
        ("sfti", [5, 10, 53, 100]),
        ("lftd", [100, 76, 53, 5]),
        ("lfti", [5, 29, 53, 100]),
    ],
)
def test_threshold_schedules(schedule, expected):
    acm = AdvancedCauchyMutation(schedule=schedule)
    assert [acm.threshold(t) for t in (0, 0.25, 0.5, 1)] == expected


def test_cauchy_trial_replaces_all_trials_at_multiples_of_the_threshold(population):
    pop = population(np.zeros((5, 3)))
    pop.failures[:] = [0, 4, 5, 6, 10]
    plan = Plan(np.tile(pop.everyone, 2), np.ones(10), np.ones(10))
    trials = Trials(np.ones((10, 3)), np.full((20, 3), 50.0), np.ones(10, bool))
    CauchyMutation().vary(Variant(), pop, plan, trials)
    assert np.flatnonzero((trials.u != 50).any(axis=1)).tolist() == [2, 4]
    assert np.flatnonzero(~trials.tried).tolist() == [2, 4, 7, 9]
    assert np.flatnonzero(~trials.wanted).tolist() == [7, 9, 12, 14, 17, 19]

    fu = np.where(trials.wanted, -1.0, np.nan)
    outcome = pop.select(trials.u, fu, plan.target, trials.tried)
    assert np.flatnonzero(outcome.won).tolist() == [0, 1, 3]  # the host gets no credit
    assert (pop.gain > 0).all()


@pytest.mark.parametrize(
    ("framework", "bases", "rates"),
    [(CauchyMutation(), {0}, {0.5}), (AdvancedCauchyMutation(), {0, 1, 2, 3, 4}, {0.1, 0.9})],
)
def test_cauchy_jumps_start_from_the_best(population, framework, bases, rates):
    pop = population(np.arange(100.0)[:, None] * np.ones(2000))
    pop.failures[5:] = 100
    trials = trials_of(pop.x)
    framework.vary(Variant(), pop, plan_for(pop), trials)
    jumps = [u[u != x] for u, x in zip(trials.u[5:], pop.x[5:], strict=True)]
    assert {round(np.median(jump)) for jump in jumps} == bases
    assert {round(len(jump) / 2000, 1) for jump in jumps} == rates
    noise = np.concatenate([jump - round(np.median(jump)) for jump in jumps])
    assert stats.kstest(noise, stats.cauchy(0, 0.1).cdf).pvalue > 0.001


def test_the_order_of_prefixes_does_not_matter():
    spellings = ["acm-cpi-ep-jade", "ep-acm-cpi-jade", "CPI-ACM-JADEEP[ft_init=100, np=1e2]"]
    assert len({identity(resolve(spelling), 30) for spelling in spellings}) == 1


def test_each_coordinate_system_learns_only_from_its_own_wins(population):
    pop = population(np.arange(8.0).reshape(4, 2))
    twins = CPI(adaptation="separate").around(resolve("jade[np=4]").build(2).host)
    twins.start(pop)
    plan = twins.plan(pop)
    assert list(plan.target) == [0, 1, 2, 3] * 2 and len(set(plan.CR)) == 8
    values = np.array([-1.0, 0.5, 9, 9, 9, 0.2, 9, 9])  # target 1 is beaten twice
    twins.learn(pop, plan, pop.select(np.zeros((8, 2)), values, plan.target, np.ones(8, bool)))
    for host, row in [(twins.host, 0), (twins.twin, 5)]:
        expected = [0.45 + 0.1 * plan.F[row], 0.45 + 0.1 * plan.CR[row]]
        assert [host.mu_F, host.mu_CR] == pytest.approx(expected)


@pytest.mark.parametrize(
    "host", ["jde", "sade", "code", "epsde", "jso", "mpede", "edev", "saepsde", "acm-ep-shade"]
)
def test_separate_adaptation_keeps_points_with_their_values_on_any_host(host):
    optimizer = resolve(f"cpi-{host}[adaptation=separate,np=60]").build(4)
    box = np.tile([-5.0, 5.0], (4, 1))
    result = solve(optimizer, lambda x: (x**2).sum(axis=1), box, max_evals=15_000, seed=1)
    assert np.array_equal(optimizer.pop.f, (optimizer.pop.x**2).sum(axis=1))
    assert optimizer.pop.f.min() == result.fun < 1e-3


@pytest.mark.parametrize(("host", "ties_win"), [("jade", False), ("de/rand/1/bin", True)])
def test_separate_adaptation_keeps_the_hosts_rule_for_ties(host, ties_win):
    optimizer = resolve(f"cpi-{host}[adaptation=separate,np=10]").build(2)
    solve(optimizer, lambda x: np.zeros(len(x)), np.tile([0.0, 1.0], (2, 1)), max_evals=30, seed=1)
    assert list(optimizer.pop.ties_win) == [ties_win] * 10


def test_the_path_from_the_anchor(population):
    pop, ep = population(np.zeros((2, 1))), EvolutionPath(path="anchor")
    ep.start(pop)
    ep.prepare(pop, plan_for(pop))
    for centre, path in [(4, 4), (6, 4), (6, 2)]:  # the anchor moves halfway: 0, 2, 4
        pop.x[:] = centre
        ep.learn(pop, None, None, Outcome(None, np.zeros(2, bool), None))
        assert ep.v_EP == [path]
