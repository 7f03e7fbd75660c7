"""The files that a plugin reads beside itself.

They are packed into its text as one last statement. So they reach every worker with it, and count
in the digest of its code like any other statement at its top level.
"""

import ast
import base64
import json
import re
from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path

MAX_BYTES = 5_000_000  # they travel with every run

_MARK = '\n\n"data files", '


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


def pack(plugin: Path, source: str) -> str:
    """The source, with the files in or below its folder that its strings name."""
    tree = ast.parse(source)
    if not any(isinstance(node, ast.Name) and node.id == "__file__" for node in ast.walk(tree)):
        return source
    names = set(_names(tree, plugin.stem))
    files = {f.relative_to(plugin.parent).as_posix(): f for f in _matches(plugin.parent, names)}
    if sum(file.stat().st_size for file in files.values()) > MAX_BYTES:
        largest = max(files, key=lambda name: files[name].stat().st_size)
        raise ValueError(
            f"the files that {plugin.name} names, such as {largest}, pass {MAX_BYTES:,} bytes"
        )
    data = {name: base64.b64encode(file.read_bytes()).decode() for name, file in files.items()}
    return source + _MARK + json.dumps(data) if data else source


def unpack(text: str) -> tuple[str, dict[str, bytes]]:
    source, mark, data = text.rpartition(_MARK)
    if not mark:
        return text, {}
    return source, {name: base64.b64decode(content) for name, content in json.loads(data).items()}
