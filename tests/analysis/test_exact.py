from itertools import combinations, product
from math import comb

import numpy as np
import pytest
from scipy import stats

from delab.analysis.stats import exact


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("rank_zeros", [False, True])
def test_signed_rank_counts_every_change_of_sign(seed, rank_zeros):
    d = np.random.default_rng(seed).integers(-2, 5, 9).astype(float)
    kept = d if rank_zeros else d[d != 0]
    signed = stats.rankdata(abs(kept)) * np.sign(kept)
    sums = np.array(list(product([-1, 1], repeat=len(kept)))) @ signed
    expected = np.mean(abs(sums) >= abs(signed.sum()))
    assert exact.signed_rank(d, rank_zeros=rank_zeros) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(30))
def test_rank_sum_counts_every_split(seed):
    rng = np.random.default_rng(seed)
    a, b = (rng.integers(0, top, rng.integers(1, 7)) for top in (3, 3 + seed))
    ranks = stats.rankdata([*a, *b]) - (len(a) + len(b) + 1) / 2
    sums = np.array([sum(split) for split in combinations(ranks, len(a))])
    assert exact.rank_sum(a, b) == pytest.approx(np.mean(abs(sums) >= abs(ranks[: len(a)].sum())))


@pytest.mark.parametrize(("n", "m"), [(51, 51), (25, 51), (30, 29)])
@pytest.mark.parametrize("failures", [(3, 20), (12, 15), (0, 25), (24, 1)])
def test_rank_sum_of_two_values_is_hypergeometric(n, m, failures):
    a, b = (np.arange(size) < count for size, count in zip((n, m), failures, strict=True))
    counts, centre = np.arange(n + 1), n * sum(failures) / (n + m)
    as_far = counts[abs(counts - centre) >= abs(failures[0] - centre) - 1e-9]
    expected = stats.hypergeom.pmf(as_far, n + m, sum(failures), n).sum()
    assert exact.rank_sum(a, b) == pytest.approx(expected, rel=1e-9, abs=0)


def test_eleven_gains_and_three_losses_of_one_size():
    d, expected = [1] * 11 + [-1] * 3, 2 * (1 + 14 + 91 + 364) / 2**14
    assert exact.signed_rank(d) == exact.sign([*d, 0]) == pytest.approx(expected)
    assert exact.sign([*range(1, 28), -99]) == pytest.approx(2 * 29 / 2**28)


def test_four_failures_against_none_are_not_significant():
    a, b = [0] * 51, [0] * 47 + [1, 2, 3, 4]
    assert stats.mannwhitneyu(a, b, method="asymptotic").pvalue == pytest.approx(0.043, abs=1e-3)
    assert exact.rank_sum(a, b) == pytest.approx(2 * comb(51, 4) / comb(102, 4))


def test_the_far_tail_keeps_its_precision():
    assert exact.rank_sum(range(51), range(51, 102)) * comb(102, 51) == pytest.approx(2)
    assert exact.signed_rank(range(1, 52)) == 2.0**-50


def test_many_runs_take_the_approximation_which_is_then_close():
    a, b = np.arange(100.0), np.arange(100.0) + 8.5
    assert exact.rank_sum(a, [*b, 58]) == pytest.approx(exact.rank_sum(a, b), rel=0.05)


def test_no_evidence():
    assert exact.sign([]) == exact.signed_rank([0, 0]) == exact.rank_sum([np.inf], [np.inf]) == 1
    assert np.isnan([exact.sign([1, np.nan]), exact.rank_sum([1], [np.nan])]).all()
    assert exact.win_share([0])[1:] == (0, 1)
    assert exact.hodges_lehmann([1, 2, 6]) == (2.75, -np.inf, np.inf)


@pytest.mark.parametrize("seed", range(30))
def test_an_interval_leaves_out_no_effect_just_when_its_test_is_significant(seed):
    d = np.random.default_rng(seed).normal(0.5, 1, 15)
    share, shift = exact.win_share(d), exact.hodges_lehmann(d)
    assert share.size == np.mean(d > 0)
    assert (not share.low <= 0.5 <= share.high) == (exact.sign(d) < 0.05)
    for end, outward in [(shift.low, -1e-9), (shift.high, 1e-9)]:
        assert exact.signed_rank(d - end - outward) < 0.05 <= exact.signed_rank(d - end + outward)
