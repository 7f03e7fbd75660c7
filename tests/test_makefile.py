import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="needs make")


@pytest.fixture
def make(tmp_path):
    """Runs our Makefile in an empty project, with no package index."""
    shutil.copy(ROOT / "Makefile", tmp_path)
    for name in ("requirements.lock", "pyproject.toml"):
        (tmp_path / name).touch()
    offline = {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": "", "PIP_CONFIG_FILE": os.devnull}
    environment = os.environ | offline | {"UV_OFFLINE": "1", "MAKEFLAGS": ""}
    return lambda *words: subprocess.run(
        ["make", *words], cwd=tmp_path, env=environment, capture_output=True, text=True
    )


def test_no_recipe_relies_on_make_searching_the_exported_path(make):
    targets = re.search(r"\.PHONY:(.*)", (ROOT / "Makefile").read_text())[1].split()
    lines = make("--dry-run", "--no-print-directory", *targets).stdout.splitlines()
    commands = {line.split()[0] for line in lines}
    assert ".venv/bin/pytest" in commands
    assert not commands & {"delab", "dvc", "mypy", "pip", "pytest", "python", "ruff", "uv"}


def test_an_environment_without_pip_gets_it(make, tmp_path):
    pytest.importorskip("ensurepip")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / ".venv"], check=True)
    # pip itself answers, and goes as far as it can without an index.
    assert "No matching distribution found for uv" in make(".venv/.installed").stderr
