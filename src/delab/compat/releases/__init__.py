"""Reads the stamps of the releases b9d7f01 and 4eeaea1. Nothing here will ever need to change.

They stamped a run with a digest of source text. digests.json lists those of their built-in methods
and suites. A plugin's digest mixed its text with ours, so `digest` works it out anew, from the
plugin as it is now and the two engines in releases.json.xz. What matches is version 1 of each part.
"""

import ast
import base64
import json
import lzma
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from delab.algorithms.methods import resolve
from delab.algorithms.variant import Variant, is_built_in
from delab.compat.releases.digest import Code
from delab.files import write_atomically
from delab.plugins.monitor import own_members
from delab.plugins.named_files import named_files, spelled_paths
from delab.plugins.optimizers import Function
from delab.plugins.problems import registered
from delab.plugins.watching import state
from delab.store.cell import Cell
from delab.store.folder import Equivalence
from delab.store.identity import anonymous
from delab.store.index import Batch
from delab.store.versions import FILE, OWN, Behaviour, Stamp, as_text, relative

_WRITES = r"^[\w.]*(save\w*|to_csv|basicConfig|FileHandler)\(|^[^,]*open\(.*'[wa]b?'|\.write_\w+\("


@cache
def _built_in_digests() -> set[str]:
    return set().union(*json.loads(Path(__file__).with_name("digests.json").read_text()).values())


class Releases:
    """Their digests missed some edits. So a plugin's runs are held, in .delab-adopted.json,
    to the plugin as it was when they were first found current."""

    def __init__(
        self, behaviour: Behaviour, equivalences: Iterable[Equivalence], root: Path
    ) -> None:
        self._behaviour, self._root, self._file = behaviour, root, root / ".delab-adopted.json"
        self._adopted: dict[str, str] = {}
        with suppress(OSError, ValueError):
            self._adopted = json.loads(self._file.read_bytes())
        self._known: dict[str, str] = {}
        self._equal: dict[tuple[str, str], set[str]] = {}
        for subject, old, new in equivalences:
            digests = self._alike(subject, old) | self._alike(subject, new)
            self._equal |= {(anonymous(subject), digest): digests for digest in digests}

    def _alike(self, subject: str, digest: str) -> set[str]:
        return self._equal.get((anonymous(subject), digest), {digest})

    def translate(self, cell: Cell, batch: Batch) -> Stamp:
        texts = []
        for subject, digest in zip([cell.method, cell.problem], batch.stamp, strict=True):
            key = f"{anonymous(subject)} {digest}{'' if batch.feasible else ' infeasible'}"
            if key not in self._known:
                self._known[key] = self._translated(key, subject, digest, cell, batch.feasible)
            texts.append(self._known[key])
        return Stamp(*texts)

    def _translated(self, key: str, subject: str, digest: str, cell: Cell, feasible: bool) -> str:
        if digest.startswith("{") or not any(cell.stamp):
            return digest
        if (alike := self._alike(subject, digest)) & _built_in_digests():
            return "{}"
        if key in self._adopted:
            return self._adopted[key]
        if subject == cell.method:
            then = {_method_digest(*each, cell, feasible) for each in self._engines}
            versions, files = self._behaviour.of_method(resolve(cell.job.method, cell.job.options))
        else:
            then = {_problem_digest(code, cell) for _, code in self._engines}
            versions, files = self._behaviour.of_problem(cell.job)
        if not alike & then:
            return digest
        if OWN not in versions:
            return "{}"
        plugins = self._behaviour.plugins
        named = [path for file in files for path in _inputs(file, plugins.sources[file].tree)]
        data = {path: state(path) for path in named} | plugins.reads.by(files)
        read = {FILE + relative(path, self._root): held for path, held in data.items()}
        self._adopted[key] = as_text({OWN: versions[OWN], **read})
        with suppress(OSError):
            write_atomically(self._file, json.dumps(self._adopted, indent=1).encode())
        return self._adopted[key]

    def _data(self, plugin: Path) -> list[Path]:
        """The files that the releases sent along with a plugin."""
        tree = self._behaviour.plugins.sources[plugin].tree
        knows_its_place = any(getattr(node, "id", "") == "__file__" for node in ast.walk(tree))
        return named_files(plugin, tree) if knows_its_place else []

    def _packed(self, plugin: Path) -> str:
        data = {
            file.relative_to(plugin.parent).as_posix(): base64.b64encode(file.read_bytes()).decode()
            for file in self._data(plugin)
        }
        text = self._behaviour.plugins.texts[plugin]
        return f'{text}\n\n"data files", {json.dumps(data)}' if data else text

    @cached_property
    def _engines(self) -> list[tuple[dict[str, Any], Code]]:
        plugins = {name: self._packed(f) for name, f in self._behaviour.plugins.listed.items()}
        frozen = lzma.decompress(Path(__file__).with_name("releases.json.xz").read_bytes())
        return [
            (
                each,
                Code(each["sources"] | plugins, {k: tuple(v) for k, v in each["served"].items()}),
            )
            for each in json.loads(frozen)
        ]


def _inputs(plugin: Path, tree: ast.AST) -> set[Path]:
    """The files that it names, less those that it plainly writes. No run is there to tell."""

    def named(node: ast.AST) -> set[Path]:
        return {*named_files(plugin, node), *filter(Path.is_file, spelled_paths(plugin, node))}

    calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call)]
    writing = [call for call in calls if re.search(_WRITES, ast.unparse(call))]
    return named(tree).difference(*map(named, writing))


def _method_digest(release: dict[str, Any], code: Code, cell: Cell, feasible: bool) -> str:
    method = resolve(cell.job.method, cell.job.options)
    own, variant = not is_built_in(method.core), issubclass(method.core, Variant)
    if own and release["corrected"]:  # b9d7f01 let these runs leave the bounds
        unrepaired = not method.frameworks and "cross" in own_members(method.core)
        repair = method.options.get("repair", getattr(method.core, "repair", "none"))
        if unrepaired or (not feasible and repair != "none"):
            return ""
    keys = ["run", *["variant"] * variant, *["plugin" if variant else "search"] * own]
    keys += ["function"] * issubclass(method.core, Function)
    keys += cell.method.partition("[")[0].rpartition(":")[2].split("+")[own:]
    with suppress(KeyError, ValueError):  # the release did not have a part
        roots = [tuple(root) for key in keys for root in release["roots"][key]]
        return code.digest((*roots, *[(method.core.__module__, method.core.__qualname__)] * own))
    return ""


def _problem_digest(code: Code, cell: Cell) -> str:
    with suppress(KeyError, ValueError):
        own = registered()[cell.job.suite, cell.job.function, cell.job.dim]
        return code.digest(code.names_at(own.module.__name__ if own.module else "", own.line))
    return ""
