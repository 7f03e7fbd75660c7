from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.stats.multitest import multipletests

from delab.analysis import stats

TESTS = [stats.RANK_SUM, stats.SIGNED_RANK]


def compared(test, **samples):
    """The rows of `stats.compare` for samples on one problem, against the sample `reference`."""
    rows = [("suite", "F1", name, x) for name, values in samples.items() for x in values]
    runs = pd.DataFrame(rows, columns=[*stats.CELL, "error"])
    return stats.compare(runs, dict.fromkeys(samples, "reference"), test)


def test_p_values_are_those_counted_by_hand():
    low = np.arange(1.0, 7)
    # One of the 924 ways to split twelve ranks, and one of the 64 choices of sign, on each side.
    assert compared(stats.RANK_SUM, a=low, reference=10 * low + 9).p[0] == pytest.approx(2 / 924)
    assert compared(stats.SIGNED_RANK, a=low, reference=2 * low).p[0] == pytest.approx(2 / 64)


def test_only_the_signed_rank_test_pairs_runs():
    a = 100.0 * np.arange(10)
    assert compared(stats.SIGNED_RANK, a=a, reference=a + 1).mark[0] == "better"
    assert compared(stats.RANK_SUM, a=a, reference=a + 1).mark[0] == "same"


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("sample", [np.zeros(51), np.arange(51.0), np.full(51, np.inf)])
@pytest.mark.filterwarnings("error")
def test_identical_samples_tie(test, sample):
    row = compared(test, a=sample, reference=sample).iloc[0]
    assert (row.p, row.mark, row.mean_difference) == (1, "same", 0)


@pytest.mark.parametrize("test", TESTS)
def test_the_ranks_give_the_direction_not_an_outlier(test):
    row = compared(test, a=[0.0] * 24 + [1e9], reference=[1.0] * 25).iloc[0]
    assert row.mark == "better"
    assert row.mean_difference > 0


@pytest.mark.parametrize(("test", "enough"), [(stats.RANK_SUM, 4), (stats.SIGNED_RANK, 6)])
def test_too_few_runs_are_untested_rather_than_tied(test, enough):
    def row(n):
        return compared(test, a=[0.0] * n, reference=[1.0] * n).iloc[0]

    assert row(enough).mark == "better"
    assert row(enough - 1).mark == row(1).mark == "untested"
    assert row(3).p >= 0.1  # SciPy's approximation for ties alone gives 0.047


@pytest.mark.parametrize("test", TESTS)
@settings(max_examples=15)
@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 6)), min_size=1, max_size=30))
def test_swapping_the_samples_mirrors_the_mark(test, pairs):
    a, b = np.array(pairs, float).T
    one, other = compared(test, a=a, reference=b), compared(test, a=b, reference=a)
    assert 0 < one.p[0] <= 1
    assert one.p[0] == pytest.approx(other.p[0])
    assert other.mark[0] == {"better": "worse", "worse": "better"}.get(one.mark[0], one.mark[0])


def test_an_adjustment_covers_the_comparisons_on_a_problem():
    x = np.arange(5.0)
    test = replace(stats.RANK_SUM, adjust=stats.holm)
    rows = compared(test, a=x, b=x + 10, c=x + 20, reference=x + 10)
    assert rows.p.tolist() == pytest.approx([3 * 2 / 252, 1, 3 * 2 / 252])
    counts = stats.tally(rows).set_index("algorithm")
    assert counts[stats.MARKS].to_numpy().tolist() == np.eye(3).tolist()
    assert counts["lower_mean"].tolist() == [1, 0, 0]


def test_holm_is_that_of_statsmodels():
    p = np.append(np.random.default_rng(1).uniform(size=30) ** 4, [0.001, 0.001, 1])
    assert stats.holm(p) == pytest.approx(multipletests(p, method="holm")[1])


def test_the_zero_threshold_spares_objective_values():
    runs = pd.DataFrame({"error": [9e-9, 1e-8, -28.4], "kind": ["unimodal"] * 2 + ["real-world"]})
    assert stats.zeroed(runs, 1e-8)["error"].tolist() == [0, 1e-8, -28.4]
    assert stats.zeroed(runs, 0)["error"].tolist() == [9e-9, 1e-8, -28.4]
