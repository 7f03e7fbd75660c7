from types import SimpleNamespace

import pytest

from delab.analysis import tidy
from delab.problems import suite
from delab.replication import published


def printed(mean, std="", statistic="error", status="ok"):
    return SimpleNamespace(mean=mean, std=std, statistic=statistic, status=status, runs="25")


@pytest.mark.parametrize(
    ("mean", "std", "theirs", "expected"),
    [
        # One unit of the last digit is 1, and three standard errors are 3 sqrt(6²/4 + 20²/25) = 15.
        (115.9, 6, printed("1.00E+02", "2.00E+01"), "agrees"),
        (116.1, 6, printed("1.00E+02", "2.00E+01"), "worse"),
        (83.9, 6, printed("1.00E+02", "2.00E+01"), "better"),
        (0, 0, printed("0.00E+00", "0.00E+00"), "agrees"),
        (1e-3, 0, printed("0.00E+00", "0.00E+00"), "worse"),
        (0.5, 0, printed("0"), "worse"),
        (0, 0, printed("3.00E-28", "1.00E-30"), "agrees"),
        (-25.60565, 0, printed("-25.6057", "0", "value"), "agrees"),
        (-25.606, 0, printed("-25.6057", "0", "value"), "better"),
        (float("inf"), float("nan"), printed("1.00E+02", "0"), "worse"),
        (1, 0, printed("1.00", statistic="seconds"), "not comparable"),
        (1, 0, printed("1.00E+00", "0", status="suspect"), "not comparable"),
        (1, 0, printed("", status="unreadable"), "not comparable"),
    ],
)
def test_verdicts_worked_by_hand(mean, std, theirs, expected):
    assert published.verdict(4, mean, std, theirs) == expected


@pytest.mark.parametrize("paper", ["cpide", "cobide", "edev", "deep", "acmde"])
def test_params_yaml_has_a_run_for_every_published_cell(synthetic, tmp_path, paper):
    runs, _ = tidy.prepare(synthetic(paper, runs=1, functions=None, grid=None), {})
    assert set(published.score(published.read("cells", tmp_path, paper), runs)["runs"]) == {1}


def test_each_statistic_is_read_from_its_own_column(synthetic, tmp_path):
    experiment = {"methods": ["jadeep"], "suites": ["cec2013"], "functions": [1]}
    runs = synthetic("deep", {"e": experiment}, runs=2).assign(
        error=[1e-10, 4.0], seconds=[1.0, 2.0], **{"evals_to_1e-09": [100_000, None]}
    )
    scores = published.score(published.read("cells", tmp_path, "deep"), tidy.prepare(runs, {})[0])
    means = scores[scores["runs"] > 0].groupby("statistic")["mean"].first().to_dict()
    assert means == {"error": 2, "seconds": 1.5, "fes_to_target": (100_000 + 300_000) / 2}


def test_a_cut_budget_is_not_comparable(synthetic, notebook_of):
    table = notebook_of(synthetic("cpide", budget=0.02)).item("table_9_vs_published")
    assert table.data["verdict"].value_counts().to_dict() == {"not run": 96, "not comparable": 16}


def test_published_tallies_are_turned_to_the_compared_column(synthetic, notebook_of):
    table = notebook_of(synthetic("cpide")).item("table_1_vs_published")
    # The paper's Table 1 ends with + 4, − 17, ≈ 7 under DE/rand/1/bin.
    assert "| better/same/worse | too few runs to test | 4/7/17 |" in table.markdown()


def test_suite_sizes_are_those_of_the_suites():
    assert {name: len(suite(name).functions) for name in tidy.SUITE_SIZES} == tidy.SUITE_SIZES
    budgets = {(name, d): n for name in tidy.SUITE_SIZES for d, n in suite(name).budgets.items()}
    assert budgets == tidy.SUITE_BUDGETS
