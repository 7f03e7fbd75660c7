"""Run a notebook's tagged cells in this process, which needs no Jupyter."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd

from delab.analysis import generic
from delab.analysis.saving import Item
from delab.analysis.study import BESIDE, Study
from delab.analysis.style import theme
from delab.analysis.tidy import NoRuns, Protocol
from delab.places import HOST, Host, params_file
from delab.reporting.sources import Cell, notebooks_of, read_cells, unknown

ITEM_TAG = re.compile(r"(table|figure|algorithm)_[\w-]+")
EACH = "_each_"  # in the tag of a cell whose items are named after the runs: table_each_ranks


@contextmanager
def hosted(host: Host) -> Iterator[dict[str, Any]]:
    """For cells to run in; gives the names that they start with."""
    token = HOST.set(host)
    try:
        with theme():
            yield {"__name__": "__main__", "display": lambda *things, **how: None}
    finally:
        HOST.reset(token)


def run_whole(source: Path, params: Path) -> None:
    """Every cell in turn, going on where runs are missing."""
    with hosted(Host(params)) as names:
        for cell in read_cells(source):
            with suppress(NoRuns):
                cell.run(names)


class Notebook:
    """A study's notebook with its set-up cells run, which makes each item when it is asked for.

    `parameters` are the notebook's. `table` stands in for the stored runs, and `protocol` for one
    that the notebook lacks. Nothing is written.
    """

    def __init__(
        self,
        study: str,
        params: Path | None = None,
        parameters: Mapping[str, Any] | None = None,
        table: pd.DataFrame | None = None,
        protocol: Mapping[str, Protocol] | None = None,
    ) -> None:
        self._host = Host(Path(params or params_file()), table, protocol)
        candidates = map(read_cells, notebooks_of(study, self._host.params.parent))
        cells = next((c for c in candidates if any("setup" in cell.tags for cell in c)), [])
        with hosted(self._host) as self._names:
            for cell in cells:
                if {"parameters", "setup", "verdict"} & set(cell.tags):
                    cell.run(self._names)
                if "parameters" in cell.tags:
                    self._names |= {"study": study} if "study" in self._names else {}
                    self._names |= parameters or {}
            opened = [each for each in self._host.studies if each.name == study]
        if not opened:
            raise ValueError(f"no cell that is tagged `setup` opens Study({study!r})")
        self.study = self._study = opened[-1]
        self._findings = [cell for cell in cells if "finding" in cell.tags]
        self._generic: dict[str, Item] = {}
        self.cells = {tag: cell for cell in cells for tag in cell.tags if ITEM_TAG.fullmatch(tag)}
        self._failed: dict[str, NoRuns | None] = {}  # by the place of each cell that has run

    def item(self, name: str) -> Item:
        """Raises `NoRuns` if its runs are not among those chosen."""
        items, tag = self._study.items, name.removesuffix(BESIDE)
        if name not in items and tag in self.cells and EACH not in tag:
            self._run(self.cells[tag])
            if name == tag and name not in items:
                raise ValueError(f"the cell that is tagged {name} saves nothing of that name")
        for each, cell in self.cells.items():
            if name not in items and each.startswith(name.partition("_")[0] + EACH):
                with suppress(NoRuns):
                    self._run(cell)
        if name not in items and name not in self._generic:
            if name not in (builders := generic.items(self._study.runs)):
                valid = [n for n in {**self.cells, **items, **builders} if EACH not in n]
                raise unknown(f"item of {self._study.name}", name, valid)
            with theme():
                self._generic[name] = builders[name]()
        return items.get(name) or self._generic[name]

    def run_all(self, findings: bool = False) -> Study:
        """Run every item's cell whose runs are there, and return the study that holds the items."""
        for cell in [*self.cells.values(), *self._findings * findings]:
            with suppress(NoRuns):
                self._run(cell)
        return self._study

    def names(self) -> list[str]:
        """Every item that these runs can give."""
        study = self.run_all()
        return list(dict.fromkeys([*study.items, *study.unshown()]))

    def _run(self, cell: Cell) -> None:
        if cell.place not in self._failed:
            try:
                with hosted(self._host):
                    cell.run(dict(self._names))  # a copy: a cell may rely on the set-up alone
                self._failed[cell.place] = None
            except NoRuns as error:
                self._failed[cell.place] = error
        if failure := self._failed[cell.place]:
            raise failure
