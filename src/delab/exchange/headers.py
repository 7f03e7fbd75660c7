"""A table's header, and the meaning of each of its columns."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from delab.errors import DelabError
from delab.exchange.blocks import counts
from delab.exchange.records import (
    NoNumbers,
    NoResults,
    Options,
)
from delab.exchange.sheets import COMMENT, NUMBER, Rows, Sheet, numbers, split, widest
from delab.exchange.words import (
    FUNCTION_LABEL,
    RUN_LABEL,
    SUMMARY,
    function_key,
    meaning,
    plain,
)

WIDE = ("functions-in-rows", "functions-in-columns")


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
        header.spread, spread = "run", runs or bare
        if "run" in names and not runs:  # the records of one run lie across
            last = numbers([labels[n] for n in bare])[-1]
            header.spread = "evaluations" if last > max(100, len(bare)) else "checkpoint"
    elif "function" in names and not bare:
        enough = results or "summary" in names or len({*names} - {"", "ignore"}) > 1
        return header if enough or (len(labels) > 1 and " " not in labels[0]) else None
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


def _is_mostly_numbers(cells: list[str], width: int) -> bool:
    return 2 * sum(map(bool, map(NUMBER.fullmatch, cells))) >= width > 0


def find_header(sheet: Sheet, options: Options) -> Header | None:
    """None for a plain block of numbers."""
    if options.columns and not isinstance(options.columns, Mapping):
        return _by_position(sheet, list(options.columns))
    if options.layout in WIDE:
        return _wide(sheet, options)
    lacking, stubs = [], set()  # headers with no column of errors; rows that begin with F1, F2, ...
    for number, line, labels in _head(sheet):
        if (
            labels[1:]
            and _is_function(labels[0], options)
            and _is_mostly_numbers(labels, len(labels))
        ):
            stubs.add(labels[0])
        if sum(map(bool, map(RUN_LABEL.fullmatch, labels))) > 1:
            below = sheet.rows(line, sheet.lines[number : number + 3])
            labels = _with_function(labels, below, options)
        if header := _as_header(number, line, labels, options):
            if header.spread or {"error", "value"} & {*header.meanings}:
                return header
            lacking.append(header)
    for header in reversed(lacking):
        if len(header.labels) == len(sheet.cells_of(widest(sheet.lines))):  # else it is a title
            return header
    # One such row may be the title of a file whose name gives its function.
    wide = len(stubs) > 1 or (stubs and not re.search(r"\d", sheet.path))
    return _wide(sheet, options) if wide else None


def _data(sheet: Sheet) -> tuple[str, Rows, int]:
    """A sample line, the rows, and the number of the first that is mostly numbers."""
    sample = widest(sheet.lines)
    rows = sheet.rows(sample)
    width = len(sheet.cells_of(sample))
    for number, cells in rows.items():
        if _is_mostly_numbers(cells, width):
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
            labels = all_functions(width, "columns", options)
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


def all_functions(count: int, lines: str, options: Options) -> list[str]:
    if count != len(options.functions):
        raise DelabError(
            f"its {count} {lines} have no labels, and {options.suite.name} has "
            f"{len(options.functions)} functions; label them F1, F2 and so on"
        )
    return list(options.functions)
