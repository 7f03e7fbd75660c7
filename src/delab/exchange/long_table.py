"""Results as one table, with a row for each run, or for each run and checkpoint."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from delab.errors import DelabError
from delab.exchange.competition import never_rises
from delab.exchange.sheets import NUMBER, SUMMARY, numbers, read_lines, split

_SPELLINGS = {
    "function": "function func problem fid",
    "run": "run trial repetition",
    "error": "error finalerror besterror",
    "evaluations": "evaluations evals fes",
    "max_evals": "maxevals maxfes budget",
    "dim": "dim dimension d",
    "suite": "suite",
    "algorithm": "algorithm method",
}
_COLUMNS = {each: name for name, spellings in _SPELLINGS.items() for each in spellings.split()}


def _plain(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


def header(file: Path) -> tuple[int, str, list[str]] | None:
    """The header's line number, its text and its columns, if the file is a long table."""
    for number, line in enumerate(read_lines(file, 16_384)[:100], 1):
        line = line.lstrip("#% ")  # as numpy.savetxt writes it
        columns = [_COLUMNS.get(_plain(cell), "") for cell in split([line], line).get(1, [])]
        if {"function", "run", "error"} <= set(columns):
            return number, line, columns
    return None


def _table(file: Path) -> pd.DataFrame:
    """The known columns as text, by line number."""
    start, line, columns = header(file) or (0, "", [])
    if twice := [name for name in columns if name and columns.count(name) > 1]:
        raise DelabError(f"two columns give the {twice[0]}")
    rows, kept = split(read_lines(file), line), {}
    for number, cells in rows.items():
        filled = list(filter(None, cells))
        note = len(filled) == 1 and not re.search(r"(?i)^f?\d+$|[,;\t|]\d", filled[0])
        if number <= start or cells == rows.get(start) or note or SUMMARY.fullmatch(filled[0]):
            continue
        if len(cells) > len(columns):
            raise DelabError(f"line {number} has {len(cells)} cells, and the header {len(columns)}")
        kept[number] = cells + [""] * (len(columns) - len(cells))
    table = pd.DataFrame(list(kept.values()), list(kept), columns, dtype=object)
    return table.drop(columns="", errors="ignore")


def _numeric(column: pd.Series) -> pd.Series:
    for number, cell in column.items():
        if not NUMBER.fullmatch(cell) or "nan" in cell.lower():
            raise DelabError(f"line {number} has {cell[:40]!r} for the {column.name}")
    if column.name in ("evaluations", "max_evals"):  # whole, so 300.000 and 300,000 are clear
        column = column.str.replace(r"(?<!\d{4})[.,](?=\d{3}(?:[.,]|$))", "", regex=True)
    values = pd.Series(numbers(column.tolist()), column.index)
    if column.name != "error" and len(odd := column[(values % 1 != 0) | (values < 0)]):
        raise DelabError(f"line {odd.index[0]} has {odd.iloc[0]!r} for the {column.name}")
    return values


def read_long(file: Path, suite: str, dim: int | None, algorithm: str | None) -> pd.DataFrame:
    """A row for each run: `function` as typed, `trace`, and what the table says of evaluations."""
    table = _table(file)
    for name, value in {"suite": suite, "dim": dim, "algorithm": algorithm}.items():
        if name in table and value is not None:
            there = ", ".join(table[name].unique()[:20])
            if name == "dim":
                table = table[_numeric(table[name].str.strip("Dd-= ")) == dim]
            else:
                exact = table[name] == value
                table = table[
                    exact if exact.any() else table[name].map(_plain) == _plain(str(value))
                ]
            if table.empty and there:
                raise DelabError(f"no row has the {name} {value}; there are {there}")
    if "algorithm" in table and len(names := table["algorithm"].unique()) > 1:
        raise DelabError(f"it holds {', '.join(names[:20])}; choose one with the option algorithm")
    if table.empty:
        raise DelabError("it holds no runs")
    table["run"] = table["run"].str.replace(r"(?i)^run\W*", "", regex=True)
    table["function"] = table["function"].str.lower().str.replace(r"^f?0*(?=\d)", "", regex=True)
    for name in {"run", "error", "evaluations", "max_evals"} & set(table):
        table[name] = _numeric(table[name])
    keys = [name for name in ("function", "run", "evaluations") if name in table]
    if len(twice := table[table.duplicated(keys)]):
        raise DelabError(
            f"line {twice.index[0]} repeats the {' and '.join(keys)} of an earlier one"
        )
    table = table.sort_values(keys)
    starts = np.flatnonzero(~table.duplicated(["function", "run"]))
    runs = table.iloc[starts].filter(["function", "max_evals"])
    for name, column in {"trace": "error", "trace_evals": "evaluations"}.items():
        if column in table:
            runs[name] = pd.Series(np.split(table[column].to_numpy(), starts[1:]), runs.index)
    for number, trace in runs["trace"].items():
        if len(trace) > 1 and not never_rises(trace):
            raise DelabError(f"the error rises in the run that begins on line {number}")
    return runs
