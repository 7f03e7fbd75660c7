"""A study's tables and figures by name, each made by its cell when it is asked for."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from delab.analysis.saving import Item
from delab.analysis.tidy import NoRuns
from delab.errors import DelabError
from delab.places import InProcess, params_file
from delab.reporting.sources import notebooks_of, unknown
from delab.reporting.study import BESIDE, Study
from delab.reporting.tagged import TaggedCells

EACH = "_each_"  # in the tag of a cell whose items are named after the runs: table_each_ranks


class Notebook:
    """A study's notebook with its set-up cells run, which makes each item when it is asked for.

    `parameters` are the notebook's, and `table` stands in for the stored runs. Nothing is written.
    If it is `partial`, an item needs only the runs of the experiments that its cell selects.
    """

    def __init__(
        self,
        study: str,
        params: Path | None = None,
        parameters: Mapping[str, Any] | None = None,
        table: pd.DataFrame | None = None,
        *,
        partial: bool = False,
    ) -> None:
        context = InProcess(Path(params or params_file()), table, partial)
        sources = notebooks_of(study, context.params.parent)
        self._cells = TaggedCells(sources, study, context, parameters)
        self.study: Study = self._cells.study

    def item(self, name: str) -> Item:
        """Raises `NoRuns` if its runs are not among those chosen."""
        study, cells = self._cells.study, self._cells.items
        tag, (kind, _, rest) = name.removesuffix(BESIDE), name.partition("_")
        if name not in study.items and tag in cells and EACH not in tag:
            self._cells.run(cells[tag])
            if name == tag and name not in study.items:
                raise DelabError(f"the cell that is tagged {name} saves nothing of that name")
        for each, cell in cells.items():
            if name not in study.items and each.startswith(kind + EACH):
                with suppress(NoRuns):
                    self._cells.run(cell)
        if name in study.items:
            return study.items[name]
        parts = study.each()
        generic = study.generic([runs for stem, _, runs in parts if rest.startswith(stem)])
        if name not in generic:
            study.require()  # it may be an item of the runs that are lacking
            valid = [*cells, *study.items, *generic, *(f"table_{stem}" for stem, *_ in parts)]
            valid = [each for each in dict.fromkeys(valid) if EACH not in each]
            raise unknown(f"item of {study.name}", name, valid)
        return generic[name]

    def run_all(self, findings: bool = False) -> Study:
        """Run every item's cell whose runs are there, and return the study that holds the items."""
        self._cells.study.require()
        self._cells.run_all(findings)
        return self._cells.study

    def names(self) -> list[str]:
        """Every item that these runs can give."""
        study = self.run_all()
        return list(dict.fromkeys([*study.items, *study.unshown()]))
