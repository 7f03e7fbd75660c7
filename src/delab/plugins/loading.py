"""Importing the files that params.yaml lists under `plugins`, and the local modules they use."""

import atexit
import codecs
import os
import shutil
import sys
import threading
import traceback
import uuid
from collections.abc import Iterable, Sequence
from contextlib import suppress
from importlib import import_module, invalidate_caches
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import decode_source, find_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

import numba

from delab.errors import DelabError
from delab.files import decode
from delab.paths import cache_dir
from delab.plugins.watching import Reads, is_local, state, watching
from delab.syntax import Source, parse


def read_source(file: Path) -> str:
    """By Python's own rules, or in UTF-16 as Windows' tools write it."""
    content = file.read_bytes()
    if not content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) and b"\0" not in content:
        with suppress(SyntaxError, UnicodeDecodeError):
            return decode_source(content)
    return decode(content).replace("\r\n", "\n")


class Plugins(MetaPathFinder, Loader):
    """The user's code as this process has loaded it.

    It imports that code itself, from one reading of each file, so that what is hashed is what runs.
    """

    def __init__(self, files: Sequence[Path]) -> None:
        self.listed = {file.stem: file for file in files}
        self.texts: dict[Path, str] = {}
        self.sources: dict[Path, Source] = {}
        self.imports: dict[Path, set[Path]] = {}  # the local files that each names in an import
        self.files: dict[str, Path] = {}  # by the name of the module
        self.reads = Reads()
        self._folders = [f for f in {str(file.parent): 0 for file in files} if f not in sys.path]
        self._modules: dict[str, ModuleType] = {}
        # Numba would keep a cached kernel after an edit of the data or the helpers that it froze.
        self._kernels = cache_dir() / "numba" / uuid.uuid4().hex

    def load(self) -> None:
        sys.path += self._folders
        sys.meta_path.insert(sys.meta_path.index(PathFinder), self)  # type: ignore[arg-type]
        atexit.register(shutil.rmtree, self._kernels, ignore_errors=True)
        invalidate_caches()
        for name, file in self.listed.items():
            self._read(name, file)
        # The second time for modules that the program had imported before, unwatched.
        for _ in range(2):
            self._forget_modules()
            self.imports.clear()
            with watching(self.reads):
                for name, file in self.listed.items():
                    try:
                        import_module(name)
                    except (Exception, SystemExit) as error:
                        message = f"{file.name} cannot be loaded: {explain(error)}"
                        raise DelabError(message) from error
            self._follow_imports()
            if all(name in self._modules for name in self.files if name in sys.modules):
                break

    def unload(self) -> None:
        self._forget_modules()
        sys.meta_path.remove(self)
        sys.path[:] = [folder for folder in sys.path if folder not in self._folders]

    def is_unchanged(self) -> bool:
        read = self.reads.by(set(self.texts)).items()
        with suppress(OSError, ValueError):
            return (
                all(sys.modules.get(name) is module for name, module in self._modules.items())
                and all(read_source(file) == text for file, text in self.texts.items())
                and all(state(file) == held for file, held in read)
            )
        return False

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        if name not in self.files:
            ours, stack = self.reads.sources, traceback.walk_stack(sys._getframe())
            asked = any(frame.f_code.co_filename in ours for frame, _ in stack)
            file = _local_file(PathFinder.find_spec(name, path)) if asked else None
            if not file or file.suffix != ".py":
                return None
            if self.imports:  # during a run, and by a name that no source spells out
                self.reads.note(list(ours), file)
            self._read(name, file)
        file = self.files[name]
        inside = [str(file.parent)] if file.stem == "__init__" else None
        return spec_from_file_location(name, file, loader=self, submodule_search_locations=inside)

    def exec_module(self, module: ModuleType) -> None:
        """From the text. Python's cached bytecode can miss an edit within the same second."""
        config: Any = numba.config
        file, self._modules[module.__name__] = self.files[module.__name__], module
        usual, config.CACHE_DIR = config.CACHE_DIR, str(self._kernels)
        try:
            exec(compile(self.texts[file], file, "exec", dont_inherit=True), vars(module))
        finally:
            config.CACHE_DIR = usual

    def _read(self, name: str, file: Path) -> None:
        self.reads.sources.add(str(file))
        try:
            text = self.texts.get(file) or read_source(file)
            package = name if file.stem == "__init__" else name.rpartition(".")[0]
            self.sources[file] = parse(text, package)
        except (SyntaxError, ValueError) as error:
            raise DelabError(f"{file.name} is not valid Python: {error}") from None
        self.texts[file], self.files[name] = text, file

    def _follow_imports(self) -> None:
        """Also those within functions, which have not happened yet."""
        while waiting := self.texts.keys() - self.imports.keys():
            for file in waiting:
                self.imports[file] = set()
                for imported in self.sources[file].imports:
                    for name, found in self._local_modules(imported):
                        if found.suffix == ".py":
                            self._read(name, found)
                            self.imports[file].add(found)
                        else:  # a compiled extension
                            self.reads.note([str(file)], found)

    def _local_modules(self, imported: str) -> Iterable[tuple[str, Path]]:
        """Those of a, a.b and a.b.c that are the user's."""
        parts, path = imported.split("."), None
        if parts[0] in self.listed:
            yield parts[0], self.listed[parts[0]]
            return
        if parts[0] in (*sys.stdlib_module_names, "__main__"):
            return
        for end in range(1, len(parts) + 1):
            if not (spec := PathFinder.find_spec(parts[end - 1], path)):
                return
            if file := _local_file(spec):
                yield ".".join(parts[:end]), file
            elif spec.origin:
                return
            # Its own list would look for the parent package, which may not be imported.
            folders = spec.submodule_search_locations
            if not (path := getattr(folders, "_path", folders)):
                return

    def _forget_modules(self) -> None:
        for name in self.files:
            while name:  # with its packages, which may have no file
                sys.modules.pop(name, None)
                name = name.rpartition(".")[0]
        self._modules.clear()


def _local_file(spec: ModuleSpec | None) -> Path | None:
    file = Path(os.path.abspath(spec.origin)) if spec and spec.origin else None
    return file if file and is_local(file) else None


_loaded: list[Plugins] = []
_loading = threading.Lock()


def plugin_files(root: Path, paths: Iterable[str]) -> list[Path]:
    """Each file will be the module of its name."""
    files: dict[str, Path] = {}
    for file, path in {Path(os.path.abspath(root / path)): path for path in paths}.items():
        if not file.is_file():
            raise DelabError(f"there is no file {path} in {root}")
        if file.suffix != ".py" or not file.stem.isidentifier():
            raise DelabError(f"{path} needs the name of a Python module, such as my_de.py")
        if file.stem in files or _shadows_a_module(file):
            raise DelabError(f"another module is called {file.stem}; rename {path}")
        files[file.stem] = file
    return list(files.values())


def _shadows_a_module(file: Path) -> bool:
    if any(file.stem in plugins.files for plugins in _loaded):
        return False
    spec = find_spec(file.stem)
    return bool(spec and spec.origin and Path(spec.origin).resolve() != file.resolve())


def load_plugins(files: Sequence[Path]) -> Plugins:
    """Import them in place of any others, unless just these are loaded and nothing has changed."""
    with _loading:
        if _loaded and list(_loaded[0].listed.values()) == files and _loaded[0].is_unchanged():
            return _loaded[0]
        unload_plugins()
        _loaded.append(plugins := Plugins(files))
        try:
            plugins.load()
        except BaseException:
            unload_plugins()
            raise
        return plugins


def unload_plugins() -> None:
    while _loaded:
        _loaded.pop().unload()


def place(frames: Sequence[tuple[str, Any]]) -> str:
    """The innermost of some files and lines: in a plugin, if one is among them."""
    loaded = {file for plugins in _loaded for file in plugins.texts}
    own = [(file, line) for file, line in frames if Path(file) in loaded]
    file, line = (own or frames or [("?", "?")])[-1]
    return f"{Path(file).name}, line {line}"


def explain(error: BaseException) -> str:
    """An exception in one line, with its place."""
    frames = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    return f"{type(error).__name__}: {error} ({place(frames)})"
