"""The examples of the tutorials, the guides, notebooks/extend.ipynb and the README."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import papermill
import pytest
from ruamel.yaml import YAML

from delab.analysis import plots
from delab.cli.parser import make_parser
from delab.problems.data import fetch

ROOT = Path(__file__).parents[1]


def blocks(language, page="docs/extending.md"):
    return re.findall(f"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def shell(command, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        command, shell=True, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True
    )
    assert done.returncode == 0, (done.stdout + done.stderr).decode()
    return done.stdout.decode()


def test_an_objective():
    names = {}
    exec(blocks("python", "docs/minimize.md")[0], names)
    assert names["result"].x == pytest.approx([3, 0.7], abs=1e-5)
    assert names["result"].nfev < 5000 and names["best_so_far"][-1] < 1e-12


def test_the_readme_example():
    names = {}
    exec(blocks("python", "README.md")[0], names)
    assert names["result"].fun == pytest.approx(names["problem"](names["result"].x))


def follow(tutorial, project):
    """Do what its blocks say, in order, and return what was printed.

    A block that opens with a file's name is that file. Another test tries DVC, at a small scale.
    """
    page, printed = (ROOT / "docs/tutorials" / tutorial).read_text("utf-8"), ""
    if "delab init" not in page:
        shell("delab init .", project)
    for language, text in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL):
        if language == "diff":
            name, old, new = (line[1:] for line in text.splitlines())
            file = project / name.removeprefix("-- ")
            if file.suffix == ".ipynb":
                old, new = json.dumps(old)[1:-1], json.dumps(new)[1:-1]
            assert old in file.read_text("utf-8")
            file.write_text(file.read_text("utf-8").replace(old, new, 1), "utf-8")
        elif named := re.match(r"[#%] (\S+)\n", text):
            (project / named[1]).write_text(text, "utf-8")
        elif language == "python":
            (project / "script.py").write_text(text, "utf-8")
            printed += shell("python script.py", project)
        elif not text.startswith(("jupyter", "dvc")):
            printed += shell(f"set -e\n{text}", project)
    return printed


def test_the_tutorial_on_a_figure(tmp_path):
    follow("figure.md", tmp_path)
    widths = [
        float(re.search(rb"MediaBox \[ 0 0 (\S+)", (tmp_path / name).read_bytes())[1]) / 72
        for name in ["figure_4.pdf", "medians.pdf", "ellipsoid.pdf"]
    ]
    assert widths == pytest.approx([plots.WIDTH, *[plots.COLUMN] * 2], rel=0.05)
    assert "CPI-JADE" in (tmp_path / "table_5.tex").read_text("utf-8")


def test_the_tutorial_on_an_ablation(tmp_path):
    printed = follow("ablation.md", tmp_path)
    assert printed.count("ft_init=250") == 3 and re.search(r"acmde +10,710 +1,530", printed)
    assert sum(len(pd.read_parquet(file)) for file in tmp_path.glob("build/runs/*.parquet")) == 21


def test_the_tutorial_on_an_algorithm_in_a_folder_with_an_awkward_name(tmp_path):
    (project := tmp_path / "mes études").mkdir()
    printed = follow("algorithm.md", project)
    assert re.findall(r"Computed (\d+) runs", printed) == ["20", "40", "8"]
    assert "| LSHADE-cnEpSin |" in (project / "errors.md").read_text("utf-8")
    ranking = (project / "ranking.md").read_text("utf-8")
    totals = re.findall(r"(?m)^\| \d \|.* (\S+) \|$", ranking)
    assert sum(map(float, totals)) == 4 * 2**2 * 6  # problems, pairs of runs, pairs of algorithms
    assert "Steps of My jSO: compiled, with NumPy in pick_r1, weights." in printed.replace("\\", "")
    assert len((project / "submission/mine/mine_1_20.txt").read_text().splitlines()) == 17
    assert "| My jSO | jSO | L-SHADE | L-SRTDE |" in (project / "first.md").read_text("utf-8")
    changed, switched_off, jso = re.findall(r"(?m)^(?:mine|jso)\S* (\S+)$", printed)
    assert changed != switched_off == jso
    page = (ROOT / "docs/tutorials/algorithm.md").read_text("utf-8")
    made = {file.stem for file in (project / "reports/mine").iterdir()}
    promised = {
        name.replace("X", "ablation_cec2017_10d").replace("Y", "sweep_cec2017_10d")
        for name in re.findall(r"`(\w+_[XY]\w*)`", page)
    }
    assert len(promised) == 8 and promised < made and list(project.glob("exported/*/*.json"))
    if shutil.which("pdflatex"):
        shell("pdflatex -interaction=nonstopmode paper.tex", project)


@pytest.mark.parametrize("form", ["", "--starter"])
def test_dvc_foresees_every_study_of_a_new_project(form, tmp_path):
    shell(f"delab init . {form}", tmp_path)
    studies = list(YAML().load(tmp_path / "params.yaml")["studies"])
    assert re.findall(r"> delab notebook (\w+)", shell("dvc repro --dry", tmp_path)) == studies
    assert (studies == ["mine"]) == bool(form) != (tmp_path / "data/published").exists()


def test_the_page_on_extending_keeps_its_examples_short():
    assert max(len(block.splitlines()) for block in blocks(r"\w+")) < 15


def test_the_reference_names_every_command_and_flag():
    reference = "".join((ROOT / f"docs/{page}.md").read_text() for page in ("commands", "results"))
    for name, command in make_parser()._subparsers._group_actions[0].choices.items():
        flags = re.findall(r"--[\w-]+", command.format_usage())
        assert f"| `{name}" in reference and [f for f in flags if f not in reference] == []


def test_dvc_exp_run_computes_the_added_value_and_metrics_diff_shows_it(tmp_path):
    for part in ("src", "notebooks", "data/published"):
        shutil.copytree(ROOT / part, tmp_path / part)
    (tmp_path / ".dvc").mkdir()
    for file in ("dvc.yaml", ".dvcignore", ".gitignore", ".dvc/config", ".dvc/.gitignore"):
        shutil.copy(ROOT / file, tmp_path / file)
    shutil.copytree(fetch().parent, tmp_path / "data/cec")
    sweep = {"methods": ["acm-de/rand/1/bin"], "suites": ["cec2017"], "functions": [5]}
    sweep |= {"dims": [10], "max_evals": 3000, "grid": {"ft_init": [100, 30]}}
    study = {"runs": 2, "experiments": {"thresholds_de": sweep, 2: sweep | {"grid": {}}}}
    YAML().dump({"studies": {"own": study}}, tmp_path / "params.yaml")
    shell("git init -q && git config user.name test && git config user.email test", tmp_path)
    shell("dvc repro && git add -A && git commit -qm first", tmp_path)
    status = shell("dvc status", tmp_path)
    assert re.findall(r"(?m)^(\S+):$", status) == ["data", "run", "collect", "summary"]
    shell("git clone -q . build/clone && cd build/clone && dvc repro --dry", tmp_path)

    experiment, difference = (
        blocks("sh", "docs/tutorials/ablation.md")[-1].replace("acmde", "own").splitlines()
    )
    assert "Computed 2 runs" in shell(experiment, tmp_path)
    assert "ft_init=250" in shell(difference, tmp_path)


def test_the_extend_notebook_runs_from_its_own_folder_and_computes_only_what_is_new(tmp_path):
    tracked = sorted((ROOT / "data/runs").iterdir())
    executed = papermill.execute_notebook(
        ROOT / "notebooks/extend.ipynb",
        None,
        {"runs": 2, "store": str(tmp_path)},
        cwd=ROOT / "notebooks",
        progress_bar=False,
    )
    # The new value and the two new methods, on three functions each; all else is stored.
    assert sum(len(pd.read_parquet(file)) for file in tmp_path.glob("*.parquet")) == 3 * 3 * 2
    assert sorted((ROOT / "data/runs").iterdir()) == tracked
    outputs = str([cell.get("outputs") for cell in executed.cells])
    assert "= 250)" in outputs and "CPI-Dither" in outputs
