"""The one way in which delab compiles a function.

Numba checks a cached kernel against its own file only, so it would keep running the old version
of a kernel that it calls in another file. Here each module's cache folder is named by a hash of
every delab file that the module imports, directly or not.
"""

import gc
import hashlib
import logging
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock, Timeout
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numba.core.types import unliteral

from delab.compiled.compilers import DisjointCompiler, Helper
from delab.paths import PACKAGE, cache_dir, is_writable

Function = TypeVar("Function", bound=Callable[..., Any])

# Without fast-math flags a kernel's last bits do not depend on what LLVM inlines or vectorises,
# which can differ between a fresh kernel and a cached one. All are set, or a callee inherits them.
_DEFAULTS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": False,
    "_nrt": True,
    "no_cfunc_wrapper": True,
}
# Rewriting is for whole-array expressions and for `raise`.
_BARE = {"_nrt": False, "no_rewrites": True}
_HELPER = {**_BARE, "forceinline": True, "no_cpython_wrapper": True, "nopython": True}
_LONGEST_COMPILE = 60  # seconds
_IMPORT = re.compile(r"^(?:from|import) delab([\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)


@cache
def _source(file: Path) -> str:
    return file.read_text(encoding="utf-8")


@cache
def _imported_files(file: Path) -> list[Path]:
    files = []
    for module, names in _IMPORT.findall(_source(file)):
        path = PACKAGE.joinpath(*module.split("."))
        files += [path.with_suffix(".py")]
        files += [path / f"{name}.py" for name in re.findall(r"\w+", names)]
    return [file for file in files if file.is_file()]


@cache
def _cache_folder(file: Path) -> Path | None:
    """None if it cannot be written: Numba would then fail, or choose a folder without the hash.

    None for a user's file too, whose kernels would keep the data and the helpers of their day.
    """
    if not file.resolve().is_relative_to(PACKAGE):
        return None
    files = [file]
    for known in files:
        files += [new for new in dict.fromkeys(_imported_files(known)) if new not in files]
    digest = hashlib.sha256("".join(map(_source, files)).encode()).hexdigest()
    try:
        folder = cache_dir() / "kernels" / f"{file.stem}-{digest[:16]}"
    except OSError:
        return None
    return folder if is_writable(folder) else None


def has_compiled(file: str) -> bool:
    """Whether the cache holds any kernel of this file."""
    folder = _cache_folder(Path(file))
    return folder is not None and any(folder.glob("*/*.nbc"))


@cache
def _tell() -> None:
    """Once a process. Of a pool's workers, only the first does."""
    if not os.environ.get("DELAB_QUIET"):
        logging.getLogger("delab").warning(
            "delab is compiling the code for this method and problem, which takes some seconds "
            "the first time."
        )


@contextmanager
def _alone(lock: FileLock) -> Iterator[None]:
    """Let another process finish this kernel, so that we can load it. Not at any price."""
    with suppress(OSError, NotImplementedError):  # a timeout, or a disk without locks
        try:
            lock.acquire(blocking=False)
        except Timeout:
            _tell()
            lock.acquire(timeout=_LONGEST_COMPILE)
    collecting = gc.isenabled()
    gc.disable()  # a tenth of the time would go to looking through the compiler's objects
    try:
        yield
    finally:
        lock.release()
        if collecting:
            gc.enable()


def _take_turns(dispatcher: Any, folder: Path) -> None:
    load_or_compile = dispatcher.compile

    def in_turn(signature: Any) -> Any:
        lock = FileLock(folder / f"{dispatcher.py_func.__name__}.lock")
        with global_compiler_lock, _alone(lock):
            return load_or_compile(signature)

    # CPython maps and frees memory whenever calls cross the end of a chunk of its stack, which
    # Numba's recursion can do 50,000 times. A large frame brings a chunk with room to spare.
    in_turn.__code__ = in_turn.__code__.replace(co_stacksize=2**16)
    dispatcher.compile = in_turn


def _ignore_literals(dispatcher: Any) -> None:
    """Numba would compile a kernel anew for each constant with which another one calls it."""
    find = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: find(tuple(map(unliteral, args)), kws)


class _Compiling(event.Listener):
    def on_start(self, compiling: Any) -> None:
        if compiling.data["dispatcher"].py_func.__module__.startswith("delab."):
            _tell()

    def on_end(self, _: Any) -> None:
        pass


event.register("numba:compile", _Compiling())


def compiled(**options: Any) -> Callable[[Function], Function]:
    """A decorator like `kernel`, with further options for `numba.njit`."""

    def decorate(function: Function) -> Function:
        config: Any = numba.config
        folder = _cache_folder(Path(function.__code__.co_filename))
        # Numba reads this setting once, while decorating; the user's own value is put back.
        users_folder, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            dispatcher = numba.njit(cache=bool(folder), **_DEFAULTS | options)(function)
        finally:
            config.CACHE_DIR = users_folder
        if not config.DISABLE_JIT:
            _ignore_literals(dispatcher)
            if folder:
                _take_turns(dispatcher, folder)
        return cast(Function, dispatcher)

    return decorate


def _helper(**options: Any) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            return function
        return cast(Function, Helper(function, _DEFAULTS | _HELPER | options))

    return decorate


kernel = compiled()
# For a kernel that makes no array: it is much cheaper to call and to compile. It counts no
# references, so if a `kernel` calls it, it must not return an array.
in_place = compiled(_nrt=False)
# Like `in_place`, if no array that it writes can overlap another argument. Its loops then need not
# look for an overlap in each row, and a stream can stay in a register.
disjoint = compiled(**_BARE, pipeline_class=DisjointCompiler)
# For a part of a benchmark function, which owns no memory and is called only from compiled code.
operation = compiled(**_BARE, fastmath={"contract"}, no_cpython_wrapper=True)
# For scalar helpers, so that the calling loop vectorises.
inline = _helper()
# For a long part of a kernel, which LLVM may leave as a call. Its arrays must be `disjoint`.
subroutine = _helper(forceinline=False)
# Like `inline`, with fused multiply-adds: for lanes, whose arithmetic is never vectorised anew.
fused = _helper(fastmath={"contract"})
