"""The two promises, on the projects that the releases made outside git."""

import json
import lzma
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from delab.algorithms.methods import resolve
from delab.paths import PACKAGE
from delab.store.identity import identity, stored_names
from delab.store.parts import Parts

# The folder of each release's project, its runs, and the stale ones; params.yaml says why.
RELEASES = {
    "b9d7f01": ("project", 86, {"blend": 3, "cpi-jade": 3}),
    "4eeaea1": ("project-4eeaea1", 79, {"shrunk": 3}),
}
each_release = pytest.mark.parametrize("release", RELEASES)


@pytest.fixture
def project(tmp_path, release):
    return shutil.copytree(Path(__file__).with_name(RELEASES[release][0]), tmp_path / "project")


def python(project, *arguments, code=0, source=PACKAGE.parent):
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=project,
        env=os.environ | {"PYTHONPATH": str(source)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout + done.stderr * bool(code)


@pytest.fixture
def newly_stale(project, release):
    """Counts the stale runs by algorithm, beyond those that were stale all along."""

    def count(source=PACKAGE.parent):
        _, total, always = RELEASES[release]
        script = (
            f"import delab; runs = delab.load_runs(stale=True); assert len(runs) == {total};"
            "print(runs[runs.stale].groupby('algorithm').size().to_json())"
        )
        found = json.loads(python(project, "-c", script, source=source))
        return {
            name: n - always.get(name, 0)
            for name, n in (dict.fromkeys(always, 0) | found).items()
            if n != always.get(name)
        }

    return count


def edit(file, old, new):
    assert old in file.read_text("utf-8")
    file.write_text(file.read_text("utf-8").replace(old, new), "utf-8")


@each_release
def test_a_released_program_finds_what_it_found_then(project):
    now, then = json.loads(python(project, "program.py")), (project / "printed.json").read_text()
    assert now["columns"] == json.loads(then)["columns"]
    assert now["numbers"] == pytest.approx(json.loads(then)["numbers"], rel=1e-6)


@each_release
def test_what_was_current_is_current_and_the_rest_stays_stale(project, newly_stale):
    before = sorted((project / "data" / "runs").glob("[!.]*"))
    assert "Computed 0 runs" in python(project, "-m", "delab", "run", "mine")
    assert sorted((project / "data" / "runs").glob("[!.]*")) == before
    assert "Verified" in python(project, "-m", "delab", "verify", "mine", "--workers", "1")
    assert newly_stale() == {}


@pytest.mark.parametrize("release", ["b9d7f01"])
def test_an_edited_plugin_is_stale_and_a_former_default_can_be_named(project, newly_stale):
    edit(project / "tuned.py", "0.6", "0.7")
    edit(project / "params.yaml", "[cpi-jade]", "['cpi-jade[adaptation=shared]']")
    assert newly_stale() == {"slow-jade": 10, "cpi-jade": -3}


@pytest.mark.parametrize("release", ["4eeaea1"])
def test_edits_that_the_release_missed_count_once_its_runs_were_opened(project, newly_stale):
    edit(project / "tables" / "shift.txt", "0.5", "0.25")
    on_bench = {"jade[np=20]": 4, "blend": 4, "simplex": 4}
    assert newly_stale() == on_bench
    assert (project / ".delab-adopted.json").exists()
    edit(project / "rivals.py", "import delab", "import delab\n\nUNUSED = 1")
    assert newly_stale() == on_bench | {"random": 8, "simplex": 12}


@pytest.mark.parametrize("release", ["4eeaea1"])
def test_an_edited_engine_makes_a_releases_runs_stale_too(project, newly_stale, tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "src" / "delab")
    edit(copy / "algorithms" / "variants" / "jde.py", "0.9", "0.8")
    assert newly_stale(copy.parent) == {"jde": 8}


def test_stored_names_never_change():
    frozen = json.loads(
        lzma.decompress((PACKAGE / "compat/releases/releases.json.xz").read_bytes())
    )
    released = {name for name in frozen[-1]["roots"] if name[0].isupper()}
    assert released <= set(stored_names().values()) == set(Parts().classes)
    assert identity(resolve("acm-cobide[NP=5*D]"), 10) == (
        "BimodalDE+CovarianceLearning+AdvancedCauchyMutation[np=50]"
    )
