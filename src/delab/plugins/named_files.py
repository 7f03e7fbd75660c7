"""The files that the strings of a module's source may name."""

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
    """Those in or below its folder, also by a pattern such as f"w_{dim}.txt"."""
    return list(_matches(module.parent, set(_names(tree, module.stem))))


def spelled_paths(module: Path, tree: ast.AST) -> list[Path]:
    """Where each whole file name leads, from the module's folder and from the working directory."""
    texts = {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)}
    names = [
        t for t in texts if isinstance(t, str) and re.fullmatch(r"[^\n*?\0]{1,200}\.\w{1,8}", t)
    ]
    return [folder / name for name in sorted(names) for folder in {module.parent, Path.cwd()}]
