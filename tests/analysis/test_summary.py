"""Success rates, the verdicts on the papers' claims, and the front page."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from delab.analysis import published, tidy
from delab.analysis.summary import scorecard, write_summary
from delab.analysis.synthesis import agreement, claims, success
from delab.analysis.synthesis.scorecard import picture

HITS = [f"evals_to_{target:.0e}" for target in success.LADDER]
SINGLE = {"methods": ["spi-jade", "jade/eig", "cojade", "cpi-jade"], "suites": ["cec2013"]}
STUDY = "{runs: 3, experiments: {e: {methods: jade, suites: cec2013, dims: 30}}}"


@pytest.fixture
def runs_of(synthetic):
    def make(suite="cec2013", functions=(1,), runs=4, error=1e9):
        experiment = {"methods": ["jade"], "suites": [suite], "functions": functions}
        table = synthetic("s", {"e": experiment}, runs, error=lambda *_: error)
        return success.with_targets(tidy.prepare(table, {}))

    return make


def test_failures_are_charged_to_the_successes(runs_of):
    runs = runs_of()
    runs["evals_to_1e-08"] = [1000, 3000, np.nan, np.nan]
    cell = success.rates(runs).iloc[0]
    assert (cell["rate"], cell["expected_evals"]) == (0.5, (1000 + 3000 + 2 * 300_000) / 2)
    assert [cell["low"], cell["high"]] == pytest.approx([0.15, 0.85], abs=1e-3)  # Wilson, by hand


def test_no_successes_are_shown_as_such(runs_of, tmp_path):
    table = success.table("s", runs_of())
    assert "| 0/4 | 0% | 0–49% | no successes |" in table.markdown()
    table.save(tmp_path / "t.csv")
    written = pd.read_csv(tmp_path / "t.csv")
    assert written["expected_evals"].item() == "no successes"
    assert not written.isna().any(axis=None)


@pytest.mark.parametrize(
    ("suite", "error", "solved"),
    [
        ("cec2005", 5e-7, [5, 6, 16, 17]),
        ("cec2005", 5e-3, [6, 16, 17]),
        ("cec2005", 5e-2, [17]),
        ("cec2013", 5e-7, []),
        ("cec2013", 5e-9, [5, 6, 16, 17]),
    ],
)
def test_cec2005_has_its_own_accuracy_levels(runs_of, suite, error, solved):
    cells = success.rates(runs_of(suite, [5, 6, 16, 17], error=error))
    assert cells.loc[cells["rate"] == 1, "function"].tolist() == [f"F{f}" for f in solved]


def test_the_curve_weighs_functions_equally_whatever_their_ladders(runs_of):
    runs = runs_of("cec2005", [1, 17], runs=1)  # ladders of 10 and 5 targets
    runs.loc[runs["function"] == "F1", HITS[:2]] = [30, 300]
    runs.loc[runs["function"] == "F17", HITS] = 3000
    assert success.reached(runs, np.array([0.5, 1, 10, 100])) == pytest.approx([0, 0.05, 0.1, 0.6])


@settings(max_examples=20)
@given(st.lists(st.integers(1, 300_000), max_size=len(HITS)))
def test_a_curve_rises_to_the_share_of_targets_hit(hits):
    row = dict.fromkeys(HITS, np.nan) | dict(zip(HITS, sorted(hits), strict=False))
    curve = success.reached(pd.DataFrame([row | {"dim": 30, "target": 1e-8}]), np.arange(10_001))
    assert (np.diff(curve) >= 0).all()
    assert (curve[0], curve[-1]) == (0, pytest.approx(len(hits) / len(HITS)))


def test_real_world_problems_and_repeated_runs_are_left_out(synthetic):
    runs = success.with_targets(tidy.prepare(synthetic("cobide", runs=1, functions=None), {}))
    assert {"real_world", "figure_3"}.isdisjoint(runs["experiment"])
    assert "cobide" in set(runs.loc[runs["experiment"] == "components", "algorithm"])


@pytest.fixture
def judge(synthetic, report_of, tmp_path):
    """The row of "CPI-JADE beats JADE/eig and CoJADE", from planted runs of the paper's Table 9."""

    def row(shift, runs=12, functions=None):
        counter = iter(range(10**6))

        def error(algorithm, function, rng):  # the same evenly spaced values in every cell
            return 100 + next(counter) % runs + shift(algorithm, int(function[1:]))

        table = synthetic("cpide", {"single_population": SINGLE}, runs, functions, error=error)
        report_of(table).write("table_9")
        return claims.table(claims.comparisons(tmp_path, ["cpide"])).data.iloc[2]

    return row


@pytest.mark.parametrize(
    ("shifts", "ours", "corrected", "verdict"),
    [
        ({"jade/eig": 50, "cojade": 50}, "56/0/0", "56/0/0", "holds"),
        ({"jade/eig": 50, "cojade": 4}, "56/0/0", "28/28/0", "holds only before Holm's correction"),
        ({"jade/eig": 50, "cojade": -50}, "28/0/28", "28/0/28", "holds in part"),
        ({"jade/eig": -50}, "0/28/28", "0/28/28", "not supported"),
    ],
)
def test_the_verdict_follows_the_runs(judge, shifts, ours, corrected, verdict):
    row = judge(lambda algorithm, function: shifts.get(algorithm, 0))
    assert row["Published"] == "28/24/4"  # the paper's 15/11/2 and 13/13/2
    assert (row["Ours"], row["After Holm"]) == (ours, corrected)
    assert row["Verdict"] == f"{verdict} (provisional)"


def test_only_the_full_protocol_gives_a_final_verdict(judge):
    row = judge(lambda algorithm, function: 99 * (algorithm != "cpi-jade"), runs=51)
    assert (row["Verdict"], row["Our runs"]) == ("holds", "51")


@pytest.mark.parametrize(("runs", "ours"), [(3, "–"), (5, "56/0/0")])
def test_too_few_runs_are_not_taken_for_ties(judge, runs, ours):
    row = judge(lambda algorithm, function: 99 * (algorithm != "cpi-jade"), runs)
    assert (row["Ours"], row["After Holm"], row["Verdict"]) == (ours, "–", "too few runs to tell")


def test_every_claim_has_its_published_tally_before_anything_is_run(tmp_path):
    found = claims.comparisons(tmp_path, claims.PAPERS)
    rows = claims.table(found).data.set_index("Claim")
    assert list(rows.index) == [claim.text for claim in claims.CLAIMS]
    assert set(rows["Verdict"]) == {"not run"}
    assert rows.loc["The falling sigmoid is the best schedule", "Published"] == "unreadable"
    rivals = found.groupby("claim").size()
    assert rivals["CPI improves each of its five hosts"] == 5
    assert rivals["ACM improves each of its twelve hosts at 30-D"] == 12


def test_the_picture_says_how_much_was_run(tmp_path):
    scores = scorecard(tmp_path, [])
    scores.loc[:9, ["runs", "verdict"]] = [3, "agrees"]
    scores.loc[9, "verdict"] = "worse"
    card = picture(scores, published.read("cells", tmp_path)["runs"])
    assert card.caption.startswith("10 of 5,752 published cells were run; 9 of the 10 comparable")
    assert "Reduced run" in card.caption
    texts = {text.get_text() for text in card.figure.axes[0].texts}
    assert {"10 of 1,272 cells run; runs per cell: 3 (paper: 51)", "90.0% agree"} <= texts


def test_agreement_is_counted_with_and_without_fitted_columns(tmp_path):
    scores = scorecard(tmp_path, [])
    table_5 = scores[(scores["paper"] == "cpide") & (scores["table"] == "5")]
    planted = {"jade": ["agrees"] * 3 + ["worse"], "sade": ["agrees", "better", "not comparable"]}
    for algorithm, verdicts in planted.items():
        rows = table_5.index[table_5["algorithm"] == algorithm][: len(verdicts)]
        scores.loc[rows, "verdict"], scores.loc[rows, "runs"] = verdicts, 51
    published_runs = published.read("cells", tmp_path)["runs"]

    cells = agreement.compared(scores, published_runs)
    assert agreement.by_paper(cells).data.to_numpy().tolist() == [
        ["CPI-DE", "66.7% (4 of 6)", "75.0% (3 of 4)", "50.0% (1 of 2)", "51"]
    ]
    assert agreement.weak_columns(cells).data.to_numpy().tolist() == [
        ["CPI-DE", "sade", "5", "30", "50.0% (1 of 2)", 1, 0, "yes", "51"]
    ]
    assert "Reduced" not in agreement.by_paper(cells).caption

    scores.loc[rows, "runs"] = 5
    reduced = agreement.by_paper(agreement.compared(scores, published_runs))
    assert "Reduced run" in reduced.caption
    assert reduced.data["Our runs"].item() == "5–51, reduced"


def test_the_front_page_links_to_every_file_of_the_studies_in_params(
    synthetic, report_of, project, tmp_path, capsys
):
    params, reports = tmp_path / "params.yaml", tmp_path / "reports"
    params.write_text(f"studies: {{my_own: {STUDY}, not_run: {STUDY}}}")
    table = synthetic("my_own", {"e": SINGLE}, functions=1)
    project(table)
    report_of(table).finish()
    (reports / "my_own" / "my_own.ipynb").touch()
    (reports / "summary").mkdir()
    (reports / "summary" / "table_success_removed.md").touch()
    write_summary(params)

    page = (reports / "README.md").read_text(encoding="utf-8")
    linked = {reports / link for link in re.findall(r"\]\(([^#)]+)\)", page)}
    items = {path for kind in ("table", "figure") for path in reports.glob(f"*/{kind}_*")}
    others = {"my_own/my_own.ipynb", "scorecard.png", "scorecard.csv"}
    assert linked == items | {reports / name for name in others}
    assert all(path.exists() for path in linked)
    assert reports / "summary" / "figure_success_my_own.png" in linked
    assert "No success rates for not_run" in capsys.readouterr().out


def test_a_study_cannot_take_the_summarys_folder(tmp_path):
    (tmp_path / "params.yaml").write_text(f"studies: {{summary: {STUDY}}}")
    with pytest.raises(ValueError, match="summary"):
        write_summary(tmp_path / "params.yaml")
    assert not (tmp_path / "reports").exists()
