"""The run store: a folder of Parquet files that are written once. docs/store.md has the format.

A finished run goes to a journal at once. The journal becomes a Parquet file when it is long or
the runner stops, so a kill loses nothing and a campaign leaves few files.
"""

import csv
import hashlib
import io
import json
import math
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from filelock import FileLock, Timeout

from delab.errors import DelabError
from delab.files import naming, write_atomically

FORMAT = 1
DAMAGED = "_damaged"  # the folder of files that are set aside
MAX_FILE_BYTES = 8_000_000
MAX_JOURNAL_RUNS = 10_000

Row = dict[str, Any]
Equivalence = tuple[str, str, str]  # a cell or a part, and two stamps that behave alike

CELL = ["method", "suite", "function", "dim", "max_evals", "start", "seed"]
SCHEMA = pa.schema(
    {
        "method": pa.string(),
        "suite": pa.string(),
        "function": pa.string(),
        "dim": pa.int32(),
        "max_evals": pa.int32(),
        "start": pa.string(),
        "seed": pa.int64(),
        "run": pa.int32(),
        "detail": pa.bool_(),
        "error": pa.float64(),
        "feasible": pa.bool_(),
        "nfev": pa.int32(),
        "hits": pa.list_(pa.int32()),
        "trace_evals": pa.list_(pa.int32()),
        "trace": pa.list_(pa.float64()),
        "diagnostics": pa.string(),
        "seconds": pa.float32(),
        "method_code": pa.string(),
        "problem_code": pa.string(),
        "machine": pa.string(),
        "commit": pa.string(),
    },
    metadata={"delab_format": str(FORMAT)},
)
# Numbers that rarely repeat compress best with their bytes regrouped; the rest suits a dictionary.
_SPLIT = ["error", "seconds", "hits.list.element", "trace.list.element"]
_REPEATING = [field.name for field in SCHEMA if field.name not in _SPLIT]


def _name(content: bytes) -> str:
    return f"{hashlib.sha256(content).hexdigest()[:16]}.parquet"


def _read_file(file: Path) -> pa.Table | None:
    """A file's runs, or None if it is damaged."""
    content = file.read_bytes()
    try:
        parquet = pq.ParquetFile(pa.BufferReader(content))
        version = int(parquet.schema_arrow.metadata[b"delab_format"])
        runs = parquet.read().cast(SCHEMA) if version <= FORMAT else None
    except (pa.ArrowException, OSError, KeyError, TypeError, ValueError):
        return None
    if version > FORMAT:
        raise DelabError(
            f"{file} is in store format {version}, and this delab reads up to {FORMAT}: "
            "upgrade delab"
        )
    checksum = re.search(r"\b[0-9a-f]{16}\b", file.name)  # a file that was renamed may have none
    return runs if not checksum or _name(content).startswith(checksum[0]) else None


@dataclass(frozen=True)
class Store:
    folder: Path

    @property
    def _journal(self) -> Path:
        return self.folder / f".journal-{FORMAT}.jsonl"

    @property
    def _equivalences(self) -> Path:
        return self.folder / "equivalent.csv"

    def files(self) -> dict[Path, pa.Table | None]:
        """Each file's runs; None for a damaged file."""
        return {file: _read_file(file) for file in sorted(self.folder.glob("*.parquet"))}

    def read(self) -> pa.Table:
        """Every stored run. Safe while a runner writes."""
        journal = self._read_journal()  # first, or its runs could move to a file unseen
        files = self.files()
        for file in (file for file, runs in files.items() if runs is None):
            print(
                f"warning: {file} is damaged, so its runs count as missing. "
                "Restore it from git, or set it aside with `delab prune`.",
                file=sys.stderr,
            )
        return pa.concat_tables([*(runs for runs in files.values() if runs is not None), journal])

    def _read_journal(self) -> pa.Table:
        rows = []
        with suppress(FileNotFoundError), self._journal.open("rb") as lines:
            for line in lines:
                with suppress(ValueError):  # a line cut short by a kill or a full disk
                    rows.append(json.loads(line))
        return pa.Table.from_pylist(rows, SCHEMA)

    def write(self, runs: pa.Table) -> list[Path]:
        """Add runs as new files, each named by a hash of its bytes."""
        if not len(runs):
            return []
        runs = runs.sort_by([(column, "ascending") for column in [*CELL, "run"]])
        buffer = io.BytesIO()
        pq.write_table(
            runs,
            buffer,
            compression="zstd",
            compression_level=12,
            use_dictionary=_REPEATING,
            use_byte_stream_split=_SPLIT,
            write_statistics=False,
        )
        content = buffer.getvalue()
        if len(content) > MAX_FILE_BYTES and (half := len(runs) // 2):
            return self.write(runs[:half]) + self.write(runs[half:])
        file = self.folder / _name(content)
        write_atomically(file, content)
        return [file]

    def set_aside(self, file: Path) -> None:
        (folder := self.folder / DAMAGED).mkdir(exist_ok=True)
        file.replace(folder / f"{file.stem}.{_name(file.read_bytes())}")

    def _seal(self) -> None:
        self.write(self._read_journal())
        self._journal.unlink(missing_ok=True)

    @contextmanager
    def locked(self, patience: float = math.inf) -> Iterator[None]:
        """Be the only writer, and take in what a killed one left behind.

        Raises TimeoutError if another writer stays for more than `patience` seconds.
        """
        self.folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.folder / ".lock")
        try:
            lock.acquire(blocking=False)
        except Timeout:
            print(f"Waiting for another delab that writes to {self.folder}", file=sys.stderr)
            lock.acquire(timeout=patience if patience < math.inf else -1)
        try:
            for draft in self.folder.glob(".*.tmp"):
                draft.unlink()
            self._seal()
            yield
        finally:
            lock.release()

    @contextmanager
    def appending(self) -> Iterator[Callable[[Row], None]]:
        """A function that stores one finished run. The caller holds the lock."""
        count = 0

        def append(row: Row) -> None:
            nonlocal count
            with naming(self._journal), self._journal.open("a", encoding="utf-8") as journal:
                journal.write(json.dumps(row) + "\n")
            count += 1
            if count % MAX_JOURNAL_RUNS == 0:
                self._seal()

        try:
            yield append
        finally:
            self._seal()

    def equivalences(self) -> list[Equivalence]:
        """The changes of code that `delab equate` has shown to change no result."""
        if not self._equivalences.exists():
            return []
        text = self._equivalences.read_text(encoding="utf-8", errors="replace")
        rows = list(csv.reader(text.splitlines()))[1:]
        return [(row[0], row[1], row[2]) for row in rows if len(row) == 3]

    def add_equivalences(self, new: list[Equivalence]) -> None:
        if not new:
            return
        with self.locked():
            text = io.StringIO()
            rows = dict.fromkeys([("subject", "old", "new"), *self.equivalences(), *new])
            csv.writer(text, lineterminator="\n").writerows(rows)
            write_atomically(self._equivalences, text.getvalue().encode())
