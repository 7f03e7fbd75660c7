"""Text files, workbooks and MATLAB files as cells, however people and programs saved them."""

import codecs
import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from delab.arrays import Floats
from delab.errors import DelabError
from delab.exchange.words import FUNCTION, RUN, meaning

Rows = dict[int, list[str]]  # the cells of each line that has any, by its number

MAX_BYTES = 100_000_000  # of the files that may hold results, and of one workbook unpacked
MAX_MAT_NUMBERS = 1_000_000  # in one matrix; the size of a compressed file says little
WORKBOOKS = {".xlsx", ".xlsm", ".xls"}
SUFFIXES = {"", ".txt", ".dat", ".csv", ".tsv", ".out", ".res", ".mat", *WORKBOOKS}

NUMBER = re.compile(r"[+-]?(?:[.,]?\d[\d.,]*(?:[ed][+-]?\d+)?|inf(?:inity)?|nan)", re.IGNORECASE)
_GROUPED = r"[+-]?[1-9]\d{0,2}(?:\%s\d{3})+(?:\%s\d+)?"
_BY_COMMAS, _BY_POINTS = re.compile(_GROUPED % (",", ".")), re.compile(_GROUPED % (".", ","))
_TYPOGRAPHIC = str.maketrans("−–", "--", "\ufeff\u200b\x1a")
# "Run 1" is one cell, but not in "Run 1 2 3".
_SPACED_LABEL = re.compile(rf"(?i)\b({RUN}|{FUNCTION}) (?!(?:0 1|1 2)(?: |$))(?=\d+(?: |$))")
COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)|%|//")  # but not a spreadsheet's #DIV/0!


@dataclass
class Sheet:
    """A text file, a sheet of a workbook, or a matrix of a MATLAB file. It is read when needed."""

    file: Path
    path: str  # from the folder of the set
    tab: str = ""  # the sheet's name in its workbook
    cells: str | None = None  # and its content
    variable: str | None = None  # the matrix to take
    decimal: str | None = None  # the mark, if the user gives it
    fault: DelabError | None = None  # of its workbook, which matters only if the set needs it

    def __str__(self) -> str:
        return f"{self.path}, sheet {self.tab}" if self.tab else self.path

    @property
    def name(self) -> str:
        stem = self.path.removesuffix(self.file.suffix)
        return f"{stem}/{self.tab}" if self.tab else stem

    @cached_property
    def is_matlab(self) -> bool:
        """Some files named .mat are text."""
        if self.file.suffix.lower() != ".mat":
            return False
        with self.file.open("rb") as stream:
            return b"\0" in stream.read(128)

    @cached_property
    def lines(self) -> list[str]:
        if self.fault:
            raise self.fault
        if self.is_matlab:
            return []
        text = _decoded(self.file.read_bytes()) if self.cells is None else self.cells
        text = unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHIC)
        return re.split(r"\r\n?|\n", text)

    def rows(self, sample: str, lines: Sequence[str] | None = None) -> Rows:
        """The cells, with the separator that the sample line has."""
        if self.decimal == "," and NUMBER.fullmatch(sample.strip()):
            sample = ";"
        rows = split(self.lines if lines is None else lines, sample)
        if not self.decimal:
            return rows
        marks = str.maketrans(",", ".", ".") if self.decimal == "," else str.maketrans("", "", ",")
        return {
            n: [cell.translate(marks) if NUMBER.fullmatch(cell) else cell for cell in cells]
            for n, cells in rows.items()
        }

    def cells_of(self, line: str) -> list[str]:
        return self.rows(line, [line]).get(1, [])


def sheets_of(file: Path, path: str, chosen: str | None, decimal: str | None) -> list[Sheet]:
    if file.suffix.lower() not in WORKBOOKS:
        return [Sheet(file, path, variable=chosen, decimal=decimal)]
    try:
        if zipfile.is_zipfile(file):
            with zipfile.ZipFile(file) as archive:
                if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
                    raise DelabError(f"it unpacks to more than {MAX_BYTES // 10**6} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles
            tabs = pd.read_excel(file, sheet_name=None, header=None, dtype=object, na_filter=False)
    except Exception as error:  # the readers raise many kinds for a damaged file
        raise DelabError(f"it cannot be read as a workbook ({error}); save it as CSV") from None
    if chosen is not None and chosen not in tabs:
        raise DelabError(f"it has no sheet {chosen!r}; it has {', '.join(tabs)}")
    return [
        Sheet(file, path, tab, _as_text(cells))
        for tab, cells in tabs.items()
        if len(cells) and chosen in (None, tab)
    ]


def _as_text(cells: pd.DataFrame) -> str:
    """A line for each row. pandas gives NaN for a cell that shows an error."""
    cells = cells.map(lambda cell: "#N/A" if pd.isna(cell) else " ".join(str(cell).split()))
    text = io.StringIO()
    filled = cells.loc[:, (cells != "").any()].assign(end="")  # so that each line has a separator
    csv.writer(text, delimiter=";").writerows(filled.to_numpy())
    return text.getvalue()


def matlab_matrix(sheet: Sheet) -> Floats:
    from scipy.io import loadmat, whosmat

    try:
        sizes = {
            n: np.prod(s) for n, s, kind in whosmat(sheet.file) if kind in ("double", "single")
        }
        names = [n for n, size in sizes.items() if size > 1 and meaning(n)[1] != "ignore"]
        names = [sheet.variable] if sheet.variable in sizes else names or list(sizes)
        if len(names) != 1 or sheet.variable not in (None, *names):
            raise DelabError(
                f"it holds the matrices {', '.join(sizes)}; name one with the option sheet"
                if sizes
                else "it holds no matrix; save the errors as one, not in a struct or a cell array"
            )
        if sizes[names[0]] > MAX_MAT_NUMBERS:
            raise DelabError(f"{names[0]} has more than the limit of {MAX_MAT_NUMBERS:,} numbers")
        matrix = loadmat(sheet.file, variable_names=names)[names[0]].astype(float)
        if np.squeeze(matrix).ndim > 2:
            raise DelabError(
                f"{names[0]} has the shape {matrix.shape}; save a matrix for each file"
            )
        return np.atleast_2d(np.squeeze(matrix)) if matrix.ndim > 2 else matrix
    except DelabError:
        raise
    except Exception as error:  # SciPy raises many kinds for a damaged file
        cause = (
            "it is in MATLAB's format 7.3" if "7.3" in str(error) else f"it is damaged ({error})"
        )
        raise DelabError(f"{cause}; save it with save(file, 'errors', '-v7'), or as text") from None


def _decoded(content: bytes) -> str:
    """Only digits and English words matter, so an unknown code page can do no harm."""
    content = content.removeprefix(codecs.BOM_UTF8)
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif b"\0" in content[:200]:
        encoding = "utf-16-be" if content[:200:2].count(0) > content[1:200:2].count(0) else "utf-16"
    else:
        encoding = "utf-8" if content.decode(errors="ignore").encode() == content else "cp1252"
    return content.decode(encoding, "replace")


def split(lines: Sequence[str], sample: str) -> Rows:
    """The cells, with the separator that the sample line has."""
    separator = next((mark for mark in ";\t|," if mark in sample.strip()), " ")
    words = (
        re.sub(r"^[^\W\d_][^,]*? (?=\d+,\d*[.,])", "", sample).replace('"', " ").split()
    )  # "Run 1,"
    plain = [word for word in words if "," in word and word[-1] != "," and NUMBER.fullmatch(word)]
    if separator == "," and len(words) > 1 and plain and not re.search(r'[ "],|,[ "]', sample):
        separator = " "  # 1,5 2,5
    rows = {}
    for number, line in enumerate(lines, 1):
        if separator == " ":
            line = _SPACED_LABEL.sub(r"\1_", line.replace("\t", " ").strip())
        elif separator != "\t" or "\t" in line:  # 1 234,5 and 1'234.5
            line = re.sub(r"(?<![\d.,+-])\d{1,3}(?:[ '’]\d{3})+(?!\d)", _ungrouped, line)
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise DelabError(f"line {number} cannot be read: {error}") from None
        cells = [cell.strip(" \t',“”") for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not COMMENT.match(cells[0]):
            rows[number] = cells
    return rows


def _ungrouped(match: re.Match[str]) -> str:
    return re.sub(r"\D", "", match[0])


def widest(lines: Sequence[str]) -> str:
    """The line with the most digits, which shows how the numbers are separated."""
    data = [line for line in lines if not COMMENT.match(line.lstrip())]
    return max(data, key=lambda line: sum(map(line.count, "0123456789")), default="")


def numbers(cells: Sequence[str]) -> Floats:
    """Cells that match NUMBER. Together they say whether a comma is the decimal mark."""
    commas = [cell for cell in cells if "," in cell]
    if decimal := next((cell for cell in commas if not _BY_COMMAS.fullmatch(cell)), None):
        if point := next((c for c in cells if "." in c and not _BY_POINTS.fullmatch(c)), None):
            raise DelabError(f"{decimal} and {point} have different decimal marks")
        cells = [cell.replace(".", "").replace(",", ".") for cell in cells]
    elif commas and not any("." in cell for cell in cells):
        raise DelabError(
            f"the comma in {commas[0]} may mark decimals or thousands; "
            "give the option decimal as ',' or as '.'"
        )
    try:
        return np.array([float(cell.replace(",", "").lower().replace("d", "e")) for cell in cells])
    except ValueError as error:  # 1.2.3
        raise DelabError(str(error)) from None
