"""Removing runs from the store. Nothing else in delab does."""

from collections import Counter

import numpy as np
import pyarrow as pa

from delab.store.cell import Cell
from delab.store.folder import SCHEMA, Store
from delab.store.stock import Inherited, Stock


def prune(
    store: Store, cells: list[Cell], inherited: Inherited, unused: bool, dry_run: bool
) -> Counter[str]:
    """Counts the runs by their fate. Only files that lose a run are written again."""
    with store.locked():
        found = store.files()
        files = {file: runs for file, runs in found.items() if runs is not None}
        stock = Stock(
            pa.concat_tables([SCHEMA.empty_table(), *files.values()]),
            store.equivalences(),
            inherited,
        )
        fate = np.full(len(stock.runs), "unused", dtype=object)
        for cell in cells:
            fate[stock.rows(cell)] = "stale"
            for batch in stock.made_by(cell, cell.stamp):
                fate[batch.rows] = "duplicate"
            fate[list(stock.current(cell).values())] = "current"
        if not dry_run:
            keep = (fate == "current") | ((fate == "unused") & (not unused))
            owner = np.repeat(np.arange(len(files)), [len(runs) for runs in files.values()])
            losing = np.unique(owner[~keep])
            # New files first: a kill in between leaves duplicates, and loses nothing.
            written = store.write(stock.runs.filter(keep & np.isin(owner, losing)))
            intact = {file for i, file in enumerate(files) if i not in losing}
            for file in found.keys() - intact - set(written):
                file.unlink()
    return Counter(fate) + Counter(damaged=len(found) - len(files))
