"""Marks that rest on round-off or on an approximation, and p-values with ties."""

from math import comb

import numpy as np
import pandas as pd
import pytest
from scipy.stats import wilcoxon

from delab.analysis import stats, tables
from delab.analysis.stats import exact


def runs_of(**functions):
    """For each function, the errors of a and of b."""
    return pd.DataFrame(
        {"suite": "s", "dim": 2, "function": f, "algorithm": name, "run": run, "error": float(e)}
        for f, samples in functions.items()
        for name, errors in zip("ab", samples, strict=True)
        for run, e in enumerate(errors, 1)
    )


STEPS = np.arange(51)
RUNS = runs_of(
    plateau=([500] * 51, 500 + 1e-13 * (1 + STEPS)),
    large=([1e9] * 51, 1e9 + 1e-6 * (1 + STEPS)),
    solved=(1e-28 * STEPS, 9e-9 - 1e-12 * STEPS),
    rare=([0] * 51, [0] * 47 + [1, 2, 3, 4]),
    real=(STEPS, STEPS + 30),
    tied=(STEPS, STEPS),
)


def test_doubtful_marks_stay_and_are_flagged():
    cells = stats.compare(RUNS, "b")
    own = cells[cells["algorithm"] == "a"].set_index("function")
    assert list(own["mark"]) == [*["better"] * 5, "same"]
    assert list(own["doubt"]) == [*["round-off"] * 3, "approximation", "", ""]
    assert own.loc["rare", "p"] == pytest.approx(0.043, abs=1e-3)
    assert own.loc["rare", "p_exact"] == pytest.approx(2 * comb(51, 4) / comb(102, 4))
    table = tables.mean_std(cells)
    text = table.markdown()
    assert (text.count("+° |"), text.count("+§ |"), text.count("+ |")) == (3, 1, 1)
    assert "°: the mark rests on round-off" in text and "§: the mark rests on the normal" in text
    assert "U+" not in table.latex() and {"doubt", "p_exact"} <= set(table.data)


def test_a_mark_that_holm_removes_has_no_doubt_left():
    own = stats.after_holm(stats.compare(RUNS, "b")).query("algorithm == 'a'")
    assert list(own["doubt"]) == [*["round-off"] * 3, "", "", ""]


def test_a_tested_column_of_tiny_numbers_that_are_no_errors_is_not_round_off():
    runs = runs_of(solved=([0] * 20, [0] * 20)).assign(standing=1e-14 * np.arange(1, 41))
    own = stats.compare(runs, "b", tested="standing").iloc[0]
    assert (own["mark"], own["doubt"]) == ("better", "")


def test_signed_ranks_with_ties_are_exact():
    gaps, expected = np.array([1.0] * 11 + [-1.0] * 3), 2 * (1 + 14 + 91 + 364) / 2**14
    assert stats.SIGNED_RANK.outcome(gaps, 0 * gaps) == (pytest.approx(expected), False)
    across = stats.signed_ranks(pd.DataFrame({"a": 0 * gaps, "b": gaps}), "a")
    assert across.loc["b", "p"] == pytest.approx(expected)


@pytest.mark.parametrize("pairs", [51, 300])
def test_many_pairs_take_the_normal_approximation(pairs):
    gaps = np.random.default_rng(pairs).choice([-3.0, -1, 1, 2, 3], pairs)
    expected = pytest.approx(wilcoxon(gaps).pvalue)
    assert stats.SIGNED_RANK.outcome(gaps, 0 * gaps)[0] == expected
    assert (exact.signed_rank(gaps) == expected) == (pairs > exact.MOST_VALUES)
