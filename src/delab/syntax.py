"""What Python source means and what it imports, read without running it."""

import ast
import hashlib
from collections.abc import Iterator
from functools import lru_cache
from importlib.util import resolve_name
from typing import Any

_REGISTERS = {"register", "register_prefix"}
_LAYOUT = {"type_comment", "type_params", "kind", "ctx", "simple"}


def digest(*things: Any) -> str:
    return hashlib.sha256(ascii(things).encode()).hexdigest()[:12]


def dotted(node: ast.AST) -> str:
    """A name such as `a.b.c`; empty for any other expression."""
    if isinstance(node, ast.Attribute) and (owner := dotted(node.value)):
        return f"{owner}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else ""


class Source:
    """A module's text. `package` is what its relative imports start from."""

    def __init__(self, text: str, package: str) -> None:
        self.tree = ast.parse(text)
        self.aliases: dict[str, str] = {}  # each imported name -> what it stands for
        self.imports: set[str] = set()  # modules, and names within modules
        for node in ast.walk(self.tree):
            if isinstance(node, ast.Import):
                for each in node.names:
                    top = each.name.partition(".")[0]
                    self.aliases[each.asname or top] = each.name if each.asname else top
                    self.imports.add(each.name)
            elif isinstance(node, ast.ImportFrom) and (package or not node.level):
                origin = resolve_name("." * node.level + (node.module or ""), package)
                for each in node.names:
                    self.aliases[each.asname or each.name] = f"{origin}.{each.name}"
                    self.imports.add(f"{origin}.{each.name}")
        self.digest = digest(self._meaning(self.tree))

    def full_name(self, node: ast.AST) -> str:
        """`numpy.linalg` for `np.linalg`; empty for what was not imported."""
        first, dot, rest = dotted(node).partition(".")
        return self.aliases[first] + dot + rest if first in self.aliases else ""

    def uses(self, node: ast.AST | None = None) -> Iterator[str]:
        """The full name of each imported thing that the code mentions."""
        if node and (name := self.full_name(node)):
            yield name
            return
        for child in ast.iter_child_nodes(node or self.tree):
            yield from self.uses(child)

    def _meaning(self, node: Any) -> Any:
        """The code less its layout, comments, docstrings and methods' labels. Unlike `ast.dump`,
        it is the same on every Python."""
        if isinstance(node, list):
            return [self._meaning(each) for each in node if not _is_text(each)]
        if not isinstance(node, ast.AST):
            return node
        fields = dict(ast.iter_fields(node))
        if isinstance(node, ast.JoinedStr):  # Pythons cut its literal text into different pieces
            pieces = [getattr(each, "value", "") for each in node.values]
            pairs = zip(node.values, pieces, strict=True)
            fields["values"] = [x for e, p in pairs for x in (p if isinstance(p, str) else [e])]
        elif isinstance(node, ast.Call) and self._registers(node.func):
            fields["args"] = node.args[:1] + [a for a in node.args[1:] if not _is_label(a)]
            labels = [k for k in node.keywords if k.arg == "label" and _is_label(k.value)]
            fields["keywords"] = [each for each in node.keywords if each not in labels]
        kept = {name: self._meaning(value) for name, value in fields.items() if name not in _LAYOUT}
        return type(node).__name__, sorted((k, v) for k, v in kept.items() if v not in (None, []))

    def _registers(self, callee: ast.expr) -> bool:
        name = self.full_name(callee)
        return name.startswith("delab.") and name.rpartition(".")[2] in _REGISTERS


def _is_label(node: ast.AST) -> bool:
    return isinstance(node, ast.Constant | ast.JoinedStr)


def _is_text(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


parse = lru_cache(maxsize=512)(Source)
