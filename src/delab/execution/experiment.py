"""An experiment that is declared in Python, as in a notebook, and not in params.yaml."""

import math
import os
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from delab.errors import DelabError
from delab.execution.pool import LocalPool, cores
from delab.execution.runner import check_hours, check_starts, compute, fetch_data
from delab.store.cell import Cell
from delab.store.folder import Store
from delab.store.index import RunIndex
from delab.store.tidy import as_frame, tidy_table
from delab.studies.cells import MAX_CELLS
from delab.studies.params import StudyPlan, read_experiment
from delab.studies.plan import find_backlog
from delab.studies.project import Project, Scope
from delab.studies.reading import several, text, under, whole

if TYPE_CHECKING:
    import pandas as pd

_NAME = "adhoc"  # in the columns `study` and `experiment`


class _Sketch(Project):
    """The project with one experiment in place of its studies, and a store beside its own."""

    def __init__(self, keys: dict[str, Any], params: Any, store: Any, plugins: Any) -> None:
        experiment = read_experiment(_plain(keys))
        if not experiment.runs:
            raise DelabError("'runs' is missing")
        with under("plugins"):
            plugins = several(_plain(plugins), text, at_least=0)
        super().__init__(params, plugins=plugins)
        self.params = replace(self.params, studies={_NAME: StudyPlan({_NAME: experiment})})
        self._tracked, self.store = self.store, Store(self.root / (store or "build/runs"))

    @cached_property
    def _tracked_runs(self) -> pa.Table:
        """They are many, so they are read once."""
        return self._tracked.read()

    def index(self, *further: Store) -> RunIndex:
        stores = dict.fromkeys([self.store, *further])
        runs = [store.read() for store in stores]
        runs += [] if self._tracked in stores else [self._tracked_runs]
        return self.index_of(pa.concat_tables(runs), *{self._tracked, *further} - {self.store})

    def within(self, study: str, experiment: str) -> AbstractContextManager[None]:
        return nullcontext()


def _plain(value: Any) -> Any:
    """Python's and NumPy's values as YAML would give them."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        value = sorted(value, key=lambda item: (isinstance(item, str), item))
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [_plain(item) for item in islice(value, MAX_CELLS + 1)]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def run_experiment(
    methods: str | Iterable[str],
    suites: str | Iterable[str],
    *,
    params: str | Path | None = None,
    store: str | Path | None = None,
    workers: int | None = None,
    plugins: str | Path | Iterable[str | Path] = (),
    **keys: Any,
) -> "pd.DataFrame":
    """An experiment's runs as the tidy table of `load_runs`, computing those that are missing.

    The keywords are an experiment's keys in params.yaml: `runs`, `functions`, `dims`, `grid`,
    `options`, `options_for`, `max_evals`, `start` and `detail`. None leaves one unset.

    >>> run_experiment(["jade", "shade"], "cec2014", functions=range(1, 4), dims=10, runs=5)

    The seed, the plugins and the limits are those of `params`, by default the nearest
    params.yaml. Runs in data/runs are reused. New ones go to `store`, by default the untracked
    build/runs. `store` and the further `plugins` are relative to the folder of params.yaml.
    Raises DelabError for a fault in the keywords, and if a run fails; finished runs are kept.
    """
    keys = {key: value for key, value in keys.items() if value is not None}
    project = _Sketch(keys | {"methods": methods, "suites": suites}, params, store, plugins)
    with under("workers"):
        workers = cores() if workers is None else whole(_plain(workers), 1, 1024)
    cells, index = project.cells(), project.index()
    if find_backlog(project, Scope(), cells, index).tasks:
        _compute_missing(project, cells, workers)
        index = project.index()
    return as_frame(tidy_table(project.cells(imported=True), index, "delab.run_experiment"))


def _compute_missing(project: Project, cells: list[Cell], workers: int) -> None:
    with project.store.locked(), closing(LocalPool(workers)) as pool:
        backlog = find_backlog(
            project, Scope(), cells, project.index()
        )  # the last writer's runs count
        check_hours(backlog.total.seconds / workers, project.params.max_hours, "ask for fewer runs")
        fetch_data(cells)
        check_starts(project, cells)
        progress = compute(project, backlog, pool, math.inf)
    if progress.interrupted:
        raise KeyboardInterrupt("\n".join(progress.unfinished_lines()))
    if progress.failures:
        raise DelabError("\n".join([*progress.failure_lines(), "The other runs are stored."]))
