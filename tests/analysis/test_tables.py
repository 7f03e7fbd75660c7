import csv

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from delab.analysis import save, stats, tables
from delab.analysis.markup import file_name, latex
from delab.analysis.results import Results, lowest_mean
from delab.analysis.tables import Cell, Table


def sweep(methods, **more):
    return {"e": {"methods": methods, "suites": ["cec2013"], "dims": [10], **more}}


def planted(algorithm, function, rng):
    """a wins on F1, loses on F2, and differs on F3 only below the zero threshold."""
    errors = {"F1": (1, 2), "F2": (3, 2), "F3": (1e-9, 5e-9)}
    return errors[function][algorithm != "a"]


def test_results_have_marks_bold_flags_and_tallies(synthetic, study_of):
    tidy = synthetic("s", sweep(["a", "b"], functions=[1, 2, 3]), runs=5, error=planted)
    tidy.loc[:1, "feasible"] = False
    results = Results("Caption.", "e", reference="b", zero=1e-8, bold=lowest_mean)
    lines = results(study_of(tidy)).markdown().splitlines()
    assert lines[4:12] == [
        "| Class | Function | A | B |",
        "| --- | --- | --- | --- |",
        "| unimodal | F1 | **1.00E+00 ± 0.00E+00** + †2 | 2.00E+00 ± 0.00E+00 |",
        "|  | F2 | 3.00E+00 ± 0.00E+00 − | **2.00E+00 ± 0.00E+00** |",
        "|  | F3 | 0.00E+00 ± 0.00E+00 ≈ | 0.00E+00 ± 0.00E+00 |",
        "|  | + (better) | 1 |  |",
        "|  | − (worse) | 1 |  |",
        "|  | ≈ (same) | 1 |  |",
    ]


def test_a_paper_chooses_its_signs_columns_and_text(synthetic, study_of):
    tidy = synthetic("s", sweep(["a", "b", "c"], functions=[1]), runs=5, error=planted)
    table = Results(
        "Caption.",
        "e",
        algorithms=["c", "b", "a"],
        reference=0,
        signs={"worse": "+", "same": "=", "better": "-"},
        text=lambda runs: f"{runs['error'].max():g}",
        block_columns=2,
    )(study_of(tidy))
    assert [block.rows[0][2:] for block in table.blocks] == [
        [Cell("2"), Cell("2", mark="=")],
        [Cell("1", mark="-")],
    ]


@pytest.mark.parametrize("runs", [1, 3])
def test_too_few_runs_claim_no_tie(synthetic, study_of, runs):
    tidy = synthetic("s", sweep(["a", "b"], functions=[1, 2]), runs=runs, error=planted)
    text = Results("Caption.", "e", reference="b")(study_of(tidy)).markdown()
    assert "cannot reach 0.05" in text
    assert "| lower mean | 1 |" in text
    assert "≈" not in text
    assert "NAN" not in text


@pytest.mark.filterwarnings("ignore:nothing is compared")
def test_a_missing_reference_leaves_a_column_unmarked(synthetic, study_of):
    table = Results("Caption.", "e", reference="gone")(study_of(synthetic("s", sweep(["a"]))))
    assert table.tallies.empty
    assert len(table.blocks[0].rows) == 4


def test_names_stay_text_in_markdown():
    text = Table.of(pd.DataFrame({"a|b": ["*x* <i> $1"]}), "Caption.", None).markdown()
    assert text.splitlines()[2::2] == [r"| a\|b |", r"| \*x\* &lt;i> &#36;1 |"]


@given(st.text())
def test_any_name_is_safe_in_paths_and_latex(name):
    assert not set(file_name(name)) & set('/\\.:*?"<>| \0')
    bare = latex(name).replace(r"\{", "").replace(r"\}", "").replace(r"\%", "")
    assert bare.count("{") == bare.count("}")
    assert "%" not in bare


def test_accents_and_greek_are_set_not_numbered():
    expected = r"$\varepsilon$-DE \v{C}ern\'{y} {\L}\'{o}d\'{z} $\Omega$A"
    assert latex("ε-DE Černý Łódź ΩΑ") == expected
    assert latex("e\u0301") == latex("é")


def test_text_is_no_formula_in_a_csv_and_numbers_stay_numbers(tmp_path):
    formulas = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1"]
    numbers = ["-1.2E+01", "+3", "-.5", "-inf", -2.5, "a=1"]
    values = pd.Series(formulas + numbers, dtype=object)
    tables.write_csv(pd.DataFrame({"=h": values, "x": -1 / 3}), tmp_path / "t.csv")
    header, *rows = csv.reader((tmp_path / "t.csv").read_text().splitlines())
    assert header == ["'=h", "x"]
    assert [row[0] for row in rows] == [f"'{text}" for text in formulas] + list(map(str, numbers))
    assert {row[1] for row in rows} == {"-0.3333333333"}


def test_a_table_of_raw_runs_says_by_itself_that_they_are_stale(synthetic, tmp_path):
    runs = synthetic("s", sweep(["a", "b"], functions=[1, 2]), runs=5)
    for stale in (False, True):
        cells = stats.compare(runs.assign(stale=(runs.index == 7) & stale), "b", "t-test")
        save("t", tables.mean_std(cells), "Caption.", folder=tmp_path)
        texts = [path.read_text() for path in tmp_path.iterdir()]
        assert ["Stale runs" in text for text in texts] == [stale] * 3
    assert "against B, by Welch's t-test at 0.05" in (tmp_path / "t.md").read_text()


def test_many_columns_are_split_evenly(synthetic):
    cells = stats.summarise(synthetic("s", sweep(list("abcdefghijk"), functions=[1])))
    assert [len(block.header) - 2 for block in tables.mean_std(cells).blocks] == [6, 5]


def test_the_success_table_shows_solved_functions_and_the_fastest():
    rates = pd.DataFrame(
        {"function": ["F1", "F1", "F2", "F2"], "algorithm": [*"abab"], "successes": [4, 2, 0, 0]}
    ).assign(benchmark="x", label=[*"ABAB"], runs=4, target=1e-8, expected_evals=[9e3, 5e3, 0, 0])
    (block,) = tables.success(rates.assign(rate=rates["successes"] / 4)).blocks
    assert block.rows == [["F1", Cell("4/4 (9,000)"), Cell("2/4 (5,000)", bold=True)]]
