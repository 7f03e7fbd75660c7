"""Each variant's own mechanism. On a population of unit vectors, a mutant shows its weights."""

import numpy as np
import pytest
from scipy import stats

from delab.algorithms.crossover import NO_CROSSOVER
from delab.algorithms.loop import solve
from delab.algorithms.methods import resolve
from delab.algorithms.population import Outcome
from delab.algorithms.variant import Plan
from delab.algorithms.variants import epsde, sade


@pytest.fixture
def started(population):
    def start(method, dim=None):
        host = resolve(method).build(30).host
        pop = population(np.eye(host.np)[:, :dim], ties_win=host.ties_win)
        host.start(pop)
        return host, pop

    return start


def outcome(gain):
    gain = np.array(gain, dtype=float)
    return Outcome(np.ones(len(gain), bool), gain > 0, gain)


def weights(mutant):
    return sorted(np.round(mutant[abs(mutant) > 1e-12], 10))


def generation(host, pop, values):
    """One generation in which `values(plan)` are the values of the trials."""
    plan = host.plan(pop)
    result = pop.select(host.mutate(pop, plan), values(plan), plan.target, np.inf > plan.F)
    host.learn(pop, plan, result)
    return plan


@pytest.mark.parametrize(
    ("strategy", "own", "best", "differences"),
    [
        ("rand/1", 0, 0, [-0.3, 0.3, 1]),
        ("rand/2", 0, 0, [-0.3, -0.3, 0.3, 0.3, 1]),
        ("best/1", 0, 1, [-0.3, 0.3]),
        ("best/2", 0, 1, [-0.3, -0.3, 0.3, 0.3]),
        ("current-to-best/1", 0.7, 0.3, [-0.3, 0.3]),
        ("current-to-best/2", 0.7, 0.3, [-0.3, -0.3, 0.3, 0.3]),
    ],
)
def test_classic_strategies(started, strategy, own, best, differences):
    host, pop = started(f"de/{strategy}/bin[f=0.3,np=20]")
    rest = host.mutate(pop, host.plan(pop)) - own * pop.x - best * pop.x[0]
    assert all(weights(row) == differences for row in rest)


def test_current_to_rand_draws_its_k_and_has_no_crossover(started):
    host, pop = started("de/current-to-rand/1[f=0.3,np=200]")
    plan = host.plan(pop)
    v = host.mutate(pop, plan)
    K = 1 - np.diag(v)
    assert stats.kstest(K, "uniform").pvalue > 0.001
    assert weights(v[5]) == sorted(np.round([1 - K[5], K[5], 0.3, -0.3], 10))
    assert (host.cross(pop, plan, pop.x, v) == v).all()


def test_jde_redraws_a_tenth_and_keeps_only_winners(started):
    host, pop = started("jde[np=2000]", dim=2)
    plan = host.plan(pop)
    assert (plan.F != 0.5).mean() == pytest.approx(0.1, abs=0.02)
    assert (plan.CR != 0.9).mean() == pytest.approx(0.1, abs=0.02)
    assert 0.1 <= plan.F.min() < 0.12 and 0.98 < plan.F.max() < 1
    won = np.arange(2000) % 2 == 0
    host.learn(pop, plan, outcome(won))
    assert np.array_equal(host.F, np.where(won, plan.F, 0.5))
    assert np.array_equal(host.CR, np.where(won, plan.CR, 0.9))


def test_jade_adapts_by_lehmer_and_arithmetic_means(started):
    host, pop = started("jade[np=4]")
    plan = Plan(pop.everyone, np.array([0.2, 0.6, 0.9, 0.9]), np.array([0.1, 0.3, 1, 1]))
    host.learn(pop, plan, outcome([0, 0, 0, 0]))
    assert (host.mu_F, host.mu_CR) == (0.5, 0.5)
    plan.F[1] = 0.8
    host.learn(pop, plan, outcome([1, 5, 0, 0]))
    assert (host.mu_F, host.mu_CR) == pytest.approx((0.45 + 0.068, 0.45 + 0.02))


def test_jade_pulls_towards_the_best_five_and_subtracts_archived_points(started):
    host, pop = started("jade")
    host.archive.rows, host.archive.size = np.zeros((100, 100)), 100
    plan = Plan(pop.everyone, np.full(100, 0.25), np.ones(100), F_best=np.full(100, 0.6))
    v = host.mutate(pop, plan)[5:]
    assert np.diag(v, 5) == pytest.approx(0.4)
    assert set(v.argmax(axis=1)[v.max(axis=1) > 0.5]) == set(range(5))
    from_archive = np.isclose(v.sum(axis=1), 1.25)
    assert 0.35 < from_archive.mean() < 0.65


@pytest.mark.parametrize(("method", "diagonal"), [("jade", 1), ("jade[archived=trial]", 0)])
def test_jade_archives_the_parent_or_the_trial(started, method, diagonal):
    host, pop = started(method)
    generation(host, pop, lambda plan: np.where(plan.target == 50, -1.0, 1e3))
    assert host.archive.size == 1
    assert (host.archive.rows[0, 50] == 1) == diagonal


def test_shade_fills_one_cell_a_successful_generation_with_weighted_means(started):
    host, pop = started("shade[np=4,h=2]")
    plan = Plan(pop.everyone, np.array([0.2, 0.6, 0.9, 0.9]), np.array([0.1, 0.5, 1, 1]))
    host.learn(pop, plan, outcome([0, 0, 0, 0]))
    host.learn(pop, plan, outcome([1, 3, 0, 0]))
    assert list(host.M_F) == pytest.approx([(0.04 + 3 * 0.36) / (0.2 + 3 * 0.6), 0.5])
    assert list(host.M_CR) == pytest.approx([0.4, 0.5])
    assert host.cell == 1


def test_sade_favours_the_strategy_and_the_cr_that_succeed(started):
    host, pop = started("sade[lp=5]", dim=2)
    for _ in range(5):
        plan = host.plan(pop)
        assert set(np.bincount(host.strategy)) <= {12, 13}
        host.learn(pop, plan, outcome((host.strategy == sade.RAND_2) & (plan.CR > 0.5)))
    rate = host.successes[sade.RAND_2].sum() / host.uses[sade.RAND_2].sum()
    host.plan(pop)
    assert host.probability[sade.RAND_2] == pytest.approx((rate + 0.01) / (rate + 0.04))
    assert 0.5 < host.CRm[sade.RAND_2] < 0.65


@pytest.mark.parametrize(("memory", "generations_kept"), [("queue", 1), ("window", 5)])
def test_sade_forgets_a_lone_success(started, memory, generations_kept):
    host, pop = started(f"sade[lp=5,memory={memory}]", dim=2)
    stored = []
    for number in range(15):
        plan = host.plan(pop)
        host.learn(pop, plan, outcome((host.strategy == sade.RAND_1) & (number == 6)))
        stored.append(host.stored[sade.RAND_1] > 0)
    assert sum(stored) == generations_kept
    assert (host.CRm[sade.RAND_2] == 0.5) == (memory == "window")


def test_textbook_sade_crosses_every_trial_and_has_one_difference_towards_the_best(started):
    host, pop = started("sade[operators=textbook]")
    plan = host.plan(pop)
    assert plan.CR.max() <= 1
    host.strategy[:], plan.F[:] = sade.CURRENT_TO_BEST, 0.3
    rest = host.mutate(pop, plan) - 0.7 * pop.x - 0.3 * pop.x[0]
    assert all(weights(row) == [-0.3, 0.3] for row in rest)


@pytest.mark.parametrize(("best", "index"), [("updated", 7), ("frozen", 0)])
def test_sade_best_is_updated_or_frozen(started, best, index):
    host, pop = started(f"sade[best={best}]")
    pop.f[7] = -1
    plan = host.plan(pop)
    host.strategy[:], plan.F[:] = sade.CURRENT_TO_BEST, 1.0
    assert host.mutate(pop, plan).mean(axis=0) == pytest.approx(np.eye(50)[index])


@pytest.mark.parametrize("operators", ["authors", "textbook"])
def test_code_makes_three_trials_a_target_from_its_pool(started, operators):
    host, pop = started(f"code[operators={operators}]")
    plan = host.plan(pop)
    v = host.mutate(pop, plan)
    assert plan.target.tolist() == [*range(30)] * 3
    assert set(zip(plan.F[:30], plan.CR[:30], strict=True)) == {(1, 0.1), (1, 0.9), (0.8, 0.2)}
    assert (plan.CR[30:60] == NO_CROSSOVER).all() == (operators == "authors")
    assert weights(v[0]) == [-plan.F[0], plan.F[0], 1]
    F = plan.F[60]
    assert (weights(v[60]) == [-F, -F, F, F, 1]) == (operators == "textbook")


def test_epsde_reuses_successful_settings_as_often_as_trials_fail(started):
    host, pop = started("epsde[np=1000]", dim=2)
    plan = host.plan(pop)
    assert not host.reused.any() and len(set(host.setting)) > 150
    good = host.setting[:200].copy()
    host.learn(pop, plan, outcome(np.arange(1000) < 200))
    plan = host.plan(pop)
    assert host.reused.mean() == pytest.approx(0.8, abs=0.04)
    assert set(host.setting[host.reused]) <= set(good)
    uncrossed = epsde.SETTINGS[host.setting, 0] == epsde.CURRENT_TO_RAND_1
    assert ((plan.CR == NO_CROSSOVER) == uncrossed).all()
    host.learn(pop, plan, outcome(np.arange(1000) == host.reused.argmax()))
    assert host.listed == 200  # a success from the list takes the place of another


@pytest.mark.parametrize("method", ["epsde", "edev"])
def test_released_epsde_leaves_the_box(method):
    def best_point(options):
        optimizer, box = resolve(method + options).build(5), np.tile([0.0, 1.0], (5, 1))
        return solve(optimizer, lambda x: ((x - 2) ** 2).sum(1), box, max_evals=9000, seed=1).x

    assert best_point("").max() <= 1 < best_point("[repair=none]").min()


def test_edev_rewards_improvement_per_evaluation(started):
    host, pop = started("edev", dim=3)

    def only_code_improves(plan):
        values = pop.f[plan.target] + 1
        values[host.turns[1].rows] -= 11
        return values

    sizes = [len(generation(host, pop, only_code_improves).target) for _ in range(21)]
    assert sizes == [48 + 18 + 6] * 19 + [6 + 144 + 6] * 2
    assert host.diagnostics()["share_code"] == 2 / 21


def test_edev_without_improvement_alternates_between_jade_and_epsde(started):
    host, pop = started("edev[ng=2]", dim=3)
    rewarded = []
    for _ in range(7):
        generation(host, pop, lambda plan: pop.f[plan.target] + 1)
        rewarded.append(host.rewarded)
    assert rewarded == [0, 2, 2, 0, 0, 2, 2]


def test_edev_members_take_donors_from_their_own_group(started):
    host, pop = started("edev")
    v = host.mutate(pop, host.plan(pop))
    for turn in host.turns:
        group = np.unique(host.target[turn.rows])
        assert abs(v[turn.rows, group]).sum() == pytest.approx(abs(v[turn.rows]).sum())


def test_mpede_injects_the_best_and_restores_the_worst(started):
    host, pop = started("mpede", dim=3)

    def all_fail(plan):
        assert pop.f[plan.target].min() == 0
        return np.full(len(plan.target), 1e3)

    assert [len(generation(host, pop, all_fail).target) for _ in range(3)] == [150, 50, 50]
    assert sorted(pop.f) == list(range(250))


def test_mpede_without_injection_has_the_best_in_one_group_only(started):
    host, pop = started("mpede[injection=false]", dim=3)
    met = []

    def all_fail(plan):
        met.extend(pop.f[plan.target])
        return np.full(len(plan.target), 1e3)

    for _ in range(3):
        generation(host, pop, all_fail)
    assert sorted(met) == list(range(250))


def test_mpede_rewards_the_strategy_that_improves(started):
    host, pop = started("mpede[ng=2]", dim=3)

    def third_improves(plan):
        return pop.f[plan.target] + (-1 if host.turn == 2 else 1)

    sizes = [len(generation(host, pop, third_improves).target) for _ in range(6)]
    assert sizes == [150, 50, 50, 50, 50, 150]


def test_cobide_parameters_are_bimodal_and_survive_only_a_success(started):
    host, pop = started("cobide[np=4000]", dim=2)
    plan = host.plan(pop)
    modes = [stats.cauchy(centre, 0.1) for centre in (0.65, 1.0)]
    assert (plan.F == 1).mean() == pytest.approx(
        np.mean([m.sf(1) / m.sf(0) for m in modes]), abs=0.02
    )
    assert (plan.CR == 0.1).mean() == pytest.approx(0.142, abs=0.02)
    F, CR, won = plan.F.copy(), plan.CR.copy(), np.arange(4000) < 2000
    host.learn(pop, plan, outcome(won))
    kept = (plan.F == F) & (plan.CR == CR)
    assert kept[won].all() and kept[~won].mean() < 0.02


def test_cobide_ablations_each_keep_one_half():
    fixed, unrotated = resolve("cobide-1").settings(30), resolve("cobide-2").settings(30)
    assert (fixed["np"], fixed["f"], fixed["cr"], fixed["pb"]) == (60, 0.5, 0.9, 0.4)
    assert unrotated == resolve("cobide").settings(30) | {"pb": 0}
