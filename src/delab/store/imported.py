"""Imported runs: a Parquet file for each id, apart from the store, so that nothing replays them."""

import hashlib
import io
import json
import re
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from filelock import FileLock

from delab.errors import DelabError
from delab.files import write_atomically
from delab.problems import is_built_in_suite, problem
from delab.store import folder
from delab.store.cell import Cell
from delab.store.job import TARGETS

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
_ID = r"[a-z][a-z0-9_.+-]{0,63}"
_SHARED = "suite function dim max_evals run error feasible nfev hits trace_evals trace"
SCHEMA = pa.schema(
    [*map(folder.SCHEMA.field, _SHARED.split()), ("label", pa.string())],
    metadata={"delab_imported": str(FORMAT)},
)


def _f_opt(suite: str, function: int | str, dim: int) -> float | None:
    f_opt = problem(suite, function, dim).f_opt
    return None if f_opt is None else float(f_opt)


class Imported:
    """The runs under one id, on any number of suites and dimensions."""

    def __init__(self, root: Path, name: str) -> None:
        if not re.fullmatch(_ID, name):
            raise DelabError(f"the id {name!r} must be a letter, then up to 63 of a-z 0-9 _ . + -")
        self.name, self.file = name, root / "data" / "imported" / f"{name}.parquet"

    @classmethod
    def all(cls, root: Path) -> dict[str, "Imported"]:
        names = sorted(file.stem for file in (root / "data" / "imported").glob("*.parquet"))
        return {name: cls(root, name) for name in names if re.fullmatch(_ID, name)}

    @cached_property
    def runs(self) -> pa.Table:
        try:
            table = pq.ParquetFile(self.file, page_checksum_verification=True).read()
            version = int(table.schema.metadata[b"delab_imported"])
        except (pa.ArrowException, OSError, KeyError, TypeError, ValueError):
            raise DelabError(
                f"{self.file} is damaged: restore it, or delete and import it"
            ) from None
        if version > FORMAT:
            raise DelabError(f"{self.file} is in format {version}, not {FORMAT}: upgrade delab")
        return table.cast(SCHEMA).replace_schema_metadata(table.schema.metadata)

    @property
    def _optima(self) -> dict[str, float | None]:
        """The `f_opt` that each of a user's problems had at the import. Early files have none."""
        return json.loads(self.runs.schema.metadata.get(b"f_opt", "{}"))

    @property
    def label(self) -> str:
        return f"{self.runs['label'][-1].as_py()} (imported)"

    def digest(self) -> str:
        return hashlib.sha256(self.file.read_bytes()).hexdigest()

    def add(self, runs: "pd.DataFrame", label: str | None, overwrite: bool) -> None:
        """Keep runs from `read_results`, beside those of other suites and dimensions."""
        hits = [
            [evals[np.argmax(trace < target)] for target in TARGETS if trace[-1] < target]
            for evals, trace in zip(runs["trace_evals"], runs["trace"], strict=True)
        ]
        for each, end in zip(hits, runs.get("evals_to_1e-08", ()), strict=False):
            if end > 0:  # the files count it, so it is better known than from the checkpoints
                each[:] = [min(hit, end) for hit in each[:-2]] + [end, max(each[-1], end)]
        self.file.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(self.file.with_name(".lock")):
            for draft in self.file.parent.glob(".*.tmp"):  # of an import that was killed
                draft.unlink(missing_ok=True)
            old = self.runs if self.file.exists() else SCHEMA.empty_table()
            suite, dims = runs["suite"].iloc[0], runs["dim"].unique().tolist()
            kept = old.filter((pc.field("suite") != suite) | ~pc.field("dim").isin(dims))
            if len(kept) < len(old) and not overwrite:
                raise DelabError(
                    f"{self.name} already has runs on {suite} at D = {dims[0]}; "
                    "choose another id, or pass --overwrite"
                )
            runs = runs.assign(
                function=runs["function"].str.replace(r"^F(?=\d+$)", "", regex=True),
                feasible=runs.get("feasible", True),
                nfev=runs.get("nfev", runs["max_evals"]),
                hits=hits,
                label=label or (old["label"][-1].as_py() if len(old) else self.name),
            )
            optima = self._optima if len(old) else {}
            if not is_built_in_suite(suite):
                for function, dim in set(zip(runs["function"], runs["dim"], strict=True)):
                    optima[f"{suite}/{function}/{dim}"] = _f_opt(suite, function, dim)
            table = pa.concat_tables([kept, pa.Table.from_pandas(runs, SCHEMA)])
            notes = {"f_opt": json.dumps(optima, sort_keys=True)} if optima else {}
            self.runs, buffer = table.replace_schema_metadata(SCHEMA.metadata | notes), io.BytesIO()
            pq.write_table(self.runs, buffer, compression="zstd", write_page_checksum=True)
            write_atomically(self.file, buffer.getvalue())

    def fill(self, cell: Cell) -> Cell:
        """The cell with its runs. Refuses one that asks for what these runs are not."""
        job, field = cell.job, pc.field
        alike = self.runs.filter((field("suite") == job.suite) & (field("dim") == job.dim))
        runs = alike.filter(field("function") == str(job.function))
        if not len(runs):
            pairs = zip(*self.runs.select(["suite", "dim"]).to_pydict().values(), strict=True)
            has = ", ".join(f"{suite} D={dim}" for suite, dim in dict.fromkeys(pairs))
            if len(alike):
                has = f"functions: [{', '.join(alike['function'].unique().to_pylist())}]"
            raise DelabError(f"the imported {self.name} has no runs on {cell.problem}, only {has}")
        if (budget := runs["max_evals"][0].as_py()) != job.max_evals:
            raise DelabError(
                f"the imported {self.name} had a budget of {budget:,} evaluations, so it cannot "
                f"be compared at max_evals = {job.max_evals:,}"
            )
        key, optima = f"{job.suite}/{job.function}/{job.dim}", self._optima
        if key in optima and optima[key] != (f_opt := _f_opt(job.suite, job.function, job.dim)):
            raise DelabError(
                f"{self.name} was imported when {cell.problem} had f_opt = {optima[key]}, which is "
                f"now {f_opt}, so its errors no longer hold; import it again with --overwrite"
            )
        steps = np.diff(runs["error"].to_numpy())
        if cell.runs < len(runs) and abs(np.sign(steps).sum()) == np.count_nonzero(steps) >= 8:
            raise DelabError(
                f"the runs of the imported {self.name} are sorted by their error, so the first "
                f"{cell.runs} are no fair sample; ask for all {len(runs)}"
            )
        if cell.kind == "real-world":  # values have no targets
            runs = runs.drop_columns("hits").append_column("hits", pa.array([[]] * len(runs)))
        return replace(cell, imported=runs[: cell.runs])
