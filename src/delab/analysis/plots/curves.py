"""Curves over the evaluations of a run, a panel for each problem."""

import json
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from delab.analysis.figures import captioned, plain, problem_panels
from delab.analysis.plots import scales
from delab.analysis.stats import ZERO
from delab.analysis.stats.success import has_progress
from delab.analysis.style import PALETTE, dashes, styles
from delab.analysis.tidy import CELL, NoRuns, labels, named
from delab.arrays import Floats
from delab.errors import DelabError

# The name of a diagnostic, or a function of a run's diagnostics.
Series = str | Callable[[Mapping[str, Floats]], Floats]
Looks = Mapping[str, Mapping[str, Any]]  # keywords of `Axes.plot`


@captioned("centre", "zero", "columns")
def convergence(
    runs: pd.DataFrame,
    *,
    centre: str = "mean",
    band: bool | None = None,
    zero: float = ZERO,
    scale: str | None = None,
    looks: Looks | None = None,
    **layout: Any,
) -> Figure:
    """The mean or median of the best error so far, with errors below `zero` drawn at it.

    `band` shades the quartiles, by default around a median. `scale` is "log" or "linear", by
    default whichever suits a panel. `looks` changes the curve of an algorithm. One of which only
    final errors are known is left out, and the caption says so.
    """
    every = named(runs)
    traced = pd.Series(has_progress(every), every.index).groupby([every[c] for c in CELL])
    runs, lacking = every[kept := traced.transform("all")], every[~kept]
    if runs.empty:
        raise NoRuns("only the final errors of these runs are known")
    figure, problems = problem_panels(runs, **layout)
    scales.tell_left_out(figure, lacking, labels(every))
    style = styles(runs["algorithm"].unique(), bases=runs.attrs.get("bases"))
    for ax, problem in problems:
        for i, (algorithm, cell) in enumerate(problem.groupby("algorithm", sort=False)):
            evals, traces = _traces(cell)
            curves = scales.floored(ax, scales.centre_and_quartiles(traces, centre), cell, zero)
            line = {"label": plain(cell["label"].iloc[0]), **style[algorithm], "markersize": 3.5}
            line |= {"markevery": (0.04 * (i % 6), 0.25), **(looks or {}).get(algorithm, {})}
            _draw(ax, evals, curves, centre == "median" if band is None else band, line)
        scales.scale_evaluations(ax)
        scales.scale_values(ax, f"{centre.capitalize()} {scales.quantity(problem)}", scale)
    if layout.get("axes") is None:
        scales.finish(figure)
    return figure


def _traces(cell: pd.DataFrame) -> tuple[Floats, Floats]:
    """The evaluations at which all runs were recorded, and a row of errors for each run."""
    evals = min(cell["trace_evals"], key=len)
    evals = evals[evals > 1] if len(evals) > 1 else evals  # one random point would stretch the axis
    runs = zip(cell["trace_evals"], cell["trace"], strict=True)
    return evals, np.stack([trace[np.searchsorted(at, evals, "right") - 1] for at, trace in runs])


@captioned("series", "ylabel", "centre", "ylim", "looks", "columns")
def diagnostics(
    runs: pd.DataFrame,
    *,
    series: Mapping[str, Series],
    ylabel: str,
    centre: str = "mean",
    band: bool | None = None,
    ylim: tuple[float, float] | None = None,
    looks: Looks | None = None,
    **layout: Any,
) -> Figure:
    """What one algorithm exposes in its runs. `series` and `looks` are keyed by legend label."""
    figure, problems = problem_panels(runs, **layout)
    for ax, problem in problems:
        stored = [json.loads(run) if isinstance(run, str) else run for run in problem.diagnostics]
        if not all(isinstance(run, dict) for run in stored):
            raise DelabError(f"experiment {problem['experiment'].iloc[0]} needs `detail: true`")
        recorded = [{name: np.array(v, float) for name, v in run.items()} for run in stored]
        for i, (label, read) in enumerate(series.items()):
            values = np.stack([read(run) if callable(read) else run[read] for run in recorded])
            look = {"color": PALETTE[5 * i % 9], "linestyle": dashes(i)}
            line = {"label": label, **look, **(looks or {}).get(label, {}), "marker": ""}
            curves = scales.centre_and_quartiles(values, centre)
            shaded = centre == "median" if band is None else band
            _draw(ax, problem["trace_evals"].iloc[0], curves, shaded, line)
        scales.scale_evaluations(ax)
        ax.set(ylabel=ylabel, ylim=ylim)
    if layout.get("axes") is None:
        scales.finish(figure, with_legend=len(series) > 1)
    return figure


def _draw(ax: Axes, x: Floats, curves: Floats, band: bool, line: dict[str, Any]) -> None:
    middle, low, high = curves
    if band:
        ax.fill_between(x, low, high, color=line["color"], alpha=0.18, linewidth=0)
    ax.plot(x, middle, **line)
