"""Each comparator's distinguishing mechanism."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import ortho_group

from delab.algorithms.comparators import (
    clpso,
    dcma_ea,
    de_vns,
    gl25,
    rank_jde,
    reflection,
    sansde,
)
from delab.algorithms.comparators.gaussian import decompose
from delab.algorithms.loop import solve
from delab.algorithms.methods import resolve
from delab.algorithms.population import Outcome


@pytest.fixture
def stream():
    return np.array([2024], np.uint64)


@pytest.fixture
def started(population):
    """A variant that has been started on a random population, in which row k has the value k."""

    def start(method, dim=5):
        host = resolve(method).build(dim).host
        pop = population(np.random.default_rng(0).uniform(-10, 10, (host.np, dim)))
        host.start(pop)
        return host, pop

    return start


def outcome(gain):
    gain = np.asarray(gain, dtype=float)
    return Outcome(np.ones(len(gain), bool), gain > 0, gain)


def sphere(x):
    return (x**2).sum(axis=1)


def run(method, f, dim, max_evals):
    box = np.tile([-5.0, 5.0], (dim, 1))
    return solve(resolve(method).build(dim), f, box, max_evals=max_evals, seed=1)


def recording(batches, f):
    def evaluate(x):
        batches.append((x.copy(), values := f(x)))
        return values.copy()

    return evaluate


def test_clpso_coordinates_follow_tournament_winners_after_the_gap(stream):
    exemplars, failures = np.full((4, 4000), -1), np.array([5, 4, 7, 5])
    Pc, fp = np.array([0.0, 1.0, 1.0, 0.5]), np.array([3.0, 2.0, 1.0, 0.0])
    clpso.choose_exemplars(stream, exemplars, failures, 5, Pc, fp)
    shares = [np.bincount(exemplars[i], minlength=4) / 4000 for i in (2, 3)]
    tournament = np.array([1, 3, 5, 7]) / 16
    assert failures.tolist() == [0, 4, 0, 0]
    assert (exemplars[0] != 0).sum() <= 1
    assert (exemplars[1] == -1).all()
    assert shares[0] == pytest.approx(tournament, abs=0.03)
    assert shares[1] == pytest.approx(tournament / 2 + [0, 0, 0, 0.5], abs=0.03)


def test_clpso_success_leaves_the_failure_count():
    p, fp, failures = np.zeros((3, 1)), np.ones(3), np.full(3, 2)
    clpso.remember(p, fp, failures, np.ones((3, 1)), np.array([0, 2]), np.array([0.5, 1.0]))
    assert (p[:, 0].tolist(), fp.tolist(), failures.tolist()) == ([1, 0, 0], [0.5, 1, 1], [2, 2, 3])


def test_clpso_as_released_loses_the_evaluations_of_stray_particles():
    batches = []
    solution = run("clpso[stop=generations]", recording(batches, sphere), 10, 4000)
    assert len(batches) == 100
    assert solution.nfev < 4000


def test_cma_es_learns_a_rotated_ellipsoid():
    rotation, lengths = ortho_group.rvs(5, random_state=0), np.logspace(0, 2, 5)
    batches = []
    solution = run("cma-es", recording(batches, lambda x: sphere(x @ rotation * lengths)), 5, 3000)
    steps = np.vstack([(x - x.mean(axis=0)) / x.std(axis=0).mean() for x, _ in batches[-40:]])
    assert solution.fun < 1e-12
    assert np.linalg.cond(np.cov(steps.T)) > 1000
    assert np.linalg.cond(np.cov((steps @ rotation * lengths).T)) < 30


def test_cma_es_widens_its_step_on_a_plateau():
    batches = []
    run("cma-es[sigma=1e-9]", recording(batches, lambda x: np.zeros(len(x))), 5, 1600)
    assert batches[0][0].std(axis=0).max() < 1e-8 < 0.1 < batches[-1][0].std(axis=0).max()


def test_cma_es_can_report_its_last_generation():
    batches, noise = [], np.random.default_rng(0)
    solution = run(
        "cma-es[report=last]", recording(batches, lambda x: noise.random(len(x))), 5, 803
    )
    x, f = batches[-1]
    assert solution.fun == f.min() > solution.history[1][-1]
    assert np.array_equal(solution.x, x[f.argmin()])


@given(dim=st.integers(1, 12), rank=st.integers(0, 14), seed=st.integers(0, 99))
def test_decomposition_has_positive_axes_that_rebuild_the_matrix(dim, rank, seed):
    points = np.random.default_rng(seed).normal(size=(rank, dim))
    C = points.T @ points
    R, S = decompose(C.copy())
    np.testing.assert_allclose(R * S**2 @ R.T, C, atol=1e-10)
    assert 0 < S.max() < 1.01e7 * S.min()


def test_gl25_mates_its_least_used_female_with_a_distant_male(stream):
    males = np.array([[1.0, 0], [10, 0]])  # a coordinate and a value
    females, limits, child = (
        np.array([[50.0, 0], [0, 0]]),
        np.array([[-4.0], [99]]),
        np.empty((1, 1)),
    )
    children = []
    for _ in range(2000):
        uses = np.array([1, 0])
        assert gl25.breed(stream, males, females, uses, limits, child) == 1
        children.append(child[0, 0])
    assert uses.tolist() == [1, 1]
    assert (min(children), max(children)) == pytest.approx((-4, 8), abs=0.05)
    assert np.mean(children) == pytest.approx(2 * 31 / 32, abs=0.25)  # 1 in 32 meets no far male


@pytest.mark.parametrize(
    ("value", "female", "male", "used"),
    [(1.0, [7, 1], [30, 2], 0), (2.0, [30, 2], [7, 2], 3), (9.0, [30, 2], [20, 9], 3)],
)
def test_gl25_replacement(value, female, male, used):
    males, females, uses = np.array([[10.0, 5], [20, 9]]), np.array([[30.0, 2]]), np.array([3])
    gl25.admit(males, females, uses, 0, np.array([[7.0]]), np.array([value]))
    assert (females.tolist(), males.tolist(), uses[0]) == ([female], [[10, 5], male], used)


def test_gl25_turns_local_after_a_quarter_of_the_budget(monkeypatch):
    sizes, breed = [], gl25.breed

    def spy(stream, males, females, *rest):
        sizes.append((len(males), len(females)))
        return breed(stream, males, females, *rest)

    monkeypatch.setattr(gl25, "breed", spy)
    run("gl-25", sphere, 3, 2000)
    assert sizes[:1600] == [(400, 200)] * 101 + [(100, 5)] * 1499


def test_dcma_ea_distribution_takes_the_shape_of_the_best_points(stream):
    model = dcma_ea.Distribution(np.zeros(4), 1.0, 25, 10.0)
    direction, rng = np.array([0.5, -0.5, 0.5, 0.5]), np.random.default_rng(0)
    for _ in range(30):
        model.adapt(3 + rng.normal(size=(25, 1)) * direction + rng.normal(0, 0.01, (25, 4)))
    samples = model.sample(stream, 500)
    variances, axes = np.linalg.eigh(np.cov(samples.T))
    assert model.m == pytest.approx(3, abs=0.5)
    assert abs(axes[:, -1] @ direction) > 0.999
    assert variances[-1] > 100 * variances[-2]


def test_dcma_ea_distribution_survives_a_frozen_population(stream):
    model = dcma_ea.Distribution(np.zeros(3), 1.0, 25, 10.0)
    best = np.random.default_rng(0).normal(size=(25, 3))
    for _ in range(3000):
        model.adapt(best)
    assert 0.1 < model.sample(stream, 100).std() < 10


def test_dcma_ea_mutant_blends_a_sample_with_its_target(stream):
    u = dcma_ea.trials(stream, np.full((50, 40), 4.0), np.full((50, 40), 8.0), 0.75, 0.5)
    assert set(u.ravel()) == {4.0, 5.0}
    assert (u == 5).mean() == pytest.approx(0.5, abs=0.05)


def test_sansde_learns_the_mutation_and_the_distribution_that_succeed(started):
    host, pop = started("sansde")
    for _ in range(51):
        assert host.p == host.fp == 0.5
        plan = host.plan(pop)
        host.learn(pop, plan, outcome(host.is_rand & ~host.is_normal))
    assert host.p > 0.99
    assert host.fp < 0.01


def test_sansde_weights_successful_rates_by_their_gains(started):
    host, pop = started("sansde")
    first = host.plan(pop)
    host.learn(pop, first, outcome([3, 1] + [0] * 98))
    for generation in range(1, 26):
        plan = host.plan(pop)
        assert np.array_equal(plan.CR, first.CR) == (generation < 5)
        host.learn(pop, plan, outcome(np.zeros(100)))
    assert host.CRm == pytest.approx(0.75 * first.CR[0] + 0.25 * first.CR[1])


def test_sansde_reflects_the_remainder_of_an_overshoot():
    v = np.array([[12.0], [33], [-24], [5]])
    sansde.reflect_remainder(v, np.array([0.0]), np.array([10.0]))
    assert v[:, 0].tolist() == [8, 7, 4, 5]


@pytest.mark.parametrize(("nfev", "main"), [(0, 15), (280, 21), (700, 30)])
def test_saepsde_members_outside_its_growing_main_group_change_one_coordinate(started, nfev, main):
    host, pop = started("saepsde", dim=200)
    pop.run.nfev = nfev
    changed = (host.cross(pop, host.plan(pop), pop.x, pop.x + 1) != pop.x).sum(axis=1)
    assert main == host.L
    assert (changed[main:] == 1).all()
    assert np.median(changed[:main]) > 10


def test_saepsde_keeps_the_settings_that_succeed(started):
    host, pop = started("saepsde")
    before = np.array([host.F, host.CR, host.strategy])
    host.learn(pop, host.plan(pop), outcome([1] * 15 + [0] * 15))
    kept = (before == [host.F, host.CR, host.strategy]).all(axis=0)
    assert kept[:15].all()
    assert kept[15:].sum() < 8


def test_saepsde_reflects_a_far_point_through_the_best_late_in_the_run(started):
    host, pop = started("saepsde")
    pop.x[:6] = centre = pop.x[0].copy()
    host.start(pop)
    far = np.linalg.norm(pop.x - centre, axis=1).argsort()[15:].min()
    assert host.interlude(pop) is None
    pop.run.nfev = 501
    search = host.interlude(pop)
    (y,) = next(search)
    factors = (y - centre) / (centre - pop.x[far])
    assert factors == pytest.approx(factors[0])
    assert 0 < factors[0] < 1
    search.send(np.array([-1.0]))
    assert np.array_equal(pop.x[pop.f.argmin()], y)


def test_saepsde_centres_are_spaced_in_lexicographic_order():
    points = np.array([[5.0, 0], [0, 1], [0, 0], [5, 0], [0, 3]])
    assert reflection.spaced(points, 2.0).tolist() == [[0, 0], [0, 3], [5, 0]]


def test_rank_jde_picks_two_donors_by_rank_and_the_third_evenly(stream):
    ranking = np.arange(50)[::-1].copy()
    r = np.vstack([rank_jde.ranked_donors(stream, ranking, r) for r in np.empty((400, 50, 3), int)])
    fifths = np.array([np.bincount(column // 10) for column in r.T]) / len(r)
    by_rank = np.arange(50).reshape(5, 10).sum(axis=1) / np.arange(50).sum()
    np.testing.assert_allclose(fifths, [by_rank, by_rank, [0.2] * 5], atol=0.015)
    assert r[:, :2].min() == 1  # the worst member is never picked
    assert all(len({k % 50, *row}) == 4 for k, row in enumerate(r[:1000]))


def test_sinde_swings_f_and_cr_in_opposite_directions(started):
    host, pop = started("sinde")
    schedule = []
    for pop.run.nfev in range(40, 240, 40):
        plan = host.plan(pop)
        schedule.append((*set(plan.F), *set(plan.CR)))
    expected = [(0.52, 0.48), (0.5, 0.5), (0.44, 0.56), (0.5, 0.5), (0.6, 0.4)]
    np.testing.assert_allclose(schedule, expected)


def test_aepd_spreads_only_the_converged_coordinate_and_spares_the_best(started):
    host, pop = started("aepd-jade[chance=1]")
    assert host.interlude(pop) is None
    pop.x[:, 2] = 50 + 1e-6 * pop.x[:, 2]
    before = pop.x.copy()
    search = host.interlude(pop)
    assert len(next(search)) == 19
    with pytest.raises(StopIteration):
        search.send(np.full(19, 99.0))
    assert np.argwhere(pop.x != before).tolist() == [[i, 2] for i in range(1, 20)]
    assert pop.x[:, 2].std() > 20
    assert pop.f.tolist() == [0] + [99] * 19


def test_aepd_spreads_a_population_that_froze_for_np_generations(started):
    host, pop = started("aepd-jade[chance=0]")
    assert [host.interlude(pop) is None for _ in range(21)] == [True] * 20 + [False]


def test_de_vns_failure_widens_the_range_of_cr_and_success_narrows_it(started):
    host, pop = started("de-vns[np=4000]", dim=2)
    assert (host.plan(pop).CR == 0).all()
    for _ in range(20):
        host.learn(pop, host.plan(pop), outcome(np.zeros(4000)))
    plan = host.plan(pop)
    assert plan.CR.mean() == pytest.approx(0.7 / 1.7, abs=0.02)
    host.learn(pop, plan, outcome([0.2, 5] + [0] * 3998))
    assert host.par[:3] == pytest.approx([0.5, 0, 0.7])


def test_de_vns_favours_successful_f_until_another_is_nearly_extinct(started):
    host, pop = started("de-vns[np=4000]")
    for successes, share in ((12, 14 / 20), (30, 1 / 4)):
        plan = host.plan(pop)
        good = plan.F == 0.8
        host.learn(pop, plan, outcome(good & (good.cumsum() <= successes)))
        assert (host.plan(pop).F == 0.8).mean() == pytest.approx(share, abs=0.03)


def test_de_vns_builds_on_the_best_of_three_donors():
    r = de_vns.best_first(np.array([[0, 1, 2], [2, 0, 1], [1, 2, 0]]), np.array([5.0, 1, 3]))
    assert r[:, 0].tolist() == [1, 1, 1]
    assert (np.sort(r) == [0, 1, 2]).all()


@pytest.mark.parametrize(("method", "first"), [("l-shade", 180), ("jso", 182)])
def test_the_population_shrinks_linearly_to_four(method, first):
    batches = []
    run(method, recording(batches, sphere), 10, 10_000)
    sizes = np.array([len(x) for x, _ in batches[:-1]])
    line = first + (4 - first) * sizes.cumsum() / 10_000
    assert (sizes[0], sizes[-1]) == (first, 4)
    assert np.abs(sizes[2:] - line[1:-1]).max() <= 0.5


def test_l_shade_remembers_weighted_lehmer_means_and_drops_the_worst(started):
    host, pop = started("l-shade[np=24]")
    plan = host.plan(pop)
    plan.F[:2], plan.CR[:2], pop.run.nfev = (0.5, 1.0), (0.2, 0.4), 500
    host.learn(pop, plan, outcome([2, 1] + [0] * 22))
    assert (host.M_F[0], host.M_CR[0]) == pytest.approx((0.75, 0.3))
    assert (sorted(pop.f), host.archive.capacity) == (list(range(14)), 19)


def test_l_shade_sticks_to_a_crossover_rate_of_zero(started):
    host, pop = started("l-shade[h=1]")
    plan = host.plan(pop)
    host.learn(pop, plan, outcome(np.zeros(90)))
    plan.CR[:] = 0
    host.learn(pop, plan, outcome(np.ones(90)))
    assert (host.plan(pop).CR == 0).all()


@pytest.mark.parametrize(
    ("nfev", "least_CR", "greatest_F", "k"),
    [(100, 0.7, 0.7, 0.7), (300, 0.6, 0.7, 0.8), (550, 0, 0.7, 1.2), (700, 0, 1, 1.2)],
)
def test_jso_limits_f_and_cr_by_stage(started, nfev, least_CR, greatest_F, k):
    host, pop = started("jso[np=1000]")
    host.M_CR[0], pop.run.nfev = -0.1, nfev
    plan = host.plan(pop)
    assert (plan.CR.min(), plan.F.max()) == (least_CR, greatest_F)
    assert plan.F_best == pytest.approx(k * plan.F)


def test_jso_averages_its_memory_and_never_changes_the_last_cell(started):
    host, pop = started("jso[np=10]")
    for _ in range(5):
        plan = host.plan(pop)
        plan.F[:], plan.CR[:] = 0.5, 0.6
        host.learn(pop, plan, outcome(np.ones(10)))
    np.testing.assert_allclose([host.M_F, host.M_CR], [[0.4] * 4 + [0.9], [0.7] * 4 + [0.9]])
