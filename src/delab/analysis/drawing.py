"""Boxes and arrows for schematics."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

Point = tuple[float, float]


def canvas(ax: Axes, width: float, height: float) -> None:
    """Turn an axes into a blank sheet with these coordinates."""
    ax.set(xlim=(0, width), ylim=(0, height))
    ax.set_axis_off()


def box(ax: Axes, centre: Point, size: Point, text: str, colour: str = ".4") -> FancyBboxPatch:
    corner = (centre[0] - size[0] / 2, centre[1] - size[1] / 2)
    fill = to_rgba(colour, 0.12)
    patch = FancyBboxPatch(corner, *size, "round,pad=0,rounding_size=0.1", fc=fill, ec=colour)
    ax.add_patch(patch)
    ax.text(*centre, text, ha="center", va="center")
    return patch


def arrow(ax: Axes, start: Any, end: Any, colour: str = ".25", **look: Any) -> None:
    """From a point or a box to another; at a box it stops at the edge."""
    ends = [_anchor(start), _anchor(end)]
    (a, patch_a), (b, patch_b) = ends
    look = {"arrowstyle": "-|>", "mutation_scale": 9, "color": colour, **look}
    ax.add_patch(FancyArrowPatch(a, b, patchA=patch_a, patchB=patch_b, **look))


def _anchor(end: Any) -> tuple[Point, FancyBboxPatch | None]:
    if isinstance(end, FancyBboxPatch):
        return (end.get_x() + end.get_width() / 2, end.get_y() + end.get_height() / 2), end
    return (end[0], end[1]), None
