"""The one way in which delab compiles a function.

Numba checks a cached kernel against its own file only, so it would keep running the old version
of a kernel that it calls in another file. Here each module's cache folder is named by a hash of
every delab file that the module imports, directly or not.
"""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from delab.paths import PACKAGE, cache_dir, is_writable

Function = TypeVar("Function", bound=Callable[..., Any])

# Without fast-math flags a kernel's last bits do not depend on what LLVM inlines or vectorises,
# which can differ between a fresh kernel and a cached one. All are set, or a callee inherits them.
_DEFAULTS: dict[str, Any] = {"error_model": "numpy", "fastmath": False, "_nrt": True}
_IMPORT = re.compile(r"^(?:from|import) delab([\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)


@cache
def _source(file: Path) -> str:
    return file.read_text(encoding="utf-8")


def _imported_files(file: Path) -> list[Path]:
    files = []
    for module, names in _IMPORT.findall(_source(file)):
        path = PACKAGE.joinpath(*module.split("."))
        files += [path.with_suffix(".py")]
        files += [path / f"{name}.py" for name in re.findall(r"\w+", names)]
    return [file for file in files if file.is_file()]


@cache
def _cache_folder(file: Path) -> Path | None:
    """None if it cannot be written: Numba would then fail, or choose a folder without the hash."""
    files = [file]
    for known in files:
        files += [new for new in dict.fromkeys(_imported_files(known)) if new not in files]
    digest = hashlib.sha256("".join(map(_source, files)).encode()).hexdigest()
    try:
        folder = cache_dir() / "kernels" / f"{file.stem}-{digest[:16]}"
    except OSError:
        return None
    return folder if is_writable(folder) else None


def compiled(**options: Any) -> Callable[[Function], Function]:
    """A decorator like `kernel`, with further options for `numba.njit`."""

    def decorate(function: Function) -> Function:
        config: Any = numba.config
        # Numba reads this setting once, while decorating; the user's own value is put back.
        users_folder = config.CACHE_DIR
        folder = _cache_folder(Path(function.__code__.co_filename))
        config.CACHE_DIR = str(folder or users_folder)
        try:
            return cast(Function, numba.njit(cache=bool(folder), **_DEFAULTS | options)(function))
        finally:
            config.CACHE_DIR = users_folder

    return decorate


kernel = compiled()
# For a kernel that makes no array. It needs no reference counts, which halves the cost of a call.
in_place = compiled(_nrt=False)
# For scalar helpers, so that the calling loop vectorises.
inline = compiled(_nrt=False, forceinline=True)
# Likewise, with fused multiply-adds: for the arithmetic of lanes, which is never vectorised anew.
fused = compiled(_nrt=False, forceinline=True, fastmath={"contract"})
