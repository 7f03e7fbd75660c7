"""Tables whose headers say what they hold: long ones, and functions by runs in either direction."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from delab.errors import DelabError
from delab.exchange.blocks import counts, summary
from delab.exchange.records import (
    NoNumbers,
    NoResults,
    Options,
    Run,
    Stated,
    check_sample,
    rises,
    shares,
)
from delab.exchange.sheets import COMMENT, NUMBER, Rows, Sheet, numbers, split, widest
from delab.exchange.words import (
    FUNCTION_LABEL,
    RUN_LABEL,
    SUMMARY,
    function_key,
    is_summary_row,
    meaning,
    plain,
    with_titles,
)

_ORDERS = ("evaluations", "generation", "checkpoint")  # each orders the records of a run
_KEYS = ("suite", "algorithm", "dim", "function")
_WIDE = ("functions-in-rows", "functions-in-columns")
_EXPORTED = "algorithm,suite,function,dim,max_evals,run,evaluations,error", "study,experiment,"


@dataclass
class Header:
    line: int  # its number, or 0 if the table has none
    sample: str  # a line that shows the separator
    labels: list[str]
    meanings: list[str]  # "" is unknown, and "spread" holds the errors of one function or run
    spread: str = ""  # what the labels of the columns of errors give

    def refusal(self, cause: str, example: str = "NAME=error") -> str:
        shown = ", ".join(label or "(blank)" for label in self.labels[:15])
        return (
            f"{cause}; its columns are {shown}{', ...' if self.labels[15:] else ''}. "
            f"Say what they mean with the option columns, as in '{example}'"
        )


def _is_function(cell: str, options: Options) -> bool:
    named = not cell.isdigit() and not NUMBER.fullmatch(cell)
    return named and bool(
        FUNCTION_LABEL.fullmatch(cell) or function_key(cell, options.functions) in options.functions
    )


def _meanings(labels: list[str], options: Options) -> list[str]:
    """Of several columns with one meaning, the user's choice counts, and then the usual name."""
    given = options.columns if isinstance(options.columns, Mapping) else {}
    chosen = {plain(label): name for label, name in given.items()}
    found = [(-1, chosen[plain(a)]) if plain(a) in chosen else meaning(a) for a in labels]
    best = {name: min(tier for tier, other in found if other == name) for _, name in found}
    if best.get("value") == -1:
        best["error"] = -1
    names = [name if tier == best[name] or not name else "ignore" for tier, name in found]
    # "best" is a run's result beside its number, and a summary beside "mean" or "Run 1".
    alone = sum(map(bool, map(SUMMARY.fullmatch, labels))) == 1
    per_run = "run" in names or (alone and not any(map(RUN_LABEL.fullmatch, labels)))
    for n, label in enumerate(labels):
        if SUMMARY.fullmatch(label) and found[n][0] >= 0 and not (names[n] == "value" and per_run):
            names[n] = "summary"
    return ["ignore" if name == "value" and "error" in names else name for name in names]


def _as_header(line: int, text: str, labels: list[str], options: Options) -> Header | None:
    names = _meanings(labels, options)
    header = Header(line, text, labels, names)
    free = [n for n, name in enumerate(names) if not name and labels[n]]
    functions = [n for n in free if _is_function(labels[n], options)]
    runs = [n for n in free if RUN_LABEL.fullmatch(labels[n])]
    bare = [n for n in free if NUMBER.fullmatch(labels[n])]
    results = names.count("error") + names.count("value")
    if functions and not bare and not runs and "function" not in names and (
        len(functions) > 1 or names == ["run", ""]
    ):  # fmt: skip
        header.spread, spread = "function", functions
    elif "function" in names and not results and (runs or bare):
        if not runs and "run" not in names and not counts(numbers([labels[n] for n in bare])):
            return header if len(bare) > 1 and not options.layout else None
        header.spread, spread = "evaluations" if "run" in names else "run", runs or bare
    elif "function" in names and not bare:
        enough = results or "summary" in names or len({*names} - {"", "ignore"}) > 1
        return header if enough or (len(labels) > 1 and labels[0] == labels[0].split()[0]) else None
    else:
        known = len(names) - names.count("") - names.count("summary")
        return header if results == 1 < known and not runs and not bare else None
    header.meanings = ["spread" if n in spread else name for n, name in enumerate(names)]
    return header


def _with_function(labels: list[str], below: Rows, options: Options) -> list[str]:
    """A header of runs may leave the column of F1, F2, ... without a name."""
    rows = [cells for cells in below.values() if len(cells) >= len(labels) - 1]
    for n in range(1, max(map(len, rows), default=0)):
        blank = n >= len(labels) or not labels[n]
        if blank and all(cells[n:] and _is_function(cells[n], options) for cells in rows):
            return [*labels[:n], *[""] * (n - len(labels)), "function", *labels[n + 1 :]]
    return labels


def _head(sheet: Sheet) -> Iterator[tuple[int, str, list[str]]]:
    """The first lines that have words, each split by its own separator."""
    for number, line in enumerate(sheet.lines[:100], 1):
        if re.search(r"[^\W\d_eEdD]", line):
            line = line.lstrip("#% ") if COMMENT.match(line) else line  # as numpy.savetxt writes it
            yield number, line, split([line], line).get(1, [])


def find_header(sheet: Sheet, options: Options) -> Header | None:
    """None for a plain block of numbers."""
    if options.columns and not isinstance(options.columns, Mapping):
        return _by_position(sheet, list(options.columns))
    if options.layout in _WIDE:
        return _wide(sheet, options)
    found = []
    for number, line, labels in _head(sheet):
        if sum(map(bool, map(RUN_LABEL.fullmatch, labels))) > 1:
            labels = _with_function(
                labels, sheet.rows(line, sheet.lines[number : number + 3]), options
            )
        if header := _as_header(number, line, labels, options):
            if header.spread or {"error", "value"} & {*header.meanings}:
                return header
            found.append(header)
    stubs = [cells for *_, cells in _head(sheet) if cells[1:] and _is_function(cells[0], options)]
    stubs = [
        cells for cells in stubs if 2 * sum(map(bool, map(NUMBER.fullmatch, cells))) >= len(cells)
    ]
    width = len(sheet.cells_of(widest(sheet.lines))) if found else 0
    if found := [header for header in found if len(header.labels) == width]:  # else a title
        return found[-1]
    several = len({cells[0] for cells in stubs}) > 1
    return (
        _wide(sheet, options) if several or (stubs and not re.search(r"\d", sheet.path)) else None
    )


def _data(sheet: Sheet) -> tuple[str, Rows, int]:
    """A sample line, the rows, and the number of the first that is mostly numbers."""
    sample = widest(sheet.lines)
    rows = sheet.rows(sample)
    width = len(sheet.cells_of(sample))
    for number, cells in rows.items():
        if 2 * sum(map(bool, map(NUMBER.fullmatch, cells))) >= width > 0:
            return sample, rows, number
    raise NoNumbers()


def _by_position(sheet: Sheet, meanings: list[str]) -> Header:
    sample = widest(sheet.lines)
    rows = sheet.rows(sample)
    data = (n for n, c in rows.items() if len(c) >= len(meanings) and any(map(NUMBER.fullmatch, c)))
    return Header(next(data, 1) - 1, sample, meanings, meanings)


def _wide(sheet: Sheet, options: Options) -> Header:
    """Functions by runs, where the user or labels such as F1 say so, and the header does not."""
    sample, rows, first = _data(sheet)
    above = max((number for number in rows if number < first), default=0)
    top, across = rows[first], options.layout == "functions-in-columns"
    tail = [cell for cell in top[1:] if NUMBER.fullmatch(cell)]
    whole = [function_key(cell, ()) for cell in tail]
    numbered = len({*whole}) == len(whole) > 1 and (
        {*whole} <= options.functions.keys() if across else counts(numbers(tail))
    )
    if numbered and first != max(rows) and not _is_function(top[0], options):
        above, first = first, min(number for number in rows if number > first)
    width = max(len(cells) for number, cells in rows.items() if number >= first)
    labels = rows[above] if above and len(rows[above]) >= max(2, width - 1) else []
    line, labels = (above if labels else first - 1), ([""] * width + labels)[-width:]
    names = _meanings(labels, options)
    if across:
        if not any(labels):
            labels = _all_functions(width, "columns", options)
        known = [function_key(label, options.functions) in options.functions for label in labels]
        names = [
            "spread" if is_known else name for is_known, name in zip(known, names, strict=True)
        ]
        return Header(line, sample, labels, names, "function")
    stub = [cells[0] for n, cells in rows.items() if n >= first and not SUMMARY.fullmatch(cells[0])]
    keys = {function_key(cell, options.functions) for cell in stub}
    if "function" not in names and (
        _is_function(stub[0], options) or (len(keys) > 1 and keys <= options.functions.keys())
    ):
        names[0] = "function"
    free = [n for n, name in enumerate(names) if not name]
    named = [n for n in free if RUN_LABEL.fullmatch(labels[n])]
    header = Header(line, sample, labels, names, "run")
    if free and not options.layout and not named and not numbered:
        second = {cells[1] for n, cells in rows.items() if n >= first and cells[1:]}
        if any(labels[n] for n in free):
            return replace(header, spread="")
        if len(free) < 5 or second <= {*map(str, options.suite.dims)}:
            raise NoResults(
                f"it has {len(free)} numbers for each function, and no header to say what they "
                "are. If they are runs, give the option layout as 'functions-in-rows'"
            )
    header.meanings = ["spread" if n in (named or free) else name for n, name in enumerate(names)]
    return header


def _all_functions(count: int, lines: str, options: Options) -> list[str]:
    if count != len(options.functions):
        raise DelabError(
            f"its {count} {lines} have no labels, and {options.suite.name} has "
            f"{len(options.functions)} functions; label them F1, F2 and so on"
        )
    return list(options.functions)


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
    lines = enumerate(sheet.lines, 1)
    titles = [line for number, line in lines if number not in kept and number != header.line]
    titles = [line for line in titles if not is_summary_row(line)]
    return table, titles + ([header.labels[0]] if not header.meanings[0] else [])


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
        if len(whole) == 1 and min(whole) >= 1000 and "max_evals" not in names:
            large = min(whole)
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
        keys["function"] = _all_functions(len(keys), "rows", options)
    labels = [header.labels[n] for n in spread]
    if header.spread == "run" and not all(map(RUN_LABEL.fullmatch, labels)):
        labels = list(map(str, spread))
    parts = [
        keys.assign(**{header.spread: label, "error": table[n]})
        for n, label in zip(spread, labels, strict=True)
    ]
    long = pd.concat(parts).sort_index(kind="stable")
    if len(blank := long[long["error"] == ""]) and not options.layout:
        layout = _WIDE[header.spread == "function"]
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
    layout = {"run": _WIDE[0], "function": _WIDE[1]}.get(header.spread, "long")
    runs = list(_runs(table, order, Run(str(sheet), layout, stated, np.empty(0)), options))
    labelled = not unnumbered and (header.spread != "run" or RUN_LABEL.search(header.sample))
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
        said = {"function": run["function"][0], "generations": order == "generation"}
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
