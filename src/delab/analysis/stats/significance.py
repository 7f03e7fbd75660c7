"""Two-sided tests between two samples, and Holm's correction."""

from collections.abc import Callable
from dataclasses import dataclass
from math import comb

import numpy as np
from scipy import stats

from delab.arrays import Floats

ALPHA = 0.05


@dataclass(frozen=True)
class Test:
    """Samples are in the order of their runs, which share seeds."""

    name: str
    outcome: Callable[[Floats, Floats], tuple[float, bool]]  # p, and whether the first is lower
    smallest_p: Callable[[int, int], float]  # that samples of these sizes can give
    adjust: Callable[[Floats], Floats] = np.asarray  # over the comparisons on one problem


def _rank_sum(a: Floats, b: Floats) -> tuple[float, bool]:
    if np.all(np.concatenate([a, b]) == a[0]):
        return 1.0, False
    u, p = stats.mannwhitneyu(a, b)
    return p, u < len(a) * len(b) / 2


def _signed_rank(a: Floats, b: Floats) -> tuple[float, bool]:
    n = min(len(a), len(b))
    differ = a[:n] != b[:n]
    if not differ.any():
        return 1.0, False
    d = a[:n][differ] - b[:n][differ]
    return stats.wilcoxon(d).pvalue, np.sign(d) @ stats.rankdata(np.abs(d)) < 0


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


RANK_SUM = Test("Wilcoxon's rank-sum test", _rank_sum, lambda n, m: 2 / comb(n + m, n))
SIGNED_RANK = Test("Wilcoxon's signed-rank test", _signed_rank, lambda n, m: 2 / 2 ** min(n, m))
T_TEST = Test("Welch's t-test", _welch, lambda n, m: float(min(n, m) < 2))
TESTS = {"rank-sum": RANK_SUM, "signed-rank": SIGNED_RANK, "t-test": T_TEST}


def by_name(test: str | Test) -> Test:
    if isinstance(test, str) and test not in TESTS:
        raise ValueError(f"unknown test {test!r}; there are {', '.join(TESTS)}")
    return TESTS[test] if isinstance(test, str) else test


def holm(p: Floats) -> Floats:
    """Holm's adjusted p. statsmodels gives the same, but collects garbage for 0.15 s a call."""
    order = np.argsort(np.asarray(p))
    stepped = np.maximum.accumulate(np.asarray(p)[order] * np.arange(len(p), 0, -1))
    return stepped.clip(max=1)[np.argsort(order)]
