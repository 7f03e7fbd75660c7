"""Reading others' results."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from delab import DelabError, problem, read_results
from delab.exchange import folders, results
from delab.problems import suite

REAL = Path(__file__).parents[3] / "shared" / "results"
SETS = "jso ebowithcmar idebestnsize mos des l-shade ferde b3e3pbest pvade rde l-srtde"
EVALS = 300 * np.array([10, 20, 30, 50, *range(100, 1001, 100)])


def errors(function, runs=5, records=14):
    """A run in each row, exact in the digits that `text` prints."""
    steps = np.random.default_rng(function).integers(1, 400, (runs, records))
    steps[:, 0] += 12_345
    return steps[:, ::-1].cumsum(axis=1)[:, ::-1] / 8


def text(matrix, separator=" ", form=".8e"):
    return "".join(separator.join(format(x, form) for x in row) + "\n" for row in matrix)


def save(folder, write=lambda e: text(e.T), name="a_{}_30.txt", functions=(1, 10, 30), **shape):
    for function in functions:
        content = write(errors(function, **shape))
        content = content if isinstance(content, bytes) else content.encode()
        (folder / name.format(function)).write_bytes(content)
    return folder


def read(path, **options):
    return read_results(path, **{"suite": "cec2017", "dim": 30} | options)


def assert_clean(runs, /, functions=(1, 10, 30), **shape):
    assert list(runs["function"].unique()) == [f"F{f}" for f in functions]
    expected = np.vstack([errors(f, **shape) for f in functions])
    np.testing.assert_array_equal(np.stack(runs["trace"]), expected)
    np.testing.assert_array_equal(runs["error"], expected[:, -1])


@pytest.mark.skipif(not REAL.exists(), reason="the authors' files are not distributed")
@pytest.mark.parametrize("name", SETS.split())
def test_a_real_set_has_its_known_means(name):
    known = pd.read_csv(REAL / "expected.csv")
    known = known[known["set"].str.startswith(f"{name}-cec")].sort_values("function")
    numbering = "without-f2" if name in ("rde", "l-srtde") else None
    runs = read(REAL / known["set"].iloc[0], suite=known["suite"].iloc[0], numbering=numbering)
    cells = runs.groupby("function", sort=False)["error"]
    assert list(cells.size().items()) == [(f"F{k.function}", k.runs) for k in known.itertuples()]
    np.testing.assert_allclose(cells.mean(), known["mean_error"], rtol=1e-9)
    assert set(runs["max_evals"]) == {300_000}


def labelled(e):
    head = "a_1_30.csv , " + ", ".join(f"Run {n + 1}" for n in range(len(e))) + "\n"
    return head + "".join(
        f"FEs = {n} , {text([row], ', ')}" for n, row in zip(EVALS, e.T, strict=True)
    )


def summarised(e):
    rows = text(np.column_stack([e.T, e.mean(axis=0)]), ";")
    return "r1;r2;r3;r4;r5;Mean\n" + rows + "Std;" + text([range(6)], ";")


def german(content):
    return content.translate(str.maketrans(".,", ",."))


WAYS = {
    "a run in each row": text,
    "run after run": lambda e: text(e.reshape(14, -1)),
    "one number a line": lambda e: text(e.reshape(-1, 1)),
    "fixed width": lambda e: text(e.T, "", "18.8e"),
    "tabs, with one at the end": lambda e: text(e.T, "\t").replace("\n", "\t\r\n"),
    "commas": lambda e: text(e.T, ",", ".3f"),
    "semicolons": lambda e: german(text(e.T, ";")),
    "decimal commas and blanks": lambda e: german(text(e.T)),
    "quoted decimal commas": lambda e: "".join(
        f'"{german(text([r], "_"))[:-1]}"\n' for r in e.T
    ).replace("_", '","'),
    "thousands": lambda e: text(e.T, "\t", ",.3f"),
    "thousands points": lambda e: german(text(e.T, ";", ",.3f")),
    "thousands blanks": lambda e: german(text(e.T, ";", ",.3f").replace(",", "\xa0")),
    "Fortran": lambda e: text(e.T).replace("e+", "D+0"),
    "UTF-16": lambda e: text(e.T, "\t").encode("utf-16"),
    "UTF-16 unmarked": lambda e: text(e.T).encode("utf-16-be"),
    "byte-order mark": lambda e: text(e.T).encode("utf-8-sig"),
    "title": lambda e: ("Résultats, CEC 2017, D = 30\n\n" + text(e.T)).encode("cp1252"),
    "blank rows": lambda e: text(e.T, ";").replace("\n", "\r;;;\r\r"),
    "comments": lambda e: f"# 1 2 3 4 5 6\n{text(e.T)}Done in 12 s\n",
    "labels": labelled,
    "numbered columns": lambda e: pd.DataFrame(e.T, EVALS).to_csv(),
    "numbered rows": lambda e: pd.DataFrame(e, columns=EVALS).to_csv(),
    "remarks": lambda e: text(e.T, ",").replace("\n", ",ok\n"),
    "means": summarised,
}


@pytest.mark.parametrize("way", WAYS)
def test_a_set_reads_the_same_however_it_was_saved(tmp_path, way):
    runs = read(save(tmp_path, WAYS[way]))
    assert_clean(runs)
    assert list(runs["run"]) == [1, 2, 3, 4, 5] * 3
    np.testing.assert_array_equal(runs["trace_evals"][0], EVALS)


@given(st.integers(2, 30), st.sampled_from([11, 14]), st.sampled_from("CRF"))
def test_layouts_are_told_apart_at_any_number_of_runs(tmp_path_factory, runs, records, order):
    def write(e):
        return text({"C": e.T, "R": e, "F": e.reshape(records, -1)}[order])

    folder = save(tmp_path_factory.mktemp("set"), write, runs=runs, records=records)
    assert_clean(read(folder), runs=runs, records=records)


@pytest.mark.parametrize(
    "name",
    [
        "a_30_{}.txt",
        "A-CEC2013_{}_30.CSV",
        "a2_F{}_D30.dat",
        "30D_f{:02}",
        "a_F{}_Min.txt",
        "{}.txt",
    ],
)
def test_the_function_is_found_in_the_name(tmp_path, name):
    assert_clean(read(save(tmp_path, name=name)))


@pytest.mark.parametrize("name", ["a_{{}}_{}.txt", "a_{}_{{}}.txt"])
def test_other_dimensions_and_stray_files_are_passed_over(tmp_path, name):
    save(tmp_path, name=name.format(30))
    save(tmp_path, lambda e: text(e.T + 1), name.format(10))
    save(tmp_path, name=name.format(30).replace(".txt", " (1).txt"), functions=[10])
    strays = {"README.txt": "51 runs", "summary_30.txt": text(errors(1, 30, 5)), "notes_2.txt": ""}
    strays |= {"._a_1_30.txt": "\0\5", "a_1_30.png": "x", "all.csv": "function,run,error\n1,1,1"}
    for stray, content in strays.items():
        (tmp_path / stray).write_text(content)
    assert_clean(read(tmp_path))


def test_the_extra_one_of_1001_records_may_be_at_either_end(tmp_path):
    first, last = tmp_path / "first", tmp_path / "last"
    for folder in (first, last):
        folder.mkdir()
    savemat(first / "a_F2_Min.mat", {"data": errors(3, records=1001).T})
    counted = np.column_stack([errors(3, records=1000) + 1e6, [200_000] * 5])  # below the errors
    (last / "a_F2_D30.txt").write_text(text(counted, "\t", ".3f"))
    with pytest.raises(DelabError, match="numbering is ambiguous"):
        read(first)
    runs = read(first, numbering="without-f2")
    assert_clean(runs, [3], records=1001)
    assert list(runs["trace_evals"][0][[0, 1, -1]]) == [1, 300, 300_000]
    runs = read(last, numbering="without-f2")
    assert list(runs["error"]) == list(counted[:, -2]) and set(runs["max_evals"]) == {200_000}


def test_29_functions_need_their_numbering(tmp_path):
    save(tmp_path, functions=range(1, 30))
    with pytest.raises(DelabError, match=r"no F30.*without-f2"):
        read(tmp_path)
    assert read(tmp_path, numbering="official")["function"].iloc[-1] == "F29"
    assert list(read(tmp_path, numbering="without-f2")["function"].unique()[:2]) == ["F1", "F3"]


def test_final_errors_alone_and_errors_below_the_threshold(tmp_path):
    (tmp_path / "a_5_30.txt").write_text("jSO on F 5\n2e-8\n9e-9\n-1e-13\n3.5\n")
    runs = read(tmp_path / "a_5_30.txt", max_evals=5000)
    assert list(runs["error"]) == [2e-8, 0, 0, 3.5] and list(runs["trace_evals"][0]) == [5000]


@pytest.mark.parametrize(("name", "f_opt"), [("cec2017", 1000), ("cec2013", -500)])
def test_a_bias_left_in_is_named_and_can_be_taken_off(tmp_path, name, f_opt):
    save(tmp_path, lambda e: text(e.T + f_opt), functions=[10])
    with pytest.raises(DelabError, match="bias"):
        read(tmp_path, suite=name)
    assert_clean(read(tmp_path, suite=name, bias="included"), [10])


def test_a_poor_algorithm_is_not_taken_for_a_bias_once_that_is_said(tmp_path):
    save(tmp_path, lambda e: text(e.T + 1e4), functions=range(1, 6))
    with pytest.raises(DelabError, match="bias"):
        read(tmp_path)
    assert read(tmp_path, bias="removed")["error"].min() > 1e4


@pytest.mark.parametrize("name", ["cec2013", "cec2014", "cec2017"])
def test_the_rule_for_the_optimum_is_the_suites_own(name):
    for function in (1, 14, 15):
        assert (
            results._problem(suite(name), function, 10).f_opt == problem(name, function, 10).f_opt
        )


def with_cell(cell, column):
    def write(e):
        rows = [line.split() for line in text(e).splitlines()]
        rows[-1][column] = cell
        return "\n".join(map(";".join, rows))

    return write


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (lambda e: text(e.T)[:-50], "line 14 has 2 numbers, not 5"),
        (lambda e: text(e[:4]), "holds 4 × 14"),
        (lambda e: text(e[:, ::-1]), "fit no layout"),
        (lambda e: "", "no table of numbers"),
        (with_cell("NaN", 3), "NaN"),
        (with_cell("#DIV/0!", 0), "line 5"),
        (with_cell("n/a", -1), "line 5"),
        (with_cell("", 6), "line 5"),
        (with_cell("1,5", -1), "different decimal marks"),
        (lambda e: text(e * 0 + 1234, ";", ",.0f"), "decimals or thousands"),
    ],
)
def test_a_damaged_file_is_named_with_the_cause(tmp_path, write, cause):
    save(save(tmp_path, text), write, functions=[10])
    with pytest.raises(DelabError, match=f"a_10_30.txt.*{cause}"):
        read(tmp_path)


def test_ambiguous_sets_are_refused(tmp_path):
    folders = [tmp_path / name for name in "abcd"]
    for folder in folders:
        folder.mkdir()
    square = np.add.outer(2.0 * np.arange(14), np.arange(14))[::-1, ::-1] + 0.5
    save(folders[0], lambda e: text(square))
    save(save(folders[1]), lambda e: text(e.T + 1), "b_{}_30.txt")
    save(save(folders[2], functions=[10]), name="a_{}_10.txt", functions=[30])
    save(folders[3], name="a_{}_10.txt", functions=[1, 2])
    causes = [
        "layout is ambiguous",
        "both seem to be F1",
        "dimension first",
        "no results at D = 30",
    ]
    for folder, cause in zip(folders, causes, strict=True):
        with pytest.raises(DelabError, match=cause):
            read(folder)


def test_a_stated_budget_is_used_and_cannot_be_overruled(tmp_path):
    save(tmp_path, labelled, "a_{}_10.txt")
    assert set(read(tmp_path, dim=10)["max_evals"]) == {300_000}
    with pytest.raises(DelabError, match="budgets differ: 100,000 and 300,000"):
        read(tmp_path, dim=10, max_evals=100_000)


LONG = """Our results

Method;Function;D;Run;Evaluations;Error
a;f10;30;0;300.000;1,5
a;f10;30;0;3.000;1.234,5
a;F1;30;0;150.000;1e-9
;;;;;
a;F1;10;0;100.000;4
b;F1;30;0;300.000;5
"""


def test_a_long_table(tmp_path):
    (tmp_path / "all_30.csv").write_text(LONG)
    runs = read(tmp_path, algorithm="a")
    assert runs[["function", "run", "error"]].to_numpy().tolist() == [["F1", 1, 0], ["F10", 1, 1.5]]
    assert [list(each) for each in runs["trace"]] == [[0, 0], [1234.5, 1.5]]
    assert list(runs["trace_evals"][0]) == [150_000, 300_000]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("1,1,2,a\n1,2,3,b", "holds a, b; choose one"),
        ("1,1,2,a\nF1,1,3,a", "line 3 repeats"),
        ("1,1,,a", "line 2 has '' for the error"),
        ("1,1,2,5,a", "line 2 has 5 cells"),
        ("31,1,2,a", "no function '31'"),
        ("1,1,inf,a", "ends at inf"),
        ("", "no runs"),
    ],
)
def test_faults_of_a_long_table(tmp_path, rows, cause):
    (tmp_path / "all.csv").write_text(f"function,run,error,algorithm\n{rows}\n")
    with pytest.raises(DelabError, match=cause):
        read(tmp_path / "all.csv")


def test_each_file_is_parsed_once_and_none_past_a_limit(tmp_path, monkeypatch):
    parsed, parse = [], folders.read_block
    monkeypatch.setattr(folders, "read_block", lambda f: parsed.append(f) or parse(f))
    read(save(tmp_path, functions=range(1, 31)))
    assert len(parsed) == 30
    with (tmp_path / "a_1_30.txt").open("wb") as sparse:
        sparse.truncate(folders.MAX_BYTES + 1)
    with pytest.raises(DelabError, match="limit of 100 MB"):
        read(tmp_path)
    monkeypatch.setattr(folders, "MAX_FILES", 29)
    with pytest.raises(DelabError, match="limit of 29 files"):
        read(tmp_path)
    assert len(parsed) == 30
