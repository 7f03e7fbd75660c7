from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.stats import mannwhitneyu
from statsmodels.stats.multitest import multipletests

from delab.analysis import stats

TESTS = [stats.RANK_SUM, stats.SIGNED_RANK]


def runs_of(function="F1", **samples):
    rows = [(name, i, x) for name, values in samples.items() for i, x in enumerate(values, 1)]
    runs = pd.DataFrame(rows, columns=["algorithm", "run", "error"])
    return runs.assign(suite="suite", dim=10, function=function)


def compared(test, **samples):
    """The rows of `stats.compare` for samples on one problem, against the sample `reference`."""
    return stats.compare(runs_of(**samples), "reference", test).dropna(subset="mark")


def test_p_values_are_those_counted_by_hand():
    low = np.arange(1.0, 7)
    # One of the 924 ways to split twelve ranks, and one of the 64 choices of sign, on each side.
    assert compared(stats.RANK_SUM, a=low, reference=10 * low + 9).p[0] == pytest.approx(2 / 924)
    assert compared(stats.SIGNED_RANK, a=low, reference=2 * low).p[0] == pytest.approx(2 / 64)


SAMPLE = st.lists(st.sampled_from([0, 1, np.inf]) | st.floats(0, 9), min_size=9, max_size=51)


@given(SAMPLE, SAMPLE)
def test_the_approximate_rank_sum_is_that_of_scipy(a, b):
    assume(len({*a, *b}) > 1)
    u, p = mannwhitneyu(a, b, method="asymptotic")
    outcome = stats.RANK_SUM.outcome(np.array(a, float), np.array(b, float))
    assert outcome == (pytest.approx(p, rel=1e-12, abs=0), u < len(a) * len(b) / 2)


@pytest.mark.parametrize("runs", [5, 25])
def test_the_rank_sum_gives_no_p_for_a_run_without_a_result(runs):
    p, lower = stats.RANK_SUM.outcome(np.append(np.zeros(runs), np.nan), np.ones(runs))
    assert np.isnan(p) and not lower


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
    runs = runs_of(a=[9e-9, 1e-8, -28.4]).assign(kind=["unimodal"] * 2 + ["real-world"])
    assert stats.zeroed(runs, 1e-8)["error"].tolist() == [0, 1e-8, -28.4]
    assert stats.zeroed(runs, 0)["error"].tolist() == [9e-9, 1e-8, -28.4]


@pytest.mark.parametrize("unit", [1, 1e-200])
def test_the_t_test_by_hand(unit):
    # The means differ by 4 and each has a variance of 1, so t = 4 / √2 with 2 degrees of freedom,
    # where p = 1 - t / √(2 + t²).
    row = compared("t-test", a=[0, 2 * unit], reference=[4 * unit, 6 * unit]).iloc[0]
    assert (row.p, row.mark) == (pytest.approx(1 - (8 / 10) ** 0.5), "same")


def test_the_t_test_follows_the_means_and_knows_its_limits():
    def mark(a, reference):
        return compared("t-test", a=a, reference=reference).mark[0]

    assert mark([0.0] * 24 + [1e9], [1.0] * 25) == "same"
    assert mark([0, 0], [1, 1]) == "better"
    assert mark([1, 1], [1, 1]) == "same"
    assert mark([0], [1]) == mark([0, np.inf], [1, 2]) == "untested"


def test_runs_are_paired_by_their_number_not_their_row():
    a = 100.0 * np.arange(10)
    shuffled = runs_of(a=a, reference=a + 1).sample(frac=1, random_state=1)
    assert stats.compare(shuffled, "reference", "signed-rank").mark.dropna().tolist() == ["better"]


def test_holm_over_the_functions():
    x = np.arange(5.0)
    runs = pd.concat([runs_of("F1", a=x, b=x + 5), runs_of("F2", a=[0, 1, 2, 3, 6.5], b=x + 5)])
    cells = stats.compare(runs, "b")
    assert cells.p.dropna().tolist() == pytest.approx([2 / 252, 8 / 252])
    assert stats.after_holm(cells).p.dropna().tolist() == pytest.approx([4 / 252, 8 / 252])
    strict = stats.after_holm(stats.compare(runs, "b", alpha=0.02))
    assert strict.mark.dropna().tolist() == ["better", "same"]


def test_effect_sizes_by_hand():
    def sizes(a, b):
        return stats.effect_sizes(runs_of(a=a, b=b), "b")[["d", "a"]].iloc[0].tolist()

    # Four squared deviations of 1 over n1 + n2 = 4; of four pairs, a wins three and ties one.
    assert sizes([0, 2], [2, 4]) == pytest.approx([2, 3.5 / 4])
    assert sizes([500 + 1e-13, 500], [500, 500])[0] == 0
    assert sizes([0.3] * 25, [0.1] * 25) == [-np.inf, 0]
    assert np.isnan(sizes([1], [2])[0])


def test_slips_are_named():
    runs = runs_of(a=[1, 2], b=[3, 4])
    with pytest.raises(ValueError, match="'ttest'; there are rank-sum, signed-rank, t-test"):
        stats.compare(runs, "b", "ttest")
    with pytest.raises(ValueError, match="alpha must lie between"):
        stats.compare(runs, "b", alpha=5)
    with pytest.warns(UserWarning, match="'B' is not among"):
        stats.compare(runs, "B")
    with pytest.raises(ValueError, match="a ran with different settings on F1"):
        stats.summarise(pd.concat([runs, runs_of(a=[5, 6])]))
    assert stats.summarise(pd.concat([runs, runs])).runs.tolist() == [2, 2]


def racing():
    """Four runs of 1,000 evaluations. Two reach 1e-8, one stops at 10 and one at no target."""
    hits = {f"evals_to_{10.0**k:.0e}": [100, 300, np.nan, np.nan] for k in range(3, -10, -1)}
    hits |= {f"evals_to_1e+0{k}": [100, 300, 500, np.nan] for k in (1, 2, 3)}
    return runs_of(a=[0, 0, 5, 1e4]).assign(nfev=1000, **hits)


def test_success_rates_by_hand():
    row = stats.success_rates(racing()).iloc[0]
    assert (row.successes, row.rate, row.expected_evals) == (2, 0.5, (100 + 300 + 2000) / 2)
    assert (row.low, row.high) == pytest.approx((0.15, 0.85), abs=1e-3)  # Wilson's, for 2 of 4
    assert stats.success_rates(racing(), {"F1": 10}).expected_evals[0] == 1900 / 3
    assert stats.success_rates(racing()[2:]).expected_evals[0] == np.inf
    with pytest.raises(ValueError, match=r"power of ten .* F1 is 0.5"):
        stats.success_rates(racing(), 0.5)


def test_the_ecdf_by_hand():
    shares = stats.ecdf(racing(), at=np.array([9, 10, 30, 50, 100]))["share"]
    assert shares.tolist() == pytest.approx([0, 1 / 4, 2 / 4, *[(2 + 3 / 12) / 4] * 2])
