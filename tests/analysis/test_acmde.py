import pytest

from delab.analysis.papers.acmde_findings import findings

INVENTORY = {
    f"{kind}_{number + 1}"
    for kind, count in {"table": 8, "figure": 7, "algorithm": 3}.items()
    for number in range(count)
}
FORMS = ["acm-sade", "cm-sade", "sade", "acm-code", "cm-code", "code"]


def experiment(name, methods, **more):
    return {name: {"methods": methods, "suites": ["cec2017"], "functions": [1, 9], **more}}


def test_a_small_run_gives_the_whole_inventory(synthetic, report_of):
    report = report_of(synthetic("acmde", budget=0.02))
    assert set(report.names()) >= INVENTORY
    assert not report.added
    assert "significantly better in" not in findings(report)


def test_every_published_cell_has_a_place(synthetic, report_of):
    table = synthetic("acmde", runs=1, functions=2, grid=None)
    scorecard = report_of(table).scorecard()
    assert "not run" not in set(scorecard.loc[scorecard["function"].isin(["1", "30"]), "verdict"])


def test_each_form_meets_the_acm_form_of_its_host(synthetic, report_of):
    levels = dict(zip(FORMS, [2, 3, 1, 20, 30, 40], strict=True))

    def error(algorithm, function, rng):
        return 0.0 if function == "F1" else 1e-14 * (levels[algorithm] + 0.1 * rng.random())

    report = report_of(synthetic("acmde", experiment("advanced", FORMS), runs=8, error=error))
    ties, tiny = (row[2:] for row in report.table("table_3").blocks[0].rows)
    assert [cell.mark for cell in ties] == ["", "=", "=", "", "=", "="]
    assert [cell.mark for cell in tiny] == ["", "+", "−", "", "+", "+"]  # no zero threshold
    assert [cell.bold for cell in tiny] == [False, False, True, True, False, False]
    text = findings(report)
    assert "CM, multimodal functions:** significantly better in 2 of 2 cases and worse in 0" in text
    assert "| ACM-SADE | CEC2017, 30-D | 1/1/0 | 17/9/4 | 0/1/1 | 14/13/3 |" in text


def test_the_test_is_paired(synthetic, report_of):
    table = synthetic("acmde", experiment("advanced", ["acm-sade", "sade"]), runs=8)
    table["error"] = 100.0 * table["run"] + (table["algorithm"] == "sade") * table["run"]
    assert set(report_of(table).table("table_3").data["mark"].dropna()) == {"worse"}


@pytest.mark.parametrize("values", [[100, 30, 250], [250, 30, 100]])
def test_an_added_threshold_is_tested_against_the_papers(synthetic, report_of, values):
    def error(algorithm, function, rng):
        return 10 * ("250" not in algorithm) + 10 * ("30" in algorithm) + rng.random()

    plan = experiment("thresholds_edev", ["acm-edev"], grid={"ft_init": values})
    report = report_of(synthetic("acmde", plan, runs=8, error=error))
    (block,) = report.table("table_8").blocks
    marks = dict(zip(block.header[2:], (cell.mark for cell in block.rows[0][2:]), strict=True))
    assert marks == {"ft_init=100": "", "ft_init=30": "+", "ft_init=250": "−"}
    assert "better in 2 of 4 comparisons with another value, and worse in 2" in findings(report)


def test_the_schedules_are_drawn_as_the_paper_defines_them(synthetic, report_of):
    figure = report_of(synthetic("acmde", experiment("advanced", FORMS))).item("figure_3").figure
    falling, rising = (ax.lines[0].get_ydata()[::100].tolist() for ax in figure.axes)
    assert falling == rising[::-1] == [100, 95, 53, 10, 5]
