"""The statistics over problems, against the CoBiDE paper's tables and hand-worked cases."""

from math import inf, isnan

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from delab.analysis import across, published
from delab.paths import checkout


def printed(name, table):
    rows = published.read(name, checkout(), "cobide")
    return rows[rows["table"] == str(table)]


def printed_means(table):
    cells = printed("cells", table)
    return cells.pivot(index="function", columns="algorithm", values="mean").astype(float)


@pytest.mark.parametrize(("source", "table"), [(5, 7), (9, 11)])
def test_the_published_means_give_the_published_ranks(source, table):
    expected = printed("multi_problem", table)
    ranks = across.friedman(printed_means(source)).ranks
    assert list(ranks.index) == list(expected["algorithm"])
    assert list(ranks) == pytest.approx(list(expected["mean_rank"].astype(float)))


def test_the_published_means_give_table_10():
    expected = printed("multi_problem", 10).set_index("algorithm")
    found = across.wilcoxon(printed_means(9), "cobide").loc[expected.index]
    assert found[["r_plus", "r_minus"]].to_numpy().tolist() == (
        expected[["r_plus", "r_minus"]].astype(float).to_numpy().tolist()
    )
    assert list(found["p"]) == pytest.approx(list(expected["p_value"].astype(float)), abs=1e-5)


def test_tied_problems_are_split_as_in_table_6():
    found = across.wilcoxon(printed_means(5), "cobide").loc["clpso"]  # five ties
    assert (found["r_plus"], found["r_minus"]) == (257, 43)


def test_the_published_cells_give_the_published_effect_sizes():
    cells = printed("cells", 1).set_index(["function", "algorithm"])[["runs", "mean", "std"]]
    cells = cells.astype(float)
    for row in printed("effect_sizes", 1).itertuples():
        if row.function != "10":  # CoBiDE's mean is misprinted there
            pair = (tuple(cells.loc[row.function, a]) for a in ("cobide", row.algorithm))
            assert across.cohens_d(*pair) == pytest.approx(float(row.d or 0), abs=0.0101)


def test_effect_sizes_without_spread():
    assert across.cohens_d((25, 0, 0), (25, 0, 0)) == 0
    assert across.cohens_d((25, 500 + 1e-13, 1e-13), (25, 500, 1e-13)) == 0
    assert across.cohens_d((25, 200, 0), (25, 500, 0)) == -inf
    assert isnan(across.cohens_d((1, 1, np.nan), (1, 2, np.nan)))


def test_friedman_and_bonferroni_dunn_by_hand():
    ranking = across.friedman(pd.DataFrame({"c": [3.0] * 8, "a": 1.0, "b": 2.0}))
    assert ranking.ranks.to_dict() == {"a": 1, "b": 2, "c": 3}
    assert ranking.p == pytest.approx(np.exp(-8))  # χ² = 16 with two degrees of freedom
    # The standard error is 1/2, so z is 2 and 4. Demšar's Table 5b has q = 2.241.
    assert list(ranking.bonferroni_dunn("a")) == pytest.approx([0.0910, 1.267e-4], rel=1e-3)
    assert ranking.critical_difference() == pytest.approx(2.241 / 2, rel=1e-3)


def test_two_algorithms_get_the_sign_test():
    assert across.friedman(pd.DataFrame({"a": [1.0] * 6, "b": 2.0})).p == pytest.approx(2 / 64)


@pytest.mark.parametrize("value", [0.0, 5.0, inf])
@pytest.mark.parametrize("problems", [1, 2, 25])
def test_identical_results_are_a_tie(value, problems):
    means = pd.DataFrame(value, index=range(problems), columns=["a", "b", "c"])
    assert across.friedman(means).p == 1
    assert list(across.friedman(means).bonferroni_dunn("a")) == [1, 1]
    assert list(across.wilcoxon(means, "a")["p"]) == [1, 1]


@settings(max_examples=30)
@given(st.lists(st.tuples(*[st.integers(0, 3)] * 3), min_size=1, max_size=7))
def test_sides_mirror_each_other_and_ranks_add_up(rows):
    means = pd.DataFrame(rows, columns=["a", "b", "c"], dtype=float)
    one, other = across.wilcoxon(means, "a").loc["b"], across.wilcoxon(means, "b").loc["a"]
    assert (one["r_plus"], one["p"]) == pytest.approx((other["r_minus"], other["p"]))
    assert one["smallest_p"] <= one["p"] <= 1
    ranking = across.friedman(means)
    assert ranking.ranks.sum() == pytest.approx(6)
    assert 0 < ranking.p <= 1


def test_means_keep_their_order_and_only_shared_problems():
    rows = [("F9", "b", 1.0), ("F9", "b", 1.008), ("F9", "a", 3.0), ("F2", "b", 1.0)]
    rows += [("F10", "b", 4.0), ("F10", "a", 5.0)]
    runs = pd.DataFrame(rows, columns=["function", "algorithm", "error"]).assign(benchmark="x")
    means = across.means_of(runs, digits=3)
    assert list(means.columns) == ["b", "a"]
    assert means.to_numpy().tolist() == [[1, 3], [4, 5]]


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="control 'z'"):
        across.wilcoxon(pd.DataFrame({"a": [1.0]}), "z")
    with pytest.raises(ValueError, match="every algorithm's mean"):
        across.friedman(pd.DataFrame({"a": [1.0], "b": [np.nan]}))
