"""Statistics over many problems, in which an algorithm's mean on one problem is one observation.

J. Demšar, Journal of Machine Learning Research 7 (2006), describes the tests. Each takes the frame
of `means`: a row for each problem and a column for each algorithm.
"""

from itertools import combinations
from math import sqrt

import numpy as np
import pandas as pd
from scipy import stats

from delab.analysis.stats import exact
from delab.analysis.stats.cells import ZERO, distinct, summarise, zeroed
from delab.analysis.stats.significance import ALPHA, holm
from delab.analysis.tidy import CELL, PROBLEM, NoRuns


def means(runs: pd.DataFrame, *, zero: float = 0.0, digits: int | None = None) -> pd.DataFrame:
    """The mean results on the problems that every algorithm ran, to so many significant digits."""
    runs = zeroed(distinct(runs), zero)
    found = runs.groupby(CELL, sort=False)["error"].mean().unstack("algorithm")
    order = runs.set_index(PROBLEM).index.unique()
    found = found.reindex(index=order, columns=runs["algorithm"].unique()).dropna()
    return found.map(lambda mean: float(f"{mean:.{digits}g}")) if digits else found


def mean_ranks(runs: pd.DataFrame, *, zero: float = ZERO) -> pd.Series:
    """Each algorithm's rank by mean error (1 is best), averaged over the problems."""
    cells = summarise(runs, zero=zero)
    return cells.groupby(PROBLEM)["mean"].rank().groupby(cells["algorithm"], sort=False).mean()


def signed_ranks(means: pd.DataFrame, control: str) -> pd.DataFrame:
    """The signed-rank test of `control` against each other algorithm, a row for each.

    `r_plus` sums the ranks of the problems on which the control is lower. As in the KEEL package,
    tied problems give half of their ranks to each side, and one is dropped if their number is odd.
    `p` is exact and two-sided, and `smallest_p` is the least that so many problems could give.
    """
    _check(means, control)
    rows = {}
    for other in means.columns.drop(control):
        gaps = (means[other] - means[control]).mask(means[other] == means[control], 0).to_numpy()
        ties = np.flatnonzero(gaps == 0)
        gaps = np.delete(gaps, ties[: len(ties) % 2])
        ranks = stats.rankdata(np.abs(gaps))
        r_plus = ranks @ (1 + np.sign(gaps)) / 2
        p = exact.signed_rank(gaps, rank_zeros=True)
        rows[other] = (r_plus, ranks.sum() - r_plus, p, min(1.0, 2 / 2 ** len(means)))
    columns = ["r_plus", "r_minus", "p", "smallest_p"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns)


def friedman(
    means: pd.DataFrame, control: str | None = None, *, zero: float = ZERO, alpha: float = ALPHA
) -> pd.DataFrame:
    """Each algorithm's mean `rank`, the best first, and Friedman's `p` that all do equally well.

    Means within `zero` of 0 are tied. A `control` adds the Bonferroni-Dunn step: `p_control`, and
    the `critical` gap to the control's rank at which it reaches `alpha`.
    """
    _check(means, control)
    ranks = means.mask(means.abs() < zero, 0.0).rank(axis=1)
    columns = ranks.to_numpy().T
    if (columns == columns[0]).all():
        p = 1.0
    elif len(columns) == 2:  # Friedman's test is then the sign test
        p = exact.sign(columns[0] - columns[1])
    else:
        p = stats.friedmanchisquare(*columns).pvalue
    found = pd.DataFrame({"rank": ranks.mean().sort_values(kind="stable"), "p": float(p)})
    if control is None:
        return found
    z = (found["rank"].drop(control) - found["rank"][control]).abs() / _rank_error(means)
    return found.assign(
        p_control=(2 * len(z) * z.map(stats.norm.sf)).clip(upper=1),
        critical=stats.norm.isf(alpha / (2 * len(z))) * _rank_error(means),
    )


def rank_pairs(means: pd.DataFrame, *, zero: float = ZERO, alpha: float = ALPHA) -> pd.DataFrame:
    """Every pair, the better ranked `first`: the `gap` in mean rank, its `p` and `p_holm`.

    Exactly the gaps above `critical` are significant after Holm's correction over all pairs.
    """
    ranks, error = friedman(means, zero=zero)["rank"], _rank_error(means)
    pairs = pd.DataFrame(combinations(ranks.index, 2), columns=["first", "second"])
    gap = ranks[pairs["second"]].to_numpy() - ranks[pairs["first"]].to_numpy()
    p = 2 * stats.norm.sf(gap / error)
    # Holm's procedure stops at the level that belongs to the hypotheses which it leaves standing.
    critical = error * stats.norm.isf(alpha / max(1, (holm(p) >= alpha).sum()) / 2)
    return pairs.assign(gap=gap, p=p, p_holm=holm(p), critical=critical)


def _rank_error(means: pd.DataFrame) -> float:
    """The standard error of the gap between two mean ranks."""
    problems, k = means.shape
    return sqrt(k * (k + 1) / (6 * problems))


def _check(means: pd.DataFrame, control: str | None) -> None:
    if means.empty or means.isna().any(axis=None):
        raise NoRuns("a test over problems needs every algorithm's mean on one problem or more")
    if control is not None and (control not in means or means.shape[1] < 2):
        raise NoRuns(f"{control!r} and a rival are not both among {list(means.columns)}")
