"""Which statements of a module define each of its names, and where the others come from."""

import ast
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from importlib.util import resolve_name

from delab.compat.releases import syntax
from delab.compat.releases.syntax import Dotted

LOOSE = "<loose statements>"  # those that may affect anything in the module
_COMPILERS = {"jit", "njit", "vectorize", "guvectorize", "intrinsic"}


def _imports(nodes: Iterable[ast.AST], package: str) -> Iterator[tuple[str, Dotted]]:
    """Each name that is bound by an import, and what it stands for."""
    for node in nodes:
        if isinstance(node, ast.Import):
            for alias in node.names:
                path = tuple(alias.name.split("."))
                yield (alias.asname, path) if alias.asname else (path[0], path[:1])
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                yield alias.asname or alias.name, (*origin.split("."), alias.name)


class Statement:
    """What the digest asks of a statement, each worked out once."""

    def __init__(self, node: ast.stmt, package: str) -> None:
        self.node, self._package = node, package

    def spans(self, line: int) -> bool:
        nodes = [self.node, *getattr(self.node, "decorator_list", [])]
        return min(node.lineno for node in nodes) <= line <= (self.node.end_lineno or 0)

    @cached_property
    def text(self) -> str:
        return syntax.canonical(self.node)

    @cached_property
    def uses(self) -> set[Dotted]:
        return syntax.free_names(self.node)

    @cached_property
    def inner_imports(self) -> list[tuple[str, Dotted]]:
        return list(_imports(ast.walk(self.node), self._package))

    @cached_property
    def own_attributes(self) -> set[str]:
        names = map(syntax.dotted, ast.walk(self.node))
        return {name[1] for name in names if len(name) == 2 and name[0] == "self"}

    @cached_property
    def calls_on_import(self) -> set[Dotted]:
        return syntax.called_names(self.node)

    @cached_property
    def changes_on_import(self) -> set[Dotted]:
        return syntax.changed_names(syntax.in_scope(self.node))

    @cached_property
    def changes_when_called(self) -> set[Dotted]:
        free = {name[0] for name in self.uses}
        return {name for name in syntax.changed_names(ast.walk(self.node)) if name[0] in free}


def _is_inert(node: ast.stmt) -> bool:
    guard = ast.unparse(node.test) if isinstance(node, ast.If) else ""
    importing = isinstance(node, ast.Import | ast.ImportFrom)
    return importing or guard in {"__name__ == '__main__'", "TYPE_CHECKING"}


class Namespace:
    def __init__(self, source: str, package: str) -> None:
        self.imports: dict[str, list[Dotted]] = defaultdict(list)
        self.definitions: dict[str, list[Statement]] = defaultdict(list)
        self.members: dict[str, list[Statement]] = defaultdict(list)  # by `Class.member`
        for node in syntax.parse(source):
            for name, path in _imports(syntax.in_scope(node), package):
                self.imports[name].append(path)
            if not _is_inert(node):
                statement = Statement(node, package)
                for name in self._names_of(node):
                    self.definitions[name].append(statement)
            if isinstance(node, ast.ClassDef):
                for member in node.body:
                    for name in syntax.bound_names(member):
                        self.members[f"{node.name}.{name}"].append(Statement(member, package))

    def _names_of(self, node: ast.stmt) -> set[str]:
        names = syntax.bound_names(node)
        simple = isinstance(node, ast.Assign | ast.FunctionDef | ast.ClassDef)
        decorators = getattr(node, "decorator_list", [])
        contained = names and simple and not any(map(self._may_reach_out, decorators))
        return names if contained else names | {LOOSE}

    def _may_reach_out(self, decorator: ast.expr) -> bool:
        """Another library's decorator may put a function to work that nothing names, as Numba's
        `overload` does. What delab's own decorators do is read from their source."""
        name = syntax.dotted(decorator.func if isinstance(decorator, ast.Call) else decorator)
        if not name:
            return True
        libraries = {path[0] for path in self.imports.get(name[0], [])}
        foreign = libraries - sys.stdlib_module_names - {"delab"}
        return bool(foreign) and name[-1] not in _COMPILERS


namespace_of = lru_cache(maxsize=256)(Namespace)
