"""What a Python statement means, without what cannot change a result.

`ast.dump` and bytecode differ between Python versions; the text made here does not.
"""

import ast
from collections.abc import Iterable, Iterator
from typing import Any

Dotted = tuple[str, ...]  # np.linalg.eigh is ("np", "linalg", "eigh")

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_SCOPES = (*_FUNCTIONS, *_COMPREHENSIONS, ast.ClassDef)
_IGNORED_FIELDS = {"annotation", "returns", "type_comment", "type_params", "kind", "ctx", "simple"}
_MUTATING_METHODS = {"add", "append", "extend", "insert", "register", "setdefault", "update"}


def dotted(node: ast.AST) -> Dotted:
    """The parts of a name such as `a.b.c`; nothing for any other expression."""
    if isinstance(node, ast.Name):
        return (node.id,)
    if isinstance(node, ast.Attribute) and (owner := dotted(node.value)):
        return (*owner, node.attr)
    return ()


def _registers(node: ast.AST) -> bool:
    """Whether this is delab's `register(...)` or `register(...)(cls)`, which only names a class."""
    return isinstance(node, ast.Call) and (
        dotted(node.func) in {("register",), ("delab", "register")} or _registers(node.func)
    )


class _Essentials(ast.NodeTransformer):
    def visit_Expr(self, node: ast.Expr) -> Any:
        inert = isinstance(node.value, ast.Constant) or _registers(node.value)
        return None if inert else self.generic_visit(node)

    def visit_Pass(self, node: ast.Pass) -> None:
        return None

    def visit_AnnAssign(self, node: ast.AnnAssign) -> Any:
        return node.value and self.generic_visit(
            ast.copy_location(ast.Assign([node.target], node.value), node)
        )

    def visit_FunctionDef(self, node: ast.FunctionDef) -> Any:
        # A bare `register` on a function may be the user's own, which fills a table.
        callees = [dotted(getattr(each, "func", each)) for each in node.decorator_list]
        pairs = zip(node.decorator_list, callees, strict=True)
        node.decorator_list = [each for each, callee in pairs if callee != ("delab", "register")]
        return self.generic_visit(node)

    def visit_ClassDef(self, node: ast.ClassDef) -> Any:
        node.decorator_list = [each for each in node.decorator_list if not _registers(each)]
        # In a class, having an annotation is what makes a name a field of a dataclass.
        fields = [each.target for each in node.body if isinstance(each, ast.AnnAssign)]
        self.generic_visit(node)
        node.body += [ast.Expr(ast.Constant(dotted(field)[-1])) for field in fields]
        return node

    def visit_Raise(self, node: ast.Raise) -> Any:
        # Other exceptions may carry a result to their handler.
        if isinstance(node.exc, ast.Call) and "".join(dotted(node.exc.func)).endswith("Error"):
            return ast.Raise(node.exc.func, None)
        return self.generic_visit(node)

    def visit_Assert(self, node: ast.Assert) -> Any:
        return self.generic_visit(ast.Assert(node.test, None))

    def visit_JoinedStr(self, node: ast.JoinedStr) -> Any:
        # Python versions cut the literal text of an f-string into different pieces.
        self.generic_visit(node)
        pieces: list[ast.expr] = []
        for piece in node.values:
            literal = isinstance(piece, ast.Constant)
            pieces += map(ast.Constant, piece.value) if literal else [piece]  # type: ignore
        return ast.JoinedStr(pieces)


def parse(source: str) -> list[ast.stmt]:
    """A module's statements, less docstrings, error messages and registrations."""
    return _Essentials().visit(ast.parse(source)).body


def _fields(node: ast.AST) -> Iterator[tuple[str, Any]]:
    for name, value in ast.iter_fields(node):
        if name not in _IGNORED_FIELDS and value is not None and value != []:
            yield name, value


def _children(node: ast.AST) -> Iterator[ast.AST]:
    for _, value in _fields(node):
        values = value if isinstance(value, list) else [value]
        yield from (each for each in values if isinstance(each, ast.AST))


def canonical(node: Any) -> str:
    """Text that is equal for equal code, whatever its layout and annotations."""
    if isinstance(node, list):
        return f"[{','.join(map(canonical, node))}]"
    if not isinstance(node, ast.AST):
        return ascii(node)
    fields = ",".join(f"{name}={canonical(value)}" for name, value in sorted(_fields(node)))
    return f"{type(node).__name__}({fields})"


def in_scope(node: ast.AST) -> Iterator[ast.AST]:
    """A node and all below it, without entering functions, classes or comprehensions."""
    yield node
    if not isinstance(node, _SCOPES):
        for child in _children(node):
            yield from in_scope(child)


def bound_names(node: ast.AST) -> set[str]:
    """The names that a statement defines or assigns in its own scope."""
    names = set()
    for each in in_scope(node):
        if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store):
            names.add(each.id)
        elif isinstance(each, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            names.add(each.name)
    return names


def _free_in(nodes: list[Any], local: set[str]) -> set[Dotted]:
    return {name for node in nodes for name in free_names(node) if name[0] not in local}


def free_names(node: ast.AST) -> set[Dotted]:
    """The names that a statement takes from its module. In doubt, a name is listed."""
    if name := dotted(node):
        return {name}
    if isinstance(node, _FUNCTIONS):
        body = node.body if isinstance(node.body, list) else [node.body]
        local = {each.arg for each in _children(node.args) if isinstance(each, ast.arg)}
        local = local.union(*map(bound_names, body))
        local -= {n for each in ast.walk(node) if isinstance(each, ast.Global) for n in each.names}
        outside = [node.args, *getattr(node, "decorator_list", [])]
        return _free_in(body, local) | _free_in(outside, set())
    if isinstance(node, _COMPREHENSIONS):
        local = set().union(*(bound_names(loop.target) for loop in node.generators))
        return _free_in(list(_children(node)), local) | free_names(node.generators[0].iter)
    return _free_in(list(_children(node)), set())


def called_names(statement: ast.stmt) -> set[Dotted]:
    """What a statement calls as soon as it runs, decorators included."""
    nodes = list(in_scope(statement))
    decorators = [each for node in nodes for each in getattr(node, "decorator_list", [])]
    callees = [each.func for each in [*nodes, *decorators] if isinstance(each, ast.Call)]
    return set(map(dotted, [*callees, *decorators])) - {()}


def changed_names(nodes: Iterable[ast.AST]) -> set[Dotted]:
    """The names whose objects are changed in place, as by `table[key] = value`."""
    names: set[Dotted] = set()
    for node in nodes:
        if isinstance(node, ast.Global):
            names |= {(name,) for name in node.names}
        elif isinstance(node, ast.Attribute) and node.attr in _MUTATING_METHODS:
            names.add(dotted(node.value))
        elif isinstance(node, ast.Attribute | ast.Subscript) and type(node.ctx) is not ast.Load:
            while isinstance(node, ast.Subscript):
                node = node.value
            names.add(dotted(node))
    return names - {()}
