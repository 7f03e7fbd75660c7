"""Panels and their legend, and a figure with its caption, saved small and always the same."""

import io
import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import wraps
from math import ceil
from pathlib import Path
from string import ascii_lowercase
from typing import Any, ClassVar, TypeVar, cast
from weakref import WeakKeyDictionary

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from PIL import Image

from delab.analysis.style import theme
from delab.analysis.tidy import PROBLEM, caveats, listed, named

WIDTH, COLUMN = 7.0, 3.4  # inches: the text of a two-column journal, and one column
_SHARED = "legend"  # marks the one that `legend` made
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
Draw = TypeVar("Draw", bound=Callable[..., Figure])


@dataclass
class About:
    """What a plotting function knows of its figure, and the caption should tell."""

    runs: pd.DataFrame | None = None
    remarks: set[str] = field(default_factory=set)
    code: Sequence[str] = ()  # the files that pseudocode describes


_ABOUT: WeakKeyDictionary[Figure, About] = WeakKeyDictionary()


def about(figure: Any) -> About:
    return _ABOUT.setdefault(figure.figure, About())


@dataclass(frozen=True, eq=False)
class Plot:
    """`runs` are the rows of the tidy table that it shows, or None for a drawing."""

    figure: Figure
    caption: str
    runs: pd.DataFrame | None
    # Ticks are made only when the figure is drawn, by which time the settings may be others.
    rc: Any = field(default_factory=matplotlib.rcParams.copy, repr=False, kw_only=True)

    formats: ClassVar = ("png", "pdf")

    @property
    def full_caption(self) -> str:
        return f"{self.caption} {caveats(self.runs)}".strip()

    def resize(self, width: float, height: float) -> None:
        """In inches, and before the first save. The legend is set in as many columns as now fit."""
        if width < 0.75 * self.figure.get_figwidth():
            for ax in self.figure.axes:
                ax.title.set_text(ax.get_title().replace(", ", "\n", 1))
        self.figure.set_figwidth(width)
        if self.figure.legends and self.figure.legends[0].get_gid() == _SHARED:
            with matplotlib.rc_context(self.rc):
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
        with matplotlib.rc_context(self.rc):
            stamp(self.figure, self.runs)
            # Layout costs more than drawing, so it is done once for all formats.
            if engine := self.figure.get_layout_engine():
                engine.execute(self.figure)
                self.figure.set_layout_engine(None)
            self.figure.savefig(buffer, format=suffix, dpi=dpi, metadata=_UNDATED.get(suffix))
        return buffer.getvalue()


def captioned(*positional: str) -> Callable[[Draw], Draw]:
    """Lets a plot be called as `plot(runs, caption, *positional)`. It then returns a `Plot`."""

    def decorate(draw: Draw) -> Draw:
        @wraps(draw)
        def call(runs: pd.DataFrame, caption: str | None = None, *args: Any, **named: Any) -> Any:
            if caption is None:
                return draw(runs, **named)
            with theme():
                figure = draw(runs, **dict(zip(positional, args, strict=False)), **named)
                return Plot(figure, " ".join([caption, *sorted(about(figure).remarks)]), runs)

        return cast(Draw, call)

    return decorate


def stamp(figure: Any, runs: pd.DataFrame | None) -> None:
    """Write on the image that its runs are reduced or stale, since a caption can get lost."""
    if note := caveats(runs):
        figure = figure.figure
        lines = textwrap.fill(note, int(17 * figure.get_figwidth()))
        if not figure.get_supxlabel() and not figure.get_constrained_layout():
            room = 0.14 * (lines.count("\n") + 1) / figure.get_figheight()
            figure.subplots_adjust(bottom=figure.subplotpars.bottom + room)
        figure.supxlabel(plain(lines), x=0.99, ha="right", size=7, color=".35")


def plain(text: str) -> str:
    """A name that Matplotlib must neither read as mathematics nor hide for its underscore."""
    if not text.isascii():  # letters that the font lacks would all be the same box
        letters = get_font(findfont(FontProperties())).get_charmap()
        text = "".join(c if ord(c) in letters or c.isascii() else f"(U+{ord(c):04X})" for c in text)
    return "\u200b" * text.startswith("_") + text.replace("$", r"\$")


def panels(
    count: int,
    columns: int | None = None,
    height: float = 2.2,
    width: float | None = None,
    **subplot: Any,
) -> tuple[Figure, list[Axes]]:
    """A figure with `count` axes in rows of `height` inches, by default as wide as the page."""
    fitting = max(1, int((width or WIDTH) / 2.2))
    columns = min(count, columns or (2 if (count, fitting) == (4, 3) else fitting))
    rows = ceil(count / columns)
    width = width or (WIDTH if columns > 1 else 0.65 * WIDTH)
    figure = Figure(figsize=(width, rows * height + 0.6), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, i + 1, **subplot) for i in range(count)]


def problem_panels(
    runs: pd.DataFrame, columns: int | None = None, *, axes: Any = None, **size: Any
) -> tuple[Figure, Iterator[tuple[Axes, pd.DataFrame]]]:
    """A figure, and a titled axes with the runs of each problem: new `panels`, or your `axes`."""
    groups = named(runs).groupby(PROBLEM, sort=False)
    own = axes is None
    axes = panels(len(groups), columns, **size)[1] if own else listed(np.ravel(axes))
    if len(axes) < len(groups):
        raise ValueError(f"{len(groups)} problems need as many axes, not {len(axes)}")
    for i, (ax, ((benchmark, function), _)) in enumerate(zip(axes, groups, strict=False)):
        letter = f"({ascii_lowercase[i]}) " if 1 < len(groups) <= len(ascii_lowercase) else ""
        ax.set_title(plain(f"{letter}{function}, {benchmark}"))
    figure = axes[0].figure.figure
    about(figure).runs = runs
    stamp(figure, runs)
    return figure, zip(axes, (group for _, group in groups), strict=False)


def legend(figure: Any) -> None:
    """One legend above all panels of a figure or subfigure, in as many columns as fit."""
    entries = {
        label: handle
        for ax in figure.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    earlier = [old for old in figure.legends if old.get_gid() == _SHARED]
    for old in earlier:
        old.remove()
    if entries:
        inches = figure.bbox.width / figure.dpi
        rows = ceil(len(entries) / (int(inches / (0.65 + 0.065 * max(map(len, entries)))) or 1))
        if isinstance(figure, Figure) and not earlier:
            figure.set_figheight(figure.get_figheight() + 0.17 * (rows - 1))
        place = "outside " * figure.figure.get_constrained_layout() + "upper center"
        look = {"loc": place, "ncols": ceil(len(entries) / rows), "handlelength": 3}
        figure.legend(entries.values(), entries, **look).set_gid(_SHARED)
