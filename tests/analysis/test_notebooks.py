from pathlib import Path

import pandas as pd
import pytest

from delab.analysis.notebooks import execute
from delab.cli import main

nbformat = pytest.importorskip("nbformat")
papermill = pytest.importorskip("papermill")

NOTEBOOKS = Path(__file__).resolve().parents[2] / "notebooks"
EXPERIMENT = {"methods": ["jade", "jde"], "suites": ["cec2013"], "functions": [2], "dims": [10]}


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def own_notebook(root, code):
    """A light notebook for the study `mine`, which the project's notebooks/ then provides."""
    cells = [
        nbformat.v4.new_code_cell("fail = False\noutput = None", metadata={"tags": ["parameters"]}),
        nbformat.v4.new_code_cell(code),
    ]
    kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
    (root / "notebooks").mkdir()
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
    nbformat.write(notebook, root / "notebooks/mine.ipynb")


@pytest.mark.parametrize("path", sorted(NOTEBOOKS.glob("*.ipynb")), ids=lambda path: path.name)
def test_source_notebooks_hold_no_outputs(path):
    assert not any(cell.get("outputs") for cell in nbformat.read(path, 4).cells)


def test_papermill_overrides_every_parameter_of_cpide(synthetic, project, tmp_path):
    project(synthetic("cpide"))
    (tmp_path / "notebooks").mkdir()
    output = tmp_path / "où ça"
    parameters = {"functions": [1, 28], "dimensions": [50], "runs": 2, "output": str(output)}
    papermill.execute_notebook(
        NOTEBOOKS / "cpide.ipynb", None, parameters, cwd=tmp_path / "notebooks", progress_bar=False
    )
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
