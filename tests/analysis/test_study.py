import json
from dataclasses import asdict

import pytest
from scipy.stats import ttest_ind

from delab.analysis import NoRuns, Notebook, Study, saving, tidy
from delab.cli import main
from delab.paths import shipped
from delab.scale import Scale
from delab.studies import loading

SWEEP = {
    "methods": ["jade"],
    "grid": {"p": [0.05, 0.2]},
    "suites": ["cec2013"],
    "functions": [2],
    "dims": [10],
}


@pytest.fixture(scope="module")
def runs(synthetic):
    return synthetic("cpide")


def test_the_full_protocol_carries_no_note(synthetic, notebook_of):
    experiment = {"methods": ["cpi-jade"], "suites": ["cec2013"]}
    report = notebook_of(synthetic("cpide", {"single_population": experiment}, 51, functions=None))
    assert "Reduced" not in report.item("table_9").markdown()


def limited(table, budget=1.0, **counts):
    """As `load_runs` gives it under a limit."""
    scale = Scale({noun.replace("_", " "): pair for noun, pair in counts.items()}, budget)
    table = table.assign(reduced=str(scale))
    parts = table.groupby(["experiment", "suite"])
    table.attrs["scales"] = {tidy.scale_key(part): asdict(scale) for _, part in parts}
    return table


def test_a_cut_is_noted_however_it_was_made(synthetic, notebook_of, tmp_path):
    edited = synthetic("cpide", budget=0.02)  # as if params.yaml asked for no more than this
    note = "Reduced run: 2 of 51 runs, 1 of 28 functions, 2% of the budget."
    for table in edited, limited(edited, 0.02, runs=(3, 51), functions=(4, 28)):
        report = notebook_of(table, functions=[10], runs=2)
        for name in "table_1", "table_1_vs_published":
            saving.write(name, report.item(name), tmp_path / "out")
        texts = [path.read_text().replace(r"\%", "%") for path in (tmp_path / "out").iterdir()]
        assert [note in text for text in texts] == [True] * 6
    figure = notebook_of(edited, functions=[10]).item("figure_4")
    assert figure.full_caption.endswith("1 of 2 functions, 2% of the budget.")


def test_a_study_without_a_paper_is_held_against_its_own_protocol(synthetic, study_of):
    table = synthetic("mine", {"e": SWEEP})
    assert tidy.reduction(study_of(table).runs) == ""
    assert tidy.reduction(study_of(table, runs=2).runs) == "Reduced run: 2 of 3 runs."
    cut = study_of(limited(table, runs=(3, 25), grid_points=(2, 9)), runs=2)
    assert tidy.reduction(cut.runs) == "Reduced run: 2 of 25 runs, 2 of 9 grid points."
    assert "2 of 25 runs, 2 of 9 grid" in cut.unshown()["table_e_cec2013_10d"]().full_caption
    bare = study_of(table.assign(reduced="2% of the budget"))  # as after a merge, which drops attrs
    assert "2% of the budget" in bare.scale() and not bare.runs["full_budget"].any()


def test_a_removed_dimension_removes_its_tables(runs, notebook_of):
    report = notebook_of(runs, dimensions=[50])
    with pytest.raises(NoRuns, match="dim 30"):
        report.item("table_1")
    assert "1 of 2 dimensions" in tidy.reduction(report.study.select("classic", dim=[30, 50]))
    assert set(report.run_all().tallies()["table"]) == {"table_2", "table_4", "table_6", "table_8"}


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"functions": [99]}, "function 'F99'"),
        ({"dimensions": 20}, "dim 20"),
        ({"runs": 4}, "the 3 that are stored"),
        ({"runs": "2"}, "runs must be"),
        ({"functions": []}, "no stored run"),
    ],
)
def test_a_choice_beyond_the_stored_runs_is_refused(runs, notebook_of, choice, message):
    with pytest.raises(ValueError, match=message):
        notebook_of(runs, **choice)


def test_what_a_user_adds_to_a_paper_gets_generic_items(synthetic, notebook_of):
    classic = {"methods": ["de/rand/1/bin"], "suites": ["cec2013"], "dims": [10, 30]}
    report = notebook_of(
        synthetic("cpide", {"classic": classic, "my sweep": SWEEP | {"functions": [2, 3]}})
    )
    classic, sweep = "classic_cec2013_10d", "my-20-sweep_cec2013_10d"
    assert set(report.run_all().unshown()) == {
        *(f"table_{classic}{end}" for end in ["", "_success"]),
        *(f"figure_{classic}_{end}" for end in ["convergence", "success"]),
        *(f"table_{sweep}{end}" for end in ["", "_ranks", "_friedman", "_effects", "_success"]),
        *(f"figure_{sweep}_{end}" for end in ["ranks", "convergence", "success", "sensitivity_p"]),
    }
    assert len(report.item("table_classic_cec2013_30d").data) == 4  # though Table 1 shows these


def test_a_record_counts_the_wins_and_losses_of_the_reference(synthetic, notebook_of):
    def error(algorithm, function, rng):
        return rng.uniform(1, 2) * (100 if algorithm in ["jade", "cpi-jde"] else 1)

    pairs = {"methods": ["jade", "cpi-jade", "jde", "cpi-jde"], "functions": [1, 2, 3]}
    pairs |= {"suites": ["cec2013"], "dims": [30, 50]}
    notebook = notebook_of(synthetic("cpide", {"adaptive": pairs}, runs=5, error=error))
    notebook.item("table_5"), notebook.item("table_6")
    record = notebook.study.record
    assert [record(), record("jde"), record("jade", dim=50)] == ["6 to 6", "0 to 6", "3 to 0"]
    printed = notebook.study.published("tallies", table=5).set_index("algorithm").loc["jade"]
    theirs = f"{printed.reference_better} to {printed.reference_worse}"
    assert record("jade", table=5, published=True) == f"3 to 0 (published: {theirs})"


def test_cpide_is_complete(synthetic, notebook_of):
    def cpi_solves(algorithm, function, rng):
        return 0.0 if algorithm.startswith("cpi-") or function == "F1" else rng.uniform(1, 2)

    report = notebook_of(synthetic("cpide", runs=4, functions=2, error=cpi_solves))
    tables = [f"table_{n}{twin}" for n in range(1, 10) for twin in ["", "_vs_published"]]
    assert {*tables, *(f"figure_{n}" for n in range(1, 7))} < set(report.names())
    assert all("matched_sade" in name for name in report.study.unshown())
    rows = report.item("table_1").blocks[0].rows
    assert [[cell.bold for cell in row[2:]] for row in rows] == [[False] * 4, [False, True] * 2]
    assert report.run_all().tallies().query("algorithm == 'jade'")[
        ["better", "worse"]
    ].sum().tolist() == [
        0,
        4,
    ]


@pytest.mark.parametrize(
    ("errors_of_b", "after_holm"),
    [
        ([-4, -3, -2, -1, 0], "2/0/0"),  # p = 2/252, which Holm doubles
        ([-4, -3, -2, -1, 2.5], "0/2/0"),  # p = 8/252
        ([-4, -3, -2, -1], "too few runs"),  # p = 2/70, and four runs can give no less
    ],
)
def test_the_generic_ranks_correct_for_the_number_of_functions(
    synthetic, notebook_of, errors_of_b, after_holm
):
    experiment = {"methods": ["a", "b"], "suites": ["cec2013"], "functions": [1, 2]}
    runs = synthetic("mine", {"e": experiment}, runs=len(errors_of_b))
    of_b = runs["run"].map(dict(enumerate(errors_of_b, 1)))
    report = notebook_of(
        runs.assign(error=10.0 + of_b.where(runs["algorithm"] == "b", runs["run"]))
    )
    assert report.item("table_e_cec2013_30d_ranks").blocks[0].rows == [
        ["B", "1.00", "2/0/0", after_holm],
        ["A", "2.00", "", ""],
    ]


def test_metrics_show_a_new_grid_value(synthetic, notebook_of):
    table = synthetic("mine", {"e": SWEEP}, error=lambda a, *_: 100.0 if "0.2" in a else 0.0)
    study = notebook_of(table).run_all()
    study.finish()
    assert json.loads((study.output / "metrics.json").read_text()) == {
        "experiments": {"e": {"mean_log10_error": {"jade[p=0.05]": -8, "jade[p=0.2]": 2}}}
    }


def test_render_all_writes_the_generic_items_of_a_new_study(synthetic, project):
    params = project(synthetic("mine", {"e": SWEEP}))
    assert not main(["--params", str(params), "render", "mine", "all"])
    made = " ".join(path.name for path in (params.parent / "build/render/mine").iterdir())
    assert all(end in made for end in ["d.csv", "ranks.tex", "convergence.pdf", "success.png"])


def test_render_writes_one_item_in_a_chosen_size_and_format(runs, project, tmp_path):
    path = tmp_path / "my figure.pdf"
    words = ["render", "cpide", "figure_4", "--size", "5x3", "--output", str(path)]
    assert not main(["--params", str(project(runs)), *words])
    assert b"/MediaBox [ 0 0 360 216 ]" in path.read_bytes()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("tabel_1", "nearest is 'table_1'"),
        ("table_1 --format png", "csv, md, tex"),
        ("figure_4 --size 700x300", "inches"),
        ("all --output one.png", "give a folder"),
    ],
)
def test_render_names_bad_input(runs, project, capsys, words, message):
    params = project(runs[runs["experiment"] == "figure_4"] if "tabel" in words else runs)
    assert main(["--params", str(params), "render", "cpide", *words.split()])
    assert message in capsys.readouterr().err


def test_the_store_stands_in_for_a_tidy_file_that_is_not_current(synthetic, project, monkeypatch):
    params = project(synthetic("mine", {"e": SWEEP}, runs=1))
    stored = synthetic("mine", {"e": SWEEP}, runs=2)
    monkeypatch.setattr(
        loading, "load_runs", lambda *a, stale=False, **k: stored.assign(stale=stale)
    )
    monkeypatch.chdir(params.parent / "build")
    assert len(Study("mine").runs) == 2
    assert "Stale runs" in Study("mine", stale=True).scale()
    monkeypatch.setattr(loading, "current_tidy", lambda study, params: None)
    assert len(Study("mine").runs) == 4


def test_a_thing_saved_without_its_runs_is_judged_by_the_studys(synthetic, project, monkeypatch):
    monkeypatch.chdir(project(synthetic("mine", {"e": SWEEP})).parent)
    study = Study("mine", runs=2)
    study.save("table_own", study.runs.groupby("label")[["error"]].median(), "Medians.")
    assert "Medians. Reduced run: 2 of 3 runs." in (study.output / "table_own.md").read_text()


def edited(root, tag, old, new):
    """Put a copy of cpide.ipynb into a project, with one cell changed."""
    notebook = json.loads((shipped() / "notebooks/cpide.ipynb").read_text("utf-8"))
    (cell,) = (c for c in notebook["cells"] if tag in c["metadata"].get("tags", []))
    assert old in "".join(cell["source"])
    cell["source"] = "".join(cell["source"]).replace(old, new)
    (root / "notebooks").mkdir()
    (root / "notebooks/cpide.ipynb").write_text(json.dumps(notebook))
    return root / "params.yaml"


def test_one_edit_puts_table_5_under_a_t_test(runs, tmp_path):
    notebook = Notebook("cpide", edited(tmp_path, "table_5", "rank-sum", "t-test"), table=runs)
    table = notebook.item("table_5")
    errors = table.runs.query("function == 'F10'").groupby("algorithm")["error"]
    expected = ttest_ind(errors.get_group("jde"), errors.get_group("cpi-jde"), equal_var=False)
    assert table.data.set_index(["function", "algorithm"]).p["F10", "jde"] == pytest.approx(
        expected.pvalue
    )
    assert "Welch's t-test" in table.markdown()
    assert "Welch's t-test" not in notebook.item("table_6").markdown()


def test_one_edit_gives_figure_4_as_medians_at_column_width(runs, tmp_path):
    old = 'centre="mean", band=False, zero=1e-8, width=plots.WIDTH'
    params = edited(tmp_path, "figure_4", old, 'centre="median", band=True, width=plots.COLUMN')
    figure = Notebook("cpide", params, table=runs).item("figure_4").figure
    assert figure.get_figwidth() == 3.4
    assert [(ax.get_ylabel(), len(ax.collections)) for ax in figure.axes] == [
        ("Median error", 4)
    ] * 2


def test_a_fault_in_a_cell_is_placed(runs, tmp_path):
    params = edited(tmp_path, "table_9", "cells =", "cell =")
    with pytest.raises(ValueError, match=r"cpide.ipynb, cell \d+: NameError: name 'cells'"):
        Notebook("cpide", params, table=runs).item("table_9")


def test_the_verdict_of_a_reduced_study_is_marked_so(synthetic, notebook_of):
    notebook = notebook_of(synthetic("cpide", runs=2, functions=2))
    for name in ["table_5", "table_matched_sade_cec2013_30d"]:
        notebook.item(name)
    claims = notebook.study.assessment().claims
    assert claims["reduced"].all() and set(claims["verdict"]) == {"inconclusive", "no data"}
    assert claims["tables"].str.startswith("matched").sum() == 1
    assert "Do we get its numbers?" not in notebook.study.conclusion()
