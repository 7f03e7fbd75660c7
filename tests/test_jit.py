import os
import shutil
import subprocess
import sys
import tempfile
from importlib import import_module

import pytest
from numba.extending import is_jitted

from delab import paths
from delab.algorithms.methods import method_ids
from delab.algorithms.population import improvement
from delab.paths import PACKAGE

HEADER = "from delab.compiled.jit import kernel\n"
KERNEL = "@kernel\ndef {name}():\n    return {value}\n"
CALL = "from delab.outer import outer; print(outer(), sum(outer.stats.cache_hits.values()))"


def test_no_kernel_outside_the_lanes_has_flags_that_would_spoil_a_replay():
    method_ids()  # imports every algorithm
    import_module("delab.problems.cec2011")
    scalar_code = ("delab.algorithms", "delab.compiled.streams", "delab.problems.cec2011")
    modules = [module for name, module in sys.modules.items() if name.startswith(scalar_code)]
    kernels = [each for module in modules for each in vars(module).values() if is_jitted(each)]
    own = [each for each in kernels if each.__module__.startswith(scalar_code)]
    assert len(own) > 100
    assert [each.__name__ for each in own if each.targetoptions["fastmath"]] == []


def test_a_helper_of_kernels_can_be_called_from_python():
    assert improvement(5.0, 3.0) == 2


def test_editing_a_kernel_reaches_its_cached_callers_in_other_files(tmp_path):
    package = tmp_path / "delab"
    (package / "compiled").mkdir(parents=True)
    for file in ("__init__.py", "compiled/compilers.py", "compiled/jit.py", "paths.py"):
        shutil.copy(PACKAGE / file, package / file)

    def write(name, value, imports=""):
        (package / f"{name}.py").write_text(
            imports + HEADER + KERNEL.format(name=name, value=value)
        )

    def value_and_cache_hits():
        environment = os.environ | {"DELAB_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", CALL]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    write("inner", 1)
    write("middle", "inner.inner() + 10", "from delab import inner\n")
    write("outer", "middle() + 100", "from delab.middle import (\n    middle,\n)\n")
    assert value_and_cache_hits() == ["111", "0"]
    assert value_and_cache_hits() == ["111", "1"]
    write("inner", 2)
    assert value_and_cache_hits() == ["112", "0"]


@pytest.fixture
def nowhere(tmp_path, monkeypatch):
    """A home that not even root can make, and a temporary folder of the test's own."""
    (file := tmp_path / "file").touch()
    for name in ("DELAB_CACHE_DIR", "DELAB_CEC_DIR", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("HOME", str(file))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return file


def test_without_a_home_the_cache_is_numbas_or_else_private(nowhere, tmp_path, monkeypatch):
    private = paths.cache_dir()
    assert private.parent == tmp_path and private.stat().st_mode & 0o777 == 0o700
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "numba"))
    assert paths.cache_dir() == tmp_path / "numba/delab"
    monkeypatch.setattr(paths, "checkout", lambda: nowhere)
    assert paths.cec_dir() == tmp_path / "numba/delab/cec"


@pytest.mark.parametrize("is_link", [False, True])
def test_a_temporary_folder_that_others_could_fill_is_not_used(nowhere, tmp_path, is_link):
    planted = tmp_path / f"delab-{os.getuid()}"
    if is_link:
        planted.symlink_to(tempfile.mkdtemp())
    else:
        planted.mkdir()
        planted.chmod(0o777)
    assert paths.cache_dir() == paths.cache_dir() != planted


def test_data_in_a_read_only_place_are_still_read(nowhere, tmp_path, monkeypatch):
    (tmp_path / "data/cec").mkdir(parents=True)
    (tmp_path / "data/cec/cec.npz").touch()
    monkeypatch.setattr(paths, "checkout", lambda: tmp_path)
    monkeypatch.setattr(paths, "is_writable", lambda folder: False)
    assert paths.cec_dir() == tmp_path / "data/cec"


def test_a_kernel_runs_uncached_where_nothing_is_writable(nowhere, tmp_path):
    program = f"import tempfile; tempfile.tempdir = {str(nowhere)!r}; import numpy as np; "
    program += "from delab.algorithms.variants.ensemble import total; "
    program += "print(total(np.ones(7)), total.stats.cache_path)"
    command = [sys.executable, "-B", "-c", program]
    assert subprocess.check_output(command, cwd=tmp_path, text=True).split() == ["7.0", "None"]


def test_a_users_kernel_is_not_cached_with_the_data_that_it_froze(tmp_path):
    source = "from delab.jit import kernel\nN = int(open('n').read())\n"  # the releases' path
    (tmp_path / "own.py").write_text(source + KERNEL.format(name="own", value="N"))
    for number in "12":
        (tmp_path / "n").write_text(number)
        command = [sys.executable, "-B", "-c", "from own import own; print(own())"]
        assert subprocess.check_output(command, cwd=tmp_path, text=True).strip() == number
