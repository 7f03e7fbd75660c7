"""A params.yaml with all that belongs to it, and the choice of a part of it."""

import csv
from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import pyarrow as pa

from delab.paths import shipped
from delab.provenance.digest import Code, package_sources
from delab.provenance.releases import Lineage
from delab.store.cell import Cell
from delab.store.folder import Store
from delab.store.measure import Job
from delab.store.stock import Stock
from delab.studies.cells import expand
from delab.studies.params import Limit, find_params, read_params
from delab.studies.plugins import load_plugins, read_plugins
from delab.studies.reading import one_of, under

MAX_PROJECT_CELLS = 100_000
_PUBLISHED = Path("data", "published", "cells.csv")


@dataclass(frozen=True)
class Scope:
    """The part of params.yaml that a command is about."""

    names: tuple[str, ...] = ()  # `study` or `study/experiment`; none means all
    table: int | None = None
    full: bool = False
    runs: int | None = None


class Project:
    """The studies, the plugins, the store, and the code as it is at this moment."""

    def __init__(
        self,
        params: str | Path | None = None,
        store: str | Path | None = None,
        plugins: Iterable[str] = (),  # besides those of params.yaml
    ) -> None:
        self.params = read_params(find_params(params))
        self.root = self.params.root
        self.store = Store(Path(store) if store else self.root / "data" / "runs")
        with under(f"{self.params.file.name}: plugins"):
            self.plugins = read_plugins(self.root, [*self.params.plugins, *plugins])
            load_plugins(self.plugins)
        self.code = Code(package_sources() | self.plugins)
        self.lineage = Lineage(self.plugins)

    def stock(self, *further: Store) -> Stock:
        """The runs of the store, and of any further ones, as they are now."""
        stores = (self.store, *further)
        runs = pa.concat_tables(store.read() for store in stores)
        equivalences = [each for store in stores for each in store.equivalences()]
        return Stock(runs, equivalences, self.lineage.stamps)

    def within(self, study: str, experiment: str) -> AbstractContextManager[None]:
        """Gives a ValueError its place in params.yaml."""
        return under(f"{self.params.file.name}: studies.{study}.experiments.{experiment}")

    def request(self, job: Job, **changes: Any) -> dict[str, Any]:
        """A job as workers take it."""
        return {"job": asdict(job) | changes, "plugins": self.plugins}

    def cells(self, scope: Scope = Scope(), imported: bool = False) -> list[Cell]:
        """The cells in the order of params.yaml. Raises ValueError for any fault in a study.

        Imported cells are left out unless asked for, so nothing computes, replays or prunes them.
        """
        cells: list[Cell] = []
        for study, experiment in self._experiments(scope.names):
            limit = Limit() if scope.full else self.params.studies[study].limit
            limit = replace(limit, runs=scope.runs or limit.runs)
            with self.within(study, experiment):
                cells += expand(self.params, study, experiment, limit, self.code)
                if len(cells) > MAX_PROJECT_CELLS:
                    raise ValueError(f"the studies pass their limit of {MAX_PROJECT_CELLS:,} cells")
        cells = [cell for cell in cells if imported or cell.imported is None]
        return cells if scope.table is None else _of_table(cells, scope.table, self.root)

    def every_cell(self) -> list[Cell]:
        """One cell for each set of runs that a study may ask for, with or without its limit."""
        return list(
            {cell.key: cell for cell in self.cells() + self.cells(Scope(full=True))}.values()
        )

    def _experiments(self, names: tuple[str, ...]) -> list[tuple[str, str]]:
        studies = self.params.studies
        chosen = []
        for name in names or studies:
            study, _, experiment = name.partition("/")
            known = studies[one_of(study, studies, "study")].experiments
            listed = [one_of(experiment, known, "experiment")] if experiment else known
            chosen += [(study, each) for each in listed]
        return list(dict.fromkeys(chosen))


def _of_table(cells: list[Cell], table: int, root: Path) -> list[Cell]:
    """The cells that a paper's table prints."""
    paper, *others = dict.fromkeys(cell.study for cell in cells) or ["this study"]
    if others:
        raise ValueError("--table needs one study, as in `cpide --table 5`")
    folder = root if (root / _PUBLISHED).exists() else shipped()
    with (folder / _PUBLISHED).open(encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream) if row["paper"] == paper]
    tables = list(dict.fromkeys(int(row["table"]) for row in rows))
    if table not in tables:
        raise ValueError(
            f"{paper} has no table {table} of results; it has {tables or 'none'}, "
            "from which any other is derived"
        )
    columns = ["algorithm", "suite", "dim", "function"]
    # CEC2011's problems are printed under names of the paper's own, so all of them are taken.
    printed = {
        tuple(row[column] for column in columns[: 4 if row["function"].isdigit() else 2])
        for row in rows
        if int(row["table"]) == table
    }

    def is_printed(cell: Cell) -> bool:
        values = (cell.algorithm, cell.job.suite, str(cell.job.dim), str(cell.job.function))
        return not cell.job.detail and (values in printed or values[:2] in printed)

    if chosen := list(filter(is_printed, cells)):
        return chosen
    raise ValueError(f"params.yaml has no cell of table {table} among those selected")
