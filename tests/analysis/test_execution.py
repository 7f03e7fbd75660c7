import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from delab.cli import main
from delab.reporting import execution
from delab.reporting.execution import report as execute

nbformat = pytest.importorskip("nbformat")
papermill = pytest.importorskip("papermill")

NOTEBOOKS = Path(__file__).resolve().parents[2] / "notebooks"
EXPERIMENT = {"methods": ["jade", "jde"], "suites": ["cec2013"], "functions": [2], "dims": [10]}


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def own_notebook(root, code, name="mine"):
    """A light notebook for the study `mine`, which the project's notebooks/ then provides."""
    cells = [
        nbformat.v4.new_code_cell("fail = False\noutput = None", metadata={"tags": ["parameters"]}),
        nbformat.v4.new_code_cell(code),
    ]
    (root / "notebooks").mkdir(parents=True)
    notebook = nbformat.v4.new_notebook(cells=cells)  # which names no kernel, and is valid
    nbformat.write(notebook, root / f"notebooks/{name}.ipynb")


def test_papermill_overrides_every_parameter_of_cpide(synthetic, project, tmp_path):
    project(synthetic("cpide"))
    (tmp_path / "notebooks").mkdir()
    output = tmp_path / "où ça"
    parameters = {"functions": [1, 28], "dimensions": [50], "runs": 2, "output": str(output)}
    notebook = nbformat.read(NOTEBOOKS / "cpide.ipynb", 4)
    notebook.cells = [c for c in notebook.cells if "live" not in c.metadata.get("tags", [])]
    nbformat.write(notebook, tmp_path / "cpide.ipynb")
    done = papermill.execute_notebook(
        tmp_path / "cpide.ipynb", None, parameters, cwd=tmp_path / "notebooks", progress_bar=False
    )
    said = {
        tag: "".join(output.get("data", {}).get("text/markdown", "") for output in cell.outputs)
        for cell in done.cells
        for tag in cell.metadata.tags
    }
    assert said["table_1"].startswith("*Left out: there are no runs of experiment classic")
    assert "The prose describes the full protocol. " in said["verdict"]
    table = pd.read_csv(output / "table_2.csv")
    assert set(table["function"]) == {"F1", "F28"}
    assert set(table["runs"]) == {2}
    assert set(table["reduced"]) == {"Reduced run: 2 of 51 runs, 2 of 28 functions."}
    assert not (output / "table_1.csv").exists()
    assert not (tmp_path / "reports").exists()


def test_a_new_study_gets_the_generic_notebook(synthetic, project, tmp_path):
    params = project(synthetic("mine", {"e": EXPERIMENT}))
    assert not main(["--params", str(params), "notebook", "mine", "-p", "runs", "2"])
    report = files(tmp_path / "reports/mine")
    assert {"mine.html", "metrics.json", "figure_e_cec2013_10d_convergence.pdf"} < report.keys()
    assert b"2 of 3 runs" in report["table_e_cec2013_10d.tex"]
    assert b"image/png" in report["mine.ipynb"]
    for folder in tmp_path, NOTEBOOKS.parent:
        assert str(folder).encode() not in report["mine.ipynb"]


def test_a_report_is_replaced_whole_or_not_at_all(tmp_path):
    own_notebook(
        tmp_path,
        "import os, pathlib, sys\n"
        "print(os.getpid(), file=sys.stderr)\n"
        "pathlib.Path(os.environ['DELAB_REPORT_OUTPUT'], 'table_1.md').write_text(str(fail))\n"
        "if fail: raise ValueError('as asked')",
    )
    params, report, elsewhere = tmp_path / "params.yaml", tmp_path / "reports/mine", tmp_path / "x"
    for folder in report, elsewhere:
        folder.mkdir(parents=True)
        (folder / "table_old.md").touch()

    execute("mine", params, {})
    before = files(report)
    assert before.keys() == {"mine.ipynb", "mine.html", "table_1.md"}

    with pytest.raises(ValueError, match="as asked"):
        execute("mine", params, {"fail": True})
    assert files(report) == before

    execute("mine", params, {"output": str(elsewhere)})
    assert files(elsewhere) == before | {"table_old.md": b""}


def test_an_unknown_parameter_is_refused_with_the_nearest(tmp_path):
    with pytest.raises(ValueError, match="'dims'; the nearest is 'dimensions'"):
        execute("cpide", tmp_path / "params.yaml", {"dims": [30]})
    assert not list(tmp_path.iterdir())


def test_only_the_kernel_imports_the_analysis(tmp_path):
    own_notebook(tmp_path, "print('made')")
    (tmp_path / "params.yaml").touch()
    code = "from delab.cli import main; import sys; main(['notebook', 'mine']); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert "made" in (tmp_path / "reports/mine/mine.html").read_text("utf-8")
    assert "delab.analysis" not in printed.split()


def test_braces_in_the_path_and_a_foreign_kernel_do_no_harm(tmp_path, monkeypatch):
    root = tmp_path / "Mes études {v2} 100%"
    own_notebook(root, "import sys\nprint(sys.prefix)")
    foreign = tmp_path / "jupyter/kernels/python3"
    foreign.mkdir(parents=True)
    spec = {"argv": ["false"], "display_name": "Another Python", "language": "python"}
    (foreign / "kernel.json").write_text(json.dumps(spec))
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "jupyter"))
    monkeypatch.setenv("JUPYTER_PREFER_ENV_PATH", "0")
    done = nbformat.read(execute("mine", root / "params.yaml", {}) / "mine.ipynb", 4)
    assert done.cells[-1].outputs[0].text.strip() == sys.prefix


@pytest.mark.parametrize("file", ["notebooks/mine.ipynb", "package/module.py"])
def test_an_edit_while_the_notebook_runs_fails_the_stage(tmp_path, monkeypatch, file):
    own_notebook(tmp_path, "")
    (tmp_path / "package").mkdir()
    (tmp_path / "package/module.py").touch()
    monkeypatch.setattr(execution, "PACKAGE", tmp_path / "package")

    def meddle(source, *rest):
        (tmp_path / file).write_text((tmp_path / file).read_text() + "\n")
        return nbformat.read(source, 4)

    monkeypatch.setattr(execution, "_execute", meddle)
    with pytest.raises(ValueError, match=f"{Path(file).name} changed while mine.ipynb ran"):
        execute("mine", tmp_path / "params.yaml", {})
    assert not (tmp_path / "reports").exists()


def test_the_summary_fills_reports_and_prunes_only_its_own(tmp_path, capsys):
    code = """import os, pathlib
reports = pathlib.Path(os.environ["DELAB_REPORT_OUTPUT"])
(reports / "summary").mkdir()
(reports / "summary/new.csv").touch(), (reports / "README.md").touch(), print("all agree")"""
    own_notebook(tmp_path, code, "summary")
    (tmp_path / "reports/summary").mkdir(parents=True)
    for name in ("summary/old.csv", "mine.csv"):
        (tmp_path / "reports" / name).touch()
    assert execution.summary(tmp_path / "params.yaml").exists()
    assert {path.name for path in tmp_path.rglob("*.csv")} == {"new.csv", "mine.csv"}
    assert (tmp_path / "reports/summary/summary.html").exists()
    assert capsys.readouterr().out == "all agree\n"


def test_a_report_does_not_show_when_its_printing_was_flushed(tmp_path):
    code = """import sys
print("one", flush=True)
print("a warning", file=sys.stderr, flush=True)
print("two", flush=True)
display(3)
print("four")"""
    own_notebook(tmp_path, code)
    (params := tmp_path / "params.yaml").write_text("studies: {}\n")
    cell = nbformat.read(execute("mine", params, {}) / "mine.ipynb", 4).cells[-1]
    assert [output.get("text") for output in cell.outputs] == ["one\ntwo\n", None, "four\n"]
