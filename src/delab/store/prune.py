"""Removing runs from the store. Nothing else in delab does."""

from collections import Counter
from collections.abc import Callable

import numpy as np
import pyarrow as pa

from delab.store.cell import Cell
from delab.store.folder import SCHEMA, Store
from delab.store.index import RunIndex


def prune(
    store: Store,
    cells: list[Cell],
    index_of: Callable[[pa.Table], RunIndex],
    unused: bool,
    dry_run: bool,
) -> Counter[str]:
    """Counts the runs by their fate. Only files that lose a run are written again."""
    with store.locked():
        found = store.files()
        files = {file: runs for file, runs in found.items() if runs is not None}
        index = index_of(pa.concat_tables([SCHEMA.empty_table(), *files.values()]))
        fate = np.full(len(index.runs), "unused", dtype=object)
        for cell in cells:
            for batch in index.batches(cell):
                fate[batch.rows] = "duplicate" if index.serves(cell, batch, cell.stamp) else "stale"
            fate[list(index.current(cell).values())] = "current"
        if not dry_run:
            keep = (fate == "current") | ((fate == "unused") & (not unused))
            owner = np.repeat(np.arange(len(files)), [len(runs) for runs in files.values()])
            losing = np.unique(owner[~keep])
            for file in found.keys() - files.keys():
                store.set_aside(file)
            # New files first: a kill in between leaves duplicates, and loses nothing.
            written = store.write(index.runs.filter(keep & np.isin(owner, losing)))
            for file in {file for i, file in enumerate(files) if i in losing} - set(written):
                file.unlink()
    return Counter(fate) + Counter(damaged=len(found) - len(files))
