"""The official rankings, against worked examples, the results of 2022 and the rules' own words."""

from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from delab import DelabError, read_results
from delab.analysis import ranking_table, stats
from delab.execution.perform import _coarse

REAL = Path(__file__).parents[3] / "shared" / "competitions"
PLACE = {"suite": "cec2022", "function": "F1", "dim": 10, "max_evals": 1000}


def numbered(runs):
    return runs.assign(run=runs.groupby(["algorithm", "dim"]).cumcount() + 1)


def trials(*rows):
    runs = pd.DataFrame(rows, columns=["algorithm", "error", "evals_to_1e-08"])
    return numbered(runs.assign(**PLACE))


def traced(rows, stretch=250):
    traces = [np.repeat(records, stretch).astype(float) for _, records in rows]
    runs = pd.DataFrame({"algorithm": [name for name, _ in rows], "trace": traces, **PLACE})
    evals = [2 * np.arange(1, len(trace) + 1) for trace in traces]
    return numbered(runs.assign(error=[trace[-1] for trace in traces], trace_evals=evals))


EXAMPLE = [("A", [9, 3, 1, 0]), ("B", [7, 2, 2, 2]), ("B", [9, 9, 5, 4]), ("A", [8, 7, 7, 6])]


def test_the_worked_example_of_2022():
    unsolved = [("C", 0.1, None), ("A", 0.5, None), ("B", 0.5, None), ("C", 3, None)]
    runs = trials(("B", 2e-9, 700), ("A", 9e-9, 400), *unsolved)
    score = stats.competition_score(runs, 2022)
    assert score[["algorithm", "score"]].to_numpy().tolist() == [["A", 5.5], ["B", 4.5], ["C", 2]]
    both = pd.concat([runs, runs.assign(dim=20, error=runs["error"].replace(0.1, 4))])
    table = ranking_table(both, 2022, "here").markdown()
    assert "| Place | Algorithm | 10-D | 20-D | Total |" in table
    assert "| 1 | A | 5.5 | 6.5 | 12.0 |" in table and "counts only" not in table
    lacking = both.query("dim == 10 or algorithm != 'C'")
    assert "every algorithm ran: 1 of 2 problems" in ranking_table(lacking, 2022, "here").markdown()


def test_a_table_of_ones_own_needs_no_suite():
    runs = trials(("A", 1, None), ("B", 2, None)).drop(columns="suite")
    assert list(stats.competition_score(runs)["algorithm"]) == ["A", "B"]
    assert "| 1 | A | 1.0 | 1.0 |" in ranking_table(runs, 2022, "here").markdown()


def test_the_worked_example_of_2026():
    assert stats.competition_score(traced(EXAMPLE), 2026)["score"].to_dict() == {"B": 7, "A": 5}


@pytest.mark.parametrize("seed", range(5))
def test_the_rule_of_2026_pair_by_pair_also_on_traces_as_they_are_stored(seed):
    records = -np.sort(-np.random.default_rng(seed).integers(0, 9, (12, 5)), axis=1) / 7
    rows, expected = list(zip("ABC" * 4, records, strict=True)), dict.fromkeys("ABC", 0)
    for (one, a), (other, b) in combinations(rows, 2):
        e = max(a[-1], b[-1])
        for x, y in [(a[-1], b[-1]), (np.argmax(a <= e), np.argmax(b <= e))]:
            expected[one] += (x < y) + (x == y) / 2
            expected[other] += (y < x) + (x == y) / 2
    runs = traced(rows, stretch=20)
    assert stats.competition_score(runs, 2026)["score"].to_dict() == expected
    runs["trace"] = [np.append(_coarse(trace[:-1]), trace[-1]) for trace in runs["trace"]]
    assert stats.competition_score(runs, 2026)["score"].to_dict() == expected


@pytest.mark.parametrize(
    ("runs", "year", "message"),
    [
        (traced(EXAMPLE, stretch=4), 2026, "they share 16.*`detail: true`"),
        (trials(("A", 1, None), ("B", 2, None)), 2026, "they share 0"),
        (traced(EXAMPLE[:3]), 2026, "on F1, A has 1 and B has 2"),
        (trials(("A", 0, 400), ("B", 0, 1000)), 2022, "those of B have only final errors"),
        (traced(EXAMPLE).drop(columns="run"), 2022, "with the column 'run'"),
        (traced(EXAMPLE), 2024, "2017, 2022 or 2026, not 2024"),
    ],
)
def test_runs_that_a_rule_cannot_rank_are_refused(runs, year, message):
    with pytest.raises(DelabError, match=message):
        stats.competition_score(runs, year)


def test_one_dimension_of_final_errors_is_refused_beside_one_with_counts():
    timed, untimed = (trials(("A", 0, 400), ("B", 0, end)) for end in (300, 1000))
    with pytest.raises(DelabError, match="those of B have only final errors at 20-D"):
        stats.competition_score(pd.concat([timed, untimed.assign(dim=20)]), 2022)


def test_a_trace_may_show_that_a_run_was_solved_at_its_last_checkpoint():
    runs = traced([("A", [9, 3, 1, 0]), ("B", [7, 2, 0, 0])], stretch=1).assign(max_evals=8)
    assert stats.competition_score(runs, 2022)["score"].to_dict() == {"B": 1, "A": 0}


@pytest.mark.skipif(not REAL.is_dir(), reason="the entrants' results (../shared) are absent")
def test_the_entrants_of_2022_get_their_scores():
    finals = REAL / "cec2022-finals.csv"
    computed = pd.read_csv(REAL / "cec2022-published.csv", index_col=0).filter(like="computed_")
    computed = computed.sort_values("computed_rank")
    runs = pd.read_csv(finals).rename(columns={"entrant": "algorithm"})
    score = stats.competition_score(runs, 2022)
    assert list(score.index) == list(computed.index)
    np.testing.assert_array_equal(score[["10-D", "20-D", "score"]], computed.iloc[:, :3])
    read = partial(read_results, finals, "cec2022", 10, max_evals=200_000)
    imported = pd.concat(read(algorithm=name).assign(algorithm=name) for name in computed.index)
    score = stats.competition_score(imported, 2022)["score"]
    assert score.to_dict() == computed["computed_10"].to_dict()
