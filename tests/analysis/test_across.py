"""The statistics over problems, against the CoBiDE paper's tables and hand-worked cases."""

from math import inf

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from delab.analysis import published, stats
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
    ranks = stats.friedman(printed_means(source))["rank"]
    assert list(ranks.index) == list(expected["algorithm"])
    assert list(ranks) == pytest.approx(list(expected["mean_rank"].astype(float)))


def test_the_published_means_give_table_10():
    expected = printed("multi_problem", 10).set_index("algorithm")
    found = stats.signed_ranks(printed_means(9), "cobide").loc[expected.index]
    assert found[["r_plus", "r_minus"]].to_numpy().tolist() == (
        expected[["r_plus", "r_minus"]].astype(float).to_numpy().tolist()
    )
    assert list(found["p"]) == pytest.approx(list(expected["p_value"].astype(float)), abs=1e-5)


def test_tied_problems_are_split_as_in_table_6():
    found = stats.signed_ranks(printed_means(5), "cobide").loc["clpso"]  # five ties
    assert (found["r_plus"], found["r_minus"]) == (257, 43)


def test_friedman_and_bonferroni_dunn_by_hand():
    ranking = stats.friedman(pd.DataFrame({"c": [3.0] * 8, "a": 1.0, "b": 2.0}), "a")
    assert ranking["rank"].to_dict() == {"a": 1, "b": 2, "c": 3}
    assert ranking.p["a"] == pytest.approx(np.exp(-8))  # χ² = 16 with two degrees of freedom
    # The standard error is 1/2, so z is 2 and 4. Demšar's Table 5b has q = 2.241.
    assert list(ranking.p_control[1:]) == pytest.approx([0.0910, 1.267e-4], rel=1e-3)
    assert ranking.critical["a"] == pytest.approx(2.241 / 2, rel=1e-3)


def test_two_algorithms_get_the_sign_test():
    assert stats.friedman(pd.DataFrame({"a": [1.0] * 6, "b": 2.0})).p["a"] == pytest.approx(2 / 64)


@pytest.mark.parametrize("value", [0.0, 5.0, inf])
@pytest.mark.parametrize("problems", [1, 2, 25])
def test_identical_results_are_a_tie(value, problems):
    means = pd.DataFrame(value, index=range(problems), columns=["a", "b", "c"])
    assert stats.friedman(means).p["a"] == 1
    assert list(stats.friedman(means, "a").p_control[1:]) == [1, 1]
    assert list(stats.signed_ranks(means, "a")["p"]) == [1, 1]


@settings(max_examples=30)
@given(st.lists(st.tuples(*[st.integers(0, 3)] * 3), min_size=1, max_size=7))
def test_sides_mirror_each_other_and_ranks_add_up(rows):
    means = pd.DataFrame(rows, columns=["a", "b", "c"], dtype=float)
    one, other = stats.signed_ranks(means, "a").loc["b"], stats.signed_ranks(means, "b").loc["a"]
    assert (one["r_plus"], one["p"]) == pytest.approx((other["r_minus"], other["p"]))
    assert one["smallest_p"] <= one["p"] <= 1
    ranking = stats.friedman(means)
    assert ranking["rank"].sum() == pytest.approx(6)
    assert 0 < ranking.p["a"] <= 1


def test_means_keep_their_order_and_only_shared_problems():
    rows = [("F9", "b", 1.0), ("F9", "b", 1.008), ("F9", "a", 3.0), ("F2", "b", 1.0)]
    rows += [("F10", "b", 4.0), ("F10", "a", 5.0)]
    runs = pd.DataFrame(rows, columns=["function", "algorithm", "error"]).assign(
        benchmark="x", kind="", run=range(6)
    )
    means = stats.means(runs, digits=3)
    assert list(means.columns) == ["b", "a"]
    assert means.to_numpy().tolist() == [[1, 3], [4, 5]]


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="'z' and a rival"):
        stats.signed_ranks(pd.DataFrame({"a": [1.0]}), "z")
    with pytest.raises(ValueError, match="every algorithm's mean"):
        stats.friedman(pd.DataFrame({"a": [1.0], "b": [np.nan]}))


def test_pairs_of_ranks_by_hand():
    pairs = stats.rank_pairs(pd.DataFrame({"c": [3.0] * 8, "a": 1.0, "b": 2.0}))
    assert (pairs["first"] + pairs["second"]).tolist() == ["ab", "ac", "bc"]
    # z is 2, 4 and 2. Holm triples the least p, doubles the next and stops, with two left.
    assert pairs.p_holm.tolist() == pytest.approx([0.0910, 1.900e-4, 0.0910], rel=1e-3)
    assert pairs.critical[0] == pytest.approx(2.241 / 2, rel=1e-3)


def test_the_competition_score_worked_example():
    errors = {("a", 10): [0, 10], ("b", 10): [5e-9, 30], ("a", 100): [20, 5], ("b", 100): [10, 0]}
    runs = pd.DataFrame(
        {"suite": "cec2017", "dim": dim, "function": f"F{f}", "algorithm": name, "error": error}
        for (name, dim), each in errors.items()
        for f, error in enumerate(each)
    ).assign(run=1, kind="unimodal", reduced="", label=lambda runs: runs["algorithm"])
    score = stats.competition_score(runs)
    assert score[["errors", "ranks"]].to_numpy() == pytest.approx(np.array([[7, 1.15], [11, 1.85]]))
    assert score["score"].to_dict() == pytest.approx({"b": 100, "a": 350 / 11 + 57.5 / 1.85})
    assert list(score["algorithm"]) == list(score.reset_index()["algorithm"]) == ["b", "a"]
    by_dim = stats.competition_score(runs, 2017)
    assert by_dim["score"].to_dict() == score["score"].to_dict()
    assert by_dim["10-D"].to_dict() == pytest.approx({"a": 100, "b": 50 / 3 + 50 * 2.5 / 3.5})
    with pytest.raises(ValueError, match="no weight for 20"):
        stats.competition_score(runs.assign(dim=20))
