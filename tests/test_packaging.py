import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

import numpy as np
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from ruamel.yaml import YAML

from delab.problems.data import fetch
from delab.studies.template import PARTS

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
NEEDED = sum((EXTRAS[name] for name in EXTRAS if name != "bench"), PROJECT["dependencies"])
INTEL_MAC = {"sys_platform": "darwin", "platform_machine": "x86_64"}
LINUX = {"sys_platform": "linux", "platform_machine": "x86_64"}
EXTENDING = re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs/extending.md").read_text(), re.DOTALL)
MINE = """
mine:
  runs: 4
  experiments:
    two: {methods: [jade, rival], suites: cec2017, functions: 1, dims: 30, max_evals: 2000}
"""


def on(machine, lines):
    return [
        line.partition(";")[0].strip()
        for line in lines
        if not (marker := Requirement(line).marker) or marker.evaluate(machine)
    ]


def test_the_conda_environment_is_in_step():
    *packages, pip = YAML(typ="safe").load(ROOT / "environment.yml")["dependencies"]
    *from_pypi, project = pip["pip"]
    packages += from_pypi
    assert sorted(packages) == sorted([f"python{PROJECT['requires-python']}", *on(LINUX, NEEDED)])
    assert project == "--editable ."


@pytest.mark.parametrize("machine", [LINUX, INTEL_MAC])
def test_the_lock_pins_every_dependency_within_its_range(machine):
    lines = (ROOT / "requirements.lock").read_text("utf-8").splitlines()
    pins = [re.fullmatch(r"([\w.-]+)==([\w.]+)", line).groups() for line in on(machine, lines)]
    for needed in map(Requirement, on(machine, NEEDED)):
        versions = [version for name, version in pins if name == canonicalize_name(needed.name)]
        assert versions and all(version in needed.specifier for version in versions), needed


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_installed_package_works_outside_the_checkout(source, tmp_path):
    def run(*command, folder=tmp_path):
        path = [str(tmp_path / "env/bin"), str(Path(sys.executable).parent), os.environ["PATH"]]
        environment = os.environ | {"PATH": os.pathsep.join(path), "PYTHONPATH": ""}
        environment["DELAB_CEC_DIR"] = str(fetch().parent)
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    copy = tmp_path / "copy"
    for part in [*PARTS, "src", "pyproject.toml", "README.md", "LICENSE"]:
        (copy / part).parent.mkdir(parents=True, exist_ok=True)
        (shutil.copytree if (ROOT / part).is_dir() else shutil.copy)(ROOT / part, copy / part)
    if source == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", "wheels", copy)
        package = next((tmp_path / "wheels").glob("delab-*.whl"))
    else:
        for command in ("init", "add .", "-c user.name=test -c user.email=test commit -m first"):
            run("git", *command.split(), folder=copy)
        package = f"git+{copy.as_uri()}"

    # A new environment that borrows this one's libraries, but not its link to the checkout.
    run(sys.executable, "-m", "venv", "--without-pip", "env")
    python = tmp_path / "env/bin/python"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", package)
    libraries = next((tmp_path / "env").glob("lib/*/site-packages"))
    (libraries / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    (tmp_path / "env/share").symlink_to(Path(sys.prefix, "share"))  # nbconvert's templates
    shutil.rmtree(copy)

    assert run(python, "-c", "import delab; print(delab.__file__)").startswith(str(libraries))
    project = tmp_path / "my-paper"
    if source == "wheel":
        run("delab", "init", "my-paper", "--starter")
        assert (project / "mine.py").exists() and list(project.glob("data/runs/*.parquet"))
    else:
        run("delab", "init", "my-paper")
        assert "deep" in run("delab", "plan", "--check", "deep", folder=project)

    examples = [text for kind, text in EXTENDING if kind == "python" and "import delab" in text]
    (project / "own.py").write_text("\n".join(examples))
    yaml = YAML()
    studies = yaml.load(next(text for kind, text in EXTENDING if kind == "yaml") + MINE)
    yaml.dump({"seed": 1, "plugins": ["own.py"], "studies": studies}, project / "params.yaml")
    (project / "their-results").mkdir()
    np.savetxt(project / "their-results/R_1_30.txt", np.outer(range(14, 0, -1), [1, 2, 3, 4]))
    importing, _, exporting = (
        re.sub("#.*", "", line).split() for line in EXTENDING[-1][1].splitlines()
    )
    run(*importing, "--max-evals", "2000", folder=project)
    if source == "wheel":
        run("dvc", "repro", folder=project)
    else:  # the same without Jupyter
        run("delab", "run", folder=project)
        for study in studies:
            where = ["--format", "md", "--output", f"reports/{study}"]
            run("delab", "render", study, "all", *where, folder=project)
    run(*exporting, folder=project)

    table = (project / "reports/rivals/table_own_bench.md").read_text("utf-8")
    assert all(name in table for name in ["valley", "CPI-Towards", "annealing", "Random"])
    table = (project / "reports/mine/table_two_cec2017_30d.md").read_text("utf-8")
    assert "rival (imported)" in table and "2.50E+00 ± 1.29E+00" in table
    assert {file.parent.name for file in project.glob("exported/*/*.json")} == {"jade", "rival"}
