import dis
import json
import os
import shutil
import subprocess
import sys
import types
from functools import cache
from pathlib import Path

import platformdirs
import pytest

from delab.algorithms.methods import method_ids, resolve
from delab.paths import PACKAGE
from delab.problems import SUITES, suite
from delab.provenance.digest import Code, package_sources
from delab.provenance.stamp import method_roots, suite_roots
from delab.store import measure

TOY = {
    "main": '''
import numpy as np
import tools as t
from delab import register
from numba.extending import overload
from package import exported
from starred import *
from tables import RULES

SCALE = 2
LIMITS = [1]
LIMITS.append(2)

@register("name", option=1)
class Root:
    """Words."""
    size: int = 3

    def step(self, x: int, scale=SCALE) -> int:
        from lazy import late
        if x < 0:
            raise ValueError(f"bad {x}")
        unrelated = [shadow for shadow in LIMITS]  # a comment
        text = f"a{x!r:>{scale}}b" "c" f"{x:.2f}"
        return np.sin(t.helper(x)) + late() + exported() + star() + RULES[x]() + shadow

shadow = 4

@overload(np.sin)
def _nameless(x):
    return 5
''',
    "tools": "def helper(x): return inner(x)\ndef inner(x): return 6\ndef spare(): return 7",
    "lazy": "def late():\n    return 8",
    "package.__init__": "from .deep import exported",
    "package.deep": "def exported():\n    return 9",
    "starred": "def star():\n    return 10",
    "tables": "RULES = {}\ndef rule(f): RULES[f.__name__] = f\n@rule\ndef one(): return 11",
    "stranger": "from tables import RULES, rule\n@rule\ndef two():\n    return 12\nRULES[3] = 13",
    "patcher": "import tools\ntools.inner = lambda x: 14",
}
ROOTS = (("main", "Root"),)


def toy_digest(old="", new=""):
    assert any(old in text for text in TOY.values())
    return Code({name: text.replace(old, new) for name, text in TOY.items()}).digest(ROOTS)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("# a comment", "# another"),
        ("Words.", "Other words."),
        ("x: int, scale=SCALE) -> int", "\n x: float,\n scale = SCALE,\n)"),
        ("size: int", "size: float"),
        ("SCALE = 2", "SCALE: int = (0x2)"),
        ('f"bad {x}"', "t.spare()"),
        ('"name", option=1', '"other", option=2'),
        ("return 7", "return 70"),
        ("shadow = 4", "shadow = 4\ndef unrelated():\n    return 1"),
        ("import tools as t", "import os\nimport tools as t"),
        ("shadow = 4", "shadow = 4\nif __name__ == '__main__':\n    print(1)"),
    ],
)
def test_what_cannot_change_a_result_keeps_the_digest(old, new):
    assert toy_digest(old, new) == toy_digest()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *((f"return {n}", "return 0") for n in (5, 6, 8, 9, 10, 11, 12)),
        ("= 13", "= 0"),
        ("x: 14", "x: 0"),
        ("SCALE = 2", "SCALE = 2.0"),
        ("append(2)", "append(3)"),
        ("shadow = 4", "shadow = 0"),
        ("size: int = 3", "size = 3"),
        ("import numpy as np", "import math as np"),
        ("x < 0", "x <= 0"),
        ("ValueError", "KeyError"),
        (".2f", ".3f"),
    ],
)
def test_what_can_change_a_result_changes_the_digest(old, new):
    assert toy_digest(old, new) != toy_digest()


@pytest.mark.parametrize(
    "lookup",
    ["getattr(other, name)", "importlib.import_module(name).f", "globals()['other'].f"],
)
def test_a_name_that_is_computed_takes_in_all_that_it_could_be(lookup):
    main = f"import importlib, other\ndef Root(name):\n    return {lookup}()"
    codes = [Code({"main": main, "other": f"def f():\n    return {n}"}) for n in (1, 2)]
    assert codes[0].digest(ROOTS) != codes[1].digest(ROOTS)


def test_a_name_that_delab_lacks_has_a_digest():
    plugin = "from delab import missing\ndef Root():\n    return missing()"
    assert len(Code(package_sources() | {"main": plugin}).digest(ROOTS)) == 12


def test_the_digest_is_that_of_earlier_releases():
    assert toy_digest() == "b9dc27d36f7f"


def real_roots():
    methods = {name: method_roots(resolve(name)) for name in [*method_ids(), "cpi-jade"]}
    return methods | {name: suite_roots(name) for name in SUITES}


@pytest.mark.parametrize(
    "version", [f"3.{minor}" for minor in (11, 12, 13) if minor != sys.version_info.minor]
)
def test_every_python_gives_the_same_digests(version):
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    python = next(pyenv.glob(f"versions/{version}.*/bin/python"), shutil.which(f"python{version}"))
    if not python or subprocess.run([python, "-V"], capture_output=True).returncode:
        pytest.skip(f"no Python {version} here")
    sources, roots = package_sources() | TOY, [ROOTS, *real_roots().values()]
    script = (
        "import json, sys; from delab.provenance.digest import Code;"
        "sources, roots = json.load(sys.stdin); code = Code(sources);"
        "print(*(code.digest(tuple(map(tuple, each))) for each in roots))"
    )
    path = os.pathsep.join(map(str, [PACKAGE.parent, Path(platformdirs.__file__).parents[1]]))
    printed = subprocess.check_output(
        [python, "-B", "-c", script],
        input=json.dumps([sources, roots]),
        env=os.environ | {"PYTHONPATH": path},
        text=True,
    )
    assert printed.split() == list(map(Code(sources).digest, roots))


def changed_by(**appended):
    """The methods and suites whose digest changes when text is added to modules."""
    sources = package_sources()
    edited = {
        name: text + appended.get(name.rpartition(".")[2], "") for name, text in sources.items()
    }
    before, after = Code(sources), Code(edited | {"delab.algorithms.variants.new": "X = 1"})
    return {
        name for name, roots in real_roots().items() if before.digest(roots) != after.digest(roots)
    }


def test_comments_and_new_functions_in_shared_files_stale_nothing():
    addition = "\n# a comment\n@kernel\ndef brand_new(x):\n    return x\n"
    assert changed_by(operators=addition, functions=addition, tables="\nprint(1)") == set()


def test_an_edit_stales_only_the_algorithm_or_suite_that_it_touches():
    changed = changed_by(sade="\nSaDE.np = 7", cec2014="\nSUITE = None")
    assert {"sade", "cec2014"} <= changed
    assert not changed & {"jade", "jde", "cpi-jade", "de/rand/1/bin", "cec2013", "cec2017"}


def test_the_seeding_and_the_loop_belong_to_every_method():
    methods = set(real_roots()) - set(SUITES)
    assert changed_by(measure="\nseeds = None") == changed_by(loop="\nsolve = None") == methods


@cache
def code_named_by(code, module):
    names = [i.argval for i in dis.get_instructions(code) if i.opname == "LOAD_GLOBAL"]
    values = [vars(sys.modules[module]).get(name) for name in names]
    values += [v for table in values if isinstance(table, dict) for v in table.values()]
    kernels = [value.py_func for value in values if hasattr(value, "py_func")]
    nested = [(each, module) for each in code.co_consts if isinstance(each, types.CodeType)]
    return nested + [(kernel.__code__, kernel.__module__) for kernel in kernels]


def definitions_used(action):
    """From the running program, not from its source: every function that Python calls, and
    every kernel that their bytecode names, directly or in a table."""
    called = set()

    def note(frame, event, _):
        module = frame.f_globals.get("__name__")
        if event == "call" and module and frame.f_code.co_filename.startswith(str(PACKAGE)):
            called.add((frame.f_code, module))

    sys.setprofile(note)
    try:
        action()
    finally:
        sys.setprofile(None)
    waiting, seen = list(called), set()
    while waiting:
        if (each := waiting.pop()) not in seen:
            seen.add(each)
            waiting += code_named_by(*each)
    names = {(module, code.co_qualname) for code, module in seen if module != "delab.paths"}
    return {(module, name) for module, name in names if not name.startswith("<")}


def test_all_code_that_runs_is_in_the_digest():
    code = Code(package_sources())
    problems = [(name, f) for name in SUITES for f in suite(name).functions]
    ids = [*method_ids(), "acm-cpi-ep-shade", "cm-jde"]
    cases = [(name, "cec2013", 1) for name in ids] + [("jade", *each) for each in problems]
    for name, suite_name, function in cases:
        family, method = suite(suite_name), resolve(name)
        dim = 10 if family.dims else family.dim_of(function)
        job = measure.Job(name, {}, suite_name, function, dim, 600, None, 0, detail=True)
        measure.measure(method, job)  # compiling would be slow under the profiler
        measure._problem.cache_clear()
        used = definitions_used(lambda: measure.measure(method, job))  # noqa: B023
        reached = code.reach(method_roots(method) + suite_roots(suite_name))
        assert len(used) > 10
        for module, qualified in used - {("delab.problems.data", "_download")}:
            parts = qualified.split(".")
            owners = {(module, parts[0]), (module, ".".join(parts[:2]))}
            assert owners & reached or module == "delab.jit", (name, function, module, qualified)
