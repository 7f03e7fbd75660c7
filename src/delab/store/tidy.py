"""Stored runs as the tidy table that the analysis reads: one row for each experiment and run."""

import io
import json
from dataclasses import asdict
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from delab.errors import DelabError
from delab.files import remove_drafts, write_atomically
from delab.scale import Scale
from delab.store.cell import Cell
from delab.store.index import RunIndex
from delab.store.job import TARGETS, checkpoints, official_checkpoints

if TYPE_CHECKING:
    import pandas as pd

OFFER = (
    "If your edit leaves their results alone, as a refactoring, a new option or a further "
    "algorithm does, `delab equate` replays a sample and keeps them."
)
_ATTRS = b"PANDAS_ATTRS"  # where pandas looks for them in a Parquet file
_FROM_CELL = ["study", "experiment", "algorithm", "label", "settings", "grid"]


def _rows(cells: list[Cell], index: RunIndex, remedy: str | None) -> pa.Table:
    """Each run's cell, its row, and whether it is stale. Imported rows follow the store's."""
    found: dict[str, list[Any]] = {"cell": [], "row": [], "stale": []}
    lacking, end = [], len(index.runs)
    for number, cell in enumerate(cells):
        if cell.imported is not None:
            current = rows = {run + 1: end + run for run in range(len(cell.imported))}
            end += len(rows)
        else:
            current = index.current(cell, need_detail=cell.job.detail and remedy is not None)
            rows = index.outdated(cell) | current if remedy is None else current
        runs = [run for run in range(1, cell.runs + 1) if run in rows]
        found["cell"] += [number] * len(runs)
        found["row"] += [rows[run] for run in runs]
        found["stale"] += [run not in current for run in runs]
        lacking += [cell] * (cell.runs - len(runs)) if cell.imported is None else []
    if lacking and remedy is not None:
        first, wanted = lacking[0], sum(cell.runs for cell in cells)
        raise DelabError(
            f"{len(lacking):,} of {wanted:,} runs are missing or stale, the first in "
            f"{first.study}/{first.experiment}: {first.algorithm} on {first.problem}. "
            f"Compute them with `{remedy}`."
            + (f" {OFFER}" if index.stale(first) else "")
            + (" load_runs(..., stale=True) opens the old ones." if index.outdated(first) else "")
        )
    return pa.table(found, pa.schema({"cell": pa.int64(), "row": pa.int64(), "stale": pa.bool_()}))


def _hits(runs: pa.Table) -> dict[str, Any]:
    counts = pc.list_value_length(runs["hits"]).to_numpy()
    hits = np.full((len(runs), len(TARGETS)), np.nan)
    hits[np.arange(len(TARGETS)) < counts[:, None]] = pc.list_flatten(runs["hits"]).to_numpy()
    return {
        f"evals_to_{target:.0e}": column for target, column in zip(TARGETS, hits.T, strict=True)
    }


def _traces(runs: pa.Table, detail: Any) -> dict[str, Any]:
    """As dense as was asked for, whatever is stored, and ending at the exact final error."""
    evals = pc.list_flatten(runs["trace_evals"]).to_numpy().astype(np.int64)
    owner = np.repeat(np.arange(len(runs)), pc.list_value_length(runs["trace"]).to_numpy())
    budgets = runs["max_evals"].to_numpy()
    keep = detail[owner]
    for budget in np.unique(budgets):
        keep |= (budgets[owner] == budget) & np.isin(evals, checkpoints(int(budget), False))
    for each in runs.group_by(["suite", "dim", "max_evals"]).aggregate([]).to_pylist():
        if len(official := official_checkpoints(**each)):
            alike = np.all([runs[name].to_numpy() == value for name, value in each.items()], axis=0)
            keep |= alike[owner] & np.isin(evals, official)
    ends = np.cumsum(np.bincount(owner[keep], minlength=len(runs)))
    trace = pc.list_flatten(runs["trace"]).to_numpy()[keep]
    trace[ends - 1] = runs["error"].to_numpy()
    offsets = np.append(0, ends).astype(np.int32)
    columns = {"trace_evals": evals[keep], "trace": trace}
    return {name: pa.ListArray.from_arrays(offsets, flat) for name, flat in columns.items()}


def tidy_table(cells: list[Cell], index: RunIndex, remedy: str | None) -> pa.Table:
    """All runs of the cells, or an error that names the `remedy`. Without a remedy: those that
    there are, the stale ones marked."""
    rows = _rows(cells, index, remedy)
    others = [cell.imported for cell in cells if cell.imported is not None]
    runs = pa.concat_tables([index.runs, *others], promote_options="default")
    runs, owner = runs.take(rows["row"]).combine_chunks(), rows["cell"].to_numpy()
    imported = np.array([cell.imported is not None for cell in cells], dtype=bool)[owner]
    detail = np.array([cell.job.detail for cell in cells], dtype=bool)[owner]

    def of_cells(name: str) -> pa.Array:
        return pa.array([getattr(cell, name) for cell in cells], pa.string()).take(owner)

    counts = np.bincount(owner, minlength=len(cells))
    reduced = [str(_scale(cell, count)) for cell, count in zip(cells, counts, strict=True)]
    table = pa.table(
        {
            **{name: of_cells(name) for name in _FROM_CELL},
            "suite": runs["suite"],
            **{name: of_cells(name) for name in ["function", "kind"]},
            **{name: runs[name].cast(pa.int64()) for name in ["dim", "max_evals", "run"]},
            **{name: runs[name] for name in ["error", "feasible"]},
            "nfev": runs["nfev"].cast(pa.int64()),
            "seconds": runs["seconds"].cast(pa.float64()),
            **_hits(runs),
            **_traces(runs, detail | imported),
            "diagnostics": pc.if_else(detail, runs["diagnostics"], None),
            "reduced": pa.array(reduced, pa.string()).take(owner),
            **({"imported": imported} if others else {}),
            **({"stale": rows["stale"]} if remedy is None else {}),
        }
    )
    attrs = _attrs(cells, reduced)
    return table.replace_schema_metadata({_ATTRS: json.dumps(attrs)}) if attrs else table


def _attrs(cells: list[Cell], reduced: list[str]) -> dict[str, Any]:
    """What only reports need travels beside the columns, as the DataFrame's `attrs`."""
    cut = {f"{c.study}/{c.experiment}/{c.job.suite}": c for c in compress(cells, reduced)}
    found = {
        "scales": {key: asdict(cell.scale) for key, cell in cut.items()},
        "labels": sorted({cell.label for cell in cells if cell.label_is_given}),
        "titles": {f"{cell.study}/{cell.experiment}": cell.title for cell in cells if cell.title},
        "bases": {cell.algorithm: cell.base for cell in cells if cell.base},
    }
    return {name: value for name, value in found.items() if value}


def _scale(cell: Cell, count: int) -> Scale:
    """That of the `count` runs that there are."""
    return cell.scale.having("runs", count, cell.scale.full("runs") or cell.runs)


def as_frame(table: pa.Table) -> "pd.DataFrame":
    frame = table.to_pandas()
    frame["diagnostics"] = [
        text and {name: np.array(values) for name, values in json.loads(text).items()}
        for text in table["diagnostics"].to_pylist()
    ]
    frame.attrs = json.loads((table.schema.metadata or {}).get(_ATTRS, "{}"))
    return frame


def write_tidy(table: pa.Table, file: Path) -> None:
    """The same runs give the same bytes."""
    buffer = io.BytesIO()
    pq.write_table(table, buffer, compression="zstd")
    remove_drafts(file.parent)
    write_atomically(file, buffer.getvalue())
