"""Which statements of a module define each of its names, and where the others come from."""

import ast
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from importlib.util import resolve_name

from delab.experiments import syntax
from delab.experiments.syntax import Dotted

LOOSE = "<loose statements>"  # those that may affect anything in the module
_COMPILERS = {"jit", "njit", "vectorize", "guvectorize", "intrinsic"}


def imports(nodes: Iterable[ast.AST], package: str) -> Iterator[tuple[str, Dotted]]:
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


def _is_inert(statement: ast.stmt) -> bool:
    guard = ast.unparse(statement.test) if isinstance(statement, ast.If) else ""
    importing = isinstance(statement, ast.Import | ast.ImportFrom)
    return importing or guard in {"__name__ == '__main__'", "TYPE_CHECKING"}


class Namespace:
    def __init__(self, source: str, package: str) -> None:
        self.package = package
        self.imports: dict[str, list[Dotted]] = defaultdict(list)
        self.definitions: dict[str, list[ast.stmt]] = defaultdict(list)
        self.statements = []
        for statement in syntax.parse(source):
            for name, path in imports(syntax.in_scope(statement), package):
                self.imports[name].append(path)
            if not _is_inert(statement):
                self.statements.append(statement)
                for name in self.names_of(statement):
                    self.definitions[name].append(statement)

    def names_of(self, statement: ast.stmt) -> set[str]:
        names = syntax.bound_names(statement)
        simple = isinstance(statement, ast.Assign | ast.FunctionDef | ast.ClassDef)
        decorators = getattr(statement, "decorator_list", [])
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
        return name[-1] not in _COMPILERS and bool(foreign)
