"""L-SRTDE's draws, and its runs beside those of a plain version that takes one trial at a time."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from delab.algorithms.comparators import lsrtde
from delab.algorithms.loop import Optimizer, solve
from delab.algorithms.methods import resolve
from delab.compiled.streams import uniform


@pytest.fixture
def stream():
    return np.array([2024], np.uint64)


def test_a_donor_is_drawn_by_exponential_rank_weights(stream):
    ranking = np.arange(10)[::-1].copy()
    counts = np.bincount([lsrtde.by_rank(stream, ranking) for _ in range(40_000)])[::-1]
    weights = np.exp(-3 * np.arange(10) / 10)
    np.testing.assert_allclose(counts / 40_000, weights / weights.sum(), atol=0.006)


def test_the_draws_of_a_generation(stream):
    made = [lsrtde.draws(stream, np.arange(8), 2, 0.6, np.array([0.3]), 200) for _ in range(250)]
    donors, F, crossed, CR = map(np.concatenate, zip(*made, strict=True))
    a, p, r1, r2 = donors.T
    assert set(a) == set(r1) == set(r2) == set(range(8)) and set(p) == {0, 1}
    assert ((p != a) & (r1 != p) & (r2 != p) & (r2 != r1)).all()
    assert (r1 == a).any() and (r2 == a).any()
    assert (F.mean(), F.std()) == pytest.approx((0.6, 0.02), abs=0.002)
    assert np.array_equal(CR, crossed.mean(axis=1))
    assert CR.mean() == pytest.approx(0.3 + 0.7 / 200, abs=0.005)


def test_the_lehmer_mean_by_hand():
    CR = np.array([0.5, 0.2, 1])
    assert lsrtde.lehmer_mean(CR, np.array([3.0, 0, 1])) == (3 / 4 + 1) / (3 / 2 + 1)
    assert lsrtde.lehmer_mean(CR, np.zeros(3)) == 1


@dataclass
class Plain(Optimizer):
    size: int
    frozen: bool  # whether a generation reads X as it was at its start

    def search(self, run):
        points = run.first_points(self.size)
        T = sorted(zip((yield points), points, strict=True), key=lambda each: each[0])
        X, c, SR, M, k = list(T), 0, 0.5, np.ones(5), 0
        while True:
            N, ranking = len(X), np.argsort([f for f, _ in X], kind="stable")
            P, mean_F = max(2, int(0.7 * N * math.exp(-7 * SR))), 0.4 + 0.25 * math.tanh(5 * SR)
            drawn = lsrtde.draws(run.stream, ranking, P, mean_F, M, run.dim)
            read, successes = list(X) if self.frozen else X, []
            for (a, p, r1, r2), F, crossed, CR in zip(*drawn, strict=True):
                fx, x = read[a]
                u = np.where(crossed, x + F * (T[p][1] - x) + F * (read[r1][1] - T[r2][1]), x)
                for j in np.flatnonzero(abs(u) > 5):
                    u[j] = -5 + 10 * uniform(run.stream)
                (fu,) = yield u[None]
                if fu <= fx:
                    successes.append((fu, u, CR, fx - fu))
                    X[c], c = (fu, u), (c + 1) % N
            SR, N = len(successes) / N, int(self.size + (4 - self.size) * run.progress)
            kept = np.argsort([f for f, _ in X], kind="stable")[:N]
            X, c = [X[slot] for slot in sorted(kept)], c % N
            if successes:
                CRs, gains = np.array([each[2:] for each in successes]).T.copy()
                M[k], k = (M[k] + lsrtde.lehmer_mean(CRs, gains)) / 2, (k + 1) % 5
            T = sorted(T + [each[:2] for each in successes], key=lambda each: each[0])[:N]


def batches(optimizer, dim, seed):
    """All that it evaluates on a bowl with steps, so that there are ties."""
    seen = []

    def evaluate(x):
        seen.append(x.copy())
        return ((x - 4) ** 2).sum(axis=1).round(2)

    solve(optimizer, evaluate, np.tile([-5.0, 5.0], (dim, 1)), max_evals=1500, seed=seed)
    return seen


@settings(max_examples=15)
@given(st.integers(4, 150), st.integers(1, 7), st.integers(0, 99))
@pytest.mark.parametrize(("method", "frozen"), [("l-srtde", False), ("l-srtde[order=batch]", True)])
def test_it_evaluates_the_very_points_of_the_plain_version(method, frozen, size, dim, seed):
    ours = batches(resolve(method, {"np": size}).build(dim), dim, seed)
    plain = batches(Plain(size, frozen), dim, seed)
    assert np.array_equal(np.vstack(ours), np.vstack(plain))


def test_the_programs_order_still_evaluates_many_trials_together():
    sizes = list(map(len, batches(resolve("l-srtde[np=600]").build(3), 3, 1)))
    assert sum(sizes[1:]) / len(sizes[1:]) > 10


def test_the_batch_form_takes_whole_generations_and_shrinks_to_four():
    sizes = list(map(len, batches(resolve("l-srtde[order=batch]").build(2), 2, 1)))
    assert sizes[0] == 40 and sizes == sorted(sizes, reverse=True) and sizes[-2] == 4
