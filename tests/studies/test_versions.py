"""The versions of delab's own parts, and what an edit to a clone does to them."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from delab.algorithms.methods import method_ids, resolve
from delab.execution import perform
from delab.paths import PACKAGE
from delab.problems import SUITES, suite
from delab.store import parts as parts_module
from delab.store.identity import identity, spellings
from delab.store.job import Job
from delab.store.parts import Parts, function_part, package_sources
from delab.store.versions import as_versions
from delab.studies.project import Project
from delab.syntax import Source


def test_every_part_is_tied_to_its_source():
    parts = Parts()
    assert not parts.edited(), "run `delab equate`"
    assert list(parts.ties) == parts.names


TOY = '''
from delab import register
@register("name", "Label", option=1)
class Root:
    """Words."""
    size: int = 3
    def step(self, x):  # a comment
        return f"a{x!r:>{self.size}}b" "c" f"{x:.2f}", 0.0, None
'''


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("a comment", "another", True),
        ("Words.", "Other words.", True),
        ("(self, x)", "(\n self,\n x,\n)", True),
        ("= 3", "= (0x3)", True),
        ('"Label"', 'label="Other"', True),
        ("option=1", "option=2", False),
        ("size: int", "size: float", False),
        ("= 3", "= 3.0", False),
        (".2f", ".3f", False),
        ("0.0", "False", False),
        ("None", "()", False),
    ],
)
def test_only_what_can_change_a_result_changes_a_hash(old, new, same):
    assert old in TOY
    assert (Source(TOY.replace(old, new), "").digest == Source(TOY, "").digest) == same


@pytest.mark.parametrize("version", ["3.11", "3.12", "3.13", "3.14"])
def test_every_python_gives_the_same_hashes(version):
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    python = next(pyenv.glob(f"versions/{version}.*/bin/python"), shutil.which(f"python{version}"))
    if not python or subprocess.run([python, "-V"], capture_output=True).returncode:
        pytest.skip(f"no Python {version} here")
    texts = [TOY, *package_sources().values()]
    script = (
        "import json, sys; from delab.syntax import Source;"
        "print(*(Source(text, 'a.b.c').digest for text in json.load(sys.stdin)))"
    )
    environment = os.environ | {"PYTHONPATH": str(PACKAGE.parent)}
    command = [python, "-B", "-c", script]
    printed = subprocess.check_output(command, input=json.dumps(texts), env=environment, text=True)
    assert printed.split() == [Source(text, "a.b.c").digest for text in texts]


def test_all_code_that_a_run_calls_belongs_to_its_parts(lab):
    """From the running program, not from its source."""
    project, called = Project(), set()
    cases = [(name, "cec2013", 1) for name in [*method_ids(), "acm-cpi-ep-shade", "cm-jde"]]
    for name, suite_name, function in cases + [("jade", s, suite(s).functions[-1]) for s in SUITES]:
        dim = suite(suite_name).dims[0] if suite(suite_name).dims else None
        job = Job(
            name, {}, suite_name, function, suite(suite_name).dim_of(function, dim), 600, None, 0
        )
        method = resolve(name)
        perform.perform(method, job)  # compiling would be slow under the profiler
        perform._problem.cache_clear()
        called.clear()
        sys.setprofile(lambda frame, *_: called.add(frame.f_globals.get("__name__", "")))
        try:
            perform.perform(method, job)
        finally:
            sys.setprofile(None)
        used = [key for side in project.behaviour.stamp(method, job) for key in as_versions(side)]
        known = set().union(*(project.parts.modules(p) for p in used if p in project.parts.ties))
        ours = {module for module in called if module.startswith("delab.")}
        ours.discard("delab.plugins.problems")  # it is only asked for the names of suites
        assert len(ours) > 4 and ours <= known | parts_module._BYSTANDERS, name


def test_every_fused_file_belongs_to_a_part():
    parts = parts_module.Parts()
    fused = {name for name in parts_module.package_sources() if ".fused." in name}
    known = set().union(*map(parts.modules, parts.classes))
    assert fused - known == {"delab.algorithms.fused.__init__"}


@pytest.mark.parametrize(
    ("line", "part"),
    [
        ("from delab.algorithms.variants.jde import JDE as X", "JDE"),
        ("X = delab.problem", function_part("cec2005", 3)),
        ("X = delab.minimize", "SaDE"),
    ],
)
def test_a_plugin_rests_on_the_parts_that_it_names(lab, line, part):
    def parts():
        return as_versions(Project().cells()[1].stamp.method_code)

    assert {"loop", "generation", "plugins", "own"} == parts().keys()
    lab.plugin.write_text(f"{lab.plugin.read_text()}\n{line}\nY = X")
    assert part in parts()


def test_every_stored_identity_leads_back_to_an_id():
    ids = [*method_ids(), "acm-cpi-ep-jade[np=5*D,top=0.1]", "cpi-jade[adaptation=shared]"]
    wanted = {(identity(resolve(name), 30), 30) for name in ids}
    found = spellings(wanted | {("gone:Mine[]", 30)})
    assert {(identity(resolve(*each), 30), 30) for each in found.values()} == found.keys() == wanted


class Clone:
    """A copy of delab to edit, in which commands run."""

    def __init__(self, lab):
        self.lab, self.source = lab, lab.copy_of_delab()

    def __call__(self, *arguments, code=0):
        process = self.lab.spawn("delab", *arguments, PYTHONPATH=str(self.source))
        text = process.communicate()[0]
        assert process.returncode == code, text
        return text

    def edit(self, module, old, new):
        self.lab.edit(old, new, self.source.joinpath(*module.split(".")).with_suffix(".py"))

    def ties(self):
        return (self.source / "delab" / "store" / "versions.csv").read_text().splitlines()


REAL_WORLD = {"suites": "cec2011", "functions": "fm_sound", "dims": None}  # it compiles quickly


def test_a_changed_constant_stays_stale_and_a_renamed_variable_costs_one_command(lab):
    lab.declare(methods=["jso", "jde", "my-de"], **REAL_WORLD)
    lab("run")
    shutil.copytree(lab.root, user := lab.root.with_name("a user's"))
    clone = Clone(lab)
    before = clone.ties()

    clone.edit(type(resolve("jso").build(10).host).__module__, "0.7", "0.71")
    assert "3 of the missing runs are stale" in clone("plan")
    lab.declare(methods=["jde", "my-de"], **REAL_WORLD)  # it is replayed although it is not listed
    assert "jso differs" in clone("equate", "--workers", "1", code=1)
    assert next(line for line in before if line.startswith("JSO,")) in clone.ties()

    clone.edit("delab.algorithms.loop", "samples", "readings")
    clone.edit(type(resolve("jso").build(10).host).__module__, "0.71", "0.7")
    assert "6 of the missing runs are stale" in clone("plan")
    assert "No stored run is stale" in clone("equate", "--workers", "1")
    assert not lab.store.equivalences()
    assert [line.split(",")[:2] for line in clone.ties()] == [b.split(",")[:2] for b in before]
    os.chdir(user)
    clone("plan", "--check")


def test_a_small_project_does_not_vouch_for_the_runs_that_delab_ships(lab):
    clone = Clone(lab)
    lab.declare(methods="jde", **REAL_WORLD | {"functions": "radar_polyphase"})
    lab(f"run --store {clone.source.name}/delab/shipped/data/runs")
    lab.declare(methods="jde", **REAL_WORLD)
    lab("run")
    before = clone.ties()
    with (clone.source / "delab" / "algorithms" / "variants" / "jde.py").open("a") as file:
        file.write(
            "\n_start = JDE.start\n"
            "JDE.start = lambda self, pop: [_start(self, pop), pop.run.dim > 6 and pop.shuffle()]\n"
        )
    text = clone("equate", "--workers", "1", code=1)
    assert "jde differs on cec2011 radar_polyphase" in text and clone.ties() == before


def test_a_mended_function_gets_a_new_version_and_the_others_keep_theirs(lab):
    lab.declare(methods="my-guess", **REAL_WORLD | {"functions": ["fm_sound", "radar_polyphase"]})
    lab("run")
    clone = Clone(lab)
    with (clone.source / "delab" / "problems" / "cec2011" / "__init__.py").open("a") as file:
        file.write(
            "\nfrom dataclasses import replace\n_old = SUITE.define\n"
            "SUITE = replace(SUITE, define=lambda f, dim: replace(\n"
            "    _old(f, dim), bounds=_old(f, dim).bounds * (0.5 if f == 'fm_sound' else 1)))\n"
        )
    assert "Computed 2 runs" in clone("run", "--runs", "1", "--workers", "1")
    text = clone("equate", "--changed", "--workers", "1")
    assert "differs on cec2011 fm_sound" in text and "2 runs remain stale" in text
    versions = dict(line.split(",")[:2] for line in clone.ties())
    assert (versions["cec2011 fm_sound"], versions["cec2011 radar_polyphase"]) == ("2", "1")
