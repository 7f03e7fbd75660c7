"""The terms of a factorial and the diagram of mean ranks."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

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


@pytest.mark.parametrize(
    ("critical", "joined"),
    [(0.2, []), (0.6, [(1.5, 2.0)]), (1.1, [(1.5, 2.0), (2.0, 3.0), (3.0, 4.0)]), (9, [(1.5, 4)])],
)
def test_bars_join_the_largest_groups_within_the_critical_difference(critical, joined):
    ranks = pd.Series({"c": 3.0, "a": 1.5, "b": 2.0, "d": 4.0})
    lines = plots.critical_difference(ranks, critical).axes[0].lines
    bars = [tuple(line.get_xdata().round(1)) for line in lines if line.get_color() == plots.RED]
    assert bars == joined
