"""The head-to-head, the factorial and its confirmation, on runs with planted effects."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from delab.analysis.papers import synthesis
from delab.analysis.synthesis import confirmation, factorial, head_to_head, measures

HOSTS = ["jade", "shade"]
FORMS = [
    "".join(f"{idea}-" for idea in reversed(form)) + host
    for host in HOSTS
    for form in factorial.SUBSETS
]


def planted(algorithms, shift, functions=30, runs=9, noise=0.3, seed=0):
    """Runs whose log10 error is the function's level, `shift(algorithm, function)` and noise."""
    rng = np.random.default_rng(seed)
    cells = [(f, a) for f in range(1, functions + 1) for a in algorithms]
    f, a = (np.repeat(column, runs) for column in zip(*cells, strict=True))
    logs = np.repeat([f % 5 + shift(a, f) for f, a in cells], runs) + rng.normal(0, noise, len(f))
    return pd.DataFrame(
        {
            "benchmark": "CEC2017, 30-D",
            "function": [f"F{number}" for number in f],
            "kind": np.where(f % 2, "hybrid", "composition"),
            "algorithm": a,
            "label": np.char.upper(a),
            "error": 10.0**logs,
            "reduced": "",
        }
    )


def has(algorithm, *ideas):
    return set(ideas) <= set(factorial.split(algorithm)[1])


def significant(effects):
    return set(effects.loc[effects["p_holm"] < 0.05, "term"])


@settings(max_examples=10)
@given(st.permutations(["a", "b", "c", "winner"]))
def test_a_planted_winner_ranks_first_however_the_columns_are_ordered(order):
    runs = planted(order, lambda a, f: -(a == "winner"))
    found = head_to_head.standing(runs)
    assert (found.ranks.index[0], found.ranks.iloc[0]) == ("winner", 1)
    assert (found.pairs.loc[found.pairs["first"] == "winner", "p_holm"] < 1e-4).all()
    assert all("winner" not in group for group in found.groups())


def test_the_pairs_follow_a_hand_worked_example():
    # Mean ranks 1, 2, 3 on 8 functions: the standard error is 1/2, so z is 2, 4 and 2.
    found = head_to_head.standing(planted("abc", lambda a, f: ord(a) - 97, 8, noise=0))
    assert found.pairs["p"].tolist() == pytest.approx([0.0455, 6.334e-5, 0.0455], rel=1e-3)
    assert found.pairs["p_holm"].tolist() == pytest.approx([0.091, 1.9e-4, 0.091], rel=1e-3)
    assert found.critical_difference == pytest.approx(2.2414 / 2, rel=1e-4)
    assert found.groups() == [["a", "b"], ["b", "c"]]


@settings(max_examples=20)
@given(st.lists(st.floats(0, 1), min_size=2, max_size=8), st.integers(1, 30))
def test_bars_and_critical_difference_make_the_decisions_of_the_table(shifts, functions):
    ids = [f"a{i}" for i in range(len(shifts))]
    found = head_to_head.standing(planted(ids, lambda a, f: shifts[int(a[1])], functions, 1))
    joined = {pair for group in found.groups() for pair in combinations(group, 2)}
    for pair in found.pairs.itertuples():
        differs = pair.p_holm < 0.05
        assert differs == (pair.gap > found.critical_difference)
        assert differs != ((pair.first, pair.second) in joined)


def test_the_diagram_draws_the_ranks_and_bars_of_the_table():
    runs = planted("abc", lambda a, f: ord(a) - 97, 8, noise=0)
    (ax,) = head_to_head.diagram(runs).figure.axes
    bars = [line.get_xdata().round() for line in ax.lines if line.get_linewidth() == 3]
    assert np.array_equal(bars, [[1, 2], [2, 3]])
    assert {"A  1.00", "B  2.00", "C  3.00"} <= {text.get_text().strip() for text in ax.texts}


def test_equal_algorithms_rarely_differ():
    nulls = (planted("abcde", lambda a, f: 0, runs=1, seed=seed) for seed in range(40))
    assert sum((head_to_head.standing(runs).pairs["p_holm"] < 0.05).any() for runs in nulls) <= 5


def test_the_last_bits_of_a_plateau_decide_nothing():
    runs = planted("ab", lambda a, f: 0, noise=0)
    runs["error"] += 1e-11 * (runs["algorithm"] == "b")
    pair = head_to_head.pairs_table(runs).data.iloc[0]
    assert (pair["gap"], pair["p"], pair["a"], pair["ties"]) == (0, 1, 0.5, 30)


def test_the_effect_size_is_mann_and_whitneys_share():
    runs = planted("ab", lambda a, f: 0.3 * (a == "b"), functions=1)
    a, b = (runs.loc[runs["algorithm"] == name, "error"] for name in "ab")
    found = measures.duels(runs, [("a", "b"), ("b", "a")])["a"]
    share = stats.mannwhitneyu(b, a).statistic / 81
    assert found.tolist() == pytest.approx([share, 1 - share])


@pytest.mark.parametrize(("runs", "tally"), [(6, "too few runs"), (7, "30/0/0")])
def test_a_corrected_tally_needs_enough_runs(runs, tally):
    table = head_to_head.pairs_table(planted("ab", lambda a, f: 9 * (a == "b"), runs=runs))
    assert table.blocks[0].rows[0][-1] == tally


def test_effects_are_differences_of_differences():
    def shift(a, f):
        return -2 * has(a, "cpi") + has(a, "cpi", "ep") + 0.4 * has(a, "cpi", "ep", "acm")

    fit = factorial.by_function(planted(FORMS, shift, functions=1, noise=0))["JADE"]
    assert fit.loc["F1"].tolist() == pytest.approx([-1.4, 0.6, 0.1, 1.2, 0.2, 0.2, 0.4])


def test_a_planted_interaction_is_recovered_on_its_host_alone():
    def shift(a, f):
        return -has(a, "cpi") + 0.5 * (has(a, "ep", "acm") and a.endswith("jade"))

    found = factorial.effects(planted(FORMS, shift))
    jade, shade = (found[found["host"] == host] for host in ["JADE", "SHADE"])
    assert significant(jade) == {"CPI", "EP", "ACM", "EP × ACM"}
    assert significant(shade) == {"CPI"}
    assert jade.set_index("term").loc["EP × ACM", "effect"] == pytest.approx(0.5, abs=0.08)


def test_an_effect_planted_in_one_class_is_found_there_alone():
    found = factorial.effects(planted(FORMS, lambda a, f: -has(a, "acm") * (f % 2)), by_class=True)
    assert {kind: significant(part) for kind, part in found.groupby("kind")} == {
        "hybrid": {"ACM"},
        "composition": set(),
    }


def test_no_effect_is_found_where_none_was_planted():
    """Each idea helps on some functions as much as it hurts on others. Runs would call it real."""
    alarms, covered = 0, []
    for seed in range(30):
        rng = np.random.default_rng([1, seed])
        runs = planted(FORMS[:8], lambda a, f, rng=rng: rng.normal(), noise=0.01, seed=seed)
        found = factorial.effects(runs)
        alarms += bool(significant(found))
        covered += list((found["low"] < 0) & (found["high"] > 0))
    assert alarms <= 4
    assert 0.9 < np.mean(covered) < 0.99


def test_the_interval_is_students_over_functions_whatever_the_runs():
    runs = planted(FORMS[:8], lambda a, f: -f * has(a, "cpi"), functions=3, noise=0)
    for table in (runs, pd.concat([runs] * 10)):
        cpi = factorial.effects(table).iloc[0]
        half = 4.3027 / np.sqrt(3)
        assert [cpi["low"], cpi["high"]] == pytest.approx([-2 - half, -2 + half], abs=1e-3)


def test_solved_and_overflowing_functions_give_finite_effects():
    runs = planted(FORMS, lambda a, f: 0, functions=4)
    for error in (0.0, np.inf):
        found = factorial.effects(runs.assign(error=error))
        assert (found["effect"] == 0).all() and (found["p_holm"] == 1).all()


def test_the_pick_is_the_best_with_an_idea_and_ties_go_to_fewer_ideas():
    best = {"jade": -3, "acm-ep-shade": -2}
    assert confirmation.pick(planted(FORMS, lambda a, f: best.get(a, 0))) == "acm-ep-shade"
    tied = planted(FORMS, lambda a, f: -(has(a, "ep") and "shade" in a), noise=0)
    assert confirmation.pick(tied) == confirmation.pick(tied[::-1]) == "ep-shade"


def test_the_confirmation_reports_either_outcome():
    levels = {"ep-jade": 0, "jade": 1, "l-shade": -1}
    runs = planted(levels, lambda a, f: levels[a])
    assert confirmation.outcomes(runs, "ep-jade")["outcome"].tolist() == ["better", "worse"]
    few = confirmation.outcomes(planted(levels, lambda a, f: levels[a], 6), "ep-jade")
    assert set(few["outcome"]) == {"too few functions to tell"}
    same = confirmation.outcomes(planted(levels, lambda a, f: 0, noise=0), "ep-jade")
    assert set(same["outcome"]) == {"no significant difference"}


@pytest.mark.parametrize(("listed", "confirms"), [("ep-cpi-jade", True), ("acm-jade", False)])
def test_the_report_says_if_another_combination_was_confirmed(
    synthetic, report_of, listed, confirms
):
    experiments = {
        "factorial": {"methods": FORMS[:8], "suites": ["cec2017"]},
        "confirmation": {"methods": [listed, "jade", "l-shade"], "suites": ["cec2014"]},
    }

    def error(algorithm, function, rng):
        return rng.uniform(1, 2) / (10 if algorithm == "ep-cpi-jade" else 1)

    table = synthetic("synthesis", experiments, error=error)
    table.loc[(table["suite"] == "cec2014") & (table["algorithm"] == "ep-cpi-jade"), "error"] = 1e9
    report = report_of(table)
    assert synthesis.picked(report) == "ep-cpi-jade"  # however badly it does on CEC2014
    texts = (
        report.table("table_confirmation").caption,
        synthesis.findings(report, synthesis.is_it_confirmed),
    )
    assert [("factorial picks ep-cpi-jade" not in text) for text in texts] == [confirms] * 2


@pytest.mark.parametrize("choice", [{}, {"functions": 1, "runs": 1}])
def test_every_item_and_finding_comes_from_a_subset(synthetic, report_of, choice):
    report = report_of(synthetic("synthesis", budget=0.02), **choice)
    assert report.names() == list(synthesis.ITEMS)
    parts = synthesis.who_wins, synthesis.what_adds_up, synthesis.the_pick
    assert "nan" not in synthesis.findings(report, *parts, synthesis.is_it_confirmed)
    for name in synthesis.ITEMS:
        assert "2% of the budget" in report.item(name).full_caption
        assert name.startswith("figure") or "nan" not in report.table(name).markdown()


def test_the_findings_count_the_functions_that_an_idea_helps(synthetic, report_of):
    def error(algorithm, function, rng):
        return 10.0 ** (has(algorithm, "cpi") * (3 if function == "F1" else -1))

    design = {"factorial": {"methods": FORMS[:8], "suites": ["cec2017"]}}
    report = report_of(synthetic("synthesis", design, error=error))
    line = synthesis.what_adds_up(report)[0]
    assert "no term is significant" in line  # the mean effect is 0
    assert "CPI 3 : 1, EP 0 : 0, ACM 0 : 0" in line


def test_an_incomplete_factorial_is_left_out(synthetic, report_of):
    table = synthetic("synthesis", {"factorial": {"methods": FORMS[:7], "suites": ["cec2017"]}})
    assert not set(report_of(table).names()) & set(synthesis.ITEMS)
