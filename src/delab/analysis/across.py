"""Statistics over many problems, in which an algorithm's mean on one problem is one observation.

J. Demšar, Journal of Machine Learning Research 7 (2006), describes the tests. Each takes a frame
of means with a row for each problem and a column for each algorithm; lower is better.
"""

from dataclasses import dataclass
from math import copysign, inf, isclose, nan, sqrt

import numpy as np
import pandas as pd
from scipy import stats

from delab.analysis.stats import ALPHA, CELL, PROBLEM, ZERO

Summary = tuple[int, float, float]  # of a sample: its size, mean and standard deviation


def means_of(runs: pd.DataFrame, digits: int | None = None) -> pd.DataFrame:
    """The mean results on the problems that every algorithm ran, to so many significant digits."""
    means = runs.groupby(CELL, sort=False)["error"].mean().unstack("algorithm")
    order = runs.set_index(PROBLEM).index.unique()
    means = means.reindex(index=order, columns=runs["algorithm"].unique()).dropna()
    return means.map(lambda mean: float(f"{mean:.{digits}g}")) if digits else means


def wilcoxon(means: pd.DataFrame, control: str) -> pd.DataFrame:
    """The signed-rank test of `control` against each other algorithm, a row for each.

    `r_plus` sums the ranks of the problems on which the control is lower. As in the KEEL package,
    tied problems give half of their ranks to each side, and one is dropped if their number is odd.
    `p` is two-sided, and `smallest_p` is the least that so many problems could give.
    """
    _check(means, control)
    rows = {}
    for other in means.columns.drop(control):
        gaps = (means[other] - means[control]).mask(means[other] == means[control], 0).to_numpy()
        ties = np.flatnonzero(gaps == 0)
        gaps = np.delete(gaps, ties[: len(ties) % 2])
        ranks = stats.rankdata(np.abs(gaps))
        r_plus = ranks @ (1 + np.sign(gaps)) / 2
        p = stats.wilcoxon(gaps, zero_method="zsplit").pvalue if gaps.any() else 1.0
        rows[other] = (r_plus, ranks.sum() - r_plus, p, min(1.0, 2 / 2 ** len(means)))
    columns = ["r_plus", "r_minus", "p", "smallest_p"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns)


@dataclass(frozen=True, eq=False)
class Ranking:
    """The outcome of Friedman's test."""

    ranks: pd.Series  # each algorithm's mean rank, the best first
    problems: int
    p: float  # of the hypothesis that all algorithms do equally well

    def bonferroni_dunn(self, control: str) -> pd.Series:
        """Each other algorithm's adjusted two-sided p against `control`."""
        z = (self.ranks.drop(control) - self.ranks[control]).abs() / self.standard_error
        return (2 * len(z) * z.map(stats.norm.sf)).clip(upper=1)

    def critical_difference(self, alpha: float = ALPHA) -> float:
        """The gap to the control's mean rank at which the Bonferroni-Dunn step reaches `alpha`."""
        comparisons = max(1, len(self.ranks) - 1)
        return float(stats.norm.isf(alpha / (2 * comparisons)) * self.standard_error)

    @property
    def standard_error(self) -> float:
        """Of the gap between two mean ranks."""
        k = len(self.ranks)
        return sqrt(k * (k + 1) / (6 * self.problems))


def friedman(means: pd.DataFrame, zero: float = ZERO) -> Ranking:
    """Rank the algorithms on each problem, 1 being best. Means within `zero` of 0 are tied."""
    _check(means)
    ranks = means.mask(means.abs() < zero, 0.0).rank(axis=1)
    columns = ranks.to_numpy().T
    if (columns == columns[0]).all():
        p = 1.0
    elif len(columns) == 2:  # Friedman's test is then the sign test
        wins, losses = (int((column == 1).sum()) for column in columns)
        p = stats.binomtest(wins, wins + losses).pvalue
    else:
        p = stats.friedmanchisquare(*columns).pvalue
    return Ranking(ranks.mean().sort_values(kind="stable"), len(means), float(p))


def cohens_d(first: Summary, second: Summary) -> float:
    """The first mean less the second, in pooled standard deviations; NaN from a single run.

    The pooled variance has the divisor n1 + n2, as in the CoBiDE paper, not n1 + n2 - 2.
    """
    (n1, mean1, std1), (n2, mean2, std2) = first, second
    if min(n1, n2) < 2:
        return nan
    if isclose(mean1, mean2, rel_tol=1e-12):  # on a plateau, gap and spread are both rounding
        return 0.0
    pooled = np.hypot(sqrt(n1 - 1) * std1, sqrt(n2 - 1) * std2) / sqrt(n1 + n2)
    return float((mean1 - mean2) / pooled) if pooled else copysign(inf, mean1 - mean2)


def _check(means: pd.DataFrame, control: str | None = None) -> None:
    if means.empty or means.isna().any(axis=None):
        raise ValueError("a test over problems needs every algorithm's mean on one problem or more")
    if control is not None and control not in means:
        raise ValueError(f"the control {control!r} is not among {list(means.columns)}")
