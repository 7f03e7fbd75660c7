"""A table, written as Markdown and LaTeX in its layout and as CSV with its numbers."""

import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd

from delab.analysis.markup import latex, markdown
from delab.analysis.tidy import caveats, reduction, staleness
from delab.cautions import cautions

PAGE_ROWS, PAGE_CHARACTERS = 45, 210  # LaTeX continues a larger block in further floats
# What a spreadsheet would compute: text, other than a number, that starts with a sign.
_FORMULA = re.compile(r"(?![+-]?(\d+\.?\d*|\.\d+|inf)(e[+-]?\d+)?$)\s*[=+@-]", re.IGNORECASE)


@dataclass(frozen=True)
class Cell:
    """Plain text. The mark (a significance sign) and the flag (a footnote sign) follow it."""

    text: str
    bold: bool = False
    mark: str = ""
    flag: str = ""


Row = Sequence[Cell | str]


@dataclass(frozen=True)
class Block:
    """Rows under one header. The first `labels` columns name the row; the footer holds tallies."""

    header: Sequence[str]
    rows: Sequence[Row]
    footer: Sequence[Row] = ()
    title: str = ""
    labels: int = 1


@dataclass(frozen=True, eq=False)
class Table:
    """`runs` are the rows of the tidy table that it shows: they tell if it is reduced or stale."""

    caption: str
    blocks: Sequence[Block]
    data: pd.DataFrame  # the numbers, for the CSV file
    runs: pd.DataFrame | None
    notes: Sequence[str] = ()
    tallies: pd.DataFrame | None = None  # as from stats.tally

    formats: ClassVar = ("csv", "md", "tex")

    @classmethod
    def of(
        cls,
        data: pd.DataFrame,
        caption: str,
        runs: pd.DataFrame | None,
        notes: Sequence[str] = (),
        formats: Mapping[str, str] | None = None,
        labels: int = 1,
    ) -> "Table":
        """A frame as it stands, without its index. `formats` has a format spec for a column."""
        specs = [(formats or {}).get(column, "") for column in data.columns]
        rows = [list(map(_text, row, specs)) for row in data.itertuples(index=False)]
        block = Block([str(column) for column in data.columns], rows, labels=labels)
        return cls(caption, [block], data, runs, notes)

    @property
    def full_caption(self) -> str:
        return f"{self.caption} {caveats(self.runs)}".strip()

    def save(self, path: Path) -> None:
        if path.suffix == ".csv":
            said = {"reduced": reduction(self.runs), "stale": staleness(self.runs)}
            said["caution"] = " ".join(cautions(self.runs))
            write_csv(self.data.assign(**{name: s for name, s in said.items() if s}), path)
        else:
            write_text(path, {".md": self.markdown, ".tex": self.latex}[path.suffix]())

    def markdown(self) -> str:
        parts = [markdown(self.full_caption)]
        for block in self.blocks:
            parts += [f"**{markdown(block.title)}**"] if block.title else []
            header, *rows = (
                [_marked_up(cell, markdown, "**{}**") for cell in row]
                for row in [block.header, *block.rows, *block.footer]
            )
            lines = [header, ["---"] * len(header), *rows]
            parts.append("\n".join(f"| {' | '.join(line)} |" for line in lines))
        return "\n\n".join([*parts, markdown(" ".join(self.notes))]).strip() + "\n"

    def _repr_markdown_(self) -> str:
        """On a screen, a table that is too wide breaks each cell before its ±."""
        text = re.sub(r"(?<=±) | (?=\((better|same|worse)\))", "\xa0", self.markdown())
        if any(len(block.header) > 7 for block in self.blocks):
            text = re.sub(r"(?<=\d)E-\d", r"<nobr>\g<0></nobr>", text)
        return re.sub(r" (?=([+−≈=?][°§]?|†\d+)( †\d+)? \|)(?<!\| )", "\xa0", text)

    def latex(self) -> str:
        """Floats to \\input. They need booktabs, and shrink to the line if graphicx is loaded."""
        pages = [page for block in self.blocks for page in _pages(block)]
        continued = f"Continued. {caveats(self.runs)}".strip()
        lines = [r"% Needs \usepackage{booktabs}; with graphicx a wide table shrinks to the line."]
        for number, page in enumerate(pages, 1):
            lines.append(r"\begin{table}[!htbp]")
            lines += [r"\addtocounter{table}{-1}"] if number > 1 else []
            lines.append(rf"\caption{{{latex(continued if number > 1 else self.full_caption)}}}")
            lines += [r"\smallskip\centering\footnotesize\tabcolsep=4pt", *_tabular(page)]
            if number == len(pages) and self.notes:
                lines.append(rf"\par\smallskip\raggedright {latex(' '.join(self.notes))}\par")
            lines.append(r"\end{table}")
        return "\n".join(lines) + "\n"


def write_text(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", newline="\n")


def write_csv(data: pd.DataFrame, path: Path) -> None:
    """Text that a spreadsheet would take for a formula gets the apostrophe that keeps it text."""

    def inert(value: Any) -> Any:
        return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value

    data = data.rename(columns=inert)
    for i, kind in enumerate(data.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            data.isetitem(i, pd.Series(list(map(inert, data.iloc[:, i])), data.index, object))
    data.to_csv(path, index=False, float_format="%.10g", lineterminator="\n")


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    write_text(path, json.dumps(content, indent=1, ensure_ascii=False) + "\n")


def _text(value: Any, spec: str) -> Cell | str:
    if isinstance(value, Cell):
        return value
    if pd.isna(value):
        return ""
    return value if isinstance(value, str) else format(value, spec or _default_spec(value))


def _default_spec(value: Any) -> str:
    return ".4g" if isinstance(value, float) else ""


def _marked_up(cell: Cell | str, escape: Callable[[str], str], bold: str) -> str:
    if isinstance(cell, str):
        return escape(cell)
    text = bold.format(escape(cell.text)) if cell.bold else escape(cell.text)
    return " ".join(filter(None, [text, escape(cell.mark), escape(cell.flag)]))


def _pages(block: Block) -> Iterator[Block]:
    """The block in pieces that stay legible on a page, each with the row labels."""
    widths = [
        2 + max(len(_marked_up(cell, str, "{}")) for cell in column)
        for column in zip(block.header, *block.rows, strict=True)
    ]
    labels = list(range(block.labels))
    groups = [labels]
    for column in range(block.labels, len(widths)):
        if groups[-1] != labels and sum(widths[c] for c in [*groups[-1], column]) > PAGE_CHARACTERS:
            groups.append(labels)
        groups[-1] = [*groups[-1], column]
    for group in groups:
        rows, footer = ([[row[c] for c in group] for row in p] for p in (block.rows, block.footer))
        for start in range(0, len(rows) or 1, PAGE_ROWS):
            end = start + PAGE_ROWS
            header = [block.header[c] for c in group]
            yield Block(header, rows[start:end], footer if end >= len(rows) else (), block.title)


def _tabular(block: Block) -> list[str]:
    def line(row: Row) -> str:
        return " & ".join(_marked_up(cell, latex, r"\textbf{{{}}}") for cell in row) + r" \\"

    columns = len(block.header)
    title = [rf"\multicolumn{{{columns}}}{{l}}{{{latex(block.title)}}} \\"] if block.title else []
    return [
        rf"\sbox0{{\begin{{tabular}}{{{'l' * columns}}}",
        *title,
        r"\toprule",
        line(block.header),
        r"\midrule",
        *map(line, block.rows),
        *([r"\midrule", *map(line, block.footer)] if block.footer else []),
        r"\bottomrule",
        r"\end{tabular}}",
        r"\ifdim\wd0>\linewidth\ifdefined\resizebox",
        r"\sbox2{\box0}\sbox0{\resizebox{\linewidth}{!}{\usebox2}}\fi\fi",
        r"\usebox0",
    ]
