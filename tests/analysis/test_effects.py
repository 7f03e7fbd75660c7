"""The terms of a factorial, tested on planted effects and on none, and the diagram of ranks."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.stats import ttest_1samp

from delab.analysis import plots, stats

FORMS = {"".join(f) or "host": f for n in range(4) for f in combinations("ABC", n)}


def test_the_terms_of_a_factorial_worked_by_hand():
    responses = pd.DataFrame([{"host": 10, "A": 8, "B": 9, "AB": 3}])
    terms = stats.factorial(responses, {name: FORMS[name] for name in responses})
    assert terms.iloc[0].to_dict() == {"A": (-2 - 6) / 2, "B": (-1 - 5) / 2, "A × B": -6 + 2}


def test_a_factorial_recovers_the_coefficients_of_its_model():
    beta = np.random.default_rng(1).normal(size=(5, 8))
    x = [
        [np.prod([(factor in form) - 0.5 for factor in term]) for form in FORMS.values()]
        for term in FORMS.values()
    ]
    terms = stats.factorial(pd.DataFrame(beta @ x, columns=list(FORMS)), FORMS)
    assert terms.to_numpy() == pytest.approx(beta[:, 1:], abs=1e-8)


def test_equal_responses_have_no_effect_at_all():
    assert not stats.factorial(pd.DataFrame(np.log10(300), [0], list(FORMS)), FORMS).any(axis=None)


def test_an_incomplete_factorial_is_refused():
    with pytest.raises(ValueError, match="each combination of A, B just once"):
        stats.factorial(pd.DataFrame(), {"host": (), "A": ("A",), "B": ("B",)})


def planted(rng, studies, gain=0.0, synergy=0.0):
    """The terms of many studies of 30 functions: five that all forms solve, three of huge scale."""
    scale = np.tile([0] * 5 + [100] * 3 + [1] * 22, studies)[:, None]
    shifts = [gain * ("A" in form) + synergy * ({"B", "C"} <= set(form)) for form in FORMS.values()]
    noise = 0.02 * rng.standard_t(3, (len(scale), 8))
    responses = rng.normal(0, 3, scale.shape) + scale * noise + (scale > 0) * np.array(shifts)
    terms = stats.factorial(pd.DataFrame(responses, columns=list(FORMS)), FORMS)
    return [terms[start : start + 30] for start in range(0, len(terms), 30)]


def analysed(studies):
    found = [stats.typical_effects(terms).set_index("term") for terms in studies]
    return pd.concat(each.assign(p_holm=stats.holm(each["p"].to_numpy())) for each in found)


def test_without_effects_false_alarms_keep_to_their_level():
    found = analysed(planted(np.random.default_rng(2), 100))
    assert 0.025 < (found["p"] < 0.05).mean() < 0.075  # 0.05 ± 3 SE of 700 tests
    assert (found["p_holm"] < 0.05).to_numpy().reshape(100, 7).any(axis=1).mean() < 0.115
    assert ((found["p"] < 0.05) == ((found["low"] > 0) | (found["high"] < 0))).all()


def test_planted_effects_are_found_where_a_t_test_is_blind():
    studies = planted(np.random.default_rng(3), 60, gain=-0.1, synergy=0.2)
    found = analysed(studies)
    for term, size in {"A": -0.1, "B × C": 0.2}.items():
        rows = found.loc[term]
        assert (rows["p"] < 0.05).mean() > 0.9
        assert np.mean([ttest_1samp(terms[term], 0).pvalue < 0.05 for terms in studies]) < 0.4
        assert rows["effect"].median() == pytest.approx(size, rel=0.1)
        assert ((rows["low"] < size) & (size < rows["high"])).mean() > 0.865  # 0.95 less 3 SE
    assert (found.loc[["A × B", "A × C", "A × B × C"], "p"] < 0.05).mean() < 0.1


def test_ties_zeros_and_too_few_problems():
    effects = {"tied": [1] * 11 + [-1] * 3, "none": [0] * 14, "few": [1, 2, 9] + [0] * 11}
    tied, none, few = stats.typical_effects(pd.DataFrame(effects)).itertuples()
    assert tied.p == pytest.approx(2 * (1 + 14 + 91 + 364) / 2**14)  # the sign test
    assert (none.effect, none.p, none.negative, none.positive) == (0, 1, 0, 0)
    assert (few.effect, few.p, few.mean, few.functions) == (3.5, 0.25, 12 / 14, 14)
    assert np.isnan([none.low, none.high, few.low, few.high]).all()


@pytest.mark.parametrize(
    ("critical", "joined"),
    [(0.2, []), (0.6, [(1.5, 2.0)]), (1.1, [(1.5, 2.0), (2.0, 3.0), (3.0, 4.0)]), (9, [(1.5, 4)])],
)
def test_bars_join_the_largest_groups_within_the_critical_difference(critical, joined):
    ranks = pd.Series({"c": 3.0, "a": 1.5, "b": 2.0, "d": 4.0})
    lines = plots.critical_difference(ranks, critical).axes[0].lines
    bars = [tuple(line.get_xdata().round(1)) for line in lines if line.get_color() == plots.RED]
    assert bars == joined
