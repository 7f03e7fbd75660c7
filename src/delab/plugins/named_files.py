"""The files in or below a module's folder that the strings of its source may name."""

import ast
import re
from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path


def _names(tree: ast.AST, stem: str) -> Iterator[str]:
    """Each name of a file or folder that a string may stand for, with * for what is computed."""
    for node in ast.walk(tree):
        pieces = node.values if isinstance(node, ast.JoinedStr) else [node]
        texts = [each.value if isinstance(each, ast.Constant) else None for each in pieces]
        text = "".join(each if isinstance(each, str) else "*" for each in texts)
        for name in re.split(r"[/\\]", re.sub(r"\{[\w:]*\}|%\d*[ds]", "*", text)):
            if any(map(str.isalnum, name)):
                yield name.replace("[", "[[]")
                yield stem + name  # as in Path(__file__).with_suffix(".csv")


def _matches(folder: Path, names: set[str]) -> Iterator[Path]:
    for entry in sorted(folder.iterdir()):
        if entry.suffix != ".py" and any(fnmatchcase(entry.name, name) for name in names):
            yield from _matches(entry, names) if entry.is_dir() else filter(Path.is_file, [entry])


def named_files(module: Path, tree: ast.AST) -> list[Path]:
    return list(_matches(module.parent, set(_names(tree, module.stem))))
