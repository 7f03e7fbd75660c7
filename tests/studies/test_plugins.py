"""Plugin files, and all that makes their runs stale."""

import hashlib
import os
import sys

import pytest

import delab
from delab.plugins import fingerprint, watching
from delab.studies.project import Project

SEARCH = """
import functools, importlib.util, sys, tempfile
from pathlib import Path
import numpy as np
import delab
HERE = Path(__file__).parent
{top}
def search(fun, bounds, max_evals, rng):
    {inner}
    fun(scale * rng.uniform(*bounds.T, (max_evals, len(bounds))))
{register}
"""
MODEL = """
class Model:
    def fit(self, value):
        self.value = value
model = Model()
history = model.fit(0.5)
"""
WRAPPER = """
def shrunk(function, share):
    @functools.wraps(function)
    def wrapper(fun, bounds, max_evals, rng):
        function(lambda x: fun(share * x), bounds, max_evals, rng)
    return wrapper
delab.register("mine")(shrunk(search, 0.5))
"""
SHARED = """
shared = np.random.default_rng(0)
first = shared.random(int(10 * 0.5))
second = shared.random()
"""


def write(lab, top="", inner="scale = 1", register='delab.register("mine")(search)', **files):
    top += "\nimport subprocess" if "subprocess" in inner else ""
    lab.plugin.write_text(SEARCH.format(top=top, inner=inner, register=register))
    for name, text in files.items():
        (lab.root / name).parent.mkdir(parents=True, exist_ok=True)
        (lab.root / name).write_text(text)
    lab.declare({"runs": 2}, methods=["jade", "mine"], functions=1, max_evals=100)


def case(name, edited, top="", inner="scale = 1", text="0.5", **more):
    files = {} if edited == "my_de.py" else {edited: text}
    return pytest.param(edited, {"top": top, "inner": inner, **files, **more}, id=name)


LOADED = "scale = SCALE"
EDITS = [  # each turns 0.5 into 0.9 in one file
    case("a fitted object", "my_de.py", MODEL, "scale = model.value"),
    case("a wrapper", "my_de.py", register=WRAPPER),
    case("a shared generator", "my_de.py", SHARED, "scale = second"),
    case("a module beside it", "rates.py", "from rates import SCALE", LOADED, "SCALE = 0.5"),
    case("a package", "lab/ops.py", "from lab.ops import SCALE", LOADED, "SCALE = 0.5"),
    case(
        "a relative import", "lab/deep.py", "from lab import SCALE", LOADED, "SCALE = 0.5",
        **{"lab/__init__.py": "from .deep import SCALE"},
    ),
    case(
        "a folder put on the path", "../far/away.py",
        "sys.path.append(str(HERE.parent / 'far'))\nfrom away import SCALE", LOADED, "SCALE = 0.5",
    ),
    case("an import in a run", "late.py", inner="from late import scale", text="scale = 0.5"),
    case(
        "a computed import", "named.py", "SCALE = importlib.import_module('na' + 'med').SCALE",
        LOADED, "SCALE = 0.5",
    ),
    case(
        "a computed import in a run", "named.py",
        inner="scale = importlib.import_module('na' + 'med').SCALE", text="SCALE = 0.5",
    ),
    case("the working directory", "shift.txt", "SCALE = np.loadtxt('shift.txt')", LOADED),
    case("a folder above", "../s.txt", "SCALE = np.loadtxt(HERE.parent / 's.txt')", LOADED),
    case("a file read in a run", "w", inner="scale = float(open(chr(119)).read())"),
    case(
        "a file read in the first run only", "w",
        "read = functools.cache(lambda: float(open('w').read()))", "scale = read()",
    ),
    case(
        "a helper's file", "w", "from rates import SCALE", LOADED,
        **{"rates.py": "SCALE = float(open('w').read())"},
    ),
    case(
        "another program", "model.py", text="print(0.5)",
        inner="scale = float(subprocess.check_output([sys.executable, '-S', 'model.py']))",
    ),
    case(
        "a library's own reader", "t.csv", "import pyarrow.csv", text="a\n0.5\n",
        inner="scale = pyarrow.csv.read_csv('t.csv')['a'][0].as_py()",
    ),
    case(
        "a module loaded by its path", "h.py", inner=LOADED, text="SCALE = 0.5",
        top="spec = importlib.util.spec_from_file_location('h', HERE / 'h.py')\n"
        "spec.loader.exec_module(h := importlib.util.module_from_spec(spec))\nSCALE = h.SCALE",
    ),
    case(
        "a file that another program reads", "sim/in.txt",
        inner="scale = float(subprocess.check_output([sys.executable, '-S', '-c', "
        "'print(open(input()).read())'], input='in.txt', text=True, cwd=HERE / 'sim'))",
    ),
    case(
        "a library's reader, elsewhere", "../t.csv", "import pyarrow.csv", text="a\n0.5\n",
        inner="scale = pyarrow.csv.read_csv('../t.csv')['a'][0].as_py()",
    ),
]  # fmt: skip


@pytest.mark.parametrize(("edited", "plugin"), EDITS)
def test_an_edit_that_changes_the_results_makes_the_runs_stale(lab, edited, plugin):
    write(lab, **plugin)
    lab("run")
    before, file = lab.results(), lab.root / edited
    times = file.stat()
    lab.edit("0.5", "0.9", file)
    os.utime(file, ns=(times.st_atime_ns, times.st_mtime_ns))  # as if within the same second
    assert lab.stale() == {"mine": 2}
    assert "Computed 2 runs" in lab("run") and not lab.stale()
    assert list(lab.results()["error"] != before["error"]) == [False, False, True, True]


@pytest.mark.parametrize("when", ["top", "inner"])
def test_so_does_a_new_file_that_it_would_find(lab, when):
    found = "scale = 1 / len(list((HERE / 'tables').glob('*')))"
    write(lab, **{"inner": "pass", when: found, "tables/a.txt": ""})
    lab("run")
    (lab.root / "tables" / "b.txt").touch()
    assert lab.stale() == {"mine": 2}


def test_and_an_optional_file_that_appears(lab):
    write(lab, inner="scale = 0.5 if Path('half.txt').exists() else 1")
    lab("run")
    (lab.root / "half.txt").touch()
    assert lab.stale() == {"mine": 2}


TEMPORARY = "with tempfile.TemporaryDirectory() as d: scale = Path(d, 'x').write_text('1')"
CACHED = "if not (T := HERE / 'table.npy').exists(): np.save(T, 1.0)\nSCALE = np.load(T)"
MEMO = "SEEN = (HERE / 'memo.txt').read_text()"
SIMULATED = (
    "subprocess.run([sys.executable, '-S', '-c', 'import os; print(os.getpid(), "
    "file=open(\"out.txt\", \"w\"))', 'out.txt']); scale = 1 + 0 * np.loadtxt('out.txt')"
)


@pytest.mark.parametrize(
    ("top", "inner"),
    [
        ("", TEMPORARY),
        (CACHED, LOADED),
        (MEMO, "scale = 1; (HERE / 'memo.txt').write_text(SEEN + 'x')"),
        ("", SIMULATED),
    ],
    ids=["a temporary folder", "a cached table", "a memo", "a simulator"],
)
def test_files_that_a_plugin_writes_leave_its_runs_current(lab, top, inner):
    write(lab, top, inner, **{"memo.txt": "", "out.txt": "0"})
    lab("run --runs 1")
    assert "Computed 2 runs" in lab("run") and "Computed 0 runs" in lab("run")


def test_comments_labels_line_endings_and_its_own_output_do_not(lab):
    top = "from rates import RATE\nSCALE = np.loadtxt('a.txt').sum()"
    inner = "scale = SCALE * np.loadtxt('b.txt').sum(); print(1, file=open('log.txt', 'a'))"
    files = {"a.txt": "0.1\r\n0.2\r\n", "b.txt": "0.5\r\n0.5\r\n", "rates.py": "RATE = 1\r\n"}
    write(lab, top, inner, 'delab.register("mine", "Mine")(search)', **files)
    lab("run")
    for name, text in files.items():
        (lab.root / name).write_bytes(text.replace("\r", "").encode())
    lab.edit("RATE = 1", '"""Rates."""\nRATE = (1)  # per run', lab.root / "rates.py")
    lab.edit('"Mine"', 'label="Another"')
    (lab.root / "notes.txt").write_text("unread")
    assert "Computed 0 runs" in lab("run")
    lab.root.rename(moved := lab.root.with_name("moved"))
    os.chdir(moved)
    assert "Computed 0 runs" in lab("run")


@pytest.mark.parametrize(
    ("other", "stale"),
    [
        ("X = {}", {}),
        ("import my_de\ndef unrelated(): return my_de.HERE, {}", {}),
        ("import my_de\nmy_de.SCALE = {}", {"mine": 2}),
        ("import rates\nrates.TABLE.append({})", {"mine": 2}),
        ("import delab\ndelab.Variant.harmless = {}", {"jade": 2, "mine": 2}),
    ],
)
def test_another_plugin_counts_if_it_could_change_this_one(lab, other, stale, monkeypatch):
    monkeypatch.setattr("delab.Variant.harmless", 0, raising=False)
    write(lab, "import rates", **{"rates.py": "TABLE = []", "other.py": other.format(0.5)})
    lab.edit("my_de.py", "my_de.py, other.py", lab.params)
    lab("run")
    lab.edit("0.5", "0.9", lab.root / "other.py")
    assert lab.stale() == stale


def test_an_upgraded_package_is_a_warning_that_names_both_versions(lab, monkeypatch):
    packages = lab.root.parent / "site-packages"
    (packages / "solver-1.0.dist-info").mkdir(parents=True)
    (about := packages / "solver-1.0.dist-info" / "METADATA").write_text(
        "Name: solver\nVersion: 1.0"
    )
    (packages / "solver.py").touch()
    monkeypatch.syspath_prepend(packages)
    write(lab, "import solver")
    lab("run")
    lab.edit("1.0", "2.0", about)
    fingerprint.version_of.cache_clear()
    with pytest.warns(UserWarning, match="made with solver 1.0, and 2.0 is installed"):
        assert not lab.stale()


def test_a_helper_that_the_program_imported_first_is_read_anew(lab):
    write(
        lab, "from rates import SCALE", LOADED, w="0.5", **{"rates.py": "SCALE = open('w').read()"}
    )
    expected = Project().fingerprint
    lab.plugin.write_text(lab.plugin.read_text() + "# load it again")
    del sys.modules["rates"]
    sys.modules["rates"] = early = type(sys)("rates")
    early.SCALE = "of an older file"
    assert Project().fingerprint == expected and sys.modules["my_de"].SCALE == "0.5"


def test_a_cached_kernel_follows_the_data_that_it_froze(lab):
    write(lab, "import numba\nW = int(open('w').read())\nw = numba.njit(cache=True)(lambda: W)")
    for value in (1, 2):
        (lab.root / "w").write_text(str(value))
        Project()
        assert sys.modules["my_de"].w() == value


def test_what_the_compiler_looks_at_is_no_data(lab):
    write(lab, "import numba", "scale = numba.njit(lambda: 1)(); importlib.metadata.entry_points()")
    lab("run")
    (lab.root / "unread.csv").touch()
    assert not lab.stale()


def test_a_method_that_workers_cannot_load_is_named(lab):
    delab.register("typed-in")(lambda fun, bounds, max_evals, rng: None)
    lab.declare(methods="typed-in")
    assert "put it in a file that params.yaml lists" in lab("plan", code=1)


def test_the_hashes_of_users_code_and_data_never_change(lab):
    """Or an upgrade would make all their runs stale."""
    lab.plugin.write_text("import rates\nX = [rates.F, f'{1.5:.2f}']")
    (lab.root / "rates.py").write_text("F = 0.5")
    plugins = Project().plugins
    assert fingerprint.fingerprint(plugins, set(plugins.imports)) == "fb69f3c67ba1"
    assert watching.state(lab.root / "rates.py") == hashlib.sha256(b"F = 0.5").hexdigest()[:12]


def test_only_text_is_read_whatever_its_line_endings(tmp_path):
    def state(content):
        (tmp_path / "file").write_bytes(content)
        return watching.state(tmp_path / "file")

    assert state(b"1\r\n") == state(b"1\n") and state(b"\0\r\n") != state(b"\0\n")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_plugin_as_windows_saves_it_is_the_same_plugin(lab, encoding):
    clean = Project().fingerprint
    lab.plugin.write_text(lab.plugin.read_text(), encoding=encoding, newline="\r\n")
    assert Project().fingerprint == clean


def test_an_unmarked_encoding_is_not_guessed(lab):
    lab.plugin.write_bytes("\n\n# é".encode("cp1252"))
    assert "line 3 is not valid text; save the file as UTF-8" in lab("plan", code=1)


def test_a_renamed_plugin_keeps_its_ids_and_its_runs(lab):
    lab("run")
    lab.plugin.rename("renamed.py")
    lab.edit("my_de.py", "renamed.py", lab.params)
    assert "Computed 0 runs" in lab("run") and "my_de" not in sys.modules
