"""The first releases' digest of the code that a run uses: its definitions, and all they name.

Only source text is read, so the digest is the same on every Python and platform. Where the
source leaves a doubt, more code is included: a needless rerun is cheap beside a stale result.
"""

import hashlib
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from delab.compat.releases.namespace import LOOSE, Namespace, Statement, namespace_of
from delab.compat.releases.syntax import Dotted

Name = tuple[str, str]  # a module, and a name at its top level

_COMPUTING = ("delab.algorithms", "delab.problems")
# These decide where files are kept or come from, not what they hold.
_OPAQUE = {"delab.paths", ("delab.problems.data", "_download")}
_OPAQUE |= {("delab.jit", name) for name in ("_cache_folder", "_take_turns", "_Compiling")}
# Only plugins run these, and have them as roots.
_OPAQUE |= {("delab.algorithms.checked", "Checked"), ("delab.algorithms.foreign", "CheckedSearch")}
# These only refuse a run, or look up a problem that has a digest of its own.
_OPAQUE |= {"delab.algorithms.rehearsal", ("delab.problems.own", "_REGISTERED")}
_SUITE_LOOKUP = ("delab.problems", "suite")  # its callers name the one suite that they need
_EVERYTHING = ("", "")  # on the trail of a lookup that is taking in all the code
_IMPORTERS = {"import_module", "__import__"}
_REFLECTION = {"globals", "eval", "exec"}


def computing_modules(sources: Iterable[str]) -> list[str]:
    return [name.removesuffix(".__init__") for name in sources if name.startswith(_COMPUTING)]


class Code:
    """A snapshot of source text, by module name.

    Code that is not the running code needs `served`: where each name of `delab` itself is defined.
    """

    def __init__(
        self, sources: Mapping[str, str], served: Mapping[str, Name] | None = None
    ) -> None:
        self._served = served or {}
        self._sources = {name.removesuffix(".__init__"): text for name, text in sources.items()}
        self._packages = {name.rpartition(".")[0] for name in sources if "." in name}
        self._definitions: dict[Name, tuple[str, set[Name]]] = {}
        self._digests: dict[tuple[Name, ...], str] = {}

    def digest(self, roots: tuple[Name, ...]) -> str:
        if roots not in self._digests:
            text = "".join(self._definition(name)[0] for name in sorted(self.reach(roots)))
            self._digests[roots] = hashlib.sha256(text.encode()).hexdigest()[:12]
        return self._digests[roots]

    def reach(self, roots: Iterable[Name]) -> set[Name]:
        """Every definition that the roots may use. A root may be a method: `Class.method`."""
        found: set[Name] = set()
        waiting = list(roots)
        for module, name in waiting:
            if module not in self._sources or not self._statements((module, name)):
                raise ValueError(
                    f"cannot find the source of {module}.{name}: define it at the top level of "
                    "a file that is listed under `plugins`"
                )
        while waiting:
            if (each := waiting.pop()) not in found and each[0] in self._sources:
                found.add(each)
                waiting += self._definition(each)[1]
        return found

    def names_at(self, module: str, line: int) -> tuple[Name, ...]:
        """What the statement on that line defines."""
        definitions = self._module(module).definitions if module in self._sources else {}
        names = [n for n, each in definitions.items() if any(s.spans(line) for s in each)]
        return tuple((module, name) for name in names or [f"<line {line}>"])

    def _module(self, name: str) -> Namespace:
        package = name if name in self._packages else name.rpartition(".")[0]
        return namespace_of(self._sources[name], package)

    def _statements(self, name: Name) -> list[Statement]:
        scope = self._module(name[0])
        return (scope.members if "." in name[1] else scope.definitions).get(name[1], [])

    def _definition(self, name: Name) -> tuple[str, set[Name]]:
        """A definition's text, with what each of its names stands for; and those definitions."""
        if name not in self._definitions:
            statements = self._statements(name)
            links = {link for each in statements for link in self._links(name, each)}
            code = "".join(each.text for each in statements)
            text = f"{name}{code}{sorted(links)}\n" if statements else ""
            needs = {target for _, target in links} | {(name[0], LOOSE)} | self._writers[name]
            self._definitions[name] = (
                text,
                {each for each in needs if _OPAQUE.isdisjoint([each, each[0]])},
            )
        return self._definitions[name]

    def _links(self, name: Name, statement: Statement) -> Iterator[tuple[str, Name]]:
        module = name[0]
        for used in statement.uses:
            paths = [path + used[1:] for alias, path in statement.inner_imports if alias == used[0]]
            targets = self._lookup(module, used).union(*map(self._follow, paths))
            if used[0] in _REFLECTION:
                targets |= self._whole(module)
            if used[-1] in _IMPORTERS and name != _SUITE_LOOKUP:
                targets = targets.union(*map(self._whole, self._computing))
            yield from ((used[0], target) for target in targets)
        if "." in name[1]:
            owner = name[1].partition(".")[0]
            yield from (("self", (module, f"{owner}.{each}")) for each in statement.own_attributes)

    def _lookup(self, module: str, used: Dotted, seen: tuple[Name, ...] = ()) -> set[Name]:
        """The definitions that a dotted name may mean in a module."""
        name = (module, used[0])
        if name in seen:
            return set()
        scope = self._module(module)
        found = {name} if used[0] in scope.definitions else set()
        paths = [path + used[1:] for path in scope.imports.get(used[0], [])]
        stars = [path[:-1] for path in scope.imports.get("*", [])]
        paths += [path + used for path in stars if ".".join(path) in self._sources]
        return found.union(*(self._follow(path, (*seen, name)) for path in paths))

    def _follow(self, path: Dotted, seen: tuple[Name, ...] = ()) -> set[Name]:
        """The definitions behind an absolute name. One from another library stands for itself."""
        module, *rest = path
        if module not in self._sources:
            return {(module, ".".join(rest))}
        found: set[Name] = set()
        while rest:  # in a package, a name may be a submodule, a definition, or both
            found |= self._lookup(module, tuple(rest), seen)
            if f"{module}.{rest[0]}" not in self._sources:
                return found or self._served_lazily(module, rest[0], seen)
            module = f"{module}.{rest.pop(0)}"
        return found | self._whole(module, seen)

    def _served_lazily(self, module: str, name: str, seen: tuple[Name, ...]) -> set[Name]:
        """Only the running module knows what its `__getattr__` returns."""
        if "__getattr__" not in self._module(module).definitions or _EVERYTHING in seen:
            return set()
        if module == "delab" and self._served:
            home = self._served.get(name, ("", ""))
            return self._lookup(home[0], home[1:]) if home[0] in self._sources else set()
        served = getattr(sys.modules.get(module), name, None)
        origin = getattr(served, "__module__", None)
        if origin in self._sources and origin != module:
            return self._lookup(origin, (getattr(served, "__name__", name),))
        return set().union(*(self._whole(each, (_EVERYTHING,)) for each in self._computing))

    def _whole(self, module: str, seen: tuple[Name, ...] = ()) -> set[Name]:
        """All of a module that is used as a value, as in `getattr(module, name)`."""
        scope = self._module(module)
        names = [*scope.definitions, *scope.imports]
        return set().union(*(self._lookup(module, (name,), seen) for name in names))

    @cached_property
    def _computing(self) -> list[str]:
        plugins = [name for name in self._sources if name.partition(".")[0] != "delab"]
        return computing_modules(self._sources) + plugins

    @cached_property
    def _writers(self) -> dict[Name, set[Name]]:
        """For each table, the statements that fill it on import, from whichever module."""
        writers: dict[Name, set[Name]] = defaultdict(set)
        for module in self._computing:
            for name, statements in self._module(module).definitions.items():
                for statement in statements:
                    changed = self._meant(module, statement.changes_on_import)
                    for callee in self._meant(module, statement.calls_on_import):
                        for code in self._statements(callee):
                            changed |= self._meant(callee[0], code.changes_when_called)
                    for table in changed:
                        writers[table].add((module, name))
        return writers

    def _meant(self, module: str, names: Iterable[Dotted]) -> set[Name]:
        found = set().union(*(self._lookup(module, name) for name in names))
        return {name for name in found if name[0] in self._sources}
