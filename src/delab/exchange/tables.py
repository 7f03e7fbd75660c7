"""Tables whose headers say what they hold: long ones, and functions by runs in either direction."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from delab.errors import DelabError
from delab.exchange.blocks import counts, summary
from delab.exchange.headers import WIDE, Header, all_functions
from delab.exchange.records import (
    NoResults,
    Options,
    Run,
    Stated,
    check_sample,
    rises,
    shares,
)
from delab.exchange.sheets import NUMBER, Sheet, numbers
from delab.exchange.words import (
    RUN_LABEL,
    SUMMARY,
    function_key,
    is_summary_row,
    plain,
    with_titles,
)

_ORDERS = ("evaluations", "generation", "checkpoint")  # each orders the records of a run
_KEYS = ("suite", "algorithm", "dim", "function")
_EXPORTED = "algorithm,suite,function,dim,max_evals,run,evaluations,error", "study,experiment,"


def _body(sheet: Sheet, header: Header, options: Options) -> tuple[pd.DataFrame, list[str]]:
    """The cells by line number and position, and the lines of text around them."""
    rows, kept, means = sheet.rows(header.sample), {}, []
    below = [cells for number, cells in rows.items() if number > header.line]
    if header.spread and below and {*map(len, below)} == {len(header.labels) + 1}:
        header.labels, header.meanings = ["", *header.labels], ["", *header.meanings]  # as R writes
    width = len(header.labels)
    keys = [n for n, name in enumerate(header.meanings) if name in ("function", "run")] or [0]
    for number, cells in rows.items():
        filled = list(filter(None, cells))
        note = len(filled) == 1 and not re.search(r"(?i)^f?\d+$|[,;\t|]\d", filled[0])
        if number <= header.line or cells == rows.get(header.line) or (note and width > 1):
            continue
        cells = cells + [""] * (width - len(cells))
        labels = [cells[n] or filled[0] for n in keys]
        if said := [a for a in labels if SUMMARY.fullmatch(a) and a not in options.functions]:
            means += said
        elif len(cells) > width:
            raise DelabError(f"line {number} has {len(cells)} cells, and the header {width}")
        else:
            kept[number] = cells
    if not kept:
        raise summary(means) if means else NoResults("it holds no runs")
    table = pd.DataFrame(list(kept.values()), list(kept), dtype=object)
    if sheet.tab:  # merged cells
        merged = [n for n, name in enumerate(header.meanings) if name in _KEYS]
        table[merged] = table[merged].mask(table[merged] == "").ffill().fillna("")
    lines, columns = enumerate(sheet.lines, 1), zip(header.labels, header.meanings, strict=True)
    titles = [line for number, line in lines if number not in kept and number != header.line]
    titles = [line for line in titles if not is_summary_row(line)]
    return table, titles + [label for label, name in columns if name not in ("spread", "summary")]


def _unknown_columns(table: pd.DataFrame, header: Header, options: Options) -> int | None:
    """Refuse those that could change what the runs are. Returns a number that may be a budget."""
    names, large = header.meanings, None
    for n in (n for n, name in enumerate(names) if not name):
        label, cells = header.labels[n], set(table[n])
        example = f"{label or 'NAME'}=ignore"
        index = n == 0 and len(cells) == len(table) and (
            all(map(RUN_LABEL.fullmatch, cells))
            or (all(map(str.isdigit, cells)) and counts(numbers([*table[n]])))
            or (not label and not header.spread)
            or table[n].tolist() in (["0"], ["1"])
        )  # fmt: skip
        if index or cells == {""}:
            continue
        whole = {int(key) for cell in cells if (key := function_key(cell, ())).isdigit()}
        whole = whole if len(whole) == len(cells) else set()
        dims = whole and all(v in options.suite.dims or (v % 10 == 0 and v < 1000) for v in whole)
        if dims and "dim" not in names and whole != {options.dim} and options.suite.dims:
            cause = f"the column {label} holds {max(whole - {options.dim})}, perhaps the dimension"
            raise DelabError(header.refusal(cause, f"{label}=dim' or '{example}"))
        round_number = len(whole) == 1 and min(whole) >= 1000 and min(whole) % 100 == 0
        counted = whole and re.search("eval|fes|call", label.lower())
        if (round_number or counted) and "max_evals" not in names:
            large = max(whole)
        remarks = header.spread == "run" and not any(map(NUMBER.fullmatch, cells))
        if len(cells) > 1 and ("run" not in names or header.spread) and not remarks:
            raise DelabError(
                header.refusal(f"the column {label or n + 1} is not understood", example)
            )
    return large


def _long(table: pd.DataFrame, header: Header, options: Options) -> pd.DataFrame:
    """The known columns by their meaning, with one error in each row."""
    names = ["error" if name == "value" else name for name in header.meanings]
    known = {n: name for n, name in enumerate(names) if name not in ("", "ignore", "summary")}
    spread = [n for n, name in known.items() if name == "spread"]
    known = {n: name for n, name in known.items() if n not in spread}
    if twice := [name for name in known.values() if names.count(name) > 1]:
        raise DelabError(header.refusal(f"two columns give the {twice[0]}", f"NAME={twice[0]}"))
    keys = table[list(known)].rename(columns=known)
    if not spread:
        return keys
    if "function" not in known.values() and header.spread != "function":
        keys["function"] = all_functions(len(keys), "rows", options)
    labels = [header.labels[n] for n in spread]
    if header.spread == "run" and not all(map(RUN_LABEL.fullmatch, labels)):
        labels = list(map(str, spread))
    parts = [
        keys.assign(**{header.spread: label, "error": table[n]})
        for n, label in zip(spread, labels, strict=True)
    ]
    long = pd.concat(parts).sort_index(kind="stable")
    if len(blank := long[long["error"] == ""]) and not options.layout:
        layout = WIDE[header.spread == "function"]
        raise DelabError(
            f"line {blank.index[0]} has an empty cell; if some functions have fewer runs, "
            f"give the option layout as '{layout}'"
        )
    return long[long["error"] != ""]


def _numeric(column: pd.Series) -> pd.Series:
    for number, cell in column.items():
        if not NUMBER.fullmatch(cell) or "nan" in cell.lower():
            if "±" in cell:
                raise summary([cell])
            raise DelabError(f"line {number} has {cell[:40]!r} for the {column.name}")
    if column.name in ("evaluations", "max_evals"):  # whole, so 300.000 and 300,000 are clear
        column = column.str.replace(r"(?<!\d{4})[.,](?=\d{3}(?:[.,]|$))", "", regex=True)
    values = pd.Series(numbers(column.tolist()), column.index)
    fraction = column.name == "checkpoint" or (column.name == "evaluations" and values.max() == 1)
    if column.name != "error" and len(
        odd := column[(values % 1 != 0) & (not fraction) | (values < 0)]
    ):
        raise DelabError(f"line {odd.index[0]} has {odd.iloc[0]!r} for the {column.name}")
    return values


def _selected(table: pd.DataFrame, options: Options) -> pd.DataFrame:
    wanted = {"suite": options.suite.name, "dim": options.dim, "algorithm": options.algorithm}
    if "dim" in table:
        table = table.assign(dim=_numeric(table["dim"].str.strip("Dd-= ")).astype(int))
    for name, value in wanted.items():
        if name in table and value is not None:
            there, exact = table[name].astype(str), table[name] == value
            if name != "dim" and len(blank := table[there == ""]) and there.any():
                raise DelabError(f"line {blank.index[0]} has no {name}")
            table = table[exact if exact.any() else there.map(plain) == plain(str(value))]
            if table.empty:
                raise NoResults(
                    f"no row has the {name} {value}; there are {', '.join(there.unique()[:20])}. "
                    f"Give one of them as the option {name}"
                )
    if "algorithm" in table and len(names := table["algorithm"].unique()) > 1:
        raise DelabError(f"it holds {', '.join(names[:20])}; choose one with the option algorithm")
    return table


def _numbered(table: pd.DataFrame, order: str | None, in_name: bool) -> pd.Series:
    """Runs without numbers: one in each row, or a new one wherever the records start again."""
    groups = table.groupby([key for key in _KEYS if key in table], sort=False)
    if order is None:
        return groups.cumcount() * (not in_name)
    anew = groups[order].diff().fillna(0) <= 0
    return anew.astype(int).groupby(groups.ngroup().to_numpy()).cumsum()


def read_table(sheet: Sheet, header: Header, stated: Stated, options: Options) -> list[Run]:
    body, titles = _body(sheet, header, options)
    names = header.meanings
    if not {"error", "value", "spread"} & {*names}:
        if "summary" in names:
            raise summary([a for a, b in zip(header.labels, names, strict=True) if b == "summary"])
        raise NoResults(
            header.refusal("no column is known to hold the errors")
            + ", or give the option layout as 'functions-in-rows' if they are runs"
        )
    if "dim" in names:  # a title may list them all
        titles = [re.sub(r"(?i)\bd(im\w*)?\b|(?<=\d)d\b|\bd(?=\d)", "", line) for line in titles]
    stated = replace(
        with_titles(stated, titles),
        large_number=_unknown_columns(body, header, options) or stated.large_number,
        values="value" in names,
        exported=header.sample.startswith(_EXPORTED) and "max_evals" in names,
    )
    table = _selected(_long(body, header, options), options)
    if "function" not in table:
        if stated.function is None:
            raise NoResults(header.refusal("nothing names the function", "NAME=function"))
        table["function"] = stated.function
    keys = {cell: function_key(cell, options.functions) for cell in table["function"].unique()}
    table["function"] = table["function"].map(keys)
    if "run" in table:
        table["run"] = table["run"].str.replace(RUN_LABEL, r"\1", regex=True)
    for name in {"run", "error", "max_evals", *_ORDERS} & set(table):
        table[name] = _numeric(table[name])
    order = next((name for name in _ORDERS if name in table), None)
    unnumbered = "run" not in table
    if unnumbered:
        table["run"] = _numbered(table, order, stated.run is not None).to_numpy()
    layout = {"run": WIDE[0], "function": WIDE[1]}.get(header.spread, "long")
    runs = list(_runs(table, order, Run(str(sheet), layout, stated, np.empty(0)), options))
    labelled = not unnumbered and (header.spread != "run" or RUN_LABEL.search(header.sample))
    if "runs" in map(plain, header.labels) and len(table) == table["function"].nunique():
        labelled = False  # it counts them
    if not options.layout and not labelled and stated.run is None:
        _check_runs(runs, layout)
    return runs


def _check_runs(runs: list[Run], layout: str) -> None:
    """Refuse rows that nothing calls runs, if they may well be a summary or a curve."""
    finals: dict[str | None, list[float]] = {}
    for run in runs:
        finals.setdefault(run.stated.function, []).append(run.trace[-1])
    first, remedy = runs[0], f"If it holds runs, give the option layout as '{layout}'"
    if first.stated.averages:
        raise NoResults(f"its name or its title speaks of means, not of runs. {remedy}")
    if max(map(len, finals.values())) == 1 and (first.evals is None or len(first.trace) == 1):
        what = "one curve" if len(first.trace) > 1 else "one number, perhaps a mean,"
        raise NoResults(f"it holds {what} for each function, and no runs. {remedy}")
    if len(first.trace) == 1:
        check_sample([np.array(each) for each in finals.values()], "the table", layout)


def _runs(table: pd.DataFrame, order: str | None, like: Run, options: Options) -> Iterator[Run]:
    keys = [name for name in ("function", "dim", "run") if name in table]
    records = [*keys, order] if order else keys
    if len(twice := table[table.duplicated(records)]):
        raise DelabError(
            f"line {twice.index[0]} repeats the {' and '.join(records)} of an earlier one. If "
            "another column tells them apart, give its meaning with the option columns"
        )
    table = table.sort_values(records)
    starts = np.flatnonzero(~table.duplicated(keys))
    columns = {name: np.split(table[name].to_numpy(), starts[1:]) for name in table}
    for n, line in enumerate(table.index[starts]):
        run = {name: parts[n] for name, parts in columns.items()}
        if not options.layout and (rising := rises(run["error"])).any():
            raise DelabError(
                f"the error rises on line {table.index[starts[n] + rising.argmax() + 1]}. To take "
                f"the last record of each run as its final error, give the option layout as "
                f"'{like.layout}'"
            )
        said = {
            "function": run["function"][0],
        }
        said["generations"] = order == "generation" and len(run["error"]) > 1
        for field, name in {"dim": "dim", "budget": "max_evals"}.items():
            if name in run:
                said[field] = int(run[name][0])
                if len(both := sorted({*run[name], getattr(like.stated, field)} - {None})) > 1:
                    raise DelabError(
                        f"the {name} of the run on line {line} is stated as {both[0]:.0f} and as "
                        f"{both[1]:.0f}; correct the column, the title or the file's name"
                    )
        evals, steps = run.get("evaluations"), run.get("checkpoint")
        if evals is not None and len(evals) > 1 and evals[-1] == 1:  # shares of the budget
            evals, steps = None, evals
        yield replace(
            like,
            stated=replace(like.stated, **said),
            trace=run["error"],
            evals=evals,
            thousandths=None if steps is None else shares(steps),
            feasible=plain(run["feasible"][-1]) not in ("false", "no", "0")
            if "feasible" in run
            else None,
        )
