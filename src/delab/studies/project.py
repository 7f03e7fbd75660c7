"""A params.yaml with all that belongs to it, and the choice of a part of it."""

import csv
from collections.abc import Iterable
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import pyarrow as pa

from delab.algorithms.methods import resolve
from delab.errors import DelabError
from delab.paths import shipped
from delab.plugins.fingerprint import fingerprint
from delab.plugins.loading import load_plugins, plugin_files
from delab.store.cell import Cell
from delab.store.folder import Store
from delab.store.identity import spellings
from delab.store.index import RunIndex
from delab.store.parts import Parts
from delab.store.versions import Behaviour
from delab.studies.cells import expand
from delab.studies.params import Limit, find_params, read_params
from delab.studies.reading import one_of, under
from delab.syntax import digest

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
            self.plugins = load_plugins(plugin_files(self.root, [*self.params.plugins, *plugins]))
        files = set(self.plugins.imports)
        data = sorted(self.plugins.reads.by(files).values())
        self.fingerprint = digest(fingerprint(self.plugins, files), data)
        self.parts = Parts()
        self.behaviour = Behaviour(self.parts, self.plugins)

    def index(self, *further: Store) -> RunIndex:
        """The runs of the store, and of any further ones, as they are now."""
        stores = (self.store, *further)
        return self.index_of(pa.concat_tables(store.read() for store in stores), *further)

    def index_of(self, runs: pa.Table, *further: Store) -> RunIndex:
        equivalences = [each for store in (self.store, *further) for each in store.equivalences()]
        known = runs, equivalences, self.parts.ties, self.root
        if all(code.startswith("{") for code in runs["method_code"].unique().to_pylist()):
            return RunIndex(*known)
        from delab.compat.releases import Releases  # only their runs need it

        releases = Releases(self.behaviour, equivalences, self.root)
        return RunIndex(*known, releases.translate)

    def stored_cells(self, index: RunIndex) -> list[Cell]:
        """A cell for each set of stored runs that today's code can make, listed or not."""
        bare, cells = index.bare_cells(), []
        spelled = spellings({(cell.method, cell.job.dim) for cell in bare})
        methods = {key: resolve(*spelling) for key, spelling in spelled.items()}
        for cell in bare:
            with suppress(KeyError, DelabError):  # its plugin is gone
                name, options = spelled[key := (cell.method, cell.job.dim)]
                job = replace(cell.job, method=name, options=options)
                stamp = self.behaviour.stamp(methods[key], job)
                shown = f"{name}[{','.join(f'{k}={v}' for k, v in options.items())}]"
                cells.append(
                    replace(cell, job=job, stamp=stamp, algorithm=shown.removesuffix("[]"))
                )
        return cells

    def within(self, study: str, experiment: str) -> AbstractContextManager[None]:
        """Gives a ValueError its place in params.yaml."""
        return under(f"{self.params.file.name}: studies.{study}.experiments.{experiment}")

    def cells(self, scope: Scope = Scope(), imported: bool = False) -> list[Cell]:
        """The cells in the order of params.yaml. Raises DelabError for any fault in a study.

        Imported cells are left out unless asked for, so nothing computes, replays or prunes them.
        """
        cells: list[Cell] = []
        for study, experiment in self._experiments(scope.names):
            limit = Limit() if scope.full else self.params.studies[study].limit
            limit = replace(limit, runs=scope.runs or limit.runs)
            with self.within(study, experiment):
                cells += expand(self.params, study, experiment, limit, self.behaviour)
                if len(cells) > MAX_PROJECT_CELLS:
                    raise DelabError(f"the studies pass their limit of {MAX_PROJECT_CELLS:,} cells")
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
        raise DelabError("--table needs one study, as in `cpide --table 5`")
    folder = root if (root / _PUBLISHED).exists() else shipped()
    with (folder / _PUBLISHED).open(encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream) if row["paper"] == paper]
    tables = list(dict.fromkeys(int(row["table"]) for row in rows))
    if table not in tables:
        raise DelabError(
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
    raise DelabError(f"params.yaml has no cell of table {table} among those selected")
