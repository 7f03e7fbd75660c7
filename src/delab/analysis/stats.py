"""Significance tests between algorithms on one problem, and their tallies over problems."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import comb

import numpy as np
import pandas as pd
from scipy import stats

from delab.arrays import Floats

ALPHA = 0.05
ZERO = 1e-8  # the CEC competitions count smaller errors as 0
PROBLEM = ["benchmark", "function"]
CELL = [*PROBLEM, "algorithm"]
MARKS = ["better", "same", "worse"]
UNTESTED = "untested"  # the mark where there are too few runs for any outcome to reach ALPHA


@dataclass(frozen=True)
class Test:
    """A two-sided test. Samples are in the order of their runs, which share seeds."""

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


RANK_SUM = Test("Wilcoxon's rank-sum test", _rank_sum, lambda n, m: 2 / comb(n + m, n))
SIGNED_RANK = Test("Wilcoxon's signed-rank test", _signed_rank, lambda n, m: 2 / 2 ** min(n, m))


def holm(p: Floats) -> Floats:
    """Holm's adjusted p. statsmodels gives the same, but collects garbage for 0.15 s a call."""
    order = np.argsort(np.asarray(p))
    stepped = np.maximum.accumulate(np.asarray(p)[order] * np.arange(len(p), 0, -1))
    return stepped.clip(max=1)[np.argsort(order)]


def after_holm(marks: pd.DataFrame, test: Test) -> pd.Series:
    """The marks of one comparison that survive the correction over its functions."""
    runs = int(marks["runs"].min())
    if (marks["mark"] == UNTESTED).any() or len(marks) * test.smallest_p(runs, runs) >= ALPHA:
        return pd.Series(UNTESTED, marks.index)
    return marks["mark"].where(holm(marks["p"].to_numpy()) < ALPHA, "same")


def zeroed(runs: pd.DataFrame, zero: float) -> pd.DataFrame:
    """Errors below `zero` as 0. Real-world problems have values, not errors, and keep them."""
    solved = (runs["error"] < zero) & (runs["kind"] != "real-world")
    return runs.assign(error=runs["error"].mask(solved, 0.0)) if zero else runs


def summarise(runs: pd.DataFrame, column: str = "error") -> pd.DataFrame:
    """One row per problem and algorithm: the runs, mean and sample standard deviation."""
    cells = runs.groupby(CELL, sort=False).agg(
        suite=("suite", "first"),
        dim=("dim", "first"),
        kind=("kind", "first"),
        label=("label", "first"),
        runs=(column, "size"),
        mean=(column, "mean"),
        std=(column, "std"),
    )
    return cells.reset_index()


def compare(
    runs: pd.DataFrame, references: Mapping[str, str], test: Test = RANK_SUM, column: str = "error"
) -> pd.DataFrame:
    """Test each algorithm against its reference on every problem; lower is better.

    The `mark` of a row is seen from its algorithm: better, same, worse or untested.
    """
    rows = []
    for problem, group in runs[[*CELL, column]].groupby(PROBLEM, sort=False):
        names, values = group["algorithm"].to_numpy(), group[column].to_numpy(float)
        samples = {name: values[names == name] for name in dict.fromkeys(names)}
        pairs = [(a, b) for a, b in references.items() if a != b and {a, b} <= samples.keys()]
        outcomes = _family([(samples[a], samples[b]) for a, b in pairs], test)
        rows += [(*problem, *pair, *found) for pair, found in zip(pairs, outcomes, strict=True)]
    return pd.DataFrame(rows, columns=[*CELL, "reference", "p", "mark", "mean_difference"])


def _family(pairs: list[tuple[Floats, Floats]], test: Test) -> list[tuple[float, str, float]]:
    if not pairs:
        return []
    smallest = np.array([min(1.0, test.smallest_p(len(a), len(b))) for a, b in pairs])
    p, lower = zip(*(test.outcome(a, b) for a, b in pairs), strict=True)
    # With ties, the normal approximation can undercut what any permutation could give.
    adjusted = test.adjust(np.maximum(p, smallest))
    marks = np.select(
        [test.adjust(smallest) >= ALPHA, adjusted >= ALPHA, np.array(lower, bool)],
        [UNTESTED, "same", "better"],
        "worse",
    )
    means = [(a.mean(), b.mean()) for a, b in pairs]
    differences = [a - b if a != b else 0.0 for a, b in means]  # inf ties with inf
    return list(zip(adjusted, marks.tolist(), differences, strict=True))


def tally(marks: pd.DataFrame) -> pd.DataFrame:
    """Count the marks of each algorithm, and how often its mean is below its reference's."""
    counts = marks.assign(
        **{mark: marks["mark"] == mark for mark in [*MARKS, UNTESTED]},
        lower_mean=marks["mean_difference"] < 0,
        equal_mean=marks["mean_difference"] == 0,
        higher_mean=marks["mean_difference"] > 0,
    )
    columns = [*MARKS, UNTESTED, "lower_mean", "equal_mean", "higher_mean"]
    groups = counts.groupby(["benchmark", "algorithm", "reference"], sort=False)
    return groups[columns].sum().reset_index()
