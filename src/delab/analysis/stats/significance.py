"""Two-sided tests between two samples, and Holm's correction.

The rank tests are those that papers use: exact for small samples, and otherwise approximate. The
limits stand here because SciPy's own choice of method changes between its versions.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import comb

import numpy as np
from scipy import special, stats

from delab.analysis.stats import exact
from delab.arrays import Floats
from delab.errors import DelabError

ALPHA = 0.05
FEW_RUNS, FEW_PAIRS = 8, 50


@dataclass(frozen=True)
class Test:
    """Samples are in the order of their runs, which share seeds."""

    name: str
    outcome: Callable[[Floats, Floats], tuple[float, bool]]  # p, and whether the first is lower
    smallest_p: Callable[[int, int], float]  # that samples of these sizes can give
    adjust: Callable[[Floats], Floats] = np.asarray  # over the comparisons on one problem
    exact_p: Callable[[Floats, Floats], float] | None = None  # if `outcome` may approximate


def _rank_sum(a: Floats, b: Floats) -> tuple[float, bool]:
    """Approximates as SciPy's `mannwhitneyu`, whose overhead would be much of a notebook's time."""
    values, place, ties = np.unique(np.concatenate([a, b]), return_inverse=True, return_counts=True)
    if np.isnan(values).any():
        return np.nan, False
    if len(values) == 1:
        return 1.0, False
    n, ranks = len(place), (ties.cumsum() - (ties - 1) / 2)[place]
    gap = ranks[: len(a)].sum() - len(a) * (n + 1) / 2
    if min(len(a), len(b)) <= FEW_RUNS:
        return exact.rank_sum(a, b), gap < 0
    spread = np.sqrt(len(a) * len(b) / 12 * (n + 1 - (ties**3 - ties).sum() / (n * (n - 1))))
    return min(1.0, 2 * special.ndtr((0.5 - abs(gap)) / spread)), gap < 0


def _paired(a: Floats, b: Floats) -> Floats:
    """The differences of the runs that differ."""
    n = min(len(a), len(b))
    differ = a[:n] != b[:n]
    return a[:n][differ] - b[:n][differ]


def _signed_rank(a: Floats, b: Floats) -> tuple[float, bool]:
    d = _paired(a, b)
    ranks = np.sign(d) * stats.rankdata(np.abs(d))
    if len(d) <= FEW_PAIRS:
        return exact.signed_rank(d), ranks.sum() < 0
    return 2 * stats.norm.sf(abs(ranks.sum()) / np.linalg.norm(ranks)), ranks.sum() < 0


def _welch(a: Floats, b: Floats) -> tuple[float, bool]:
    both = np.concatenate([a, b])
    if min(len(a), len(b)) < 2 or not np.isfinite(both).all():
        return np.nan, False
    if np.ptp(a) == np.ptp(b) == 0:
        return float(a[0] == b[0]), a[0] < b[0]
    # Shifted and scaled: the squared variances of errors near 1e-200 would underflow.
    a, b = ((x - both.min()) / np.ptp(both) for x in (a, b))
    summaries = [number for x in (a, b) for number in (x.mean(), x.std(ddof=1), len(x))]
    return stats.ttest_ind_from_stats(*summaries, equal_var=False).pvalue, a.mean() < b.mean()


RANK_SUM = Test(
    "Wilcoxon's rank-sum test", _rank_sum, lambda n, m: 2 / comb(n + m, n), exact_p=exact.rank_sum
)
SIGNED_RANK = Test(
    "Wilcoxon's signed-rank test",
    _signed_rank,
    lambda n, m: 2 / 2 ** min(n, m),
    exact_p=lambda a, b: exact.signed_rank(_paired(a, b)),
)
T_TEST = Test("Welch's t-test", _welch, lambda n, m: float(min(n, m) < 2))
TESTS = {"rank-sum": RANK_SUM, "signed-rank": SIGNED_RANK, "t-test": T_TEST}


def by_name(test: str | Test) -> Test:
    if isinstance(test, str) and test not in TESTS:
        raise DelabError(f"unknown test {test!r}; there are {', '.join(TESTS)}")
    return TESTS[test] if isinstance(test, str) else test


def holm(p: Floats) -> Floats:
    """Holm's adjusted p. statsmodels gives the same, but collects garbage for 0.15 s a call."""
    order = np.argsort(np.asarray(p))
    stepped = np.maximum.accumulate(np.asarray(p)[order] * np.arange(len(p), 0, -1))
    return stepped.clip(max=1)[np.argsort(order)]
