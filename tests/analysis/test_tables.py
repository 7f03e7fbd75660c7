import shutil
import subprocess

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from delab.analysis.markup import file_name, latex
from delab.analysis.results import Results, lowest_mean
from delab.analysis.tables import Block, Cell, Table

AWKWARD = r"[a]_b & 5% #1 $x$ {y} ~^\input{z} <b>|*é ł 漢 ± − ≈ † α"


def sweep(methods, **more):
    return {"e": {"methods": methods, "suites": ["cec2013"], "dims": [10], **more}}


def planted(algorithm, function, rng):
    """a wins on F1, loses on F2, and differs on F3 only below the zero threshold."""
    errors = {"F1": (1, 2), "F2": (3, 2), "F3": (1e-9, 5e-9)}
    return errors[function][algorithm != "a"]


def test_results_have_marks_bold_flags_and_tallies(synthetic, report_of):
    tidy = synthetic("s", sweep(["a", "b"], functions=[1, 2, 3]), runs=5, error=planted)
    tidy.loc[:1, "feasible"] = False
    results = Results("Caption.", "e", reference="b", zero=1e-8, bold=lowest_mean)
    lines = results(report_of(tidy)).markdown().splitlines()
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


def test_a_paper_chooses_its_signs_columns_and_text(synthetic, report_of):
    tidy = synthetic("s", sweep(["a", "b", "c"], functions=[1]), runs=5, error=planted)
    table = Results(
        "Caption.",
        "e",
        algorithms=["c", "b", "a"],
        reference=0,
        signs={"worse": "+", "same": "=", "better": "-"},
        text=lambda runs: f"{runs['error'].max():g}",
        block_columns=2,
    )(report_of(tidy))
    assert [block.rows[0][2:] for block in table.blocks] == [
        [Cell("2"), Cell("2", mark="=")],
        [Cell("1", mark="-")],
    ]


@pytest.mark.parametrize("runs", [1, 3])
def test_too_few_runs_claim_no_tie(synthetic, report_of, runs):
    tidy = synthetic("s", sweep(["a", "b"], functions=[1, 2]), runs=runs, error=planted)
    text = Results("Caption.", "e", reference="b")(report_of(tidy)).markdown()
    assert "cannot reach 0.05" in text
    assert "| lower mean | 1 |" in text
    assert "≈" not in text
    assert "NAN" not in text


def test_a_missing_reference_leaves_a_column_unmarked(synthetic, report_of):
    table = Results("Caption.", "e", reference="gone")(report_of(synthetic("s", sweep(["a"]))))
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


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("packages", ["booktabs", "booktabs,graphicx"])
def test_latex_compiles(synthetic, report_of, tmp_path, packages):
    cell = Cell("1.00E+00 ± 1.00E+00", bold=True, mark="−", flag="†2")
    large = Block(["F", *"abcdefghijklmnopqr"], [["F1", *[cell] * 18]] * 100, [["+", *"1" * 18]])
    awkward = Block([AWKWARD], [[AWKWARD], ["*"], [Cell(AWKWARD, bold=True)]], title=AWKWARD)
    report = report_of(synthetic("cpide", functions=2, runs=4))
    tables = [
        Table(AWKWARD, [large, awkward], pd.DataFrame(), None, [AWKWARD]),
        report.table("table_5"),
        report.table("table_5_vs_published"),
    ]
    for number, table in enumerate(tables):
        table.save(tmp_path / f"{number}.tex")
    (tmp_path / "all.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{{packages}}}"
        r"\begin{document}\input{0}\input{1}\input{2}\end{document}"
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert "Float too large" not in done.stdout
    assert "graphicx" not in packages or "Overfull" not in done.stdout
    assert tables[0].latex().count("1.00E+00 $") == 100 * 18
