"""A figure with its caption, saved small and byte for byte the same; panels; source listings."""

import inspect
import io
import textwrap
from dataclasses import dataclass
from math import ceil
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from delab.analysis.style import theme
from delab.analysis.tidy import reduction

WIDTH = 7.0  # inches: two columns of a journal
_SHARED = "legend"  # marks the one that `legend` made
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


@dataclass(frozen=True, eq=False)
class Plot:
    """`runs` are the rows of the tidy table that it shows, or None for a drawing."""

    figure: Figure
    caption: str
    runs: pd.DataFrame | None
    source: str = ""  # of a listing, which a notebook shows as text

    formats: ClassVar = ("png", "pdf")

    @property
    def full_caption(self) -> str:
        return f"{self.caption} {reduction(self.runs)}".strip()

    def resize(self, width: float, height: float) -> None:
        """In inches. The legend above the panels is set anew, in as many columns as now fit.

        Call it before the first save, which fixes the layout.
        """
        if width < 0.75 * self.figure.get_figwidth():
            for ax in self.figure.axes:
                ax.title.set_text(ax.get_title().replace(", ", "\n", 1))
        self.figure.set_figwidth(width)
        if self.figure.legends and self.figure.legends[0].get_gid() == _SHARED:
            self.figure.legends[0].remove()
            with theme():
                legend(self.figure)
        self.figure.set_figheight(height)

    def save(self, path: Path) -> None:
        suffix = path.suffix[1:]
        path.write_bytes(self.png() if suffix == "png" else self._drawn(suffix, dpi=200))

    def png(self, dpi: int = 200, colours: int = 256) -> bytes:
        """With a palette, which takes a third of the space."""
        image = Image.open(io.BytesIO(self._drawn("png", dpi))).convert("RGB")
        buffer = io.BytesIO()
        image = image.quantize(colours, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE)
        image.save(buffer, "png", dpi=(dpi, dpi))
        return buffer.getvalue()

    def _drawn(self, suffix: str, dpi: int) -> bytes:
        buffer = io.BytesIO()
        with theme():
            if reduced := reduction(self.runs):
                lines = textwrap.fill(reduced, int(17 * self.figure.get_figwidth()))
                self.figure.supxlabel(plain(lines), x=0.99, ha="right", size=7, color=".35")
            # Layout costs more than drawing, so it is done once for all formats.
            if engine := self.figure.get_layout_engine():
                engine.execute(self.figure)
                self.figure.set_layout_engine(None)
            self.figure.savefig(buffer, format=suffix, dpi=dpi, metadata=_UNDATED.get(suffix))
        return buffer.getvalue()


def plain(text: str) -> str:
    """A name that matplotlib must not read as mathematics."""
    return text.replace("$", r"\$")


def panels(
    count: int, columns: int | None = None, height: float = 2.2
) -> tuple[Figure, list[Axes]]:
    """A figure of the page's width with `count` axes, in rows of `height` inches."""
    columns = min(count, columns or (2 if count == 4 else 3))
    rows = ceil(count / columns)
    width = WIDTH if columns > 1 else 0.65 * WIDTH
    figure = Figure(figsize=(width, rows * height + 0.6), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def legend(figure: Figure) -> None:
    """One legend above all panels, in as many columns as fit."""
    entries = {
        label: handle
        for ax in figure.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    if entries:
        fitting = int(figure.get_figwidth() / (0.65 + 0.065 * max(map(len, entries)))) or 1
        rows = ceil(len(entries) / fitting)
        figure.set_figheight(figure.get_figheight() + 0.17 * (rows - 1))
        columns = ceil(len(entries) / rows)
        figure.legend(
            entries.values(), entries, loc="outside upper center", ncols=columns, handlelength=3
        ).set_gid(_SHARED)


def listing(caption: str, *objects: Any) -> Plot:
    """The source of some classes or functions, which answers a figure of pseudocode."""
    sources = (inspect.getsource(inspect.unwrap(getattr(o, "py_func", o))) for o in objects)
    source = "\n\n".join(map(textwrap.dedent, sources)).rstrip()
    line_height = 7 * 1.25 / 72
    figure = Figure(figsize=(WIDTH - 0.7, line_height * (source.count("\n") + 3)))
    for number, line in enumerate(source.splitlines(), 1):
        y = 1 - (number + 0.75) * line_height / figure.get_figheight()
        figure.text(0.02, y, line, family="DejaVu Sans Mono", size=7, parse_math=False)
    return Plot(figure, caption, None, source)
