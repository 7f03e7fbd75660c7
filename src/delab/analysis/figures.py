"""Panels and their legend, and a figure with its caption, saved small and always the same."""

import io
import textwrap
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import cached_property, wraps
from itertools import zip_longest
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
from matplotlib.lines import Line2D
from PIL import Image

from delab.analysis import fitting
from delab.analysis.compact import bare_fonts, with_palette
from delab.analysis.page import POINTS, current, figure_height, figure_width, in_words, readable
from delab.analysis.style import FALLBACK_FONT, theme
from delab.analysis.tidy import PROBLEM, caveats, listed, named
from delab.analysis.type_widths import caption_height
from delab.errors import DelabError
from delab.studies.printing import Page

CAPTION = 1.0  # inches that a new figure leaves of the page's height
_DPI, _PREVIEW_DPI = 200, 110
_SQUEEZE = 1.3  # a figure that is higher than the page by a larger factor is split
_ROW = 0.135  # inches, of a legend
_SHARED = "legend"  # marks the one that `legend` made
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
Draw = TypeVar("Draw", bound=Callable[..., Figure])


@dataclass
class About:
    """What a plotting function knows of its figure, and the caption should tell."""

    runs: pd.DataFrame | None = None
    remarks: set[str] = field(default_factory=set)
    code: Sequence[str] = ()  # the files that pseudocode describes
    shares_labels: bool = False  # its panels are ours, and need not repeat an axis label
    benchmark: str = ""  # of all panels, if their titles have no room for it
    sized: bool = False  # by the user, whatever the page
    parts: list[fitting.Part] | None = None  # known once it is laid out; none if it is whole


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
    page: Page = field(default_factory=current, repr=False, kw_only=True)

    formats: ClassVar = ("png", "pdf")

    @cached_property
    def caveats(self) -> str:
        return caveats(self.runs)

    @property
    def full_caption(self) -> str:
        benchmark = about(self.figure).benchmark
        place = "" if benchmark in self.caption else f"All panels show {benchmark}."
        return readable(" ".join(filter(None, [self.caption, place, self.caveats])), self.page)

    def resize(self, width: float, height: float) -> None:
        """In inches, and before the first save. The legend is set in as many columns as now fit."""
        about(self.figure).sized = True
        with matplotlib.rc_context(self.rc):
            _set_width(self.figure, width)
        self.figure.set_figheight(height)

    def files(self, path: Path) -> list[Path]:
        """What `save` writes: a figure too high for the page goes on in NAME_part2, and so on."""
        further = range(2, len(self._laid_out()) + 1)
        return [path, *(path.with_stem(f"{path.stem}_part{number}") for number in further)]

    def save(self, path: Path) -> None:
        suffix = path.suffix[1:]
        for file, part in zip_longest(self.files(path), self._laid_out()):
            if suffix == "png":
                file.write_bytes(with_palette(self._pixels(_DPI, part), _DPI, 256))
            else:
                file.write_bytes(self._drawn(suffix, _DPI, part))

    def png(self, dpi: int = _DPI, colours: int = 256) -> bytes:
        """The whole figure, for a screen."""
        self._laid_out()
        return with_palette(self._pixels(dpi), dpi, colours)

    def preview(self, saved: Path | None = None) -> bytes:
        """A light `png`. Shrinking the file that `save` just wrote costs less than drawing."""
        if saved is None or len(self.files(saved)) > 1:
            return self.png(_PREVIEW_DPI)
        with Image.open(saved) as image:
            size = image.width * _PREVIEW_DPI // _DPI, image.height * _PREVIEW_DPI // _DPI
            small = image.convert("RGB").resize(size, Image.Resampling.HAMMING)
        return with_palette(small, _PREVIEW_DPI, 256)

    def _pixels(self, dpi: int, part: fitting.Part | None = None) -> Image.Image:
        """By way of TIFF, which spends no time on compression."""
        return Image.open(io.BytesIO(self._drawn("tiff", dpi, part)))

    def _drawn(self, suffix: str, dpi: int, part: fitting.Part | None = None) -> bytes:
        buffer, metadata = io.BytesIO(), _UNDATED.get(suffix)
        shown = fitting.showing(self.figure, part) if part else nullcontext()
        with matplotlib.rc_context(self.rc), bare_fonts(), shown as box:
            self.figure.savefig(buffer, format=suffix, dpi=dpi, metadata=metadata, bbox_inches=box)
        return buffer.getvalue()

    def _laid_out(self) -> list[fitting.Part]:
        """Layout costs more than drawing, so it is done once for all formats."""
        figure, known = self.figure, about(self.figure)
        with matplotlib.rc_context(self.rc):
            if known.parts is not None:
                _write_on(figure, self.caveats)
                return known.parts
            room = self._room()
            engine = figure.get_layout_engine()
            if figure.get_constrained_layout() and not known.sized:
                if figure.get_figwidth() > self.page.width:
                    _set_width(figure, figure_width(page=self.page))
                if room < figure.get_figheight() <= _SQUEEZE * room:
                    figure.set_figheight(room)
            _write_on(figure, self.caveats)
            too_high = figure.get_figheight() > room and not known.sized
            fitting.plain_powers(figure)
            if known.shares_labels:
                fitting.share_labels(figure, down=not too_high)
            if engine:
                engine.execute(figure)
                if figure.get_constrained_layout():  # which has placed the titles too
                    fitting.settle(figure)
                figure.set_layout_engine(None)
            known.parts = fitting.split(figure, room) if too_high else []
        width = figure.get_figwidth()
        height = max((p.top - p.bottom for p in known.parts), default=figure.get_figheight())
        if not known.sized and (width > self.page.width or height > room):
            warnings.warn(
                f"a figure of {width:.1f} by {height:.1f} inches does not fit the page, which has "
                f"{self.page.width:g} by {room:.1f} above its caption",
                stacklevel=2,
            )
        return known.parts

    def _room(self) -> float:
        """The page's height above the caption, in inches."""
        page = self.page
        line = page.column if self.figure.get_figwidth() <= page.column else page.width
        return page.height - caption_height(self.full_caption, POINTS * line) / POINTS


def _set_width(figure: Figure, width: float) -> None:
    figure.set_figwidth(width)
    for part in [figure, *figure.subfigs]:
        if any(each.get_gid() == _SHARED for each in part.legends):
            legend(part)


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
    _write_on(figure, caveats(runs))


def _write_on(figure: Any, note: str) -> None:
    if note:
        figure = figure.figure
        lines = textwrap.fill(plain(note), int(17 * figure.get_figwidth()))
        if not figure.get_supxlabel() and not figure.get_constrained_layout():
            room = 0.14 * (lines.count("\n") + 1) / figure.get_figheight()
            figure.subplots_adjust(bottom=figure.subplotpars.bottom + room)
        figure.supxlabel(lines, x=0.99, ha="right", size=7, color=".35")


def plain(text: str) -> str:
    """A name that Matplotlib must neither read as mathematics nor hide for its underscore."""
    if not (
        text := readable(text)
    ).isascii():  # letters that the font lacks would all be the same box
        fonts = [findfont(FontProperties()), findfont(FALLBACK_FONT)]
        letters = {code for font in fonts for code in get_font(font).get_charmap()}
        text = "".join(c if ord(c) in letters or c.isascii() else f"(U+{ord(c):04X})" for c in text)
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")


def wrapped(text: str, letters: int) -> str:
    """In lines of so many letters. An option stays with its value, and a formula in one piece."""
    if "$" in text or len(text) <= letters:
        return text
    lines = textwrap.fill(text.replace(" = ", "\xa0=\xa0"), letters, break_long_words=False)
    return lines.replace("\xa0=\xa0", " = ")


def panels(
    count: int,
    columns: int | None = None,
    height: float | None = None,
    width: float | None = None,
    **subplot: Any,
) -> tuple[Figure, list[Axes]]:
    """A figure with `count` axes in rows of `height` inches, by default as wide as the page.

    Without `columns` and `height`, many panels are made smaller, so that one page holds them.
    """
    line, room = width or figure_width(), figure_height() - CAPTION - 0.6
    if not columns:
        columns = max(1, int(line / 2.2), int(line / 1.6) if count > 2 and line < 4.4 else 1)
        columns = 2 if (count, columns) == (4, 3) else columns
        while not height and 1.5 * ceil(count / columns) > room and line / (columns + 1) > 1.35:
            columns += 1
    columns = min(count, columns)
    rows = ceil(count / columns)
    width = width or (line if columns > 1 else min(line, 4.55))
    if not height:
        height = min(2.2, 0.95 * width / columns, 0.5 * width if rows > 1 else 2.2)
        height = min(height, room / rows) if room / rows > 1.1 else min(height, 1.5)
    figure = Figure(figsize=(width, rows * height + 0.6), layout="constrained")
    about(figure).shares_labels = True
    return figure, [figure.add_subplot(rows, columns, i + 1, **subplot) for i in range(count)]


def problem_panels(
    runs: pd.DataFrame, columns: int | None = None, *, axes: Any = None, **size: Any
) -> tuple[Figure, Iterator[tuple[Axes, pd.DataFrame]]]:
    """A figure, and a titled axes with the runs of each problem: new `panels`, or your `axes`."""
    groups = named(runs).groupby(PROBLEM, sort=False)
    own = axes is None
    axes = panels(len(groups), columns, **size)[1] if own else listed(np.ravel(axes))
    if len(axes) < len(groups):
        raise DelabError(f"{len(groups)} problems need as many axes, not {len(axes)}")
    figure = axes[0].figure.figure
    benchmarks = {benchmark for benchmark, _ in groups.groups}
    inches = figure.get_figwidth() / axes[0].get_gridspec().ncols if own else np.inf
    if short := len(benchmarks) == 1 and inches < 2:
        about(figure).benchmark = benchmarks.pop()
    for i, (ax, ((benchmark, function), _)) in enumerate(zip(axes, groups, strict=False)):
        letter = f"({ascii_lowercase[i]}) " if 1 < len(groups) <= len(ascii_lowercase) else ""
        title = f"{letter}{in_words(function)}" + ("" if short else f", {benchmark}")
        ax.set_title(plain(textwrap.fill(title, int(min(15 * inches - 6, 80)))))
    about(figure).runs = runs
    stamp(figure, runs)
    return figure, zip(axes, (group for _, group in groups), strict=False)


def legend(figure: Any, height: float = 0) -> None:
    """One legend above all panels of a figure or subfigure, in as many columns as fit.

    Blank rows bring it to about `height` inches, so that panels under two legends line up.
    """
    entries = {
        label: handle
        for ax in figure.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    earlier = [old for old in figure.legends if old.get_gid() == _SHARED]
    for old in earlier:
        old.remove()
    if entries:
        labels, columns = legend_layout(list(entries), figure.bbox.width / figure.dpi)
        if isinstance(figure, Figure) and not earlier:
            figure.set_figheight(figure.get_figheight() + legend_height(labels, columns) - _ROW)
        place = "outside upper center" if figure.figure.get_constrained_layout() else "upper center"
        look = {"loc": place, "ncols": columns, "handlelength": 3, "columnspacing": 1.2}
        blank = max(0, round((height - legend_height(labels, columns)) / _ROW))
        pairs, filled = list(zip(entries.values(), labels, strict=True)), []
        for column in np.array_split(range(len(pairs)), columns):
            filled += [(Line2D([], [], linestyle=""), " ")] * blank + [pairs[i] for i in column]
        figure.legend(*zip(*filled, strict=True), **look).set_gid(_SHARED)


def legend_layout(labels: list[str], inches: float) -> tuple[list[str], int]:
    """The labels, broken where they are longer than a legend is wide, and the columns that fit."""
    size = FontProperties(size=matplotlib.rcParams["legend.fontsize"]).get_size_in_points()
    letter, handle = 0.6 * size / 72, 5 * size / 72
    most = max(8, int((inches - handle) / letter))
    labels = [wrapped(label, most) for label in labels]
    widths = np.array([handle + letter * max(map(len, each.split("\n"))) for each in labels])
    for rows in range(1, len(labels)):
        columns = ceil(len(labels) / rows)
        if sum(column.max() for column in np.array_split(widths, columns)) <= inches:
            return labels, columns
    return labels, 1


def legend_height(labels: list[str], columns: int) -> float:
    """In inches."""
    heights = np.array([_ROW * (1 + 0.85 * label.count("\n")) for label in labels])
    return max(column.sum() for column in np.array_split(heights, columns))
