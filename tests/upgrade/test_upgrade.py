"""The two promises, on a project that the first release made outside git."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from delab.algorithms.methods import method_ids, resolve
from delab.paths import PACKAGE
from delab.problems import SUITES
from delab.provenance.digest import Code, package_sources
from delab.provenance.releases import releases
from delab.provenance.stamp import identity, method_roots, stored_names, suite_roots

CHANGED = {"blend": 3, "cpi-jade": 3}  # the project's params.yaml says why


@pytest.fixture
def project(tmp_path):
    return shutil.copytree(Path(__file__).with_name("project"), tmp_path / "project")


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


def count_stale(project, source=PACKAGE.parent):
    script = (
        "import delab; runs = delab.load_runs(stale=True); assert len(runs) == 86;"
        "print(runs[runs.stale].groupby('algorithm').size().to_json())"
    )
    return json.loads(python(project, "-c", script, source=source))


def test_a_released_program_finds_what_it_found_then(project):
    now, then = json.loads(python(project, "program.py")), (project / "printed.json").read_text()
    assert now["columns"] == json.loads(then)["columns"]
    assert now["numbers"] == pytest.approx(json.loads(then)["numbers"], rel=1e-6)


def test_its_runs_are_current_except_where_the_release_was_corrected(project):
    before = sorted((project / "data" / "runs").glob("[!.]*"))
    assert "Computed 0 runs" in python(project, "-m", "delab", "run", "mine")
    assert sorted((project / "data" / "runs").glob("[!.]*")) == before
    assert "Verified" in python(project, "-m", "delab", "verify", "mine", "--workers", "1")
    assert count_stale(project) == CHANGED
    params = project / "params.yaml"
    params.write_text(params.read_text().replace("[cpi-jade]", "['cpi-jade[adaptation=shared]']"))
    assert count_stale(project) == {"blend": 3}


def test_the_package_does_not_vouch_for_an_edited_plugin(project):
    plugin = project / "tuned.py"
    plugin.write_text(plugin.read_text().replace("0.6", "0.7"))
    assert count_stale(project) == CHANGED | {"slow-jade": 10}


def test_nor_for_an_edited_engine_whose_renamed_classes_keep_their_identity(project, tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "src" / "delab")
    for file in (copy / "algorithms").rglob("*.py"):
        file.write_text(file.read_text("utf-8").replace("JDE", "SelfAdaptive"), "utf-8")
    assert count_stale(project, copy.parent) == CHANGED | {"jde": 10}


def test_every_built_in_part_has_a_stored_name():
    methods = map(resolve, [*method_ids(), "acm-cpi-ep-jade", "cm-jade"])
    assert {part for m in methods for part in (m.core, *m.frameworks)} == set(stored_names())
    assert set(stored_names().values()) >= set(releases()[0].roots) - {
        *("run", "variant", "plugin", "search", *SUITES)
    }
    assert identity(resolve("acm-cobide[NP=5*D]"), 10) == (
        "BimodalDE+CovarianceLearning+AdvancedCauchyMutation[np=50]"
    )


def test_the_package_records_the_present_engine():
    recorded, now = Code(releases()[-1].sources), Code(package_sources())
    roots = [method_roots(resolve(name)) for name in [*method_ids(), "acm-cpi-ep-jade", "cm-jade"]]
    roots += [
        *map(suite_roots, SUITES),
        *(tuple(releases()[-1].roots[k]) for k in ("plugin", "search", "function")),
    ]
    outdated = [each[-2:] for each in roots if recorded.digest(each) != now.digest(each)]
    assert not outdated, "the engine has changed: run `delab equate`, then scripts/vouch.py"
