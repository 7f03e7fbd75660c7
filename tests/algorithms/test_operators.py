import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import delab
from delab.algorithms import operators
from delab.algorithms.archive import Archive
from delab.algorithms.bounds import repair
from delab.algorithms.crossover import binomial, exponential
from delab.algorithms.frameworks.covariance import principal_axes
from delab.algorithms.frameworks.rotation import cross_in_basis
from delab.algorithms.mutation import donors, rotated_donors
from delab.algorithms.population import share_of
from delab.algorithms.variant import Plan, Variant
from delab.compiled import streams
from delab.compiled.eigen import eigenvectors

seeds = st.integers(0, 2**32)


def stream(seed=1):
    return np.array([seed], np.uint64)


def filled(kernel, state, shape, *more, kind=np.int64):
    kernel(state, array := np.empty(shape, kind), *more)
    return array


def test_stream_is_splitmix64():
    # The generator's published first outputs for the seed 1234567.
    known = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    expected = [(bits >> 11) * 2.0**-53 for bits in known]
    one_by_one = stream(1234567)
    assert [streams.uniform(one_by_one) for _ in known] == expected
    words = np.empty(6, np.uint32)
    streams.fill_words(stream(1234567), words)
    assert list(words.view(np.uint64)) == known
    assert [streams.word(np.uint64(1234567), k) for k in range(6)] == list(words)


@pytest.mark.parametrize(
    ("draw", "law"),
    [
        (lambda state, n: [streams.normal(state, 2.0, 3.0) for _ in range(n)], stats.norm),
        (lambda state, n: [streams.cauchy(state, 2.0, 3.0) for _ in range(n)], stats.cauchy),
        (
            lambda state, n: 2 + 3 * filled(streams.normals, state, (n // 10, 10), kind=float),
            stats.norm,
        ),
        (
            lambda state, n: [2 + 3 * streams.cauchies(state, 10) for _ in range(n // 10)],
            stats.cauchy,
        ),
    ],
    ids=["normal", "cauchy", "normals", "cauchies"],
)
def test_draws_follow_their_distribution_into_the_tails(draw, law):
    sample = np.ravel(draw(stream(), 200_000))
    assert stats.kstest(sample, law(2, 3).cdf).pvalue > 0.001
    beyond = np.count_nonzero(abs(sample - 2) > 3 * 3.5)
    assert stats.binomtest(beyond, len(sample), 2 * law.sf(3.5)).pvalue > 0.001


@given(seeds, st.integers(6, 40), st.integers(1, 5))
def test_donors_differ_from_each_other_and_from_the_target(seed, n, count):
    for target, row in enumerate(filled(donors, stream(seed), (n, count), count, False)):
        assert len({target, *row}) == count + 1
        assert 0 <= row.min() <= row.max() < n


def test_donors_are_uniform():
    state = stream()
    first_target = np.array([filled(donors, state, (6, 3), 3, False)[0] for _ in range(5000)])
    for column in first_target.T:
        assert stats.chisquare(np.bincount(column)[1:]).pvalue > 0.001


@given(seeds, st.integers(11, 60))
def test_rotated_donors_are_distinct_permutations(seed, n):
    r = filled(rotated_donors, stream(seed), (n, 5))
    assert all(len(set(row)) == 5 for row in r)
    assert (np.sort(r, axis=0) == np.arange(n)[:, None]).all()


def taken(crossover, rate, *extra, n=20_000, dim=10):
    parents, mutants = np.zeros((n, dim)), np.ones((n, dim))
    return crossover(stream(), parents, np.arange(n), mutants, np.full(n, rate), *extra)


@pytest.mark.parametrize("rate", [0.0, 0.1, 0.9, 1.0])
def test_crossovers_take_their_expected_number_of_coordinates(rate):
    expected = [
        (taken(binomial, rate, True), 1 + 9 * rate),
        (taken(binomial, rate, False), 10 * rate + (1 - rate) ** 10),
        (taken(exponential, rate), sum(rate**k for k in range(10))),
    ]
    for mask, mean in expected:
        assert mask.sum(axis=1).min() >= 1
        assert mask.mean(axis=0) == pytest.approx(mean / 10, abs=0.015)


def test_exponential_crossover_takes_one_cyclic_stretch():
    mask = taken(exponential, 0.7)
    assert (mask != np.roll(mask, 1, axis=1)).sum(axis=1).max() == 2


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("midpoint", [55, -40, 7, 70]),
        ("reflect", [70, -90, 7, -100]),
        ("clip", [100, -100, 7, 100]),
        ("none", [130, -110, 7, 500]),
    ],
)
def test_repair_worked_example(population, rule, expected):
    v = np.array([[130.0, -110, 7, 500]])
    repair(rule, population([[0, 0, 0, 0], [10, 20, 30, 40]]), np.array([1]), v)
    assert v.tolist() == [expected]


def test_redraw_is_uniform_and_spares_what_is_inside(population):
    v = np.tile([130.0, 7.0], (2000, 1))
    repair("redraw", population([[0, 0]]), np.array([0]), v)
    assert stats.kstest(v[:, 0], stats.uniform(-100, 200).cdf).pvalue > 0.001
    assert (v[:, 1] == 7).all()


def test_halves_round_up():
    assert [share_of(n, 0.05, least=2) for n in (10, 50, 90)] == [2, 3, 5]


@pytest.mark.parametrize("ties_win", [True, False])
def test_selection_worked_example(population, ties_win):
    pop = population([[0], [1], [2], [3]], [5, 5, 5, np.inf], ties_win)
    pop.failures[:] = 7
    u = np.arange(10.0, 18)[:, None]
    fu = np.array([4, 5, 6, np.inf, 3, 5, np.nan, np.inf])
    outcome = pop.select(u, fu, pop.everyone, np.ones(4, bool))
    assert pop.x.ravel().tolist() == [14, 11 if ties_win else 1, 2, 3]
    assert outcome.won.tolist() == [True, ties_win, False, False]
    assert outcome.gain.tolist() == [2, 0, 0, 0]
    assert pop.failures.tolist() == [0, 0, 8, 8]
    assert pop.beaten[0] == 0


def test_a_beaten_parent_stays_with_its_successor_when_others_go(population):
    pop = population(np.arange(8).reshape(4, 2))
    pop.select(-pop.x, np.array([9.0, -1, 9, -3]), pop.everyone, np.ones(4, bool))
    pop.keep(np.array([3, 0, 1]))
    assert pop.gain.tolist() == [6, 0, 2] and pop.beaten[[0, 2]].tolist() == [[6, 7], [2, 3]]


def test_shuffle_keeps_each_individual_whole(population):
    pop = population(np.arange(20.0)[:, None])
    pop.failures[:] = np.arange(20)
    pop.shuffle()
    assert sorted(pop.f) == list(range(20)) != list(pop.f)
    assert (pop.x[:, 0] == pop.f).all() and (pop.failures == pop.f).all()


def test_archive_drops_duplicates_and_keeps_its_capacity():
    archive = Archive(capacity=3, dim=2)
    x = np.array([[1.0, 2], [2, 1], [1, 2], [9, 9]])
    archive.merge(stream(), x, np.array([1.0, 1, 1, 0]))
    assert archive.rows[: archive.size].tolist() == [[1, 2], [2, 1]]
    archive.merge(stream(), x + 10, np.ones(4))
    assert archive.size == 3 == len(np.unique(archive.rows[:3], axis=0))


@given(seeds, st.integers(1, 40), st.integers(0, 45), st.sampled_from([1e-250, 1, 1e200]))
def test_eigenvectors_diagonalise_singular_and_ill_conditioned_matrices(seed, n, rank, scale):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(rank, n)) * 10 ** rng.uniform(-8, 0, (rank, 1))
    C = points.T @ points
    B = eigenvectors(C * scale)
    tolerance = 1e-13 * np.abs(C).max()
    assert np.allclose(B.T @ B, np.eye(n), rtol=0, atol=1e-13)
    assert np.abs(np.triu(B.T @ C @ B, 1)).max() <= tolerance
    assert np.abs(np.sort(np.diag(B.T @ C @ B)) - np.linalg.eigvalsh(C)).max() <= tolerance * n


@given(seeds, st.integers(2, 100), st.integers(-18, 0))
def test_eigenvectors_of_clustered_eigenvalues(seed, n, exponent):
    rng = np.random.default_rng(seed)
    rotation = stats.ortho_group.rvs(n, random_state=rng)
    eigenvalues = rng.integers(1, 3, n) + 10.0**exponent * rng.random(n)
    C = rotation * eigenvalues @ rotation.T
    B = eigenvectors((C + C.T) / 2)
    assert np.allclose(B.T @ B, np.eye(n), rtol=0, atol=1e-13)
    assert np.abs(np.triu(B.T @ C @ B, 1)).max() <= 1e-13


@given(seeds)
def test_eigenbasis_crossover_is_rotation_invariant(population, seed):
    rng = np.random.default_rng(seed)
    x, v = rng.normal(size=(2, 30, 6)) * [1, 2, 4, 8, 16, 32]
    rotation = stats.ortho_group.rvs(6, random_state=rng)

    def trials(x, v, in_eigenbasis):
        pop = population(x)
        B = principal_axes(x) if in_eigenbasis else np.eye(6)
        B = B[:, np.argsort((x @ B).var(axis=0))]  # the same draws must meet the same axes
        return cross_in_basis(
            Variant(), pop, Plan(pop.everyone, np.ones(30), np.full(30, 0.5)), v, B
        )

    assert np.allclose(trials(x @ rotation, v @ rotation, True), trials(x, v, True) @ rotation)
    assert not np.allclose(
        trials(x @ rotation, v @ rotation, False), trials(x, v, False) @ rotation
    )


def test_public_donors_and_mutants(population):
    """On a population of unit vectors, a mutant shows its weights."""
    pop = population(np.eye(8))
    donors = operators.distinct_donors(pop, 7)
    assert (pop.everyone == np.sort(np.vstack([donors, pop.everyone]), axis=0).T).all()
    rest = operators.mutants(pop, [0.3] * 8, "current-to-best/2") - 0.7 * pop.x - 0.3 * pop.x[0]
    assert np.sort(rest).round(9).tolist() == [[-0.3, -0.3, 0, 0, 0, 0, 0.3, 0.3]] * 8


def test_the_public_archive_feeds_the_public_pbest_mutation(population):
    pop, archive = population(np.zeros((200, 200))), operators.Archive(150, 200)
    pop.select(np.eye(200), pop.f - 1, pop.everyone, np.ones(200, bool))
    archive.add(pop)
    assert archive.points.shape == (150, 200) and not archive.points.any()
    v = operators.current_to_pbest(pop, 0.25, p=0.01, archive=archive)
    assert (v[:, :2].sum(axis=1) > 0).mean() > 0.98 and np.diag(v)[2:] == pytest.approx(0.75)
    assert np.isclose(v.sum(axis=1), 1.25).mean() == pytest.approx(150 / 348, abs=0.1)


@pytest.mark.parametrize("crossover", [operators.binomial, operators.exponential])
def test_a_public_crossover_takes_one_coordinate_or_all(population, crossover):
    u = crossover(population(np.eye(2)), np.zeros((2, 9), int), np.ones((9, 2)).T, [0, 1])
    assert u.sum(axis=1).tolist() == [1, 9]


def test_the_public_memory_worked_example(population):
    assert operators.lehmer_mean([0.2, 0.6, 9], [1, 3, 0]) == pytest.approx(1.12 / 2)
    memory = operators.SuccessMemory(h=2)
    memory.update([0.2, 0.6], 0.0, [0, 0])
    memory.update([0.2, 0.6], 0.0, [1, 3])
    assert memory.M_F.tolist() == pytest.approx([0.56, 0.5]) and memory.cell == 1
    F, CR = memory.draw(population(np.zeros((2000, 1))))
    assert (CR == 0).mean() == pytest.approx(0.5, abs=0.04) and 0 < F.min() < F.max() == 1


@pytest.mark.parametrize(
    "call",
    [
        lambda pop: operators.distinct_donors(pop, 5),
        lambda pop: operators.mutants(pop, 0.5, "rand/2"),
        lambda pop: operators.mutants(pop, 0.5, "rand"),
        lambda pop: operators.mutants(pop, [0.5, 0.5]),
        lambda pop: operators.binomial(pop, pop.x[1:], pop.x, 0.5),
        lambda pop: operators.lehmer_mean([1, 2], [1, -1]),
        lambda pop: operators.Archive(5, dim=2).add(pop),
        lambda pop: operators.SuccessMemory(h=0),
    ],
)
def test_a_public_operator_refuses_what_its_kernel_could_not_take(population, call):
    with pytest.raises(delab.DelabError):
        call(population(np.eye(5)))
