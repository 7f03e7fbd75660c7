"""The user's own algorithms. They travel as text, so that what is digested is what runs."""

import hashlib
import os
import sys
import traceback
from collections.abc import Iterable
from importlib.util import decode_source, find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

from delab.files import write_atomically
from delab.paths import cache_dir
from delab.provenance.syntax import imported_modules

Plugins = dict[str, str]  # module name -> source text

_loaded: Plugins = {}
_ever_loaded: set[str] = set()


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
            source = decode_source(file.read_bytes())
            imported = imported_modules(source)
        except (SyntaxError, ValueError) as error:
            raise ValueError(f"{path} is not valid Python: {error}") from None
        for name in sorted(imported - {*plugins, file.stem}):
            if file.with_name(f"{name}.py").exists():
                raise ValueError(f"{path} imports {name}.py, so list that file before it")
        plugins[file.stem] = source
    return plugins


def _shadows_a_module(file: Path) -> bool:
    if file.stem in _ever_loaded:
        return False
    spec = find_spec(file.stem)
    return bool(spec and spec.origin and Path(spec.origin).resolve() != file.resolve())


def load_plugins(plugins: Plugins) -> None:
    """Import the plugins, unless just these are loaded already."""
    if plugins == _loaded:
        return
    _loaded.clear()
    # Numba needs a file. Its folder changes with any plugin, since one may call another's kernel.
    folder = cache_dir() / "plugins" / hashlib.sha256(repr(plugins).encode()).hexdigest()[:16]
    for name, source in plugins.items():
        file = folder / f"{name}.py"
        if not file.exists():
            write_atomically(file, source.encode())
        spec: Any = spec_from_file_location(name, file)
        _ever_loaded.add(name)
        sys.modules[name] = module = module_from_spec(spec)
        try:
            exec(compile(source, file, "exec"), vars(module))
        except Exception as error:
            raise ValueError(f"{name}.py cannot be loaded: {explain(error)}") from error
    _loaded.update(plugins)


def explain(error: BaseException) -> str:
    """An exception in one line, with its place: in a plugin, if it passed through one."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if Path(frame.filename).parent.parent.name == "plugins"]
    frame = (own or frames)[-1]
    return f"{type(error).__name__}: {error} ({Path(frame.filename).name}, line {frame.lineno})"
