"""A study's stored runs, for the analysis."""

import json
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

import pyarrow as pa

from delab.errors import DelabError
from delab.files import write_atomically
from delab.plugins.watching import state
from delab.store.folder import Store
from delab.store.imported import Imported
from delab.store.index import RunIndex
from delab.store.tidy import as_frame, tidy_table, write_tidy
from delab.studies.params import find_params, read_params
from delab.studies.project import Project, Scope
from delab.studies.reading import one_of
from delab.syntax import digest

if TYPE_CHECKING:
    import pandas as pd


def load_runs(
    study: str | None = None,
    params: str | Path | None = None,
    store: str | Path | None = None,
    *,
    full: bool = False,
    runs: int | None = None,
    stale: bool = False,
) -> "pd.DataFrame":
    """The stored runs of a study (or `"study/experiment"`, or all studies) as a tidy table.

    `params` defaults to the nearest params.yaml, and `store` to data/runs beside it. `full` and
    `runs` are the command line's `--full` and `--runs`. docs/studies.md lists the columns.

    Raises DelabError if a run is missing or stale. With `stale=True` it opens what there is,
    and the column `stale` marks the runs whose code has changed.
    """
    if runs is not None and runs < 1:
        raise DelabError(f"runs must be at least 1, not {runs}")
    scope = Scope((study,) if study else (), full=full, runs=runs)
    if not stale:
        return as_frame(current_table(Project(params, store), scope))
    declared = read_params(find_params(params))
    for name in scope.names:
        first, _, experiment = name.partition("/")
        known = declared.studies[one_of(first, declared.studies, "study")].experiments
        one_of(experiment or next(iter(known)), known, "experiment")
    try:
        project = Project(params, store)
        cells = project.cells(scope, imported=True)
    except ValueError as error:  # such as a plugin that is lost, or no longer loads
        message = f"{error}. These are all the store's runs, under their stored names."
        warnings.warn(message, stacklevel=2)
        index = RunIndex(Store(Path(store) if store else declared.root / "data" / "runs").read())
        return as_frame(tidy_table(index.bare_cells(), index, None))
    return as_frame(tidy_table(cells, project.index(), None))


def complete_experiments(study: str, params: Path) -> tuple["pd.DataFrame", dict[str, DelabError]]:
    """The runs of a study's experiments that have them all, and what is wrong with each other."""
    project = Project(params)
    index, complete, lacking = project.index(), [], {}
    studies = project.params.studies
    for experiment in studies[one_of(study, studies, "study")].experiments:
        try:
            current_table(project, Scope((name := f"{study}/{experiment}",)), index)
            complete.append(name)
        except DelabError as error:
            lacking[experiment] = error
    return as_frame(current_table(project, Scope(tuple(complete) or (study,)), index)), lacking


def current_table(project: Project, scope: Scope, index: RunIndex | None = None) -> pa.Table:
    words = ["delab run", *scope.names, *["--full"] * scope.full]
    words += [f"--{name} {value}" for name in ("table", "runs") if (value := getattr(scope, name))]
    if project.store.folder != project.root / "data" / "runs":
        words.append(f"--store {project.store.folder}")
    cells = project.cells(scope, imported=True)
    return tidy_table(cells, index or project.index(), " ".join(words))


def tidy_file(root: Path, study: str) -> Path:
    return root / "build" / "tidy" / f"{study}.parquet"


def _receipt(root: Path, study: str) -> Path:
    """Beside the tidy file and not in it, so that the same runs give the same bytes."""
    return root / "build" / "receipts" / study


def _state(project: Project, file: Path, read: list[str]) -> str:
    """A hash of a tidy file, and of all that decides whether its runs are the current ones.

    `read` are the files that users' code read during any stored run.
    """
    store, parts = Store(project.root / "data" / "runs"), project.parts
    return digest(
        project.params.file.read_bytes(),
        project.fingerprint,
        [state(path) for path in [file, *(project.root / name for name in read)]],
        list(map(parts.version, parts.names)),
        sorted(each.name for each in store.folder.glob("*.parquet")),
        store.equivalences(),
        {name: each.digest() for name, each in Imported.all(project.root).items()},
    )


def collect(
    project: Project, scope: Scope, output: Path | None, index: RunIndex | None = None
) -> tuple[int, Path]:
    """Write a study's tidy file. Returns its number of runs, and its place."""
    study = scope.names[0].partition("/")[0]
    usual = tidy_file(project.root, study)
    index = index or project.index()
    table, file = current_table(project, scope, index), output or usual
    # DVC runs a notebook again when this file changes, and a new page or name calls for that too.
    printing = {b"printing": repr((project.params.page, project.params.names))}
    write_tidy(table.replace_schema_metadata({**(table.schema.metadata or {}), **printing}), file)
    if file.resolve() == usual.resolve():
        read = sorted(index.files_read)
        receipt = json.dumps([_state(project, file, read), read])
        write_atomically(_receipt(project.root, study), receipt.encode())
    return len(table), file


def current_tidy(study: str, params: Path) -> Path | None:
    """What `delab collect` wrote, unless params.yaml, the store or the code has changed since."""
    file, receipt = tidy_file(params.parent, study), _receipt(params.parent, study)
    try:
        then, read = json.loads(receipt.read_bytes())
    except (OSError, ValueError, TypeError):
        return None
    return file if then == _state(Project(params), file, read) else None
