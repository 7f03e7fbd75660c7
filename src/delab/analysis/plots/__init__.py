"""Plots of tidy tables. Each returns a Matplotlib figure, which is yours to change.

Those with a panel for each problem take the `columns`, `width` and `height` of `panels`, or your
own `axes`, on which they leave the legend to you.
"""

from delab.analysis.drawing import arrow, box, canvas
from delab.analysis.figures import legend, panels, plain, problem_panels
from delab.analysis.page import figure_width
from delab.analysis.plots.critical import critical_difference
from delab.analysis.plots.curves import convergence, diagnostics
from delab.analysis.plots.overall import ecdf, ranks, target_curves
from delab.analysis.plots.sweeps import heat_map, sensitivity, surface
from delab.analysis.plots.typesetting import pseudocode
from delab.analysis.style import BLUE, GREEN, ORANGE, PALETTE, RED, styles, use_theme
from delab.analysis.tidy import grid_values

__all__ = [
    "BLUE", "COLUMN", "GREEN", "ORANGE", "PALETTE", "RED", "WIDTH", "arrow", "box", "canvas",
    "convergence", "critical_difference", "diagnostics", "ecdf", "grid_values", "heat_map",
    "legend", "panels", "plain", "problem_panels", "pseudocode", "ranks", "sensitivity", "styles",
    "surface", "target_curves", "use_theme",
]  # fmt: skip

WIDTH: float  # inches: a figure across the page of params.yaml
COLUMN: float  # and one in a column of it


def __getattr__(name: str) -> float:
    if name not in ("WIDTH", "COLUMN"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return figure_width(column=name == "COLUMN")
