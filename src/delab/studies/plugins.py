"""The user's own algorithms. They travel as text, so that what is digested is what runs."""

import codecs
import hashlib
import os
import re
import sys
import threading
import traceback
from collections.abc import Iterable, Sequence
from contextlib import suppress
from importlib.util import decode_source, find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

from delab.files import write_atomically
from delab.paths import cache_dir
from delab.provenance.syntax import imported_modules
from delab.studies.plugin_data import pack, unpack
from delab.studies.yaml_file import decode

Plugins = dict[str, str]  # module name -> source text, with its data files packed in

_loaded: Plugins = {}
_imported: set[str] = set()  # in sys.modules, though their import may have failed
_loading = threading.Lock()


def read_plugins(root: Path, paths: Iterable[str]) -> Plugins:
    """Each file becomes the module of its name, which the files listed after it may import."""
    plugins: Plugins = {}
    for file, path in {Path(os.path.normpath(root / path)): path for path in paths}.items():
        if not file.is_file():
            raise ValueError(f"there is no file {path} in {root}")
        if file.suffix != ".py" or not file.stem.isidentifier():
            raise ValueError(f"{path} needs the name of a Python module, such as my_de.py")
        if file.stem in plugins or _shadows_a_module(file):
            raise ValueError(f"another module is called {file.stem}; rename {path}")
        try:
            source = _source(file.read_bytes())
            imported = imported_modules(source)
        except (SyntaxError, ValueError) as error:
            raise ValueError(f"{path} is not valid Python: {error}") from None
        for name in sorted(imported - {*plugins, file.stem}):
            if file.with_name(f"{name}.py").exists():
                raise ValueError(f"{path} imports {name}.py, so list that file before it")
        plugins[file.stem] = pack(file, source)
    return plugins


def _source(content: bytes) -> str:
    """Python's own rules, and UTF-16 as Windows' tools write it."""
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in content
    if not is_wide:
        with suppress(SyntaxError, UnicodeDecodeError):
            return decode_source(content)
    return decode(content).replace("\r\n", "\n")


def _shadows_a_module(file: Path) -> bool:
    if file.stem in _imported:
        return False
    spec = find_spec(file.stem)
    return bool(spec and spec.origin and Path(spec.origin).resolve() != file.resolve())


def load_plugins(plugins: Plugins) -> None:
    """Import the plugins in place of any others, unless just these are loaded already."""
    with _loading:
        if plugins == _loaded and _imported == set(plugins):
            return
        _loaded.clear()
        while _imported:
            sys.modules.pop(_imported.pop(), None)
        # Numba needs a file, and keeps its kernels beside it. So the folder changes with any
        # plugin or data file: a kernel may call another plugin's, and freezes the data it uses.
        folder = cache_dir() / "plugins" / hashlib.sha256(repr(plugins).encode()).hexdigest()[:16]
        for name, text in plugins.items():
            _import(folder / name / f"{name}.py", *unpack(text))
        _loaded.update(plugins)


def _import(file: Path, source: str, data: dict[str, bytes]) -> None:
    for name, content in (data | {file.name: source.encode()}).items():
        copy = file.parent / name
        if not copy.exists() or copy.read_bytes() != content:
            write_atomically(copy, content)
    spec: Any = spec_from_file_location(file.stem, file)
    _imported.add(file.stem)
    sys.modules[file.stem] = module = module_from_spec(spec)
    try:
        exec(compile(source, file, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise ValueError(f"{file.name} cannot be loaded: {explain(error)}") from error


def _is_copy(file: str) -> bool:
    return Path(file).parts[-4:-3] == ("plugins",)


def place(frames: Sequence[tuple[str, Any]]) -> str:
    """The innermost of some files and lines: in a plugin, if one is among them."""
    own = [(file, line) for file, line in frames if _is_copy(file)]
    file, line = (own or frames or [("?", "?")])[-1]
    return f"{Path(file).name}, line {line}"


def explain(error: BaseException) -> str:
    """An exception in one line, with its place."""
    frames = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    cause = str(error)
    if isinstance(error, FileNotFoundError) and str(cache_dir() / "plugins") in cause:
        cause = re.sub(re.escape(str(cache_dir() / "plugins")) + r"\W\w+\W(\w+\W)?", "", cause)
        cause += "; a plugin finds a file that is in or below its folder, and named in its source"
    return f"{type(error).__name__}: {cause} ({place(frames)})"
