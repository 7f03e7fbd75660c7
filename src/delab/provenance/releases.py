"""The equivalences that delab carries with it: which earlier releases give the present runs.

The digest of a plugin's run mixes the plugin's code with ours, so no list of digests could cover
it. The package keeps the source of each release's engine instead, and works out what that release
would have stamped on the user's plugin as it is now. `scripts/vouch.py` writes the file.
"""

import json
import lzma
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from delab.algorithms.checked import defines
from delab.algorithms.foreign import Function
from delab.algorithms.methods import resolve
from delab.algorithms.variant import Variant, is_built_in
from delab.problems import SUITES
from delab.provenance.digest import Code, Name
from delab.provenance.stamp import own_roots, root_of, stored_names
from delab.store.cell import Cell, Stamp

FILE = Path(__file__).with_name("releases.json.xz")

# Two kinds of a plugin's runs that a release may list as corrected, beside parts and problems.
OWN_CROSSOVER = "own crossover"  # with no framework after it: its trials went unrepaired
OUTSIDE = "outside the box"  # a point with NaN could be the best


@dataclass(frozen=True)
class Release:
    name: str
    sources: dict[str, str]
    roots: dict[str, list[Name]]  # of each part and suite, and what each kind of method shares
    served: dict[str, Name]  # where the names of `delab` itself were defined
    corrected: list[str]  # what behaves differently now


@cache
def releases() -> list[Release]:
    """Oldest first. The last is this version, before any edit that a user has made to it."""

    def read(entry: dict[str, Any]) -> Release:
        roots = {key: list(map(tuple, names)) for key, names in entry["roots"].items()}
        served = {key: tuple(name) for key, name in entry["served"].items()}
        return Release(entry["name"], entry["sources"], roots, served, entry["corrected"])

    return list(map(read, json.loads(lzma.decompress(FILE.read_bytes()))))


class Lineage:
    """The releases, each with the user's plugins."""

    def __init__(self, plugins: Mapping[str, str]) -> None:
        self._plugins = plugins
        self._known: dict[tuple[Any, ...], list[Stamp]] = {}

    @cached_property
    def _codes(self) -> list[tuple[Release, Code]]:
        return [(r, Code({**r.sources, **self._plugins}, r.served)) for r in releases()]

    def stamps(self, cell: Cell, feasible: bool) -> list[Stamp]:
        """The cell's stamps under the releases that behave alike on it. A digest is empty where
        a release does not. `feasible` says whether all of its stored runs ended in the box."""
        key = (cell.stamp, cell.problem, feasible)
        if key not in self._known:
            self._known[key] = [
                Stamp(
                    cell.stamp.method,
                    _method_code(*each, cell, feasible),
                    _problem_code(*each, cell),
                )
                for each in self._codes
            ]
        return self._known[key]


def _method_code(release: Release, code: Code, cell: Cell, feasible: bool) -> str:
    method = resolve(cell.job.method, cell.job.options)
    own, variant = not is_built_in(method.core), issubclass(method.core, Variant)
    repair = method.options.get("repair", getattr(method.core, "repair", "none"))
    kinds = {
        OWN_CROSSOVER: own and not method.frameworks and defines(method.core, "cross"),
        OUTSIDE: own and not feasible and repair != "none",
    }
    if any(kinds.get(kind) for kind in release.corrected):
        return ""
    keys = ["run", *["variant"] * variant, *["plugin" if variant else "search"] * own]
    keys += ["function"] * issubclass(method.core, Function)
    keys += [
        stored_names().get(part, "") for part in (*[method.core] * (not own), *method.frameworks)
    ]
    with suppress(KeyError, ValueError):  # the release did not have a part
        roots = (
            *(root for key in keys for root in release.roots[key]),
            *[root_of(method.core)] * own,
        )
        corrected = {root for key in release.corrected for root in release.roots.get(key, [])}
        if not corrected or corrected.isdisjoint(code.reach(roots)):
            return code.digest(roots)
    return ""


def _problem_code(release: Release, code: Code, cell: Cell) -> str:
    if (job := cell.job).suite not in SUITES:
        return code.digest(own_roots(code, job.suite, job.function))
    roots = release.roots.get(job.suite)
    return code.digest(tuple(roots)) if roots and cell.problem not in release.corrected else ""
