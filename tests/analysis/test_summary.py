"""notebooks/summary.ipynb on planted projects, and its prose held to the committed reports."""

import json
from pathlib import Path

import pandas as pd
import pytest

from delab.analysis import tables
from delab.analysis.figures import Plot
from delab.cli import main
from delab.places import OUTPUT_VARIABLE, InProcess
from delab.replication import evidence, published
from delab.reporting.sources import read_cells
from delab.reporting.tagged import in_process

REPOSITORY = Path(__file__).parents[2]
EXPERIMENT = {"methods": ["jade", "jde"], "suites": ["cec2005"], "dims": [30]}


def summarised(params, run_cells, **studies):
    """The folder reports/summary of a project with these studies."""
    studies = {name: {"runs": 3, "experiments": each} for name, each in studies.items()}
    params.write_text(json.dumps({"seed": 1, "studies": studies}))
    run_cells(REPOSITORY / "notebooks/summary.ipynb", params)
    return params.parent / "reports/summary"


def test_a_project_of_ones_own_without_jupyter(project, synthetic, capsys, monkeypatch):
    def run_cells(_, params):
        assert main(["summary", "--params", str(params)]) == 0

    monkeypatch.setattr("delab.reporting.execution.find_spec", lambda name: None)
    params = project(synthetic("mine", {"e": EXPERIMENT}))
    folder = summarised(params, run_cells, mine={"e": EXPERIMENT}, later={"e": EXPERIMENT})
    page = (folder.parent / "README.md").read_text("utf-8")
    assert "figure_success_mine.png" in page and "claims" not in page and "replicate" not in page
    assert "No success rates for later" in capsys.readouterr().out
    assert (folder.parent / "scorecard.png").exists() and pd.read_csv(folder / "claims.csv").empty
    rates = pd.read_csv(folder / "table_success_mine.csv").groupby("function").first()
    assert list(rates.loc["F1", ["target", "rate"]]) == [1e-6, 1]
    assert list(rates.loc["F25", ["target", "expected_evals"]]) == [0.1, "no successes"]


def test_planted_claims_and_readings(project, synthetic, run_cells, monkeypatch):
    """CoBiDE beats jDE, loses to JADE, differs from SaDE by round-off, and CoDE is not run."""
    monkeypatch.setattr(Plot, "save", lambda self, path: None)
    printed = published.read("cells", REPOSITORY)
    best_2 = printed.query("paper == 'deep' and table == '4' and algorithm == 'de/best/2/bin'")
    means = {f"F{row.function}": float(row.mean) for row in best_2.itertuples()}
    methods = ["de/best/2/bin", "de/current-to-best/1/bin"]
    trial = {"best_2": {"methods": methods, "suites": ["cec2013"], "functions": [11, 13, 15]}}
    trial["best_2"]["dims"] = [30]
    params = project(
        synthetic("readings", trial, error=lambda a, f, rng: means[f] + 1e6 * (a == methods[0]))
    )
    table_1 = printed.query("paper == 'cobide' and table == '1' and algorithm != 'code'")
    ours = table_1["algorithm"].map({"cobide": 2, "jde": 3, "jade": 1, "sade": 2 + 2e-9})
    scores = published.score(table_1, None).assign(runs=25, mean=ours, std=0, verdict="worse")
    marks = scores.assign(benchmark="b", label=scores["algorithm"], p=1e-9, mark="worse")
    marks["doubt"] = marks["algorithm"].map({"sade": "round-off"})
    (own := params.parent / "reports/cobide").mkdir(parents=True)
    tables.write_csv(scores, own / "scorecard.csv")
    tables.write_csv(marks, own / "table_1.csv")

    folder = summarised(params, run_cells, cobide={"e": EXPERIMENT}, readings=trial)
    claims = pd.read_csv(folder / "claims.csv").head(4).set_index("rival")
    assert list(claims.index) == ["jade", "jde", "sade", "code"]
    assert list(claims["verdict"]) == ["contradicted", "confirmed", "inconclusive", "no data"]
    assert list(claims["marks_wins"]) == [25, 25, 0, 0]
    assert pd.read_csv(folder / "table_claims.csv")["Verdict"][0] == (
        "1 contradicted (provisional), 1 confirmed (provisional), "
        "1 inconclusive (provisional), 1 not run"
    )
    outcomes = set(pd.read_csv(folder / "differences.csv")["outcome"])
    assert outcomes == {"replicated", "reversed", "not run"}
    readings = pd.read_csv(folder / "table_readings.csv")
    assert list(readings["Agree"]) == ["0.0% (0 of 3)", "100.0% (3 of 3)"]


def test_the_words_of_the_findings(tmp_path, monkeypatch):
    monkeypatch.setenv(OUTPUT_VARIABLE, str(tmp_path))
    monkeypatch.setattr(Plot, "save", lambda self, path: None)
    with in_process(InProcess(REPOSITORY / "params.yaml")) as names:
        for cell in read_cells(REPOSITORY / "notebooks/summary.ipynb"):
            if "table_readings" in cell.tags:
                break
            cell.run(names)
            if "summary" in names and not names["summary"].is_full:
                pytest.skip("the prose describes the full protocol")
    found, cells, claims = names["differences"], names["compared"], names["claims"]
    replicated = found["outcome"] == "replicated"
    strong = found["published_gap"].abs() - found["unit"] > 4 * found["published_se"]
    assert len(found) == 1419 and replicated[strong].mean() > replicated[~strong].mean()
    assert replicated.mean() > 0.8
    assert (cells["verdict"] == "agrees").mean() > 0.85  # a wrong algorithm scores about 0.5
    assert cells.query("paper == 'cpide' and algorithm.str.startswith('cpi-')")["seen"].all()
    agrees = {
        dim: (scores["verdict"] == "agrees").groupby(scores["algorithm"]).mean()
        for dim, scores in [(50, names["at_50"]), (100, names["at_100"])]
    }
    for dim, fitting in {50: {"rank-jde", "sinde"}, 100: {"mpede", "edev"}}.items():
        assert set(agrees[dim].index[agrees[dim] > 0.5]) == fitting
    flagged = evidence.differences(names["with_the_flagged_columns"]())["outcome"]
    assert (flagged == "replicated").mean() < replicated.mean()
    weak = pd.read_csv(tmp_path / "summary/table_weak_columns.csv")
    assert {"cpi-sade", "de/best/2/bin", "dcma-ea", "sade", "epsde", "code"} <= {*weak["Algorithm"]}
    unsure = claims.query("verdict == 'inconclusive' and paper != 'acmde' and published_p > 0")
    assert (unsure["published_verdict"] == "inconclusive").mean() > 0.5
