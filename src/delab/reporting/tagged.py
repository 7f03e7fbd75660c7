"""Run single cells of a notebook in this process, which needs no Jupyter."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from delab.analysis.style import theme
from delab.analysis.tidy import NoRuns
from delab.errors import DelabError
from delab.places import IN_PROCESS, InProcess
from delab.reporting.sources import CodeCell, read_cells

ITEM_TAG = re.compile(r"(table|figure|algorithm)_[\w-]+")


@contextmanager
def in_process(context: InProcess) -> Iterator[dict[str, Any]]:
    """For cells to run in; gives the names that they start with."""
    token = IN_PROCESS.set(context)
    try:
        with theme():
            yield {"__name__": "__main__", "display": lambda *things, **how: None}
    finally:
        IN_PROCESS.reset(token)


def run_every_cell(source: Path, params: Path) -> None:
    with in_process(InProcess(params)) as names:
        for cell in read_cells(source):
            with suppress(NoRuns):
                cell.run(names)


class TaggedCells:
    """The first of some notebooks that has set-up cells, with these run for one study.

    `items` has the cell of each item's tag, and `study` is the `Study` that the set-up opened.
    """

    def __init__(
        self,
        candidates: Sequence[Path],
        study: str,
        context: InProcess,
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        read = map(read_cells, candidates)
        cells = next((c for c in read if any("setup" in cell.tags for cell in c)), [])
        with in_process(context) as self.names:
            for cell in cells:
                if {"parameters", "setup", "verdict"} & set(cell.tags):
                    cell.run(self.names)
                if "parameters" in cell.tags:
                    self.names |= {"study": study} if "study" in self.names else {}
                    self.names |= parameters or {}
        if not (opened := [each for each in context.studies if each.name == study]):
            raise DelabError(f"no cell that is tagged `setup` opens Study({study!r})")
        self.study, self._context = opened[-1], context
        self.items = {tag: cell for cell in cells for tag in cell.tags if ITEM_TAG.fullmatch(tag)}
        self.findings = [cell for cell in cells if "finding" in cell.tags]
        self._failed: dict[str, NoRuns | None] = {}  # by the place of each cell that has run

    def run(self, cell: CodeCell) -> None:
        """Once only. Raises `NoRuns` whenever it is asked for a cell that lacked its runs."""
        if cell.place not in self._failed:
            try:
                with in_process(self._context):
                    cell.run(dict(self.names))  # a copy: a cell may rely on the set-up alone
                self._failed[cell.place] = None
            except NoRuns as error:
                self._failed[cell.place] = error
        if failure := self._failed[cell.place]:
            raise failure

    def run_all(self, findings: bool = False) -> None:
        """Every item's cell whose runs are there, and then the findings."""
        for cell in [*self.items.values(), *(self.findings if findings else [])]:
            with suppress(NoRuns):
                self.run(cell)
