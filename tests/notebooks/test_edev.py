"""notebooks/edev.ipynb: its prose against the stored runs, its checks on planted results."""

from pathlib import Path

import pandas as pd
import pytest

from delab.reporting.cells import Notebook

PARAMS = Path(__file__).parents[2] / "params.yaml"


@pytest.fixture(scope="module")
def study(full_study):
    return full_study("edev")


def test_every_finding_has_its_numbers(study):
    assert "Left out" not in " ".join([study.conclusion(), *study.findings.values()])


def test_the_box_takes_the_leads_over_jade_and_mpede_only(study):
    counts = study.table("table_box").data.query("benchmark.str.startswith('CEC2005')")
    lead = counts.eval("wins - losses").groupby([counts["form"], counts["label"]]).sum()
    assert (lead["as released"] > 0).all()
    assert set(lead["in box"].index[lead["in box"] < 0]) == {"JADE", "MPEDE"}


def test_the_controls_fit_100_dimensions_and_three_columns_50(study):
    fits = study.table("table_4_fits").data.groupby("Fits")["Published column"].agg(set)
    assert fits["100-D"] == {"MPEDE", "EDEV"} and len(fits["50-D"]) == 3
    f16 = study.table("table_4_dimension").data.query("function == 'F16'")
    assert sorted(f16["published_mean"].round()) == [18, 18, 18, 21, 40, 41]


def test_the_reward_splits_evenly_where_the_paper_sees_cooperation(study):
    finding = " ".join(study.findings["reward"].split())
    assert "of 50% on F2, F13, F15, F18, F22, F23, F25." in finding
    assert "EPSDE leads on F12, F18, F22 and" in finding
    inside = study.select("figure_1").groupby("function")["feasible"].mean()
    assert set(inside.index[inside < 0.5]) == {"F12", "F18", "F22"}


def test_the_ensemble_solves_no_more_than_jade(study):
    rates = study.table("table_success").data.query("benchmark.str.startswith('CEC2005')")
    total = rates.groupby("algorithm")["successes"].sum()
    assert total[["code", "epsde"]].max() < total["edev"] <= total["jade"]


@pytest.mark.parametrize(("runs", "note"), [(5, "rank-sum test"), (2, "only compare means")])
def test_a_win_from_outside_the_box_becomes_a_loss(study, runs, note):
    table = study.select(
        ["cec2005", "cec2005_in_box"], dim=30, function=[2, 22], algorithm=["jade", "edev"]
    ).query("run <= @runs")
    held_back = (table["function"] == "F22") & (table["experiment"] == "cec2005_in_box")
    error = table["run"] + 500 - 100 * (table["algorithm"] == "edev") + 300.0 * held_back
    box = Notebook("edev", PARAMS, table=table.assign(error=error)).item("table_box")
    assert box.blocks[0].rows == [["CEC2005, 30-D", "JADE", "1/0/0", "0/0/1", "1/0/0", "1/0/0"]]
    assert note in box.notes[0]


@pytest.mark.parametrize(("budget", "expected"), [(1, ["50-D", "100-D"]), (2, ["undecided"] * 2)])
def test_each_column_finds_the_dimension_planted_in_it(study, budget, expected):
    runs = study.select(["cec2014", "cec2014_50d"], algorithm=["sinde", "mpede"], run=1)
    cells = study.published(table=4)
    means = cells["mean"].astype(float).set_axis(["F" + cells["function"], cells["algorithm"]])
    printed = means[pd.MultiIndex.from_frame(runs[["function", "algorithm"]])].to_numpy()
    error = printed * runs["dim"] / runs["algorithm"].map({"sinde": 50, "mpede": 100})
    table = runs.assign(error=error, max_evals=runs["max_evals"] // budget)
    fits = Notebook("edev", PARAMS, table=table).item("table_4_fits").data
    assert list(fits["Fits"]) == expected
    assert list(fits["Median factor, 50-D"]) == [1, 2]


def test_the_verdict_is_the_summarys(study, tells_the_summarys_verdict):
    tells_the_summarys_verdict(study)


def test_jade_is_missed_most_and_no_form_differs_over_the_suite(study):
    forms = study.table("table_ablations").data.set_index(["form", "dim"])
    loss = (forms["worse"] - forms["better"]).unstack()
    assert list(loss) == [30, 50] and (loss.idxmax() == "Without JADE").all()
    assert (loss.loc["SHADE for JADE"].abs() <= 2).all()
    assert (loss.loc[["λ = 0.2", "λ = 0.3"]] >= 0).all(axis=None)
    assert len(forms) == 12 and (forms["p_holm"] > 0.05).all()
    assert "3 to 11 and 0 to 13 without JADE" in " ".join(study.findings["members"].split())


def test_jade_is_missed_most_at_every_share_and_significantly_at_one(study):
    forms = study.table("table_members_by_share").data.set_index(["share", "dim", "form"])
    loss = (forms["worse"] - forms["better"]).unstack()
    assert loss.shape == (6, 4) and (loss.idxmax(axis=1) == "Without JADE").all()
    (place,) = forms.index[forms["p_holm"] < 0.05]
    assert place == (0.2, 50, "Without JADE") and forms.loc[place, "better"] == 0


def test_the_papers_share_gives_the_same_counts_in_both_ablations(study):
    crossed = study.table("table_members_by_share").data.query("share == 0.1")
    counts = ["form", "dim", "better", "same", "worse", "p"]
    assert len(crossed[counts].merge(study.table("table_ablations").data[counts])) == 8
