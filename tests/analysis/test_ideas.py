"""notebooks/ideas.ipynb: planted results, and its words held to the stored runs."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import mannwhitneyu, t, wilcoxon

from delab.reporting.cells import Notebook

PARAMS = Path(__file__).parents[2] / "params.yaml"
CANDIDATE = "jso+ep[alpha_max=0,until=0.6]"
BATCH = "l-srtde[order=batch]"


def planted(synthetic, methods, error, suite="cec2017", dims=(30,), **how):
    experiments = {
        name: {"methods": ids, "suites": [suite], "dims": list(dims), **how}
        for name, ids in methods.items()
    }
    return synthetic("ideas", experiments, runs=2, functions=None, error=error)


def curves(figure):
    """By the panel's title and the line's label, the value at each percentage of the budget."""
    return {
        (ax.get_title(), line.get_label()): dict(zip(*np.round(line.get_data(), 6), strict=True))
        for ax in figure.figure.axes
        for line in ax.lines
    }


def test_an_effect_is_against_the_ideas_own_host_and_leaves_out_f2(synthetic):
    def error(algorithm, function, rng):
        wins = function in ("F2", "F9", "F10")
        levels = {"jso": 5, "l-shade": 50, "ep-jso": 5 - wins, "ep-l-shade": 20, "acm-jso": 6}
        return levels[algorithm] + 1e-10 * rng.random()

    methods = {"hosts": ["jso", "l-shade"], "as_published": ["ep-jso", "ep-l-shade", "acm-jso"]}
    notebook = Notebook("ideas", PARAMS, table=planted(synthetic, methods, error))
    found = notebook.item("table_effects").data.set_index(["algorithm", "kind"])
    assert set(found.loc["ep-l-shade", "a"]) == {1} and set(found.loc["acm-jso", "a"]) == {0}
    assert found.loc[("ep-jso", "unimodal"), "a"] == 0.5
    a = np.array([1, 1] + [0.5] * 5)  # the made-up multimodal class is F9 to F15
    margin = t.ppf(0.975, 6) * a.std(ddof=1) / np.sqrt(7)
    row = found.loc[("ep-jso", "multimodal"), ["a", "low", "high"]]
    assert list(row) == pytest.approx([a.mean(), a.mean() - margin, a.mean() + margin])
    assert found.loc[("ep-jso", "all"), "a"] == pytest.approx(0.5 + 1 / 29)


def test_a_lead_is_read_at_its_share_of_the_budget(synthetic):
    runs = planted(synthetic, {"hosts": ["jso"], "as_published": ["acm-jso"]}, None)
    runs["trace_evals"] = [np.arange(1, 11) * 30_000] * len(runs)
    traces = {"jso": np.arange(10.0, 0, -1), "acm-jso": np.full(10, 7.0)}
    runs["trace"] = runs["algorithm"].map(traces.get)
    lead = curves(Notebook("ideas", PARAMS, table=runs).item("figure_leads"))["Hybrid", "ACM-JSO"]
    assert list(lead.values()) == [1, 1, 1, 0.5, 0, 0, 0, 0, 0, 0] and lead[40] == 0.5


def test_a_spread_is_held_against_the_hosts_in_the_same_run(synthetic):
    runs = planted(synthetic, {"spread": ["jso+cov[until=0]", "jso+acm"]}, None, detail=True)
    spread = runs["run"] ** 3 * np.where(runs["algorithm"] == "jso+acm", 0.25, 1)
    runs["diagnostics"] = [json.dumps({"spread": [each] * 100}) for each in spread]
    found = curves(Notebook("ideas", PARAMS, table=runs).item("figure_spread"))
    assert set(found["Hybrid", "JSO+ACM"].values()) == {0.25}


def test_the_finalists_are_ranked_over_both_dimensions(synthetic):
    methods = {"hosts": ["jso"], "finalists": ["cpi-jso", "ep-jso"]}
    runs = planted(synthetic, methods, lambda *_: 1.0, dims=[30, 50])
    runs.loc[(runs["algorithm"] == "ep-jso") & (runs["dim"] == 50), "error"] = 0.5
    found = Notebook("ideas", PARAMS, table=runs).item("table_finalists").data
    assert list(zip(found["algorithm"], found["a"], strict=True)) == [
        ("ep-jso", 0.75),
        ("cpi-jso", 0.5),
    ]


@pytest.mark.parametrize(("wins", "outcome"), [(6, "better"), (5, "no significant difference")])
def test_the_confirmation_counts_a_function_once(synthetic, wins, outcome):
    def error(algorithm, function, rng):
        return {"ep-jso": 5 - (int(function[1:]) <= wins), "jso": 5, "l-srtde": 1}[algorithm]

    methods = {"confirmation": ["ep-jso", "jso", "l-srtde"]}
    runs = planted(synthetic, methods, error, suite="cec2014", dims=[30, 50])
    tests = Notebook("ideas", PARAMS, table=runs).item("table_confirmation").data
    assert list(tests["outcome"]) == [outcome, "worse"]
    assert list(tests["p_holm"]) == pytest.approx([2 / 2**wins, 2 * 2 / 2**30], rel=1e-9, abs=0)
    assert list(tests["a"]) == pytest.approx([0.5 + wins / 60, 0])


@pytest.fixture(scope="module")
def study(full_study):
    return full_study("ideas")


def overall(study, table):
    return study.table(table).data.query("kind == 'all'").set_index("algorithm")


def test_every_finding_has_its_numbers(study):
    assert "Left out" not in " ".join([study.conclusion(), *study.findings.values()])


def test_no_published_idea_clearly_helps_and_acm_harms_jso(study):
    assert not (study.table("table_effects").data["low"] > 0.5).any()
    found = overall(study, "table_effects")
    assert found["a"].idxmax() == "ep-jso" and list(found.index[found["high"] < 0.5]) == ["acm-jso"]
    unimodal = study.select(["hosts", "as_published"], function=[1, 3])
    assert (unimodal["error"] < 1e-8).all()
    a = study.table("table_functions").data.set_index(["algorithm", "function"])["a"]
    assert all(a["ep-jso", f] < 1 / 3 and a["cpi-jso", f] > 2 / 3 for f in ["F12", "F18"])


def test_cobides_parameters_harm_jso_more_than_acm_and_its_crossover_changes_little(study):
    classes = study.table("table_cobide_halves").data.query("algorithm == 'bi-jso'")
    assert list(classes["kind"][~(classes["high"] < 0.5)]) == ["unimodal"]
    halves, ideas = overall(study, "table_cobide_halves"), overall(study, "table_effects")
    assert halves["high"]["bi-jso"] < ideas["low"]["acm-jso"]
    assert halves["low"]["co-jso"] < 0.5 < halves["high"]["co-jso"]
    assert halves["a"]["co-jso"] == ideas["a"]["jso+cov"]


def test_who_leads_when(study):
    lead, spread = curves(study.items["figure_leads"]), curves(study.items["figure_spread"])
    for kind in ["Unimodal", "Multimodal", "Hybrid", "Composition"]:
        assert min(lead[kind, "EP-jSO"][share] for share in range(10, 60, 10)) > 0.6
        assert max(lead[kind, "CPI-jSO"].values()) <= 0.5
    for kind in ["Multimodal", "Hybrid", "Composition"]:
        acm = lead[kind, "ACM-jSO"]
        assert min(acm[share] for share in range(30, 100, 10)) > 0.5 > acm[100]
    assert spread["Multimodal", "jSO+ACM"][90] < 1e-3 < 1 < spread["Unimodal", "jSO+CPI"][50]


def test_the_causes(study):
    found = pd.concat([overall(study, "table_windows"), overall(study, "table_parts")])
    harmful = {"jso+acm[since=0.3,until=0.6]", "jso+acm[since=0.6]", "jso+acm[low_rate=0.9]"}
    assert {each for each in found.index[found["high"] < 0.5] if "acm" in each} == harmful
    a = found["a"]
    assert a.idxmax() == "ep-jso[alpha_max=0]" and abs(a["ep-jso[beta_max=0]"] - 0.5) < 0.01
    assert a["jso+cpi[until=0.3]"] > a["jso+cpi[since=0.6]"]
    assert found.loc["jso+cpi[form=single]", "low"] < 0.5 and a["jso+acm[high_rate=0.1]"] < 0.5
    assert "wins on F5, F7, F8, F21, all of which" in study.findings["forms"]
    spread = curves(study.items["figure_spread_of_jumps"])
    assert spread["Multimodal", "jSO+ACM (low rate = 0.9)"][90] < 1e-3
    assert spread["Multimodal", "jSO+ACM (high rate = 0.1)"][90] == pytest.approx(1, abs=0.1)


def test_the_rule_picks_the_one_form_that_ran_on_cec2014(study):
    ranking, finalists = overall(study, "table_ranking"), overall(study, "table_finalists")
    assert set(ranking.index[:3]) == set(finalists.index)
    assert ranking.index[0] == finalists.index[0] == CANDIDATE
    assert set(study.select(suite="cec2014")["algorithm"]) == {CANDIDATE, "jso", BATCH, "l-srtde"}


def test_the_candidate_is_not_confirmed(study):
    tests = study.table("table_confirmation").data.set_index("rival")
    assert set(tests["outcome"]) == {"no significant difference"}
    assert list(tests.index) == ["jso", BATCH] and tests.loc[BATCH, "a"] < 0.5
    classes = study.table("table_confirmation_classes").data
    gains = classes.query("rival == 'jso' and kind != 'all' and a > 0.5")
    assert list(gains["kind"]) == ["multimodal"] * 2
    a = classes.query("rival == 'l-srtde' and kind == 'all'")["a"].mean()
    assert a < 0.5 and f"Against L-SRTDE itself it has {a:.2f} [" in study.conclusion()


def test_scipy_gives_the_same_verdict_on_the_stored_runs(study):
    runs = study.select("confirmation").astype({"function": str})
    runs["error"] = runs["error"].where(runs["error"] >= 1e-8, 0).round(8)
    errors = runs.groupby(["algorithm", "dim", "function"])["error"].agg(list).map(np.array)
    for test in study.table("table_confirmation").data.itertuples():
        wins = errors[test.rival].combine(errors[CANDIDATE], lambda *xy: mannwhitneyu(*xy)[0])
        a = wins.groupby("function").mean() / 51**2
        assert test.a == pytest.approx(a.mean())
        assert test.p == pytest.approx(wilcoxon(a[a != 0.5] - 0.5, method="exact").pvalue)
