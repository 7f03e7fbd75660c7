"""`Report`: a study's items by name, each made by its tagged cell or by a declared function."""

import importlib
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from delab.analysis import NoRuns, generic, saving, say
from delab.analysis.study import BESIDE
from delab.analysis.tables import Table
from delab.compat import is_declared
from delab.reporting.cells import EACH, Notebook
from delab.reporting.sources import Cell

__all__ = ["BESIDE", "Item", "NoRuns", "Report", "say"]
Item = Callable[["Report"], saving.Item]


class Report(Notebook):
    def __init__(
        self,
        study: str,
        functions: Sequence[int | str] | None = None,
        dimensions: Sequence[int] | None = None,
        runs: int | None = None,
        output: str | Path | None = None,
        *,
        params: Path | None = None,
        table: pd.DataFrame | None = None,
    ) -> None:
        chosen = {"functions": functions, "dimensions": dimensions, "runs": runs, "output": output}
        paper = is_declared(study) and importlib.import_module(f"delab.analysis.papers.{study}")
        declared: dict[str, Item] = getattr(paper, "ITEMS", {})
        super().__init__(study, params, chosen, table, getattr(paper, "PROTOCOL", None))
        new, self.study = self._study, study
        self.params, self.root, self.output, self.runs = new.params, new.root, new.output, new.runs
        self.select, self.scale = new.select, new.scale
        self._written: set[str] = set()

        def save(name: str) -> None:
            item = declared[name](self)
            new.save(name, item, runs=item.runs)

        self._names["save_declared"] = save
        if paper:  # its own items take the place of those that any study gets
            self.cells = {tag: cell for tag, cell in self.cells.items() if EACH not in tag}
        self.cells |= {name: Cell(f"save_declared({name!r})", (), name) for name in declared}

    def table(self, name: str) -> Table:
        if not isinstance(item := self.item(name), Table):
            raise ValueError(f"{name} is not a table")
        return item

    @cached_property
    def added(self) -> dict[str, generic.Builder]:
        return self.run_all().unshown()

    def scorecard(self) -> pd.DataFrame:
        return self.run_all().scorecard()

    def tallies(self) -> pd.DataFrame:
        return self.run_all().tallies()

    def write(self, name: str) -> None:
        saving.write(name, self.item(name), self.output)
        self._written.add(name)

    def show(self, *names: str) -> None:
        for name in names:
            try:
                self.write(name)
            except NoRuns as reason:
                say(saving.left_out(f"{name}, as {reason}"))
                continue
            saving.show(self.item(name), name=name)
            if name + BESIDE in self._study.items:
                self.write(name + BESIDE)
                twin: Any = self.item(name + BESIDE)
                saving.show(twin, fold=twin.notes[0])

    def finish(self) -> None:
        for name in self.names():
            if name not in self._written:
                self.write(name)
        self._study.finish()
