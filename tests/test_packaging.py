import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from ruamel.yaml import YAML

from delab.problems.data import fetch

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
NEEDED = sum((EXTRAS[name] for name in EXTRAS if name != "bench"), PROJECT["dependencies"])
INTEL_MAC = {"sys_platform": "darwin", "platform_machine": "x86_64"}
LINUX = {"sys_platform": "linux", "platform_machine": "x86_64"}
STUDY = """
studies:
  small:
    runs: 4
    experiments:
      two: {methods: [jade, jde], suites: cec2014, functions: 1, dims: 10, max_evals: 2000}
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
        environment = os.environ | {"DELAB_CEC_DIR": str(fetch().parent)}
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    copy = tmp_path / "copy"
    for folder in ("src", "notebooks", "data/published"):
        shutil.copytree(ROOT / folder, copy / folder)
    for file in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / file, copy)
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
    shutil.rmtree(copy)

    script = (
        "import delab; p = delab.problem('cec2014', 1, dim=10);"
        "print(delab.minimize(p, seed=1).fun, delab.__file__)"
    )
    value, file = run(python, "-c", script).split(maxsplit=1)
    assert float(value) == pytest.approx(100) and file.startswith(str(libraries))
    (tmp_path / "params.yaml").write_text(STUDY)
    run(tmp_path / "env/bin/delab", "run", "--workers", "1")
    run(tmp_path / "env/bin/delab", "render", "small", "all", "--format", "md", "--output", "out")
    assert any("jDE" in table.read_text("utf-8") for table in (tmp_path / "out").glob("*.md"))
