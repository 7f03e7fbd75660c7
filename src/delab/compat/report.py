"""`Report`: a study's items by name, each made by its tagged cell or by a declared function."""

from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from delab.analysis import saving
from delab.analysis.saving import say
from delab.analysis.tables import Table
from delab.analysis.tidy import NoRuns
from delab.errors import DelabError
from delab.reporting.cells import Notebook
from delab.reporting.sources import CodeCell
from delab.reporting.study import BESIDE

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
        super().__init__(study, params, chosen, table)
        new = self._study = self._cells.study
        self.study = study  # type: ignore[assignment]
        self.params, self.root, self.output, self.runs = new.params, new.root, new.output, new.runs
        self.select, self.scale = new.select, new.scale
        self._written: set[str] = set()
        if "DECLARED_ITEMS" in self._cells.names:  # by declared.ipynb
            self._declare(self._cells.names["DECLARED_ITEMS"])

    def _declare(self, declared: dict[str, Item]) -> None:
        def save(name: str) -> None:
            item = declared[name](self)
            self._study.save(name, item, runs=item.runs)

        self._cells.names["save_declared"] = save
        self._cells.items = {n: CodeCell(f"save_declared({n!r})", (), n) for n in declared}

    def table(self, name: str) -> Table:
        if not isinstance(item := self.item(name), Table):
            raise DelabError(f"{name} is not a table")
        return item

    @cached_property
    def added(self) -> dict[str, Callable[[], saving.Item]]:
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
