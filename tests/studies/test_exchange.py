"""Imported runs in studies, and exports."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from delab import load_runs, read_results, run_experiment
from delab.analysis import Notebook, stats
from delab.studies.loading import current_tidy

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "results.md").read_text("utf-8")
REAL = ROOT.parent / "shared" / "results"
IMPORT = "import theirs --as rival --suite cec2013 --dim 10 --max-evals 1000"
FINALS = [7.5, 0.0, 2.25, 40.0]


def save(folder, functions=(1, 11), dim=10, finals=FINALS):
    """Runs that fall from 10,000 above their final error, by a factor of 10 a checkpoint."""
    folder.mkdir(parents=True, exist_ok=True)
    above = np.append(10.0 ** np.arange(4, -6, -1), 0)
    for function in functions:
        np.savetxt(folder / f"R_{function}_{dim}.txt", np.add.outer(above, finals))


@pytest.fixture
def rival(lab):
    save(lab.root / "theirs")
    lab(IMPORT)
    lab.declare(methods=["rival", "my-guess"])
    return lab


def test_imported_runs_serve_in_a_study_and_are_never_computed(rival):
    assert "Computed 6 runs" in rival("run")
    runs = load_runs("s")
    assert list(runs["label"][:6]) == ["rival (imported)"] * 3 + ["MY-GUESS"] * 3
    assert list(runs["imported"]) == list(runs["algorithm"] == "rival")
    assert list(runs["error"][:3]) == FINALS[:3]
    solved = runs.iloc[1]
    assert list(solved["trace_evals"]) == [10, *range(100, 1001, 100)]
    assert (solved["evals_to_1e+02"], solved["evals_to_1e-08"]) == (300, 1000)
    assert "figure_e_cec2013_10d_convergence" in Notebook("s").names()
    adhoc = run_experiment(
        ["rival", "my-guess"], "cec2013", functions=1, dims=10, max_evals=1000, runs=3
    )
    assert list(adhoc["error"]) == list(runs["error"][:6])


def test_they_outlast_edits_replays_and_pruning(rival):
    rival("run")
    assert "Verified" in rival("verify")
    rival.edit("0.9 * run", "0.8 * run")
    runs = load_runs("s", stale=True)
    assert list(runs["stale"]) == list(~runs["imported"])
    assert "Removed 6 stale" in rival("prune --unused")
    rival.declare({"runs": 6}, methods=["Rival"])
    rival("plan --check")
    assert "Computed 0 runs" in rival("run")
    runs = load_runs("s")
    assert list(runs["error"]) == FINALS * 2 and set(runs["reduced"]) == {"4 of 6 runs"}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"max_evals": 2000}, "budget of 1,000 evaluations.*2,000"),
        ({"dims": [30]}, "no runs on cec2013 F1 D=30, only cec2013 D=10"),
        ({"functions": [2]}, r"only functions: \[1, 11\]"),
        ({"methods": ["cpi-rival"]}, "cannot take the prefix cpi-"),
        ({"methods": ["rival[np=5]"]}, "takes no options"),
        ({"methods": ["rival", "RIVAL"]}, "listed twice"),
        ({"options_for": {"rival": {"np": 5}}}, "takes no options"),
        ({"grid": {"np": [5, 6]}}, "takes no options"),
    ],
)
def test_an_unfair_comparison_is_refused(rival, changes, cause):
    rival.declare(**{"methods": ["rival"]} | changes)
    assert re.search(cause, rival("plan", code=1))


def test_the_first_of_sorted_runs_are_no_sample(rival):
    save(rival.root / "theirs", finals=np.arange(20) / 2)
    rival(f"{IMPORT} --overwrite")
    assert "sorted by their error" in rival("plan", code=1)


def test_an_id_is_free_and_nothing_is_replaced_unasked(rival):
    for name in ("jade", "cpi-jade", "my-guess"):
        assert "is taken" in rival(IMPORT.replace("rival", name), code=1)
    assert "must be a letter" in rival(IMPORT.replace("rival", "../runs/x"), code=1)
    rival.declare(methods=["rival"])
    rival("collect s")
    save(rival.root / "theirs", finals=[3, 1, 2])
    assert "--overwrite" in rival(IMPORT, code=1)
    assert current_tidy("s", rival.params)
    save(rival.root / "theirs", dim=30)
    rival(IMPORT.replace("--dim 10", "--dim 30"))
    rival(f"{IMPORT} --overwrite")
    assert current_tidy("s", rival.params) is None
    rival.declare(methods=["rival"], dims=[10, 30], functions=[1])
    assert list(load_runs("s")["error"]) == [3, 1, 2, *FINALS[:3]]
    rival.edit('"my-de"', '"rival"')
    assert "is a method and is imported too" in rival("plan", code=1)


def test_a_damaged_or_later_file_is_named(rival):
    file = rival.root / "data" / "imported" / "rival.parquet"
    pq.write_table(pq.read_table(file).replace_schema_metadata({"delab_imported": "2"}), file)
    assert "upgrade delab" in rival("plan", code=1)
    file.write_bytes(file.read_bytes()[:100])
    assert "rival.parquet is damaged" in rival("plan", code=1)


def test_iohinspector_loads_an_export_with_the_right_values(rival):
    import iohinspector

    rival.declare(methods=["rival", "my-de"], max_evals=1000)
    rival("run")
    rival("export s --format ioh --output out")
    manager = iohinspector.DataManager()
    manager.add_folder("out")
    frame = manager.load(monotonic=True, include_meta_data=True)
    rows = frame.to_pandas().groupby(["algorithm_name", "function_name", "run_id"])
    runs = load_runs("s")
    assert len(rows) == len(runs) == 12
    for run in runs.itertuples():
        loaded = rows.get_group((run.algorithm, run.function, run.run)).sort_values("evaluations")
        at = np.searchsorted(loaded["evaluations"], run.trace_evals, "right") - 1
        np.testing.assert_allclose(loaded["raw_y"].iloc[at], run.trace.clip(1e-8), rtol=1e-12)
    assert len(iohinspector.metrics.aggregate_running_time(frame))


def test_ioh_keeps_a_constant_run_and_the_moment_of_success(lab):
    import iohinspector

    (lab.root / "t.csv").write_text("function,run,error\n1,1,0\n1,2,0\n1,3,0\n")
    lab(IMPORT.replace("theirs", "t.csv").replace("1000", "20000"))
    lab.declare(methods=["rival", "my-de[np=30]"], functions=[1], max_evals=20_000)
    lab("run")
    lab("export s --format ioh --output both")
    about = json.loads((lab.root / "both/my-de_np_30/IOHprofiler_f1_F1.json").read_text())
    hits = load_runs("s")["evals_to_1e-08"][3:]
    assert [run["best"]["evals"] for run in about["scenarios"][0]["runs"]] == list(hits)
    lab.declare(methods=["rival"], functions=[1], max_evals=20_000)
    lab("export s --format ioh --output out")
    manager = iohinspector.DataManager()
    manager.add_folder("out")
    assert manager.load(monotonic=True, include_meta_data=True)["run_id"].n_unique() == 3


def test_the_competition_format_and_the_csv_make_a_round_trip(rival):
    rival("run")
    rival("export s --format cec --output out")
    rival("export s --format csv --output out")
    for name, runs in load_runs("s").groupby("algorithm"):
        for path in (name, "runs.csv", "traces.csv"):
            back = read_results(f"out/{path}", "cec2013", 10, max_evals=1000, algorithm=name)
            columns = ["function", "run", "error"]
            assert back[columns].to_numpy().tolist() == runs[columns].to_numpy().tolist()
            for ours, theirs in zip(runs.itertuples(), back.itertuples(), strict=True):
                shared = np.isin(ours.trace_evals, theirs.trace_evals)
                assert list(ours.trace[shared]) == list(theirs.trace)


def test_any_export_reads_back_with_no_option(lab):
    """Errors above the bias, no F30, named functions, one run, and numbers in the names."""
    methods, common = ["my-de[np=10]"], {"max_evals": 200, "runs": 1}
    numbered = lab.experiment(methods=methods, suites=["cec2017"], functions=[1, 2, 3, 4, 29])
    named = lab.experiment(methods=methods, suites=["cec2011"], functions=["fm_sound"], dims=None)
    lab.declare_all(s={"experiments": {"a": numbered | common, "b": named | common | {"runs": 14}}})
    lab("run")
    lab("export s --format cec --output cec")
    lab("export s --format csv --output csv")
    for suite, runs in load_runs("s").groupby("suite"):
        for path in (f"cec/{suite}", "csv", "csv/runs.csv"):
            back = read_results(path, suite, runs["dim"].iloc[0] if suite == "cec2017" else None)
            columns = ["function", "dim", "max_evals", "run", "error"]
            assert back[columns].to_numpy().tolist() == runs[columns].to_numpy().tolist()


def test_import_says_what_it_understood_and_a_dry_run_keeps_nothing(lab):
    save(lab.root / "theirs")
    said = lab(f"{IMPORT} --dry-run")
    for part in ["a run in each column", "1,000 evaluations", "4 on each of F1, F11", "F1 12.4375"]:
        assert part in said
    assert not (lab.root / "data").exists()
    assert "Correct --dim" in lab(IMPORT.replace("--dim 10", "--dim 30"), code=1)
    (draft := lab.root / "data" / "imported" / ".rival.parquet.1.tmp").parent.mkdir(parents=True)
    draft.touch()
    assert said.removesuffix("Nothing was imported.\n") in lab(IMPORT) and not draft.exists()


def test_imported_errors_do_not_outlive_their_optimum(lab):
    problem = "delab.register_problem('b', 'p', [(-5, 5)] * 3, f_opt=0)(lambda x: 10 + x @ x)"
    lab.plugin.write_text(f"import delab\n{problem}\n")
    lab.declare(methods=["rival"], suites=["b"], functions=None, dims=None)
    (lab.root / "r.csv").write_text("function,run,error\np,1,12\np,2,11\np,3,13\n")
    importing = "import r.csv --as rival --suite b --max-evals 1000 --bias included --overwrite"
    lab(importing)
    lab.edit("f_opt=0", "f_opt=10")
    assert "f_opt = 0.0, which is now 10.0" in lab("plan", code=1)
    lab(importing)
    assert list(load_runs("s")["error"]) == [2, 1, 3]


def test_an_export_keeps_text_as_text_and_files_as_they_are(rival):
    rival.edit('"my-guess"', '"a/../../b"')
    rival(f"{IMPORT} --overwrite --label =1+1")
    short, long = (rival.experiment(methods=["a/../../b"], max_evals=n) for n in (100, 200))
    experiments = {"short": short, "long": long, "e": rival.experiment(methods=["rival"])}
    rival.declare_all(s={"runs": 2, "experiments": experiments | {"again": experiments["e"]}})
    rival("run")
    assert "Wrote 12 runs" in rival("export s --format cec --output out")
    assert sorted(f.name for f in Path("out").iterdir()) == ["a_b_long", "a_b_short", "rival"]
    Path("out/traces.csv").write_text("mine")
    assert "--overwrite" in rival("export s --format csv --output out", code=1)
    assert Path("out/traces.csv").read_text() == "mine" and not Path("out/runs.csv").exists()
    rival("export s --format csv --output out --overwrite")
    assert pd.read_csv("out/runs.csv")["label"].iloc[-1] == "'=1+1 (imported)"


def blocks(language):
    return re.findall(f"```{language}\n(.*?)```", PAGE, re.DOTALL)


def test_the_examples_of_the_page(lab):
    assert all(block.count("\n") < 15 for block in blocks("(?:python|sh|yaml)"))
    save(lab.root / "results" / "jso-cec2017", [5, 10], dim=30)
    exec(blocks("python")[0], names := {})
    assert names["means"].to_dict() == dict.fromkeys(["F5", "F10"], np.mean(FINALS))
    lab.params.write_text(blocks("yaml")[0])
    importing, *exporting = "".join(blocks("sh")).replace("delab ", "").splitlines()
    lab(importing)
    lab("run --runs 1")
    for line in exporting:
        assert "Wrote 4 runs" in lab(f"{line} --runs 1")
    assert all(Path(f"out/{f}").exists() for f in ("cec/jade/jade_5_30.txt", "csv/runs.csv"))


@pytest.mark.skipif(not REAL.exists(), reason="the authors' files are not distributed")
def test_the_comparison_with_the_authors_is_that_of_the_stored_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(blocks("python")[1].replace("results/", f"{REAL.as_posix()}/"), names := {})
    for method, cells in names["cells"].items():
        tallies = [stats.tally(c)[stats.MARKS].iloc[0] for c in (cells, stats.after_holm(cells))]
        theirs = cells.query("algorithm == 'authors'").set_index("function")
        differing = cells[cells["mark"].isin(["better", "worse"])]
        counts = f"{differing['runs'].min()} and {theirs['runs'].min()}"
        means = "; ".join(
            f"{c.function}: {c.mean:.3g} against {theirs['mean'][c.function]:.3g}, p = {c.p:.3f}"
            for c in differing.itertuples()
        )
        row = [counts, *(" / ".join(map(str, t)) for t in tallies), means]
        assert " | ".join(row) in PAGE, method


def test_values_of_a_named_problem_stay_as_they_are(lab):
    (lab.root / "t.csv").write_text("function,run,error\nFM_sound,1,-2.5\nfm_sound,2,1e-12\n")
    lab("import t.csv --as rival --suite cec2011 --max-evals 1000")
    lab.declare(methods=["rival"], suites=["cec2011"], functions=["fm_sound"], dims=None)
    runs = load_runs("s")
    assert list(runs["error"]) == [-2.5, 1e-12] and runs["evals_to_1e+03"].isna().all()
    lab("export s --format ioh --output out")
    about = json.loads(next(Path("out").rglob("*.json")).read_text())
    assert [run["best"]["y"] for run in about["scenarios"][0]["runs"]] == [-2.5, 1e-12]
