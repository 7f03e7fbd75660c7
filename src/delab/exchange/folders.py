"""Which files of a folder are the set, and the runs in them."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from delab.errors import DelabError
from delab.exchange import names
from delab.exchange.blocks import read_block
from delab.exchange.headers import find_header
from delab.exchange.layouts import FINALS, Member, runs_of
from delab.exchange.records import NoNumbers, NoResults, Options, Run, Stated
from delab.exchange.sheets import MAX_BYTES, SUFFIXES, Sheet, sheets_of, widest
from delab.exchange.tables import read_table
from delab.exchange.words import with_titles

MAX_FILES = 20_000  # 30 functions, 51 runs and 4 dimensions are 6,120
MAX_DEPTH = 4
EXPORT_NOTE = "delab_D{}.json"  # says what the files of `export --format cec` cannot
_ARCHIVES = {".zip", ".gz", ".tgz", ".rar", ".7z", ".tar", ".ods"}
_NO_FUNCTION = (
    "If its name does, give the option names, as in 'jSO_{function}'. If it holds several, give "
    "the option layout as 'functions-in-rows' or 'functions-in-columns', or the option columns"
)
_PICTURES = {".png", ".jpg", ".jpeg", ".svg", ".pdf", ".eps", ".fig"}


@dataclass
class Found:
    runs: list[Run] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    other_dims: dict[int, str] = field(default_factory=dict)  # each with a file that states it
    patterns: set[str] = field(default_factory=set)  # of the names of the files that were read


@dataclass
class _Group:
    """Sheets whose names differ only in their numbers. All are read, or none."""

    sheets: list[Sheet]
    stated: list[Stated] = field(default_factory=list)
    tables: bool = False  # they say inside which functions they hold
    error: DelabError | None = None


@contextmanager
def _naming(sheet: Sheet) -> Iterator[None]:
    try:
        yield
    except DelabError as error:
        raise type(error)(f"{sheet}: {error}") from None


def _walk(folder: Path, options: Options, found: Found, depth: int = 0) -> Iterator[Path]:
    entries = sorted(islice(folder.iterdir(), MAX_FILES + 1))
    entries = [each for each in entries if not each.name.startswith((".", "~$", "__MACOSX"))]
    alone = not any(each.is_file() and re.search(r"\d", each.stem) for each in entries)
    alone = alone and sum(each.is_dir() for each in entries) == 1  # as archives unpack
    for entry in entries:
        if entry.is_file():
            yield entry
        elif entry.is_dir():
            sole = alone and not any(e.suffix.lower() in SUFFIXES - {"", ".txt"} for e in entries)
            if depth < MAX_DEPTH and (sole or options.names or names.is_part(entry.name, options)):
                yield from _walk(entry, options, found, depth + 1)
            else:
                found.passed_over.append(f"{entry.name}/")


def _files(path: Path, options: Options, found: Found) -> dict[str, Path]:
    if not path.exists():
        raise DelabError("there is no such file or folder")
    if path.is_file() and path.suffix.lower() in _ARCHIVES:
        raise DelabError("unpack an archive first, and save a spreadsheet as .xlsx or CSV")
    files = list(islice(_walk(path, options, found), MAX_FILES + 1)) if path.is_dir() else [path]
    if len(files) > MAX_FILES:
        raise DelabError(f"it holds more than the limit of {MAX_FILES:,} files")
    if (
        sum(f.stat().st_size for f in files if f == path or f.suffix.lower() in SUFFIXES)
        > MAX_BYTES
    ):
        raise DelabError(f"it is larger than the limit of {MAX_BYTES // 10**6} MB")
    return {f.name if f == path else f.relative_to(path).as_posix(): f for f in files}


def _matched(sheet: Sheet, options: Options) -> Stated | None:
    """A template may leave out the sheet, and may have the suffix."""
    spellings = sheet.name, sheet.path, sheet.path.removesuffix(sheet.file.suffix)
    return next(filter(None, (names.by_template(each, options) for each in spellings)), None)


def _exported(sheet: Sheet, options: Options) -> Stated | None:
    """What the note beside a file of our own export says of it."""
    dim = sheet.file.stem.rpartition("_")[2]
    note = sheet.file.with_name(EXPORT_NOTE.format(dim))
    if not dim.isdigit() or not note.is_file():
        return None
    try:
        said = json.loads(note.read_bytes())
        suite, template, budget = said["suite"], str(said["names"]), int(said["max_evals"])
    except (ValueError, KeyError, TypeError):
        raise DelabError(f"{note.name} is damaged; export the runs again, or delete it") from None
    if suite != options.suite.name:
        raise DelabError(f"{note.name} says that the runs are on {suite}: correct the option suite")
    stated = names.by_template(sheet.file.stem, replace(options, names=template))
    return stated and replace(stated, budget=budget, exported=True)


def _name(group: _Group, options: Options) -> None:
    """Fills in what the names state."""
    sheets = group.sheets
    labels = [sheet.name for sheet in sheets]
    if all(exported := [_exported(sheet, options) for sheet in sheets]):
        group.stated = list(filter(None, exported))
        return
    with _naming(sheets[0]):
        header = find_header(sheets[0], options)
    group.tables = bool(header and (header.spread or "function" in header.meanings))
    if options.names:
        group.stated = [_matched(sheet, options) or Stated() for sheet in sheets]
    elif header and group.tables:
        group.stated = names.of_tables(labels, "dim" in header.meanings, options)
    else:
        group.stated = names.of_functions(labels, str(sheets[0]), options)


def _read(group: _Group, above: Stated, options: Options, found: Found) -> list[Run]:
    runs, members = [], []
    for sheet, stated in zip(group.sheets, group.stated, strict=True):
        if options.dim and stated.dim not in (None, options.dim):
            found.other_dims.setdefault(stated.dim or 0, str(sheet))
            continue
        with _naming(sheet):
            if not stated.exported and (header := find_header(sheet, options)):
                runs += read_table(sheet, header, stated, options)
                continue
            if stated.function is None:
                if not sheet.is_matlab and not re.search(r"\d", widest(sheet.lines)):
                    raise NoNumbers()
                raise NoResults(f"nothing names its function. {_NO_FUNCTION}")
            block = read_block(sheet)
            members.append(Member(str(sheet), with_titles(stated, block.titles), block))
    if members:
        layout = "runs-in-columns" if members[0].stated.exported else options.layout
        runs += runs_of(members, layout, options.suite)
    kept = []
    for run in runs:
        dim, budget = run.stated.dim or above.dim, run.stated.budget or above.budget
        if options.dim and dim not in (None, options.dim):
            found.other_dims.setdefault(dim or 0, run.source if run.stated.dim else "its folder")
        else:
            kept.append(replace(run, stated=replace(run.stated, dim=dim, budget=budget)))
    return kept


def _may_be_dims(group: _Group, options: Options) -> bool:
    """Whether the one number of names such as jSO_30 is as likely the dimension."""
    marked = re.search(r"(?i)(?<![a-z])f[a-z]*[ _#-]?\d", group.sheets[0].name)
    dims = {*map(str, options.suite.dims)}
    bare = all(each.dim is None and each.function in dims for each in group.stated)
    return bare and not marked and not options.names


def _read_named(group: _Group, above: Stated, options: Options, found: Found) -> list[Run]:
    """Only convergence data show that jSO_30 holds F30, and not every function at 30-D."""
    if not _may_be_dims(group, options):
        return _read(group, above, options, found)
    doubt = f"Its number may be the dimension, so that nothing names its function. {_NO_FUNCTION}"
    try:
        runs = _read(group, above, options, found)
    except DelabError as error:
        raise type(error)(f"{error}. {doubt}") from None
    if runs and runs[0].layout == FINALS and not options.layout:
        raise NoResults(f"{group.sheets[0]} holds {len(runs)} numbers. {doubt}")
    return runs


def _merged(runs: list[Run], dim: int | None) -> list[Run]:
    """Each run once: a second file of the same runs must be a copy."""
    sources: dict[tuple, dict[str, list[Run]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        sources[run.stated.function, run.stated.run, dim or run.stated.dim][run.source].append(run)
    merged = []
    for (function, *_), copies in sorted(sources.items(), key=lambda item: item[0][1] or 0):
        first, *others = sorted(copies.values(), key=lambda each: -len(each[0].trace))
        for other in others:
            if [run.trace[-1] for run in first] != [run.trace[-1] for run in other]:
                raise DelabError(
                    f"{first[0].source} and {other[0].source} both seem to be "
                    f"{'F' if str(function).isdigit() else ''}{function}, and differ. Choose with "
                    "the option names, which can also number the runs, or with the option sheet"
                )
        merged += first
    return merged


def _groups(path: Path, options: Options, found: Found) -> tuple[list[_Group], list[Sheet]]:
    """The sheets that can be read, the likeliest set first, and the files of other formats."""
    patterns, foreign = defaultdict(list), []
    for name, file in _files(path, options, found).items():
        sheets = [Sheet(file, name)]
        if file != path and file.suffix.lower() not in SUFFIXES:
            foreign += sheets if file.suffix.lower() not in _PICTURES else []
            continue
        try:
            sheets = sheets_of(file, name, options.sheet, options.decimal)
        except DelabError as error:
            sheets[0].fault = error
        for sheet in sheets:
            if options.names and not _matched(sheet, options):
                found.passed_over.append(str(sheet))
            else:
                patterns[names.pattern(sheet.name, options)].append(sheet)
    groups = [_Group(sheets) for sheets in patterns.values()]
    for group in groups:
        try:
            _name(group, options)
        except DelabError as error:
            group.error = error

    def rank(group: _Group) -> tuple[bool, bool, int, int]:
        named = any(stated.function for stated in group.stated) or bool(
            group.error and group.sheets[1:]
        )
        sure = named and not (group.stated and _may_be_dims(group, options))
        return sure, group.tables, len(group.sheets), group.sheets[0].file.stat().st_size

    return sorted(groups, key=rank, reverse=True), foreign


def _check_complete(
    left: list[_Group], foreign: list[Sheet], found: Found, options: Options
) -> None:
    """A file that was not read may not name a function that the set lacks."""
    lacking = options.functions.keys() - {run.stated.function for run in found.runs}
    for sheet in foreign:
        try:
            stem = re.sub(r"(\.[a-z]\w*)+$", "", sheet.path, flags=re.IGNORECASE)
            if names.pattern(stem, options) in found.patterns and not options.names:
                cause = f"{sheet} is in a format that cannot be read; save it as text"
                named = names.of_functions([stem], str(sheet), options)
                left = [*left, _Group([sheet], named, error=DelabError(cause))]
        except DelabError:
            continue
    for group in left:
        has_numbers = group.error and not isinstance(group.error, NoNumbers)
        for sheet, stated in zip(group.sheets, group.stated, strict=False):
            clear = stated.dim or (has_numbers and not _may_be_dims(group, options))
            if clear and stated.function in lacking and stated.dim in (None, options.dim):
                cause = str(group.error or f"{sheet} is laid out unlike {found.runs[0].source}")
                raise DelabError(
                    f"{cause}. If it is no part of the set, choose the files with the option names"
                )


def find_runs(path: Path, options: Options) -> Found:
    found = Found()
    groups, foreign = _groups(path, options, found)
    folder = (path if path.is_dir() else path.parent).absolute()
    above = (
        Stated() if options.names else names.of_folders([folder.name, folder.parent.name], options)
    )
    left, main = [], None
    for group in groups:
        runs = []
        try:
            if group.error:
                raise group.error
            if not main or main.tables or not group.tables:
                runs = _read_named(group, above, options, found)
        except DelabError as error:
            if not isinstance(error, NoResults) and (not main or (main.tables and group.tables)):
                raise
            group.error = error
        if runs and main and not group.tables and not _alike(runs, found.runs):
            runs = []
        if runs:
            main = main or group
            found.runs += runs
            found.patterns.add(names.pattern(group.sheets[0].name, options))
        else:
            left.append(group)
    if not found.runs:
        raise _nothing(left, found, options)
    _check_complete(left, foreign, found, options)
    found.passed_over += [
        str(sheet) for group in left if group.error or group.tables for sheet in group.sheets
    ]
    found.runs = _merged(found.runs, options.dim)
    return found


def _alike(runs: list[Run], others: list[Run]) -> bool:
    """A column of numbers beside the set is often its times, or its summary."""

    def count(runs: list[Run]) -> int:
        return sum(run.source == runs[0].source for run in runs)

    return len(runs[0].trace) > 1 or (len(others[0].trace) == 1 and count(runs) == count(others))


def _nothing(left: list[_Group], found: Found, options: Options) -> DelabError:
    errors = [group.error for group in left if group.error]
    telling = [error for error in errors if not isinstance(error, NoNumbers)]
    if found.other_dims and not telling:
        dim, source = min(found.other_dims.items())
        return DelabError(
            f"found no results at D = {options.dim}: {source} states D = {dim}. Correct the "
            "option dim, or say what the numbers in the names mean with the option names"
        )
    if errors:
        return (telling or errors)[0]
    there = f", only {', '.join(found.passed_over[:8])}" if found.passed_over else ""
    remedy = "Correct the option names" if options.names else "Name the folder that holds the files"
    return DelabError(f"found no text, Excel or MATLAB file of results{there}. {remedy}")
