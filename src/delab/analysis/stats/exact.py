"""Exact two-sided tests that are right with ties, and the effect sizes that go with them.

Each p is the share of all sign changes, or of all splits of the runs, whose statistic lies at least
as far from its mean as the observed one. Doubled mid-ranks are whole numbers, so these are counted.
"""

from functools import lru_cache
from itertools import accumulate
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from delab.arrays import Floats

MOST_VALUES = 200  # beyond so many, counting is slow and the normal approximation stands in


class Effect(NamedTuple):
    size: float
    low: float
    high: float


def sign(differences: ArrayLike) -> float:
    """The sign test. Zeros are dropped."""
    d = np.asarray(differences, float)
    wins, losses = (d > 0).sum(), (d < 0).sum()
    p = min(1.0, 2 * float(stats.binom.cdf(min(wins, losses), wins + losses, 0.5)))
    return np.nan if np.isnan(d).any() else p


def signed_rank(differences: ArrayLike, *, rank_zeros: bool = False) -> float:
    """Wilcoxon's signed-rank test. Zeros are dropped: after the ranking, with `rank_zeros`."""
    d = np.asarray(differences, float)
    if np.isnan(d).any():
        return np.nan
    d = d if rank_zeros else d[d != 0]
    ranks = _doubled_ranks(np.abs(d))
    if np.count_nonzero(d) > MOST_VALUES:
        return float(2 * stats.norm.sf(abs(ranks @ np.sign(d)) / np.linalg.norm(ranks[d != 0])))
    smaller = min(ranks[d > 0].sum(), ranks[d < 0].sum())
    return min(1.0, 2 * float(_signed_sums(ranks[d != 0], smaller).sum()))


def rank_sum(a: ArrayLike, b: ArrayLike) -> float:
    """Wilcoxon's rank-sum test."""
    few, many = sorted((np.asarray(a, float), np.asarray(b, float)), key=len)
    n, both = len(few), np.concatenate([few, many])
    if np.isnan(both).any():
        return np.nan
    ranks, centre = _doubled_ranks(both), n * (len(both) + 1)
    if not (gap := abs(ranks[:n].sum() - centre)):
        return 1.0
    if len(both) > MOST_VALUES:
        return float(stats.mannwhitneyu(few, many, method="asymptotic").pvalue)
    # A sum is as far above the centre as that of the mirrored ranks is below it. With equal
    # samples, so is that of the other one.
    tails = [ranks] * 2 if n == len(many) else [ranks, 2 * (len(both) + 1) - ranks]
    splits = sum(_splits_up_to(each, n, int(centre - gap)) for each in tails)
    return min(1.0, float(splits / comb(len(both), n)))


def win_share(differences: ArrayLike, alpha: float = 0.05) -> Effect:
    """The share of the non-zero differences that are positive, with Clopper and Pearson's interval.

    The interval leaves out 1/2 just when the sign test is significant.
    """
    d = np.asarray(differences, float)
    wins, losses = int((d > 0).sum()), int((d < 0).sum())
    if not wins + losses:
        return Effect(np.nan, 0.0, 1.0)
    low = stats.beta.ppf(alpha / 2, wins, losses + 1) if wins else 0
    high = stats.beta.isf(alpha / 2, wins + 1, losses) if losses else 1
    return Effect(wins / (wins + losses), float(low), float(high))


def hodges_lehmann(differences: ArrayLike, alpha: float = 0.05) -> Effect:
    """The median of all pairwise averages, with the interval that the signed-rank test gives.

    Zeros count. Ties make the interval conservative; too few differences make it infinite.
    """
    d = np.asarray(differences, float)
    averages = np.sort((d[:, None] + d)[np.triu_indices(len(d))]) / 2
    outside = (_signed_sums(np.arange(1, len(d) + 1), len(averages)).cumsum() < alpha / 2).sum()
    ends = np.concatenate([[-np.inf], averages, [np.inf]])[[outside, -1 - outside]]
    return Effect(float(np.median(averages)) if len(d) else np.nan, *ends.tolist())


def _doubled_ranks(values: Floats) -> np.ndarray:
    ordered = np.sort(values)
    return ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right") + 1


def _signed_sums(ranks: np.ndarray, most: int) -> Floats:
    """The chance of each sum up to `most`, if a fair coin says whether a rank is added."""
    chances = np.zeros(most + 1)
    chances[0] = 1
    for rank in ranks:
        chances[rank:] += chances[:-rank]
        chances /= 2
    return chances


def _splits_up_to(ranks: np.ndarray, n: int, most: int) -> float:
    """In how many ways `n` of the ranks give a sum of at most `most`."""
    has_ties = len(np.unique(ranks)) < len(ranks)  # all samples without any share one count
    limit = most if has_ties else n * (len(ranks) + 1)
    return _subset_sums(tuple(np.sort(ranks).tolist()), n, limit)[: max(0, most + 1)].sum()


@lru_cache(maxsize=256)
def _subset_sums(ranks: tuple[int, ...], n: int, most: int) -> Floats:
    """In how many ways `n` of the ascending ranks give each sum up to `most`."""
    before = [0, *accumulate(ranks)]
    ways, first = np.zeros((n + 1, max(0, most) + 1)), 0
    ways[0, 0] = 1
    for i, rank in enumerate(ranks):
        # Only these counts of ranks taken so far can still end at n, with a sum that is low enough.
        first, last = max(first, n - len(ranks) + i), min(i, n - 1)
        while first <= last and before[first] + before[i + n - first] - before[i] > most:
            first += 1
        if first > last:
            break
        low, high = before[first], min(before[i] - before[i - last], most - rank) + 1
        ways[first + 1 : last + 2, low + rank : high + rank] += ways[first : last + 1, low:high]
    return ways[n].copy()
