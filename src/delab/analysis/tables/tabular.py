"""A block as LaTeX tabulars of a given width, with its numbers aligned."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from delab.analysis.markup import latex
from delab.analysis.tables.blocks import Block, Cell
from delab.analysis.type_widths import LEADING, lines, width, words

GAP, WIDEST_GAP = 7, 14  # points between columns
CLOSER = 1  # points by which the second line of a number is raised to its first
RULE = 6  # points that a rule takes, with the space around it
_NARROWEST_TEXT, _MOST_HEADER_LINES = 11, 3  # the first in units of the size of type
_NUMBER = re.compile(r"([+−]?\d[\d,]*)((?:[./]|E[+−]| [±(\[:]|%|$).*)")
_DECIMALS = re.compile(r"(\.\d+)?%?")


class Set(NamedTuple):
    """Something typeset, and the lines that it takes."""

    tex: str
    lines: float = 1


@dataclass(frozen=True)
class Tabular:
    title: str
    columns: str
    header: Set
    rows: Sequence[Set]
    footer: Sequence[Set]
    width: float
    size: int
    gap: float

    def height(self, room: float) -> float:
        count = sum(row.lines for row in [self.header, *self.rows, *self.footer])
        count += lines(self.title, self.size, room) if self.title else 0
        return LEADING * self.size * count + RULE * (4 if self.footer else 3) + 3

    def cut(self, height: float, room: float) -> list["Tabular"]:
        """In as few parts of equal length as are each within `height`."""
        for count in range(1, len(self.rows) + 1):
            ends = [ceil(i * len(self.rows) / count) for i in range(count + 1)]
            parts = [
                replace(self, rows=self.rows[a:b], footer=self.footer if b == ends[-1] else ())
                for a, b in pairwise(ends)
            ]
            if count == len(self.rows) or all(part.height(room) <= height for part in parts):
                return parts
        return [self]

    def tex(self) -> list[str]:
        return [
            *([rf"{latex(self.title)}\par\nobreak\vspace{{2pt}}"] if self.title else []),
            rf"\tabcolsep={self.gap / 2:g}pt\begin{{tabular}}{{@{{}}{self.columns}@{{}}}}",
            r"\toprule",
            self.header.tex,
            r"\midrule",
            *(row.tex for row in self.rows),
            *([r"\midrule", *(row.tex for row in self.footer)] if self.footer else []),
            r"\bottomrule",
            r"\end{tabular}\par\smallskip",
        ]


class _Column:
    """Numbers are aligned on their units' digit, and take two lines if `stacked`. Text may wrap."""

    def __init__(self, cells: Sequence[Cell], rows: int, size: int, stacked: bool) -> None:
        self.size, self.header = size, cells[0]
        self.body, self.footer = cells[1 : 1 + rows], cells[1 + rows :]
        numbers = [_NUMBER.fullmatch(cell.text) for cell in self.body]
        found = [number for number in numbers if number]
        self.align = "l"
        self.numeric = 2 * len(found) > sum(bool(cell.text) for cell in self.body)
        self.fixed: dict[int, list[tuple[str, float]]] = {}  # the lines of each number
        if self.numeric:
            signs = any(cell.mark or cell.flag for cell in self.body)
            if not signs and all(_DECIMALS.fullmatch(number[2]) for number in found):
                self.align = "r"
            part = 2 if self.align == "r" else 1
            longest = max((number[part] for number in found), key=lambda text: width(text, size))
            for i, (cell, number) in enumerate(zip(self.body, numbers, strict=True)):
                if number:
                    self.fixed[i] = self._number(cell, number[part], longest, stacked)
        texts = [c for i, c in enumerate(self.body) if i not in self.fixed] + list(self.footer)
        rigid = [wide for cell in self.fixed.values() for _, wide in cell]
        rigid += [self._width(w.rstrip(), c) for c in [self.header, *texts] for w in _words(c)]
        text = max((self._width(_whole(cell), cell) for cell in texts), default=0)
        header = self._width(self.header.text, self.header)
        self.natural = max([*rigid, text, header])
        self.least = max([*rigid, min(text, _NARROWEST_TEXT * size), header / _MOST_HEADER_LINES])

    def _width(self, text: str, cell: Cell) -> float:
        return width(text, self.size, cell.bold)

    def _number(self, cell: Cell, own: str, longest: str, stacked: bool) -> list[tuple[str, float]]:
        if self.align == "r":
            pad = longest[len(own) :]
            return [(_tex(cell) + _blank(pad), self._width(cell.text + pad, cell))]
        first, second = _halves(cell.text) if stacked else (cell.text, "")
        pad = longest[: max(0, len(longest) - len(own))]
        pad = "±" if second.startswith("±") and not pad else pad
        top = Cell(first, cell.bold, cell.mark, cell.flag)
        signs = width(_whole(top).removeprefix(first), self.size)
        found = [(_blank(pad) + _tex(top), self._width(pad + first, cell) + signs)]
        if second:
            second = second.replace("± ", "±", 1) if second.startswith("±") else second
            found.append((_tex(Cell(second, cell.bold)), self._width(second, cell)))
        return found

    def set(self, room: float) -> list[list[Set]]:
        """The header, rows and footer, each as the lines of the tabular that it takes."""
        # Numbers start at the left, so a header is centred only if they fill the column.
        numbers = max((wide for cell in self.fixed.values() for _, wide in cell), default=0)
        centred = self.align == "l" and numbers > 0.8 * room
        body = [
            [Set(tex) for tex, _ in self.fixed[i]] if i in self.fixed else [self._text(cell, room)]
            for i, cell in enumerate(self.body)
        ]
        footer = [[self._text(cell, room, "t", centred)] for cell in self.footer]
        return [[self._text(self.header, room, "b", centred)], *body, *footer]

    def _text(self, cell: Cell, room: float, line: str = "t", centred: bool = False) -> Set:
        tex, count = _tex(cell), 1
        if self._width(_whole(cell), cell) > room + 0.01:
            ragged = {"l": r"\raggedright", "r": r"\raggedleft"}[self.align]
            ragged = r"\centering" if centred else ragged
            text = re.sub(r"(?<=[a-zA-Z]{2}/)", r"\\allowbreak{}", tex).replace(" = ", "~=~")
            tex = rf"\parbox[{line}]{{{room + 0.05:.1f}pt}}{{{ragged}\strut {text}\strut}}"
            count = lines(_whole(cell), self.size, room, cell.bold)
        return Set(rf"\hfil {tex}" if centred and tex else tex, count)


_column = lru_cache(256)(_Column)  # a table is tried in many layouts


def tabulars(block: Block, room: float, size: int, stacked: bool) -> Iterator[Tabular]:
    """The block, or groups of its columns that each fit `room` and repeat the rows' names."""
    table = [list(map(_cell, row)) for row in [block.header, *block.rows, *block.footer]]
    classes = [row.pop(0).text if block.classes else "" for row in table]
    labels, count = block.labels - block.classes, len(block.rows)
    columns = [_column(cells, count, size, stacked) for cells in zip(*table, strict=True)]
    for group in _groups(columns[:labels], columns[labels:], room):
        rooms = _shared(group, room)
        cells = zip(*(c.set(each) for c, each in zip(group, rooms, strict=True)), strict=True)
        header, *rows = (_row(each, size) for each in cells)
        for i, name in enumerate(classes[1 : 1 + count]):
            if name:
                head = rf"\multicolumn{{{len(group)}}}{{@{{}}l}}{{\textit{{{latex(name)}}}}} \\"
                rows[i] = Set(f"{head}\n{rows[i].tex}", rows[i].lines + 1)
        gaps, aligned = len(group) - 1, "".join(column.align for column in group)
        gap = min(WIDEST_GAP, max(GAP, (room - sum(rooms)) // max(1, gaps)))
        total = sum(rooms) + gap * gaps
        yield Tabular(block.title, aligned, header, rows[:count], rows[count:], total, size, gap)


def _least(columns: Sequence[_Column]) -> float:
    return sum(column.least + GAP for column in columns) - GAP


def _groups(labels: list[_Column], rest: list[_Column], room: float) -> list[list[_Column]]:
    """As few and as even as fit. A column whose header recurs, such as "published", is not told
    apart by it, and stays with the one before."""
    headers = Counter(column.header.text for column in rest)
    starts = [i for i, column in enumerate(rest) if not i or headers[column.header.text] == 1]
    units = [rest[a:b] for a, b in pairwise([*starts, len(rest)])]
    if any(_least(labels + unit) > room for unit in units):
        units = [[column] for column in rest]
    groups = [labels]
    for count in range(1, len(units) + 1):
        ends = [ceil(i * len(units) / count) for i in range(count + 1)]
        groups = [labels + [c for unit in units[a:b] for c in unit] for a, b in pairwise(ends)]
        if all(_least(group) <= room for group in groups):
            break
    return [group for group in groups if group]


def _shared(columns: Sequence[_Column], room: float) -> list[float]:
    """Each column's width: all that it needs, or its least and a share of what is left."""
    wanted = sum(column.natural - column.least for column in columns)
    share = min(1, max(0, room - _least(columns)) / wanted) if wanted else 0
    return [column.least + share * (column.natural - column.least) for column in columns]


def _row(cells: Sequence[list[Set]], size: int) -> Set:
    depth = max(map(len, cells))
    parts = [[cell[i] if i < len(cell) else Set("") for cell in cells] for i in range(depth)]
    tex = f" \\\\[-{CLOSER}pt]\n".join(" & ".join(cell.tex for cell in part) for part in parts)
    count = sum(max(cell.lines for cell in part) for part in parts)
    return Set(tex + r" \\", count - (depth - 1) * CLOSER / (LEADING * size))


@lru_cache(2**14)
def _cell(cell: Cell | str) -> Cell:
    """With the minus sign, which is as wide as the plus, for a number's hyphen."""
    cell = cell if isinstance(cell, Cell) else Cell(cell)
    text = re.sub(r"(?:(?<=\d[Ee])|(?<![^ (\[]))-(?=\d)", "−", " ".join(cell.text.split()))
    return replace(cell, text=text)


def _halves(text: str) -> tuple[str, str]:
    """A number and what follows it, or a value and its deviation."""
    found = re.fullmatch(r"(.*?) (±.*)", text) or re.fullmatch(r"(.*?) ([(\[].*)", text)
    return (found[1], found[2]) if found else (text, "")


def _whole(cell: Cell) -> str:
    return " ".join(filter(None, [cell.text, cell.mark, cell.flag]))


def _words(cell: Cell) -> list[str]:
    return words(_whole(cell))


@lru_cache(2**14)
def _tex(cell: Cell) -> str:
    text = latex(cell.text)
    if cell.bold:
        text = rf"\textbf{{\boldmath {text}}}" if "$" in text else rf"\textbf{{{text}}}"
    return " ".join(filter(None, [text, latex(cell.mark), latex(cell.flag)]))


def _blank(text: str) -> str:
    return rf"\phantom{{{latex(text)}}}" if text else ""
