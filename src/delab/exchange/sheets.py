"""Text files of numbers, as people, programs and spreadsheets save them."""

import codecs
import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from delab.arrays import Floats
from delab.errors import DelabError

Rows = dict[int, list[str]]  # the cells of each line that has any, by its number

NUMBER = re.compile(r"[+-]?(?:[.,]?\d[\d.,]*(?:[ed][+-]?\d+)?|inf(?:inity)?|nan)", re.IGNORECASE)
SUMMARY = re.compile(r"(?i)(mean|average|avg|median|std|sd|best|worst|min|max|total|sum)\W*(dev)?")
_GROUPED = r"[+-]?[1-9]\d{0,2}(?:\%s\d{3})+(?:\%s\d+)?"
_BY_COMMAS, _BY_POINTS = re.compile(_GROUPED % (",", ".")), re.compile(_GROUPED % (".", ","))
_TYPOGRAPHIC = str.maketrans("−–", "--", "\ufeff\u200b\x1a")
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)|%|//")  # but not a spreadsheet's #DIV/0!


def read_lines(file: Path, most_bytes: int = -1) -> list[str]:
    """Only digits matter, so an unknown code page can do no harm."""
    with file.open("rb") as stream:
        content = stream.read(most_bytes).removeprefix(codecs.BOM_UTF8)
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif b"\0" in content[:200]:
        encoding = "utf-16-be" if content[:200:2].count(0) > content[1:200:2].count(0) else "utf-16"
    else:
        encoding = "utf-8" if content.decode(errors="ignore").encode() == content else "cp1252"
    text = unicodedata.normalize("NFKC", content.decode(encoding, "replace"))
    return re.split(r"\r\n?|\n", text.translate(_TYPOGRAPHIC))


def split(lines: Sequence[str], sample: str) -> Rows:
    """The cells, with the separator that the sample line has."""
    separator = next((mark for mark in ";\t|," if mark in sample.strip()), " ")
    words = sample.replace('"', " ").split()
    plain = [word for word in words if "," in word and word[-1] != "," and NUMBER.fullmatch(word)]
    if separator == "," and len(words) > 1 and plain and not re.search(r'[ "],|,[ "]', sample):
        separator = " "  # 1,5 2,5
    rows = {}
    for number, line in enumerate(lines, 1):
        if separator == " ":
            line = line.replace("\t", " ").strip()
        elif separator != "\t" or "\t" in line:  # 1 234,5 and 1'234.5
            line = re.sub(r"(?<![\d.,+-])\d{1,3}(?:[ '’]\d{3})+(?!\d)", _ungrouped, line)
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise DelabError(f"line {number} cannot be read: {error}") from None
        cells = [cell.strip(" \t',“”") for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not _COMMENT.match(cells[0]):
            rows[number] = cells
    return rows


def _ungrouped(match: re.Match[str]) -> str:
    return re.sub(r"\D", "", match[0])


def numbers(cells: Sequence[str]) -> Floats:
    """Cells that match NUMBER. Together they say whether a comma is the decimal mark."""
    commas = [cell for cell in cells if "," in cell]
    if decimal := next((cell for cell in commas if not _BY_COMMAS.fullmatch(cell)), None):
        if point := next((c for c in cells if "." in c and not _BY_POINTS.fullmatch(c)), None):
            raise DelabError(f"{decimal} and {point} have different decimal marks")
        cells = [cell.replace(".", "").replace(",", ".") for cell in cells]
    elif commas and not any("." in cell for cell in cells):
        raise DelabError(f"the comma in {commas[0]} may mark decimals or thousands; use points")
    return np.array([float(cell.replace(",", "").lower().replace("d", "e")) for cell in cells])


def _counts(values: Floats) -> bool:
    """Whether these number the runs or the checkpoints."""
    if len(values) > 1 and values[0] in (0, 1) and np.all(np.diff(values) == 1):
        return True
    rising = len(values) >= 10 and np.isfinite(values).all() and np.all(np.diff(values) > 0)
    return bool(rising and (values[-1] == 1 or np.all(values % 1 == 0)))


def _tail(cells: list[str]) -> int:
    """How many cells at the end are numbers."""
    return next((i for i, c in enumerate(reversed(cells)) if not NUMBER.fullmatch(c)), len(cells))


def read_matrix(file: Path) -> tuple[Floats, list[Floats]]:
    """A file's block of numbers, and any rising numbers that label its rows or columns."""
    lines = read_lines(file)
    sample = max(lines, key=lambda line: len(re.findall(r"\d", line)))
    rows = split(lines, sample)
    cells = split([sample], sample).get(1, [])
    last = max((i for i, cell in enumerate(cells, 1) if NUMBER.fullmatch(cell)), default=0)
    if 1 < last < len(cells):  # remarks follow the numbers
        rows = {n: cells[:last] for n, cells in rows.items()}
    rows = {n: cells for n, cells in rows.items() if not SUMMARY.fullmatch(cells[0])}
    tails, weights = {n: _tail(cells) for n, cells in rows.items()}, Counter[int]()
    for tail in tails.values():
        weights[tail] += tail
    width = weights.most_common(1)[0][0] if weights.total() else 1
    block: list[list[str]] = []
    header, labels = [], []
    for n, cells in rows.items():
        count = sum(map(bool, map(NUMBER.fullmatch, cells))) if tails[n] != width else width
        if not block and tails[n] > 1 and n != max(rows) and _counts(numbers(cells[-tails[n] :])):
            labels.append(numbers(cells[-tails[n] :]))
        elif tails[n] == width and (width > 1 or len(cells) == 1 or "run" in cells[0].lower()):
            block.append(cells)
        elif 2 * count > max(len(cells), width / 2) or (block and count == len(cells)):
            odd = cells[-tails[n] - 1] if tails[n] < count else None
            found = f"{tails[n]} numbers, not {width}" if odd is None else f"{odd!r} for a number"
            raise DelabError(f"line {n} has {found}")
        elif block and len(cells) == len(block[0]):
            raise DelabError(f"line {n} has {cells[-tails[n] - 1][:40]!r} for a number")
        elif not block:
            header = cells[-width:]
    if not block:
        raise DelabError("it holds no table of numbers")
    matrix = numbers([cell for cells in block for cell in cells[-width:]]).reshape(-1, width)
    if len(header) == width > 1:
        matrix = matrix[:, [not SUMMARY.fullmatch(name) for name in header]]
    if matrix.shape[1] > 1 and _counts(matrix[:, 0]):
        return matrix[:, 1:], [*labels, matrix[:, 0]]
    for texts in (header, [" ".join(cells[:-width]) for cells in block]):  # "FEs = 3000"
        ends = np.array([float(end[0]) for text in texts if (end := re.search(r"\b\d+$", text))])
        labels += [ends] * _counts(ends)
    return matrix, labels
