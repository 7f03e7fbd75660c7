"""The files that a user's code reads, as Python's audit events report them."""

import hashlib
import math
import os
import re
import sys
import sysconfig
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import FrameType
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
        self.outputs: set[Path] = set()
        self._spawned = math.inf

    def by(self, sources: set[Path]) -> dict[Path, str]:
        """In the order of reading. A file that the code writes is no input."""
        pairs = self.inputs.items()
        return {
            f: s for (reader, f), s in pairs if Path(reader) in sources and f not in self.outputs
        }

    def callers(self) -> list[str]:
        """The user's files on the stack; none if Python or Numba reads for its own ends."""
        found: list[str] = []
        frame: FrameType | None = sys._getframe()
        while frame:
            file = frame.f_code.co_filename
            if file in self.sources:
                found.append(file)
            elif not found and _MACHINERY.search(file):
                return []
            frame = frame.f_back
        return found

    def note(self, readers: list[str], file: Path) -> None:
        new = [reader for reader in readers if (reader, file) not in self.inputs]
        if new and str(file) not in self.sources and is_local(file):
            if file.is_file() and file.stat().st_mtime > self._spawned:  # by that program
                self.outputs.add(file)
            self.inputs |= dict.fromkeys([(reader, file) for reader in new], state(file))

    def hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if not (readers := self.callers()):
            return
        if event in _SPAWNING:
            command = arguments[1 if event == "subprocess.Popen" else 0]
            pieces = command if isinstance(command, list | tuple) else [command]
            for word in (w for each in map(os.fsdecode, pieces) for w in [each, *each.split()]):
                if os.path.isfile(word):
                    self.note(readers, Path(os.path.abspath(word)))
            self._spawned = min(self._spawned, time.time() - _CLOCK_TICK)
        elif not isinstance(arguments[0], int):  # an open file was reported when it was opened
            file = Path(os.path.abspath(os.fsdecode(arguments[0] or ".")))
            if event == "open" and arguments[2] & _WRITING:
                self.outputs.add(file)
            else:
                self.note(readers, file)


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
    _active.append(reads)
    try:
        yield
    finally:
        _active.remove(reads)
