"""The files that a user's code reads, as Python's audit events report them."""

import hashlib
import os
import re
import sys
import sysconfig
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

from delab.paths import PACKAGE, cache_dir, cec_dir

_WRITING = os.O_WRONLY | os.O_APPEND | os.O_TRUNC | os.O_CREAT
_OPENING = {"open", "os.listdir", "os.scandir", "sqlite3.connect", "ctypes.dlopen"}
_SPAWNING = {"subprocess.Popen", "os.system"}
_NO_DATA = {".py", ".ipynb", ".yaml", ".lock", ".log", ".md"}  # in the listing of a folder
# Importing, compiling and printing a traceback look around, and only the first time in a process.
_MACHINERY = re.compile(r"<frozen importlib|importlib.metadata|[/\\](numba[/\\]|linecache\.py)")
_CLOCK_TICK = 0.02  # by which a file's time may lag, in seconds


@cache
def _installed() -> tuple[Path, ...]:
    libraries = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib")]
    libraries.append(os.path.dirname(sys.executable))
    places = [*libraries, PACKAGE, cache_dir() / "kernels", cache_dir() / "numba", cec_dir()]
    return tuple(Path(os.path.abspath(str(p))) for p in [*places, "/dev", "/proc", "/sys", "/etc"])


def is_local(file: Path) -> bool:
    """Whether a file is the user's, and no part of Python, a package, delab or the system."""
    in_package = {"site-packages", "dist-packages"} & set(file.parts)
    return not in_package and not any(map(file.is_relative_to, _installed()))


def state(path: Path) -> str:
    """A hash of a file, whatever its line endings, or of the names of a folder's data files."""
    content: bytes | None
    try:
        if path.is_dir():
            files = (f for f in path.glob("[!.]*") if f.is_file() and f.suffix not in _NO_DATA)
            content = ascii(sorted(file.name for file in files)).encode()
        else:
            content = path.read_bytes() if path.is_file() else None
    except OSError:
        return "unreadable"
    if content is None:
        return "absent"
    is_text = b"\0" not in content  # as git tells it
    return hashlib.sha256(content.replace(b"\r\n", b"\n") if is_text else content).hexdigest()[:12]


class Reads:
    """What each of the user's source files has read, and what it held when it was first read."""

    def __init__(self) -> None:
        self.sources: set[str] = set()  # the files whose code is watched
        self.inputs: dict[tuple[str, Path], str] = {}
        self._outputs: set[Path] = set()
        self._new: set[Path] = set()  # first read in this run, or while loading
        self._began = 0.0
        self.unseen_writer = False  # another program or library may have written files

    def by(self, sources: set[Path]) -> dict[Path, str]:
        """A file that the code writes is no input."""
        pairs = ((Path(reader), file, held) for (reader, file), held in self.inputs.items())
        return {
            f: held for reader, f, held in pairs if reader in sources and f not in self._outputs
        }

    def note(self, readers: list[str], file: Path) -> None:
        file = Path(os.path.abspath(file))
        new = [reader for reader in readers if (reader, file) not in self.inputs]
        if new and str(file) not in self.sources and is_local(file):
            self.inputs |= dict.fromkeys([(reader, file) for reader in new], state(file))
            self._new |= {file} if file.exists() else set()

    def begin(self) -> None:
        self._began = time.time() - _CLOCK_TICK

    def end(self) -> None:
        """What has vanished was temporary, and what an unseen writer has touched is its output."""
        while self._new:
            file = self._new.pop()
            if not file.exists() or (self.unseen_writer and file.stat().st_mtime > self._began):
                self._outputs.add(file)

    def hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        readers, by_machinery = self._callers()
        if not readers or isinstance(
            arguments[0], int
        ):  # a descriptor was heard when it was opened
            return
        if event in _SPAWNING and not by_machinery:
            command, folder = arguments[1:3] if len(arguments) > 1 else (arguments[0], None)
            self.unseen_writer = True
            pieces = command if isinstance(command, list | tuple) else [command]
            for word in (w for each in map(os.fsdecode, pieces) for w in [each, *each.split()]):
                if os.path.isfile(file := Path(os.fsdecode(folder or "."), word)):
                    self.note(readers, file)
            return
        file = Path(os.path.abspath(os.fsdecode(arguments[0] or ".")))
        if event == "open" and arguments[2] & _WRITING:
            self._outputs.add(file)
        elif not by_machinery:
            self.note(readers, file)
        elif by_machinery.startswith("<frozen") and file.suffix in (
            ".py",
            ".pyc",
        ):  # loaded by path
            self.note(
                readers, Path(source_from_cache(str(file))) if file.suffix == ".pyc" else file
            )

    def _callers(self) -> tuple[list[str], str]:
        """The user's files on the stack, and any of Python's or Numba's machinery above them."""
        found, machinery = [], ""
        for frame, _ in traceback.walk_stack(sys._getframe()):
            if (file := frame.f_code.co_filename) in self.sources:
                found.append(file)
            elif not found and not machinery and _MACHINERY.search(file):
                machinery = file
        return found, machinery


_thread = threading.local()
_active: list[Reads] = []


def _hook(event: str, arguments: tuple[Any, ...]) -> None:
    if _active and (event in _OPENING or event in _SPAWNING) and not getattr(_thread, "busy", 0):
        _thread.busy = True  # we open files ourselves
        with suppress(OSError, TypeError, ValueError):  # the call itself reports its fault
            _active[-1].hear(event, arguments)
        _thread.busy = False


@cache
def _listen() -> None:
    _installed()
    sys.addaudithook(_hook)


@contextmanager
def watching(reads: Reads) -> Iterator[None]:
    if reads.sources:
        _listen()
    reads.begin()
    _active.append(reads)
    try:
        yield
    finally:
        _active.remove(reads)
        reads.end()
