"""Where runs happen, on this machine or on a cluster.

As a program it answers requests, one line each.
"""

import faulthandler
import hashlib
import json
import os
import platform
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numba
import numpy
import scipy.linalg
from llvmlite.binding import get_host_cpu_features, get_host_cpu_name
from numba.core import event
from threadpoolctl import threadpool_info, threadpool_limits

from delab.algorithms.methods import resolve
from delab.execution.messages import Reply, Request, Setup
from delab.execution.perform import perform
from delab.plugins.loading import explain, load_plugins
from delab.plugins.repeatability import check_repeatable
from delab.plugins.watching import watching
from delab.store.identity import identity
from delab.store.job import Job
from delab.store.parts import Parts, package_sources
from delab.store.versions import Behaviour, relative

_COMPUTING = ("delab.algorithms", "delab.compiled", "delab.plugins", "delab.problems")


@cache
def start() -> Parts:
    """Import all that a run may use, then read its source: later edits reach neither."""
    for module in package_sources():
        if module.startswith(_COMPUTING):
            with suppress(Exception):  # it fails again, and is reported, in a run that needs it
                import_module(module.removesuffix(".__init__"))
    threadpool_limits(1)
    return Parts()


def _here(setup: Setup, path: str) -> Path:
    return Path(setup["copy"], *Path(path).parts[1:]) if "copy" in setup else Path(path)


@lru_cache(maxsize=1)
def _behaviour(text: str) -> Behaviour:
    setup: Setup = json.loads(text)
    if setup["files"]:
        os.chdir(_here(setup, setup["cwd"]))
    return Behaviour(start(), load_plugins([_here(setup, file) for file in setup["files"]]))


def _name_of(setup: Setup, file: Path) -> str:
    """As the runner would find it from its project's folder."""
    is_copied = "copy" in setup and file.is_relative_to(setup["copy"])
    return relative(file, _here(setup, setup["root"]) if is_copied else Path(setup["root"]))


@cache
def machine() -> str:
    """All that can change a last digit. Runs that share it are bit-identical."""
    config: Any = numba.config
    blas = sorted(
        f"{each['internal_api']} {each['version']} {each.get('architecture')}"
        for each in threadpool_info()
        if each["user_api"] == "blas"
    )
    details = [
        get_host_cpu_features().flatten(),
        platform.libc_ver(),
        blas,
        [config.CPU_FEATURES, config.DISABLE_JIT, config.ENABLE_AVX, str(config.OPT)],
        os.environ.get("NPY_DISABLE_CPU_FEATURES"),
    ]
    return (
        f"{platform.system()} {platform.machine()} {config.CPU_NAME or get_host_cpu_name()}, "
        f"Python {sys.version_info.major}.{sys.version_info.minor}, NumPy {numpy.__version__}, "
        f"SciPy {scipy.__version__}, Numba {numba.__version__}, "
        f"{hashlib.sha256(repr(details).encode()).hexdigest()[:8]}"
    )


class _Stopwatch(event.Listener):
    """This thread's CPU time, paused while Numba compiles or loads a kernel."""

    def __init__(self) -> None:
        self._thread = threading.get_ident()
        self._depth = 0
        self._origin = time.thread_time()

    def on_start(self, _: Any) -> None:
        if threading.get_ident() == self._thread:
            if self._depth == 0:
                self._paused = time.thread_time()
            self._depth += 1

    def on_end(self, _: Any) -> None:
        if threading.get_ident() == self._thread:
            self._depth -= 1
            if self._depth == 0:
                self._origin += time.thread_time() - self._paused

    def seconds(self) -> float:
        return time.thread_time() - self._origin


class _Fuse(event.Listener):
    """Ends this process when a run has had its time by the clock, compiling aside, and writes
    where it was to `stream`. It needs no help from Python, so it stops a compiled loop too."""

    def __init__(self, seconds: float, stream: int) -> None:
        self._left, self._stream, self._pauses = seconds, stream, 1

    def on_start(self, _: Any = None) -> None:
        if self._pauses == 0:
            faulthandler.cancel_dump_traceback_later()
            self._left -= time.monotonic() - self._lit
        self._pauses += 1

    def on_end(self, _: Any = None) -> None:
        self._pauses -= 1
        if self._pauses == 0:
            self._lit: float = time.monotonic()
            faulthandler.dump_traceback_later(max(self._left, 1e-3), exit=True, file=self._stream)


@contextmanager
def _limited(seconds: float | None, stream: int | None) -> Iterator[None]:
    if seconds is None or stream is None:
        yield
        return
    with event.install_listener("numba:compiler_lock", fuse := _Fuse(seconds, stream)):
        fuse.on_end()
        try:
            yield
        finally:
            fuse.on_start()


def answer(request: Request, replies: int | None = None) -> Reply:
    """A `run_limit` holds only in a worker's own process, which gives its stream of `replies`."""
    try:
        job, setup = Job(**request["job"]), request["setup"]
        behaviour = _behaviour(json.dumps(setup))
        method = resolve(job.method, job.options)
        reply: Any = {"method": identity(method, job.dim), "machine": machine()}
        if not request.get("stamp_only"):
            with (
                _limited(request.get("run_limit"), replies),
                watching(behaviour.plugins.reads),
                event.install_listener("numba:compiler_lock", stopwatch := _Stopwatch()),
            ):
                check_repeatable(method, job.dim)
                reply |= perform(method, job) | {"seconds": stopwatch.seconds()}
        return reply | behaviour.stamp(method, job, partial(_name_of, setup))._asdict()
    except (Exception, SystemExit) as error:
        return {"failure": explain(error)}


def _leave_with(parent: int) -> None:
    """A run that hangs would otherwise outlive a runner that was killed."""
    while os.getppid() == parent:
        time.sleep(2)
    os._exit(1)


def _serve() -> None:
    threading.Thread(target=_leave_with, args=[os.getppid()], daemon=True).start()
    requests, replies = os.fdopen(os.dup(0)), os.dup(1)
    # What an algorithm prints or reads must not mix with the messages.
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    start()
    with suppress(BrokenPipeError), os.fdopen(replies, "w", buffering=1) as stream:
        print("ready", file=stream)
        for line in requests:
            print(json.dumps(answer(json.loads(line), replies)), file=stream)


if __name__ == "__main__":
    _serve()
