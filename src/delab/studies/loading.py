"""A study's stored runs, for the analysis."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from delab.store.tidy import tidy_table
from delab.studies.project import Project, Scope

if TYPE_CHECKING:
    import pandas as pd


def collect(project: Project, scope: Scope) -> pa.Table:
    return tidy_table(project.cells(scope), project.stock(), _command(project, scope))


def _command(project: Project, scope: Scope) -> str:
    words = ["delab run", *scope.names, *["--full"] * scope.full]
    words += [f"--{name} {value}" for name in ("table", "runs") if (value := getattr(scope, name))]
    if project.store.folder != project.root / "data" / "runs":
        words.append(f"--store {project.store.folder}")
    return " ".join(words)


def load_runs(
    study: str | None = None,
    params: str | Path | None = None,
    store: str | Path | None = None,
    *,
    full: bool = False,
    runs: int | None = None,
) -> "pd.DataFrame":
    """The stored runs of a study (or `"study/experiment"`, or all studies) as a tidy table.

    `params` defaults to the nearest params.yaml, and `store` to data/runs beside it. `full` and
    `runs` are the command line's `--full` and `--runs`. docs/studies.md lists the columns.
    Raises ValueError if a run is missing or stale.
    """
    if runs is not None and runs < 1:
        raise ValueError(f"runs must be at least 1, not {runs}")
    scope = Scope((study,) if study else (), full=full, runs=runs)
    table = collect(Project(params, store), scope)
    frame = table.to_pandas()
    frame["diagnostics"] = [
        text and {name: np.array(values) for name, values in json.loads(text).items()}
        for text in table["diagnostics"].to_pylist()
    ]
    return frame
