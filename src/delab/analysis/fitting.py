"""Make a figure fit for print: no repeated labels, no tiny exponents, and parts of a page each."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from math import ceil
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatterSciNotation
from matplotlib.transforms import Bbox


class Part(NamedTuple):
    """Some rows of a figure. Heights are in inches, from the figure's lower edge."""

    bottom: float
    top: float
    hidden: list[Artist]


class _PlainPowers(LogFormatterSciNotation):
    """1E−08, as in the tables: a raised exponent would be set in 5 points."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        if not super().__call__(x, pos):
            return ""
        low, high = sorted(self.axis.get_view_interval())  # type: ignore[union-attr]
        if low > 1e-4 and high < 1e5:
            return f"{x:g}"
        digits, exponent = f"{x:.4E}".split("E")
        return f"{float(digits):g}E{exponent}".replace("-", "−")


def plain_powers(figure: Figure) -> None:
    for axis in (axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)):
        if axis.get_scale() == "log":
            if type(axis.get_major_formatter()) is LogFormatterSciNotation:
                axis.set_major_formatter(_PlainPowers())
            if type(axis.get_minor_formatter()) is LogFormatterSciNotation:
                axis.set_minor_formatter(_PlainPowers(labelOnlyBase=False))


def share_labels(figure: Figure, down: bool = True) -> None:
    """Hide an axis label that the panel to the left has too or, if `down`, the panel below."""
    boxes = {ax: ax.bbox.frozen() for ax in figure.axes if ax.name == "rectilinear"}
    for ax, box in boxes.items():
        x, y = box.x0 + box.width / 2, box.y0 + box.height / 2
        left = {b.x1: a for a, b in boxes.items() if b.x1 < x and b.containsy(y)}
        below = {b.y1: a for a, b in boxes.items() if b.y1 < y and b.containsx(x) and down}
        ax.yaxis.label.set_visible(not left or left[max(left)].get_ylabel() != ax.get_ylabel())
        ax.xaxis.label.set_visible(not below or below[max(below)].get_xlabel() != ax.get_xlabel())


def settle(figure: Any) -> None:
    """Fix a layout for good. Its solver's last digits differ from run to run, and can move a
    pixel. A title that stands in its usual place need not look for one in every drawing."""
    for part in figure.subfigs:
        part.bbox_relative.set_points(part.bbox_relative.get_points().round(9))
        settle(part)
    for ax in figure.axes:
        in_layout = ax.get_in_layout()
        ax.set_position(Bbox(ax.get_position(original=True).get_points().round(9)))
        ax.set_in_layout(in_layout)
        if ax.name == "rectilinear" and ax.title.get_position()[1] == 1:
            ax._autotitlepos = False


def split(figure: Figure, room: float) -> list[Part]:
    """A figure that has been laid out, cut between its rows into parts of at most `room` inches.

    Each part keeps the margins above and below all rows, where the legend and the notes stand.
    """
    spans = {
        each: box.intervaly / figure.dpi
        for each in _units(figure, room)
        if (box := each.get_tightbbox()) and box.height
    }
    rows: list[list[float]] = []
    for bottom, top in sorted(map(tuple, spans.values()), key=lambda span: -span[1]):
        if rows and top > rows[-1][0] + 0.02:
            rows[-1][0] = min(rows[-1][0], bottom)
        else:
            rows.append([bottom, top])
    parts = []
    for count in range(1, len(rows) + 1):
        head, foot = figure.get_figheight() - rows[0][1], rows[-1][0]
        ends = [ceil(i * len(rows) / count) for i in range(count + 1)]
        cuts = [(rows[b - 1][0], rows[a][1]) for a, b in pairwise(ends)]
        parts = [
            Part(
                low - foot, high + head, [a for a, s in spans.items() if not low < s.mean() < high]
            )
            for low, high in cuts
        ]
        if all(part.top - part.bottom <= room for part in parts):
            break
    return parts


def _units(figure: Any, room: float) -> Iterator[Artist]:
    """What is not cut: a subfigure that fits, a panel, a line of text."""
    inner = {ax for part in figure.subfigs for ax in part.axes}
    yield from (ax for ax in figure.axes if ax not in inner)
    yield from (text for text in figure.texts if text not in _margins(figure.figure))
    yield from figure.artists
    for part in figure.subfigs:
        if part.bbox.height / figure.dpi > room:
            yield from [*_units(part, room), *part.legends]
        elif part.axes:
            yield part


def _margins(figure: Figure) -> dict[Any, float]:
    """The texts around all panels, each with its height as a share of the figure's."""
    shares = {figure.get_supxlabel(): 0.0, figure.get_supylabel(): 0.5, figure.get_suptitle(): 1.0}
    return {t: shares[t.get_text()] for t in figure.texts if t.get_text() in shares.keys() - {""}}


@contextmanager
def showing(figure: Figure, part: Part) -> Iterator[Bbox]:
    """The figure with only this part visible, and the box to save. Its legend follows the box."""
    height = figure.get_figheight()
    shown = [each for each in part.hidden if each.get_visible()]
    places = {text: text.get_position()[1] for text in _margins(figure)}
    for text, share in _margins(figure).items():
        shift = (1 - share) * part.bottom + share * (part.top - height)
        text.set_y(places[text] + shift / height)
    for each in shown:
        each.set_visible(False)
    try:
        yield Bbox.from_extents(0, part.bottom, figure.get_figwidth(), part.top)
    finally:
        for each in shown:
            each.set_visible(True)
        for text, y in places.items():
            text.set_y(y)
