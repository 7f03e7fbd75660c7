"""delab's own parts, the source that each may use, and the file that gives each its version."""

import csv
import io
import json
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property, lru_cache
from pathlib import Path
from pkgutil import resolve_name
from typing import NamedTuple

from delab.algorithms.catalogue import BUILT_IN
from delab.algorithms.methods import method_ids, prefixes, resolve
from delab.algorithms.variant import Framework, Variant, is_built_in
from delab.errors import DelabError
from delab.files import write_atomically
from delab.paths import PACKAGE, cache_dir
from delab.problems import SUITES, built_in_suite
from delab.store.identity import stored_name
from delab.syntax import digest, parse

FILE = Path(__file__).with_name("versions.csv")
FIRST = "1"

# What users' code stands on: any run, any DE variant, and our handling of their code.
LOOP, GENERATION, PLUGINS = "loop", "generation", "plugins"
_ROOTS = {LOOP: ["delab.execution.perform"], GENERATION: ["delab.algorithms.evolution"]}
_HANDLING = ("delab.plugins", "delab.optimize")
# The handling looks up their classes, which are parts of their own.
_ALGORITHMS = tuple(
    f"delab.algorithms.{k}" for k in ("variants", "fused", "frameworks", "comparators")
)
# These decide where files lie, what a fault is called, or when a run is stale; never a result.
_BYSTANDERS = {"delab", "delab.errors", "delab.files", "delab.paths", "delab.syntax"}
_BYSTANDERS |= {f"delab.plugins.{name}" for name in ("fingerprint", "named_files", "watching")}


class Tie(NamedTuple):
    """A part's version, and the hash of the source that is known to behave as that version."""

    version: str
    source: str


def read_ties() -> dict[str, Tie]:
    rows = list(csv.reader(FILE.read_text("utf-8-sig").splitlines()))[1:]
    if bad := [row for row in rows if row and (len(row) != 3 or not row[1].isdigit())]:
        raise DelabError(f"{FILE} has a damaged line, {','.join(bad[0])}; restore it from git")
    return {row[0]: Tie(*row[1:]) for row in rows if row}


def write_ties(ties: dict[str, Tie]) -> None:
    text, rows = io.StringIO(), [(part, *tie) for part, tie in ties.items()]
    csv.writer(text, lineterminator="\n").writerows([("part", "version", "source"), *rows])
    write_atomically(FILE, text.getvalue().encode())


def package_sources() -> dict[str, str]:
    """delab's modules as they are on disk now. A package is named `package.__init__`."""
    files = {file: file.relative_to(PACKAGE.parent) for file in sorted(PACKAGE.rglob("*.py"))}
    return {
        ".".join(path.with_suffix("").parts): file.read_text(encoding="utf-8-sig")
        for file, path in files.items()
        if path.stem.isidentifier()  # not an editor's lock file
    }


class _Module(NamedTuple):
    digest: str
    imports: list[str]


@lru_cache(maxsize=512)
def _parsed(text: str, package: str, parser: str) -> _Module:
    """Kept on disk under a hash of all that decides it, since every command and worker needs it."""
    name = digest(text, package, parser, sys.version)
    with suppress(OSError, ValueError, TypeError):
        return _Module(*json.loads((cache_dir() / "modules" / name).read_bytes()))
    source = parse(text, package)
    module = _Module(source.digest, sorted(source.imports))
    with suppress(OSError):
        write_atomically(cache_dir() / "modules" / name, json.dumps(module).encode())
    return module


def function_part(suite_name: str, function: int | str) -> str:
    return f"{suite_name} {function if isinstance(function, str) else f'F{function}'}"


class Parts:
    """The parts as they are at this moment. Later edits to the package do not reach it."""

    def __init__(self) -> None:
        self.ties = read_ties()
        self._texts = package_sources()
        self._digests: dict[str, str] = {}

    @cached_property
    def classes(self) -> dict[str, type]:
        methods = [*BUILT_IN.values(), *map(resolve, method_ids())]
        methods += [resolve(f"{prefix}de/rand/1/bin") for prefix in prefixes()]
        found = {part for method in methods for part in (method.core, *method.frameworks)}
        return {
            stored_name(part): part for part in sorted(filter(is_built_in, found), key=stored_name)
        }

    @cached_property
    def functions(self) -> dict[str, tuple[str, int | str]]:
        return {function_part(s, f): (s, f) for s in SUITES for f in built_in_suite(s).functions}

    @property
    def names(self) -> list[str]:
        return [LOOP, GENERATION, PLUGINS, *self.classes, *self.functions]

    def version(self, part: str) -> str:
        """Its number. While its source is not the one tied to that, `~` and the source's hash."""
        tie = self.ties.get(part)
        return tie.version if tie and tie.source == self.source(part) else f"~{self.source(part)}"

    def edited(self) -> list[str]:
        return [part for part in self.names if not self.version(part).isdigit()]

    def source(self, part: str) -> str:
        """A hash of the modules that the part may use."""
        if part not in self._digests:
            modules = sorted(self.modules(part))
            self._digests[part] = digest([(name, self._module(name).digest) for name in modules])
        return self._digests[part]

    def modules(self, part: str) -> set[str]:
        if part == PLUGINS:
            names = (name.removesuffix(".__init__") for name in self._texts)
            handling = self._imported(name for name in names if name.startswith(_HANDLING))
            return {m for m in handling - self.modules(GENERATION) if not m.startswith(_ALGORITHMS)}
        if part in _ROOTS:
            return self._imported(_ROOTS[LOOP] + _ROOTS[part])
        if part in self.classes:
            is_de = issubclass(self.classes[part], Variant | Framework)
            shared = self.modules(GENERATION if is_de else LOOP)
            homes = {each.__module__ for each in self.classes[part].__mro__ if is_built_in(each)}
            named = homes | {each for each in self._imported(homes) if ".frameworks." in each}
            fused = {re.sub("variants|frameworks", "fused", n) for n in named} & set(self._texts)
            return shared | self._imported(homes | fused)
        return self._imported([f"delab.problems.{part.partition(' ')[0]}"])

    def behind(self, name: str) -> list[str]:
        """The parts that a user's code may run when it uses this name of delab."""
        module = self._home(name)
        if module == "delab.problems" or name == "delab":
            return list(self.functions) + (list(self.classes) if name == "delab" else [])
        if module in ("delab.optimize", "delab.algorithms") or name.endswith(".resolve"):
            return list(self.classes)
        if module in self.modules(GENERATION) | self.modules(PLUGINS) | _BYSTANDERS:
            return []
        defined = [part for part, each in self.classes.items() if each.__module__ == module]
        return defined or [part for part in self.names if module in self.modules(part)]

    def _home(self, name: str) -> str:
        """The module that defines a dotted name, or the nearest to it."""
        with suppress(ImportError, AttributeError, ValueError):
            thing = resolve_name(name)
            home = getattr(thing, "__module__", None) or getattr(thing, "__name__", "")
            if home.startswith("delab"):
                return home
        return self._home(name.rpartition(".")[0]) if "." in name else name

    def _module(self, name: str) -> _Module:
        name = name if name in self._texts else f"{name}.__init__"
        return _parsed(self._texts[name], name.rpartition(".")[0], self._texts["delab.syntax"])

    def _imported(self, roots: Iterable[str]) -> set[str]:
        """The roots, and delab's modules that they import, directly or not."""
        found: set[str] = set()
        waiting = list(roots)
        while waiting:
            name = waiting.pop()
            while name and name not in self._texts and f"{name}.__init__" not in self._texts:
                name = name.rpartition(".")[0]
            if name and name not in found and name not in _BYSTANDERS:
                found.add(name)
                waiting += self._module(name).imports
        return found
