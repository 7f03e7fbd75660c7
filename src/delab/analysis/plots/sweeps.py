"""The final error over the options of a grid, a panel for each problem."""

import json
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from delab.analysis.figures import captioned, plain, problem_panels
from delab.analysis.page import in_words
from delab.analysis.plots import scales
from delab.analysis.stats import ZERO
from delab.analysis.style import styles
from delab.analysis.tidy import NoRuns, grid_values


@captioned("x", "y")
def sensitivity(
    runs: pd.DataFrame,
    *,
    x: str,
    y: str | None = None,
    centre: str = "mean",
    zero: float = ZERO,
    scale: str | None = None,
    standard: Any = None,
    **layout: Any,
) -> Figure:
    """The mean or median error over the option `x`, with the quartiles, for each swept algorithm.

    The values are evenly spaced, and a dotted line marks the `standard` one. `y` asks for a
    `heat_map`.
    """
    if y is not None:
        return heat_map(runs, x=x, y=y, zero=zero, **layout)
    figure, problems = problem_panels(runs, **layout)
    forms = runs[["algorithm", "grid"]].drop_duplicates()
    style = styles(map(_less_grid, *forms.to_numpy().T), bases=runs.attrs.get("bases"))
    for ax, problem in problems:
        if _say_if_solved(ax, problem, zero):
            continue
        places, ticks = _places(problem, x)
        swept = pd.Series(map(_less_grid, problem["algorithm"], problem["grid"]), problem.index)
        for algorithm, part in problem[places.notna()].groupby(swept, sort=False):
            at, errors = zip(*part["error"].groupby(places), strict=True)
            points = np.array([scales.centre_and_quartiles(e.to_numpy(), centre) for e in errors])
            middle, low, high = scales.floored(ax, points.T, part, zero)
            label = plain(_curve_label(part) or algorithm)
            ax.plot(at, middle, label=label, markersize=3.5, **style[algorithm])
            ax.vlines(at, low, high, color=style[algorithm]["color"], alpha=0.35, linewidth=3)
        ax.set_xticks(range(len(ticks)), map(_tick, ticks), rotation=45 if len(ticks) > 7 else 0)
        ax.set_xlabel(plain(in_words(x)))
        scales.scale_values(ax, f"{centre.capitalize()} {scales.quantity(problem)}", scale)
        if standard in ticks:
            ax.axvline(ticks.index(standard), color=".3", linestyle=":", linewidth=1)
    if layout.get("axes") is None:
        scales.finish(figure)
    return figure


def heat_map(runs: pd.DataFrame, *, x: str, y: str, zero: float = ZERO, **layout: Any) -> Figure:
    """The mean error over two options. Each of their values takes one unit of its axis."""
    figure, problems = problem_panels(runs, **layout)
    for ax, problem in problems:
        if not _say_if_solved(ax, problem, zero):
            means = _means(ax, problem, x, y, zero).rename(index=_tick, columns=_tick)
            norm = LogNorm() if scales.spans_decades(means.to_numpy()) else Normalize()
            bar = {"label": f"Mean {scales.quantity(problem)}"}
            bar |= {} if isinstance(norm, LogNorm) else {"format": "{x:.4g}"}
            ticks = {"xticklabels": ceil(means.shape[1] / 6), "yticklabels": ceil(len(means) / 11)}
            sns.heatmap(means, ax=ax, norm=norm, cmap="viridis", cbar_kws=bar, **ticks)
            ax.invert_yaxis()
            ax.tick_params(rotation=0)
            if means.columns.str.len().max() > 5:
                ax.tick_params(axis="x", rotation=45)
            ax.set(xlabel=plain(in_words(x)), ylabel=plain(in_words(y)))
    return figure


def surface(runs: pd.DataFrame, *, x: str, y: str, zero: float = ZERO, **layout: Any) -> Figure:
    """The mean error over two numeric options in 3-D; its logarithm where it spans decades."""
    figure, problems = problem_panels(runs, **{"projection": "3d", "height": 2.3, **layout})
    ax: Any
    for ax, problem in problems:
        means, label = _means(ax, problem, x, y, zero), f"mean {scales.quantity(problem)}"
        z = means.to_numpy()
        if scales.spans_decades(z):
            z, label = np.log10(z), f"log₁₀ {label}"
        grid = np.meshgrid(means.columns.to_numpy(float), means.index.to_numpy(float))
        ax.plot_surface(*grid, z, cmap="viridis", edgecolor=".2", linewidth=0.2)
        for axis, text in [
            (ax.xaxis, plain(in_words(x))),
            (ax.yaxis, plain(in_words(y))),
            (ax.zaxis, ""),
        ]:
            ticks = MaxNLocator(5, steps=[1, 2, 5])
            axis.set(major_locator=ticks, major_formatter="{x:.3g}", label_text=text)
            axis.labelpad = -6
            axis.set_tick_params(pad=-2 if text else 1, labelsize=7)
        # The layout sees no label of a 3-D axes, and the next panel would cover one at its side.
        ax.text2D(1, 0.93, label, transform=ax.transAxes, ha="right", size=7)
        ax.set_box_aspect(None, zoom=0.88)
    return figure


def _means(ax: Axes, runs: pd.DataFrame, x: str, y: str, zero: float) -> pd.DataFrame:
    (across, xs), (up, ys) = _places(runs, x), _places(runs, y)
    means = runs["error"].groupby([up, across]).mean().unstack()
    return pd.DataFrame(scales.floored(ax, means.to_numpy(), runs, zero), ys, xs)


def _say_if_solved(ax: Axes, runs: pd.DataFrame, zero: float) -> bool:
    """A sweep that changes nothing has no shape to draw."""
    if solved := scales.quantity(runs) == "error" and bool(runs["error"].max() < zero):
        ax.text(0.5, 0.5, f"Every run ends\nbelow {zero:.0E}", ha="center", va="center")
        ax.set(xticks=[], yticks=[])
    return solved


def _places(runs: pd.DataFrame, option: str) -> tuple[pd.Series, list[Any]]:
    """Each run's place among the option's values: numbers in rising order, others as listed."""
    grid = grid_values(runs)
    if option not in grid:
        raise NoRuns(f"the grid has no option {option!r}, only {list(grid)}")
    values = grid[option].dropna().unique().tolist()
    values = sorted(values) if pd.api.types.is_numeric_dtype(grid[option]) else values
    return grid[option].map({value: i for i, value in enumerate(values)}), values


def _tick(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else plain(str(value))


def _curve_label(runs: pd.DataFrame) -> str:
    """The label of a point, less the options of the grid. A point's own label will not do."""
    points = runs[["label", "grid"]].drop_duplicates().to_numpy()
    return next((_less_grid(label, grid) for label, grid in points if "[" in label), "")


def _less_grid(name: str, grid: str) -> str:
    """An id or label less the options that the grid put in its brackets."""
    head, _, rest = name.partition("[")
    inside, _, tail = rest.partition("]")
    swept = {"", *json.loads(grid)}
    kept = [pair for pair in inside.split(",") if pair.split("=")[0].strip() not in swept]
    return f"{head.rstrip()}[{','.join(kept)}]{tail}" if kept else head.rstrip() + tail
