"""notebooks/cobide.ipynb: its prose against the stored runs, and its sums against the paper's."""

from pathlib import Path

import pandas as pd
import pytest

from delab.analysis import published, stats
from delab.reporting.cells import Notebook

PARAMS = Path(__file__).parents[2] / "params.yaml"


@pytest.fixture(scope="module")
def study(full_study):
    return full_study("cobide")


def with_published_means(study, number, column="error"):
    """The notebook on one run a cell of a table, whose result is the published mean."""
    runs, cells = (
        study.table(f"table_{number}").runs.query("run == 1"),
        study.published(table=number),
    )
    functions = [published.OUR_NAMES.get(f, f"F{f}") for f in cells["function"]]
    means = cells["mean"].astype(float).set_axis([functions, cells["algorithm"]])
    places = pd.MultiIndex.from_frame(runs[["function", "algorithm"]])
    return Notebook("cobide", PARAMS, table=runs.assign(**{column: means[places].to_numpy()}))


@pytest.mark.parametrize(
    ("source", "number", "columns"),
    [(5, 7, ["Mean rank"]), (9, 10, ["R+", "R−", "p"]), (9, 11, ["Mean rank"])],
)
def test_the_published_means_give_the_published_tests(study, source, number, columns):
    data = with_published_means(study, source).item(f"table_{number}").data
    for ours in columns:
        theirs = data[f"Published {ours.replace('Mean', 'mean')}"]
        assert list(data[ours]) == pytest.approx(list(theirs), abs=1e-5)


def test_the_published_times_give_the_published_acceleration_rates(study):
    footer = with_published_means(study, 4, "seconds").item("table_4").blocks[0].footer
    assert [row[2:6] for row in footer] == [["0.80", "0.72", "3.77", "1.45"]] * 2


def test_every_finding_has_its_numbers(study):
    assert "Left out" not in " ".join([study.conclusion(), *study.findings.values()])


def test_cobide_leads_every_column_but_jade_on_cec2005(study):
    tallies = study.tallies().set_index(["table", "algorithm"])
    lead = tallies["worse"] - tallies["better"]
    assert list(lead.index[lead <= 0]) == [("table_1", "jade")]
    assert lead["table_1", "code"] <= 2
    assert lead["table_8", "cobide-1"] > lead["table_8", "cobide-2"]
    ranks = study.table("table_3").data
    assert ranks.index[0] == "cobide"
    assert (ranks["Bonferroni-Dunn p"][["code", "jade"]] > 0.05).all()


def test_marks_that_the_means_do_not_show(study):
    f6 = study.table("table_1").data.query("function == 'F6' and algorithm == 'jade'").iloc[0]
    assert f6["mark"] == "better" and f6["mean_difference"] > 0
    cells = study.table("table_8").data.query("algorithm == 'cobide-2' and kind == 'composition'")
    for cell in cells.query("mark != 'same'").itertuples():
        assert f"{cell.mean:.2E}" == f"{cell.mean - cell.mean_difference:.2E}"


def test_cobide_is_slow(study):
    (ours, _) = study.table("table_4").blocks[0].footer
    assert all(float(rate) < 1 for rate in ours[2:6])
    rates = study.table("table_success").data
    cost = rates.pivot(index="function", columns="algorithm", values="expected_evals")
    assert (cost["cobide"] > cost["jade"])[["F1", "F2", "F6", "F9"]].all()
    runs = study.table("table_5").runs
    assert (
        runs.query("algorithm == 'cobide' and function in ['F2', 'F9']")["evals_to_1e-08"].min()
        > 150_000
    )
    shares = stats.ecdf(runs).pivot(index="evals_per_dim", columns="algorithm", values="share")
    assert (shares["cma-es"] > shares["cobide"]).all()


def test_figure_4_has_the_papers_axes_and_they_hold_every_curve(study):
    axes = study.items["figure_4"].figure.axes
    assert [ax.get_title().split()[1] for ax in axes if ax.get_yscale() == "linear"] == [
        "F11,",
        "F14,",
    ]
    for ax in axes:
        low, high = ax.get_ylim()
        assert all(low <= y <= high for line in ax.lines for y in line.get_ydata())


def test_figure_5_frames_the_recommended_points(study):
    frames = [p.get_bbox().bounds for ax in study.items["figure_5"].figure.axes for p in ax.patches]
    assert frames == [(2, 3, 6, 5)] * 7  # pb from 0.2 to 0.7, ps from 0.3 to 0.7


def test_the_verdict_is_the_summarys(study, tells_the_summarys_verdict):
    tells_the_summarys_verdict(study)
