"""Stored runs as the tidy table that the analysis reads: one row for each experiment and run."""

import io
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from delab.experiments.measure import TARGETS, checkpoints
from delab.files import write_atomically
from delab.store.cell import Cell
from delab.store.stock import Stock

_FROM_CELL = ["study", "experiment", "algorithm", "label", "settings", "grid"]


def _rows(cells: list[Cell], stock: Stock, remedy: str) -> list[int]:
    rows, lacking = [], []
    for cell in cells:
        current = stock.current(cell, need_detail=cell.job.detail)
        rows += [current[run] for run in range(1, cell.runs + 1) if run in current]
        lacking += [cell for run in range(1, cell.runs + 1) if run not in current]
    if lacking:
        first = lacking[0]
        raise ValueError(
            f"{len(lacking):,} of {len(rows) + len(lacking):,} runs are missing or stale, the "
            f"first in {first.study}/{first.experiment}: {first.algorithm} on {first.problem}. "
            f"Compute them with `{remedy}`."
        )
    return rows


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
    ends = np.cumsum(np.bincount(owner[keep], minlength=len(runs)))
    trace = pc.list_flatten(runs["trace"]).to_numpy()[keep]
    trace[ends - 1] = runs["error"].to_numpy()
    offsets = np.append(0, ends).astype(np.int32)
    columns = {"trace_evals": evals[keep], "trace": trace}
    return {name: pa.ListArray.from_arrays(offsets, flat) for name, flat in columns.items()}


def tidy_table(cells: list[Cell], stock: Stock, remedy: str) -> pa.Table:
    runs = stock.runs.take(_rows(cells, stock, remedy)).combine_chunks()
    owner = np.repeat(np.arange(len(cells)), [cell.runs for cell in cells])
    detail = np.array([cell.job.detail for cell in cells])[owner]

    def of_cells(name: str) -> pa.Array:
        return pa.array([getattr(cell, name) for cell in cells]).take(owner)

    return pa.table(
        {
            **{name: of_cells(name) for name in _FROM_CELL},
            "suite": runs["suite"],
            **{name: of_cells(name) for name in ["function", "kind"]},
            **{name: runs[name].cast(pa.int64()) for name in ["dim", "max_evals", "run"]},
            **{name: runs[name] for name in ["error", "feasible"]},
            "nfev": runs["nfev"].cast(pa.int64()),
            "seconds": runs["seconds"].cast(pa.float64()),
            **_hits(runs),
            **_traces(runs, detail),
            "diagnostics": pc.if_else(detail, runs["diagnostics"], None),
            "reduced": of_cells("reduced"),
        }
    )


def write_tidy(table: pa.Table, file: Path) -> None:
    """The same runs give the same bytes."""
    buffer = io.BytesIO()
    pq.write_table(table, buffer, compression="zstd")
    write_atomically(file, buffer.getvalue())
