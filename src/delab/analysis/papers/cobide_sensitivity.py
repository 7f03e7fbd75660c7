"""Figure 5 of the CoBiDE paper: the mean error over a grid of pb and ps."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from delab.analysis import plots
from delab.analysis.figures import Plot
from delab.analysis.report import NoRuns, Report
from delab.analysis.stats import ZERO, zeroed
from delab.analysis.style import RED
from delab.analysis.tables import Table

RECOMMENDED = {"pb": (0.2, 0.7), "ps": (0.3, 0.7)}
RANGES = " and ".join(f"{low} ≤ {name} ≤ {high}" for name, (low, high) in RECOMMENDED.items())


def figure(report: Report) -> Plot:
    runs = _swept(report)
    caption = (
        "Mean error of CoBiDE over pb and ps: the paper's surfaces, seen from above. The frame "
        f"holds the points that it recommends, {RANGES}. It does not say what ps = 0 means, nor "
        "how many runs a point had; here the covariance always takes at least two individuals, "
        "and the full protocol has 25 runs."
    )
    if (runs.groupby(["pb", "ps"])["algorithm"].nunique() > 1).any():
        caption += " Whatever else the experiment varies is pooled."
    plot = plots.sensitivity(runs, caption, "pb", "ps")
    for ax in plot.figure.axes:
        if ax.get_xlabel() == "pb":  # neither a colour bar nor a panel with nothing to draw
            _frame(ax, runs)
        elif ax.get_ylabel() and ax.get_yscale() == "linear":
            ax.yaxis.set_major_formatter("{x:.4g}")  # a common factor would run into the title
    return plot


def _frame(ax: Axes, runs: pd.DataFrame) -> None:
    """The map gives each value of the grid one unit of its axis."""
    (left, right), (bottom, top) = (
        ((values < low).sum(), (values <= high).sum())
        for name, (low, high) in RECOMMENDED.items()
        for values in [runs[name].unique()]
    )
    if left < right and bottom < top:
        size = right - left, top - bottom
        ax.add_patch(Rectangle((left, bottom), *size, fill=False, ec=RED, lw=1.5, clip_on=False))


def table(report: Report) -> Table:
    runs = zeroed(_swept(report), ZERO)
    rows = []
    for (benchmark, function), part in runs.groupby(["benchmark", "function"], sort=False):
        points = part.groupby(["pb", "ps"])["error"].mean().reset_index()
        inside = np.all([points[n].between(*ends) for n, ends in RECOMMENDED.items()], axis=0)
        best = points[points["error"] == points["error"].min()]
        where = "{:g}, {:g}".format(*best.iloc[0]) if len(best) == 1 else f"{len(best)} points"
        row = {"Benchmark": benchmark, "Function": function, "Best pb, ps": where}
        row["Best"] = points["error"].min()
        for name, errors in [
            ("inside", points["error"][inside]),
            ("outside", points["error"][~inside]),
        ]:
            row |= {f"Median {name}": errors.median(), f"Worst {name}": errors.max()}
        rows.append(row)
    data = pd.DataFrame(rows)
    caption = f"The mean errors of Figure 5, inside and outside the recommended {RANGES}."
    note = (
        f"Errors below {ZERO:.0E} count as 0. The best of many noisy means is too low by chance, "
        "so its place is no recommendation."
    )
    return Table.of(data, caption, runs, [note], dict.fromkeys(data.columns[3:], ".2E"), labels=2)


def finding(report: Report) -> str:
    data = report.table("table_sensitivity").data.dropna()
    if data.empty:
        raise NoRuns("the grid has no points on one side of the recommended range")
    gap = data["Median inside"] - data["Median outside"]
    close = data["Worst inside"] <= 2 * data["Best"]
    return (
        f"The median point of the recommended range beats that of the rest of the grid on "
        f"{(gap < 0).sum()} of {len(data)} functions and loses on {(gap > 0).sum()}. On "
        f"{close.sum()} functions every recommended point is within a factor of 2 of the best "
        "point. These are descriptions, not tests."
    )


def _swept(report: Report) -> pd.DataFrame:
    """The runs of the grid, with the columns pb and ps."""
    runs = report.select("figure_5")
    grid = plots.grid_values(runs)
    if not RECOMMENDED.keys() <= set(grid):
        raise NoRuns("the grid of figure_5 does not hold both pb and ps")
    return runs.join(grid[list(RECOMMENDED)])
