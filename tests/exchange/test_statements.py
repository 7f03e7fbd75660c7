"""What a file states is used, or stops the reading with the option that settles it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from delab import DelabError, read_results

FINALS = [57.5, 25.25, 4.5, 2.25, 73.5]
CURVES = np.outer(np.arange(14, 0, -1), FINALS)  # a run in each column


def text(matrix, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in np.atleast_2d(matrix).tolist())


def table(header, row):
    return f"{header}\n" + "".join(row.format(r=r, e=e) + "\n" for r, e in enumerate(FINALS, 1))


def read(folder, files, **options):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content)
    return read_results(folder, **{"suite": "cec2017", "dim": 10} | options)


BLOCK, LONG = text(CURVES), table("function,run,error", "1,{r},{e}")
MILESTONES = [1, 2, 3, 5, *range(10, 101, 10)]


def records(header, steps):
    rows = (f"1,{at},{e}\n" for run in CURVES.T for at, e in zip(steps, run, strict=True))
    return f"function,{header},error\n{''.join(rows)}"


@pytest.mark.parametrize(
    ("files", "budget"),
    [
        ({"r.csv": table("function,run,error,nfev", "1,{r},{e},5000")}, 5000),
        ({"r.csv": table("function,run,error,nfev", "1,{r},{e},10002{r}")}, 100_000),
        ({"r.csv": "Budget: 5,000 evaluations\n" + LONG}, 5000),
        ({"a_1_10_5000FEs.txt": BLOCK}, 5000),
        ({"a_1_10.txt": "# MaxFES = 5e3\n" + BLOCK}, 5000),
        ({"a_1_10.txt": "MaxFES = 10000*D\n" + BLOCK}, 100_000),
        ({"r.csv": table("Function,seed,Error", "F_1,{r}00,{e}")}, 100_000),
        ({"r.csv": table("func_id,dims,error_val", "1.0,10,{e}")}, 100_000),
        ({"r.csv": records("milestone", MILESTONES)}, 100_000),
        ({"a_1_10.csv": table("run,error,time", "{r},{e},1.5")}, 100_000),
        ({"r.csv": ",run1,run2,run3,run4,run5\nF1," + text(FINALS, ",")}, 100_000),
        ({"r.csv": "r1,r2,r3,r4,r5,,by\n" + text([*FINALS, "F1", "me"], ",")}, 100_000),
        ({"r.csv": table("run,F1", "{r},{e}")}, 100_000),
        ({"r_2024-10-30_25_runs.csv": table("function,run,error,y0", "1,{r},{e},2017")}, 100_000),
        ({"a_1_10.txt": BLOCK, "old 2/a_1_10.txt": text(CURVES + 1)}, 100_000),
        ({"r.csv": table("function,run,1,2", "1,{r},99,{e}")}, 100_000),
        ({"r.csv": table("function,run,500,5000", "1,{r},99,{e}")}, 5000),
        ({"a_D10_S1.txt": BLOCK}, 100_000),
        ({"a_1_10.mat": BLOCK}, 100_000),
        ({"D10/a_1.txt": BLOCK, "D30/a_1.txt": text(CURVES + 1), "code/a_3.txt": BLOCK}, 100_000),
        ({f"F1/run{r}.txt": text(CURVES[:, [r]]) for r in range(5)}, 100_000),
        ({"r.csv": LONG, "means.csv": "Function,Mean,Std\n1,2.5,3.5\n"}, 100_000),
    ],
)
def test_what_people_send_is_read(tmp_path, files, budget):
    runs = read(tmp_path, files)
    assert runs[["function", "max_evals", "error"]].to_numpy().tolist() == [
        ["F1", budget, error] for error in FINALS
    ]


CURVE = "".join(f"{n},{1000 / n}\n" for n in range(1, 201))
SUMMARY = [min(FINALS), max(FINALS), np.median(FINALS), np.mean(FINALS), np.std(FINALS)]


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"r.csv": table("function,run,error,dims", "1,{r},{e},30")}, "r.csv: no row has the dim"),
        ({"a_F1_20.txt": BLOCK}, "a_F1_20.txt states D = 20"),
        ({"r_30.csv": LONG}, "r_30.csv states D = 30"),
        ({"30D/r.csv": LONG}, "states D = 30"),
        ({"a_1_10.txt": "D = 30\n" + BLOCK}, "a_1_10.txt: .* dimension as 10 and as 30"),
        ({"r.csv": "D=30,run1,run2\nF1,1.5,2.5\nF3,1.5,2.5\n"}, "states D = 30"),
        ({"F1.txt": "error_D30\n" + text(np.c_[FINALS])}, "states D = 30"),
        ({"a_1_10_5k.txt": BLOCK}, "states 5,000"),
        ({"r.csv": "function,runs,error\n1,51,2.5\n3,51,3.5\n"}, "perhaps a mean"),
        ({"r.csv": LONG.replace("error", "error (log10)")}, "no column is known"),
        ({"a_1_10.csv": "jSO,JADE\n" + text(CURVES[:, :2], ",")}, "jSO, JADE do not seem to be"),
        ({"a_1_10.txt": "# best worst median mean std\n" + text(SUMMARY)}, "holds a summary"),
        ({"a_1_10.txt": "Mean 3.5\nStd 1.5\n"}, "holds a summary"),
        ({"a_1_10.txt": text(SUMMARY)}, "seem to be a summary"),
        ({"mean_1_10.txt": text(CURVES[:, :1])}, "speaks of means"),
        ({"a_10.csv": "Function,Mean\n1,2.5\n2,3.5\n"}, r"a_10.csv: it holds a summary \(Mean\)"),
        ({"r.csv": ",F1,F3\nMean,1.5,2.5\nStd,1.5,2.5\n"}, "holds a summary"),
        ({"r.csv": "Function,Error\n1,2.5±1\n3,2.5±1\n"}, "holds a summary"),
        ({"r.csv": "Function,Error\n1,2.5\n3,3.5\n"}, "perhaps a mean"),
        ({"r.csv": "Function,jSO,JADE\nF1,2.5,1.5\nF3,3.5,1.5\n"}, "Function, jSO, JADE"),
        ({"r.csv": "F1,2.5,1.5\nF3,3.5,1.5\n"}, "2 numbers for each function"),
        ({"a_10.txt": text(np.c_[FINALS])}, "may be the dimension"),
        ({"a_1_10.csv": "generation,best_error\n" + CURVE}, "a_1_10.csv: it holds one curve"),
        ({"a_1_10.csv": CURVE}, "one convergence curve"),
        ({"a_1_10.txt": "time\n" + text(np.c_[FINALS])}, "holds time, not errors"),
        ({"a_1_10.txt": BLOCK, "a_5_10.csv": text(CURVES[:9])}, "a_5_10.csv holds 9 × 5"),
        ({"a_1_10.txt": BLOCK, "a_5_10_new.txt": "1.5 2.5\n1.5"}, "a_5_10_new.txt: line 2"),
        ({"a_1_10.txt": BLOCK, "a_5_10.npy": "x"}, "a_5_10.npy is in a format"),
        ({"a_1_10.txt": BLOCK, "a_5_10.xlsx": "x"}, "a_5_10.xlsx: it cannot be read"),
        ({"a_1_10.mat": "MATLAB 7.3".ljust(124) + "\0\2IM"}, "format 7.3; save it with"),
    ],
)
def test_what_is_no_set_of_runs_is_refused_as_such(tmp_path, files, cause):
    with pytest.raises(DelabError, match=cause):
        read(tmp_path, files)


RISING = np.vstack([CURVES[:-2], np.zeros(5), FINALS])


@pytest.mark.parametrize(
    ("files", "cause", "options"),
    [
        ({"a_1_10.txt": text(RISING)}, "run 1 rises from 0 to 57.5", {"layout": "runs-in-columns"}),
        ({"a_1_10.txt": text(CURVES[5:].T)}, "has 9 checkpoints", {"layout": "runs-in-rows"}),
        ({"r.csv": table("a,b,c", "1,{r},{e}")}, "", {"columns": "a=function,b=run,c=error"}),
        ({"r.csv": table("", "{e},1,x")}, "", {"columns": ["error", "function", "ignore"]}),
        ({"r.csv": table("F,run,gap", "1,{r},{e}")}, "F, run, gap", {"columns": {"gap": "error"}}),
        (
            {"r.csv": table("function,run,error,n", "1,{r},{e},50")},
            "perhaps the dimension",
            {"columns": {"n": "ignore"}},
        ),
        ({"r.csv": records("generation", range(14))}, "counts generations", {"max_evals": 500}),
        ({"a_1_10_5000.txt": BLOCK}, "states 5,000", {"max_evals": 5000}),
        (
            {f"a_1_10_{r}.txt": str(error) for r, error in enumerate(FINALS, 1)},
            "a_1_10_1.txt",
            {"names": "a_{function}_{dim}_{run}"},
        ),
        (
            {"a_1_10.txt": BLOCK, "b_1_10.txt": text(CURVES + 1)},
            "both seem to be F1",
            {"names": "a_{function}_*.txt"},
        ),
        ({"a_1_10.txt": "57,500;25,250;4,500;2,250;73,500"}, "thousands", {"decimal": ","}),
    ],
)
def test_the_user_has_the_last_word(tmp_path, files, cause, options):
    with pytest.raises(DelabError, match=f"{cause}.*the option {next(iter(options))}"):
        read(tmp_path, files)
    assert read(tmp_path, files, **options)["error"].tolist() == FINALS


def test_a_column_of_values_needs_its_bias_unless_they_can_only_be_errors(tmp_path):
    files = {"r.csv": "function,run,fitness\n1,1,250\n1,2,300\n"}
    with pytest.raises(DelabError, match="the option bias"):
        read(tmp_path, files)
    assert read(tmp_path, files, bias="included")["error"].tolist() == [150, 200]


def test_runs_that_stop_at_the_optimum_do_not_set_the_budget(tmp_path):
    runs = read(tmp_path, {"r.csv": table("function,run,error,nfev", "1,{r},0,{r}000")})
    assert set(runs["max_evals"]) == {100_000} and list(runs["trace_evals"][0]) == [1000, 100_000]


@pytest.mark.parametrize("count", [11, 14, 51])
@pytest.mark.parametrize("across", [False, True])
def test_identical_runs(tmp_path, count, across):
    matrix = np.tile(CURVES[:, :1], count)
    runs = read(tmp_path, {"a_1_10.txt": text(matrix.T if across else matrix)})
    assert runs["error"].tolist() == FINALS[:1] * count


def test_a_workbook_with_a_sheet_for_each_function_or_algorithm(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        for name, shift in {"F1_D10": 0, "F3_D10": 1, "F3_D30": 2}.items():
            pd.DataFrame(CURVES + shift).to_excel(book, sheet_name=name)
    runs = read_results(tmp_path / "a.xlsx", "cec2017", 10)
    assert runs["error"].tolist() == FINALS + [error + 1 for error in FINALS]
    frame = pd.DataFrame({"function": 1, "run": range(5), "error": FINALS})
    with pd.ExcelWriter(tmp_path / "b.xlsx") as book:
        for name, shift in {"ours": 1, "theirs": 0}.items():  # with merged cells
            (frame.set_index(["function", "run"]) + shift).to_excel(book, sheet_name=name)
    with pytest.raises(DelabError, match="the option sheet"):
        read_results(tmp_path / "b.xlsx", "cec2017", 10)
    runs = read_results(tmp_path / "b.xlsx", "cec2017", 10, sheet="theirs")
    assert runs["error"].tolist() == FINALS


def test_a_workbook_of_excel_97():
    runs = read_results(Path(__file__).with_name("finals.xls"), "cec2017", 10)
    assert runs["error"].tolist() == FINALS


def test_a_matlab_workspace(tmp_path):
    savemat(tmp_path / "a_1_10.mat", {"res": CURVES, "x": np.ones((10, 5)), "time": np.ones(5)})
    with pytest.raises(DelabError, match="res, x, time; name one with the option sheet"):
        read(tmp_path, {})
    assert read(tmp_path, {}, sheet="res")["error"].tolist() == FINALS
