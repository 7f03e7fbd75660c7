"""What notebooks/baselines.ipynb and the README say, held to the stored runs."""

import pytest

from delab.analysis import stats
from delab.reporting.cells import Notebook


@pytest.fixture(scope="module")
def study(full_study):
    return full_study("baselines")


@pytest.fixture(scope="module")
def contest(study):
    return study.select(["champions", "proposals"], suite="cec2017").query("function != 'F2'")


def test_l_srtde_agrees_with_its_authors_runs(study):
    verdicts = study.table("table_l_srtde").data["Verdict"]
    assert len(verdicts) == 17 and sum(verdicts == "agrees") >= 15


def test_cnepsin_agrees_with_nine_tenths_of_its_authors_means(study):
    verdicts = study.table("table_cnepsin").data.query("Function != 'F4'")["Verdict"]
    assert len(verdicts) == 28 and (verdicts == "agrees").mean() >= 0.9


def test_every_pair_of_runs_on_cec2022_is_scored_once(study):
    score = study.table("table_score_2022").data
    assert list(score[["10-D", "20-D"]].sum()) == [12 * 30**2 * (9 * 8 // 2)] * 2
    assert "Left out" not in study.findings["standing"] + study.findings["cnepsin"]


def test_the_batch_form_is_the_weaker_and_stays_out_of_the_contest(study):
    cells = study.table("table_batch_form").data
    assert set(cells["algorithm"]) == {"l-srtde[order=batch]"} and len(cells) == 4 * 29
    assert set(cells["mark"]) == {"same", "worse"}
    assert cells["algorithm"].iloc[0] not in set(study.table("table_cec2017_10d").data["algorithm"])
    assert "Left out" not in study.findings["batch_form"]


def test_too_few_runs_do_not_pass_for_no_difference(study):
    few = Notebook("baselines", study.params, table=study.runs.query("run <= 3"))
    assert "| 10 | too few runs | too few runs |" in few.item("table_batch_form").markdown()


def test_the_order_in_each_dimension(study):
    scores = study.table("table_score_by_dim").data
    for dim in ["30-D", "50-D"]:
        assert set(scores[dim].nlargest(3).index) == {"l-srtde", "jso", "l-shade"}
    assert list(scores["10-D"].nlargest(5).index) == ["cobide", "jso", "edev", "l-shade", "l-srtde"]


def test_over_all_dimensions_the_champions_outscore_every_proposal(study):
    score = study.table("table_score").data
    assert list(score["experiment"]) == ["champions"] * 3 + ["proposals"] * 5
    assert score["ranks"].idxmin() == "l-srtde" and "Left out" not in study.conclusion()


def test_one_function_makes_up_most_of_the_summed_errors(study, contest):
    f30 = contest.query("function == 'F30' and dim == 50").groupby("algorithm")["error"].mean()
    assert all(0.3 * f30 / study.table("table_score").data["errors"] > 0.8)


def test_four_runs_put_jso_ahead_of_l_srtde_at_10_and_30_d(contest):
    runs = contest.query("dim <= 30")
    f30 = runs.query("function == 'F30' and dim == 10 and algorithm in ['l-srtde', 'jso']")
    trapped = f30.query("error > 1e5")
    assert list(trapped["algorithm"]) == ["l-srtde"] * 4
    assert set(trapped["error"].round(-5)) == {8e5}
    assert set(f30.groupby("algorithm")["error"].median().round()) == {395}
    assert stats.competition_score(runs, zero=1e-8).index[0] == "jso"
    assert stats.competition_score(runs.drop(trapped.index), zero=1e-8).index[0] == "l-srtde"


def test_the_champions_are_also_scored_in_the_dimensions_that_only_they_have(study):
    score = study.table("table_score_champions").data
    runs = study.select("champions", suite="cec2017").query("function != 'F2'")
    sums = runs.groupby(["algorithm", "dim", "function"])["error"].mean().unstack().sum(axis=1)
    weighted = 0.1 * sums[:, 10] + 0.2 * sums[:, 30] + 0.3 * sums[:, 50] + 0.4 * sums[:, 100]
    assert score["errors"].to_dict() == pytest.approx(weighted.to_dict())
    assert list(score.index) == ["l-srtde", "jso", "l-shade"]
