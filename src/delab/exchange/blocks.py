"""A sheet's block of numbers, and what the text around it says."""

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from delab.arrays import Floats
from delab.errors import DelabError
from delab.exchange.records import NoNumbers, NoResults
from delab.exchange.sheets import (
    COMMENT,
    NUMBER,
    Rows,
    Sheet,
    matlab_matrix,
    numbers,
    split,
    widest,
)
from delab.exchange.words import RUN_LABEL, SUMMARY, is_summary_row, meaning

_AXES = ("run", "evaluations", "generation", "checkpoint")


@dataclass
class Axis:
    """What the rows, or the columns, are said to be, and the numbers that label them."""

    meaning: str = ""
    labels: Floats | None = None

    @property
    def is_numbered(self) -> bool:
        return self.labels is not None and bool(np.all(np.diff(self.labels) == 1))


@dataclass
class Block:
    numbers: Floats
    rows: Axis = field(default_factory=Axis)
    columns: Axis = field(default_factory=Axis)
    titles: list[str] = field(default_factory=list)
    values: bool = False  # its header speaks of function values
    unlike: list[str] = field(default_factory=list)  # labels of columns that are no series of runs


def summary(labels: list[str]) -> NoResults:
    return NoResults(
        f"it holds a summary ({', '.join(dict.fromkeys(labels))}), not runs. Means and deviations "
        "cannot be tested by rank or drawn: ask the authors for the result of each run"
    )


def counts(values: Floats) -> bool:
    """Whether these number the runs or the checkpoints."""
    if len(values) > 1 and values[0] in (0, 1) and np.all(np.diff(values) == 1):
        return True
    rising = len(values) >= 10 and np.isfinite(values).all() and np.all(np.diff(values) > 0)
    return bool(rising and (values[-1] == 1 or np.all(values % 1 == 0)))


def _tail(cells: list[str]) -> int:
    """How many cells at the end are numbers."""
    return next((i for i, c in enumerate(reversed(cells)) if not NUMBER.fullmatch(c)), len(cells))


def _rows(sheet: Sheet, sample: str) -> Rows:
    """Without the remarks that follow the numbers, and without rows of means."""
    rows, cells = sheet.rows(sample), sheet.cells_of(sample)
    last = max((i for i, cell in enumerate(cells, 1) if NUMBER.fullmatch(cell)), default=0)
    if 1 < last < len(cells):
        rows = {n: cells[:last] for n, cells in rows.items()}
    means = {
        n: cells[0] for n, cells in rows.items() if SUMMARY.fullmatch(cells[0]) and _tail(cells)
    }
    if [label.lower() for label in means.values()] == ["best"] and len(rows) < 4:
        return rows  # the best of each run
    rows = {n: cells for n, cells in rows.items() if n not in means}
    data = (c for c in rows.values() if _tail(c) >= min(2, len(c)) or _is_label(c[0]))
    if means and not any(data):
        raise summary(list(means.values()))
    return rows


def _sorted_out(rows: Rows) -> tuple[Rows, int, list[str]]:
    """The rows of the block, how many numbers each has, and a header of numbers if there is one."""
    tails, weights = {n: _tail(cells) for n, cells in rows.items()}, Counter[int]()
    for tail in tails.values():
        weights[tail] += tail
    width = weights.most_common(1)[0][0] if weights.total() else 1
    block: Rows = {}
    header: list[str] = []
    for n, cells in rows.items():
        count = sum(map(bool, map(NUMBER.fullmatch, cells))) if tails[n] != width else width
        is_run = width > 1 or len(cells) == 1 or "run" in cells[0].lower()
        if not block and tails[n] > 1 and n != max(rows) and counts(numbers(cells[-tails[n] :])):
            header = cells
        elif tails[n] == width and (is_run or (len(cells) == 2 and _is_label(cells[0]))):
            block[n] = cells
        elif 2 * count > max(len(cells), width / 2) or (block and count == len(cells)):
            odd = cells[-tails[n] - 1] if tails[n] < count else None
            found = f"{tails[n]} numbers, not {width}" if odd is None else f"{odd!r} for a number"
            raise DelabError(f"line {n} has {found}")
        elif block and len(cells) == len(next(iter(block.values()))):
            raise DelabError(f"line {n} has {cells[-tails[n] - 1][:40]!r} for a number")
    if not block:
        raise NoNumbers()
    return block, width, header


def _is_label(text: str) -> bool:
    return bool(text[-1:].isdigit() and _axis([text]).meaning)


def _axis(labels: list[str]) -> Axis:
    """From labels such as "Run 1", "FEs = 3000" or "3000"."""
    said = [{meaning(word)[1] for word in re.findall("[a-zA-Z]+", text)} for text in labels]
    name = next((name for name in _AXES if all(name in each for each in said)), "")
    if all(map(RUN_LABEL.fullmatch, labels)):
        name = "run"
    ends = [re.search(r"(?<![\d.,])\d+(?:\.\d+)?(?:e\+?\d+)?(?=%?$)", text) for text in labels]
    values = np.array([float(end[0]) for end in ends if end])
    ordered = len(values) == len(labels) and np.all(np.diff(values) > 0)
    return Axis(name, values if ordered and (name or counts(values)) else None)


def _words(line: str, sample: str, width: int) -> list[str]:
    """The cells of the line above a block, if they are its header and not a title."""
    bare = line.lstrip("#% ")  # as numpy.savetxt writes it
    cells = split([bare], bare if COMMENT.match(line) else sample).get(1, [])
    fits = width - 1 <= len(cells) <= width + 2 and not any(map(NUMBER.fullmatch, cells))
    known = [cell for cell in cells if meaning(cell)[1] or SUMMARY.fullmatch(cell)]
    prose = " ".join(cells) == bare.strip() and 2 * len(known) <= len(cells) > 2
    return cells if fits and not (prose and not RUN_LABEL.search(bare)) else []


def _labelled(rows: Rows, width: int, header: list[str]) -> tuple[Block, str]:
    """The block, and the text in the corner above the labels of its rows."""
    cells = [cell for row in rows.values() for cell in row[-width:]]
    matrix = numbers(cells).reshape(-1, width)
    block = Block(matrix, _axis([" ".join(row[:-width]) for row in rows.values()]))
    corner, *labels = ([""] * (width + 1) + header)[-width - 1 :]
    named = meaning(labels[0])[1] in _AXES and labels[1:2] != labels[:1]
    if width > 1 and (named or counts(matrix[:, 0])):
        block.rows = Axis("", matrix[:, 0])
        block.numbers, corner, labels = matrix[:, 1:], labels[0], labels[1:]
    _take_header(block, labels)
    axes = [a for a in (block.rows, block.columns) if a.labels is not None and not a.meaning]
    name = meaning(corner)[1]
    if name in _AXES and name not in (block.rows.meaning, block.columns.meaning):
        # The corner may name either direction. Runs are numbered 1, 2, 3, and evaluations are not.
        axes.sort(key=lambda axis: axis.is_numbered == (name == "evaluations"))
        if axes:
            axes[0].meaning = name
    return block, corner


def read_block(sheet: Sheet) -> Block:
    if sheet.is_matlab:
        return Block(matlab_matrix(sheet))
    lines, sample = sheet.lines, widest(sheet.lines)
    rows, width, header = _sorted_out(_rows(sheet, sample))
    first = min(rows)
    pairs = width == 2 and all(
        re.fullmatch(r"\d+,\d+(e[+-]?\d+)?", lines[n - 1].lower()) for n in rows
    )
    if pairs and not sheet.decimal and not counts(numbers([cells[0] for cells in rows.values()])):
        raise DelabError(
            f"{lines[first - 1]} on line {first} may be one number or two; "
            "give the option decimal as ',' or as '.'"
        )
    above = [line for line in lines[: first - 1] if re.search(r"\w", line)]
    header = header or (_words(above[-1], sample, width) if above else [])
    block, corner = _labelled(rows, width, header)
    if block.columns.meaning or block.columns.labels is not None:
        above[-1] = corner
    below = [line for n, line in enumerate(lines[first:], first + 1) if n not in rows]
    block.titles = above + [line for line in below if not is_summary_row(line)]
    return block


def _take_header(block: Block, labels: list[str]) -> None:
    """Drops the columns of means and times. Refuses any other that is no error."""
    meanings = [meaning(label)[1] for label in labels]
    if labels != [""] and len(labels) == 1 and meanings[0] in ("value", "error"):
        block.values = meanings[0] == "value"
        return
    kept = [
        not SUMMARY.fullmatch(a) and b != "ignore" for a, b in zip(labels, meanings, strict=True)
    ]
    if not any(kept):
        if any(map(SUMMARY.fullmatch, labels)):
            raise summary(labels)
        raise NoResults(f"it holds {', '.join(labels)}, not errors")
    labels = [label for label, keep in zip(labels, kept, strict=True) if keep]
    if any(meaning(label)[1] not in ("", "error", "value", "run") for label in labels):
        raise DelabError(
            f"it has the columns {', '.join(labels[:12])}, which are not all runs; "
            "say what they are with the option columns"
        )
    block.numbers, block.columns = block.numbers[:, kept], _axis(labels)
    quantiles = all(re.fullmatch(r"(?i)[qp]\d\d", label) for label in labels)
    if quantiles or len({re.sub(r"\d+", "", label) for label in labels if label}) > 1:
        block.unlike = labels
