"""A table, written as Markdown and LaTeX in its layout and as CSV with its numbers."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd

from delab.analysis.markup import file_name, markdown
from delab.analysis.page import current, readable
from delab.analysis.tables.blocks import Block, Cell
from delab.analysis.tables.floats import floats
from delab.analysis.tidy import Caveats
from delab.studies.printing import Page

# What a spreadsheet would compute: text, other than a number, that starts with a sign.
_FORMULA = re.compile(r"(?![+-]?(\d+\.?\d*|\.\d+|inf)(e[+-]?\d+)?$)\s*[=+@-]", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Table:
    """`runs` are the rows of the tidy table that it shows: they tell if it is reduced or stale."""

    caption: str
    blocks: Sequence[Block]
    data: pd.DataFrame  # the numbers, for the CSV file
    runs: pd.DataFrame | None
    notes: Sequence[str] = ()
    tallies: pd.DataFrame | None = None  # as from stats.tally
    label: str = field(default="", kw_only=True)  # for \ref; by default the file's name
    page: Page = field(default_factory=current, repr=False, kw_only=True)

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

    @cached_property
    def caveats(self) -> Caveats:
        return Caveats.of(self.runs)

    @property
    def full_caption(self) -> str:
        return readable(f"{self.caption} {self.caveats}".strip(), self.page)

    def save(self, path: Path) -> None:
        if path.suffix == ".csv":
            said = self.caveats._asdict()
            write_csv(self.data.assign(**{name: s for name, s in said.items() if s}), path)
        else:
            table = self if self.label else replace(self, label=file_name(path.stem))
            write_text(path, {".md": table.markdown, ".tex": table.latex}[path.suffix]())

    def markdown(self) -> str:
        parts = [markdown(self.full_caption)]
        blocks, notes = self._readable()
        for block in blocks:
            parts += [f"**{markdown(block.title)}**"] if block.title else []
            header, *rows = (
                list(map(_marked_up, row)) for row in [block.header, *block.rows, *block.footer]
            )
            lines = [header, ["---"] * len(header), *rows]
            parts.append("\n".join(f"| {' | '.join(line)} |" for line in lines))
        return "\n\n".join([*parts, markdown(notes)]).strip() + "\n"

    def _repr_markdown_(self) -> str:
        """On a screen, a table that is too wide breaks each cell before its ±."""
        text = re.sub(r"(?<=±) | (?=\((better|same|worse)\))", "\xa0", self.markdown())
        if any(len(block.header) > 7 for block in self.blocks):
            text = re.sub(r"(?<=\d)E-\d", r"<nobr>\g<0></nobr>", text)
        return re.sub(r" (?=([+−≈=?][°§]?|†\d+)( †\d+)? \|)(?<!\| )", "\xa0", text)

    def latex(self) -> str:
        """Floats to \\input, laid out for its `page`. They need booktabs."""
        continued = readable(f"Continued. {self.caveats}".strip(), self.page)
        blocks, notes = self._readable()
        return floats(blocks, (self.full_caption, continued), notes, self.label, self.page)

    def _readable(self) -> tuple[list[Block], str]:
        def cell(each: Cell | str) -> Cell | str:
            text = each if isinstance(each, str) else each.text
            if "[" not in text:  # options alone are settings here, to be typed as they stand
                return each
            text = readable(text, self.page)
            return text if isinstance(each, str) else replace(each, text=text)

        blocks = [
            replace(
                block,
                header=[readable(h, self.page) if isinstance(h, str) else h for h in block.header],
                rows=[list(map(cell, row)) for row in block.rows],
                title=readable(block.title, self.page),
            )
            for block in self.blocks
        ]
        return blocks, readable(" ".join(self.notes), self.page)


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


def _marked_up(cell: Cell | str) -> str:
    if isinstance(cell, str):
        return markdown(cell)
    text = f"**{markdown(cell.text)}**" if cell.bold else markdown(cell.text)
    return " ".join(filter(None, [text, markdown(cell.mark), markdown(cell.flag)]))
