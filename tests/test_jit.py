import os
import shutil
import subprocess
import sys
from importlib import import_module

from numba.extending import is_jitted

from delab.algorithms.methods import method_ids
from delab.paths import PACKAGE

HEADER = "from delab.jit import kernel\n"
KERNEL = "@kernel\ndef {name}():\n    return {value}\n"
CALL = "from delab.outer import outer; print(outer(), sum(outer.stats.cache_hits.values()))"


def test_no_kernel_outside_the_lanes_has_flags_that_would_spoil_a_replay():
    method_ids()  # imports every algorithm
    import_module("delab.problems.cec2011")
    scalar_code = ("delab.algorithms", "delab.problems.cec2011")
    modules = [module for name, module in sys.modules.items() if name.startswith(scalar_code)]
    kernels = [each for module in modules for each in vars(module).values() if is_jitted(each)]
    own = [each for each in kernels if each.__module__.startswith(scalar_code)]
    assert len(own) > 100
    assert [each.__name__ for each in own if each.targetoptions["fastmath"]] == []


def test_editing_a_kernel_reaches_its_cached_callers_in_other_files(tmp_path):
    package = tmp_path / "delab"
    package.mkdir()
    for file in ("__init__.py", "jit.py", "paths.py"):
        shutil.copy(PACKAGE / file, package)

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
