"""All that could shape the results of a user's method or problem. In doubt, more is included."""

import ast
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from delab.errors import DelabError
from delab.plugins.loading import Plugins
from delab.plugins.named_files import named_files, spelled_paths
from delab.plugins.watching import is_local
from delab.syntax import Source, digest, dotted

_NAMING = ("delab.register", "dataclasses.", "numba.", "typing.")  # calls that change nothing else
_PROCESSES = {"concurrent", "ctypes", "multiprocessing", "subprocess"}
_TESTS = {"exists", "is_file", "isfile"}
_PLAIN_READERS = {"delab", "numba", "numpy", "pandas", "scipy"}  # they open files through Python


def sources_of(plugins: Plugins, modules: Iterable[str]) -> set[Path]:
    """The user's files that may affect what these modules define: the modules, what they import,
    and any other plugin that shares some of that code and could change it while it loads."""
    listed = set(plugins.listed.values())
    found: set[Path] = set()
    for module in modules:
        if module not in plugins.files:
            _check_installed(module)  # then any plugin may have registered it
        found |= _reach(plugins, {plugins.files[module]} if module in plugins.files else listed)
    if found:
        found |= plugins.imports.keys() - _reach(plugins, listed)  # imported by a computed name
    found |= _reach(plugins, {f for f in plugins.imports if _patches_delab(plugins.sources[f])})
    for _ in listed:  # until nothing more joins
        for other in (_reach(plugins, {file}) for file in listed):
            if other & found and any(_acts(plugins.sources[file]) for file in other - found):
                found |= other
    return found


def _check_installed(module: str) -> None:
    file = getattr(sys.modules.get(module), "__file__", None)
    if not file or is_local(Path(file)):
        raise DelabError(
            f"workers cannot load a method or problem that was defined in {module or 'a cell'}: "
            "put it in a file that params.yaml lists under `plugins`"
        )


def _reach(plugins: Plugins, files: set[Path]) -> set[Path]:
    while more := {each for file in files for each in plugins.imports.get(file, ())} - files:
        files = files | more
    return files


def _on_import(node: ast.AST) -> Iterable[ast.AST]:
    """The nodes that run when a module is imported."""
    yield node
    is_function = isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)
    for child in ast.iter_child_nodes(node):
        if not (is_function and isinstance(child, ast.stmt)):
            yield from _on_import(child)


def _acts(source: Source) -> bool:
    """Whether importing it does more than define classes, functions and constants."""
    for node in _on_import(source.tree):
        callees = [each for each in getattr(node, "decorator_list", []) if dotted(each)]
        callees += [node.func] if isinstance(node, ast.Call) else []
        if isinstance(node, ast.AugAssign) or _written(node):
            return True
        if not all(source.full_name(callee).startswith(_NAMING) for callee in callees):
            return True
    return False


def _written(node: ast.AST) -> ast.expr | None:
    """The object that a node changes, as `a.b = 1`, `a[0] = 1` and `setattr(a, ...)` change a."""
    if isinstance(node, ast.Call) and dotted(node.func) == "setattr" and node.args:
        return node.args[0]
    if isinstance(node, ast.Attribute | ast.Subscript) and not isinstance(node.ctx, ast.Load):
        return node.value
    return None


@cache
def _patches_delab(source: Source) -> bool:
    changed = filter(None, map(_written, ast.walk(source.tree)))
    return any(source.full_name(each).partition(".")[0] == "delab" for each in changed)


def fingerprint(plugins: Plugins, files: set[Path]) -> str:
    """A hash of the files' code."""
    order = {file: (0, number, "") for number, file in enumerate(plugins.listed.values())}
    order = {file: (1, 0, name) for name, file in plugins.files.items()} | order
    return digest([plugins.sources[file].digest for file in sorted(files, key=order.__getitem__)])


def data_of(plugins: Plugins, files: set[Path]) -> dict[Path, str]:
    """The files that this code has read so far, each with its state then.

    Other libraries and processes read unseen, and so does a test of whether a file exists. Code
    that has these is taken to read all that it names.
    """
    reads = plugins.reads
    imported = {name.partition(".")[0] for file in files for name in plugins.sources[file].imports}
    unseen = packages(plugins, files).keys() - _PLAIN_READERS or imported & _PROCESSES
    reads.unseen_writer |= bool(unseen)
    for file in files:
        tree = plugins.sources[file].tree
        tests = any(getattr(node, "attr", "") in _TESTS for node in ast.walk(tree))
        named = named_files(file, tree) if unseen else []
        named += [
            path for path in spelled_paths(file, tree) if tests or (unseen and path.is_file())
        ]
        for path in named:
            reads.note([str(file)], path)
    reads.end()
    return reads.by(files)


def packages(plugins: Plugins, files: set[Path]) -> dict[str, str]:
    """The versions of the installed packages that the files import."""
    imported = {name.partition(".")[0] for file in files for name in plugins.sources[file].imports}
    own = {name.partition(".")[0] for name in plugins.files}
    names = imported - own - sys.stdlib_module_names - {"delab", "numpy"}
    return {name: version_of(name) for name in sorted(names)}


@cache
def version_of(package: str) -> str:
    with suppress(metadata.PackageNotFoundError):
        return metadata.version(package)
    for distribution in metadata.packages_distributions().get(package, []):
        return metadata.version(distribution)
    return str(getattr(sys.modules.get(package), "__version__", "unknown"))


def delab_names(plugins: Plugins, files: set[Path]) -> set[str]:
    """The names of delab that the files use, in full."""
    sources = [plugins.sources[file] for file in files]
    names = {name for source in sources for name in source.uses()}
    names |= {name[:-2] for source in sources for name in source.imports if name.endswith(".*")}
    return {name for name in names if name.partition(".")[0] == "delab"}
