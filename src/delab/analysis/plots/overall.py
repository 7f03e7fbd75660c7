"""Plots that sum up many problems: the targets reached over time, and mean ranks."""

from collections.abc import Sequence
from itertools import chain
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from delab.analysis import stats
from delab.analysis.figures import WIDTH, about, legend, panels, plain, stamp
from delab.analysis.plots import scales
from delab.analysis.stats.success import Target, has_progress
from delab.analysis.style import BLUE, styles
from delab.analysis.tidy import NoRuns

MOST_CURVES, MOST_PANELS = 6, 4  # in a panel, and side by side


def ecdf(
    runs: pd.DataFrame,
    *,
    target: Target = stats.ZERO,
    groups: Sequence[Sequence[str]] | None = None,
    width: float = WIDTH,
    height: float = 1.7,
) -> Figure:
    """`stats.ecdf`, with a legend for each group of algorithms over a panel for each benchmark.

    By default the algorithms are grouped as listed, at most six at a time.
    """
    curves, labels = stats.ecdf(runs, target), stats.labels(runs)
    present = list(curves["algorithm"].unique())
    asked = runs if groups is None else runs[runs["algorithm"].isin(list(chain(*groups)))]
    if groups is None:
        groups = [list(g) for g in np.array_split(present, ceil(len(present) / MOST_CURVES))]
    groups = [kept for group in groups if (kept := [a for a in group if a in present])]
    if not groups:
        raise NoRuns("there are no runs of these groups")
    most = curves["benchmark"].nunique()
    across, down = min(len(groups), max(1, int(width / 2.2) // most)), ceil(most / MOST_PANELS)
    rows = ceil(len(groups) / across)
    strip = down * height + 0.2 + 0.15 * (max(map(len, groups)) if across > 1 else 1)
    figure = Figure(figsize=(width, rows * strip + 0.1), layout="constrained")
    style = styles(chain(*groups), groups)
    for part, group in zip(figure.subfigures(rows, across, False).flat, groups, strict=False):
        shown = curves[curves["algorithm"].isin(group)]
        benchmarks = shown.groupby("benchmark", sort=False)
        for i, (benchmark, lines) in enumerate(benchmarks):
            ax = part.add_subplot(down, ceil(len(benchmarks) / down), i + 1)
            for algorithm, line in lines.groupby("algorithm", sort=False):
                look = style[algorithm] | {"markevery": (3 * group.index(algorithm) % 15, 15)}
                x, label = np.log10(line["evals_per_dim"]), plain(labels[algorithm])
                ax.plot(x, line["share"], label=label, markersize=2.5, linewidth=1, **look)
            ax.set(title=plain(benchmark), ylim=(0, 1.08 * shown["share"].max() or 1))
            _label_ecdf(ax, *np.log10(curves["evals_per_dim"].agg(["min", "max"])))
        legend(part)
    about(figure).runs = runs
    scales.tell_left_out(figure, asked[~has_progress(asked)], labels)
    stamp(figure, runs)
    return figure


def _label_ecdf(ax: Axes, low: float, high: float) -> None:
    # Exponents on a linear axis: the minor ticks of a logarithmic one are slow to draw.
    powers = range(ceil(low), int(high) + 1)
    ax.set_xticks(powers, [EngFormatter(sep="")(10**p) if p > 0 else f"{10**p:g}" for p in powers])
    ax.set(xlabel="Evaluations / D", xlim=(low, high))
    ax.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    if (place := ax.get_subplotspec()) and place.is_first_col():
        ax.set_ylabel("Targets reached")
    else:
        ax.tick_params(labelleft=False)


def ranks(ranks: pd.Series, *, critical: float | None = None, ax: Axes | None = None) -> Figure:
    """Mean ranks, indexed by label, with the best on top.

    Each bar is as long as the `critical` difference, so two algorithms differ if theirs are apart.
    """
    ax = ax or panels(1, height=0.2 * len(ranks) + 0.1)[1][0]
    ranks, rows = ranks.sort_values(kind="stable"), range(len(ranks))
    ax.errorbar(ranks, rows, xerr=critical and critical / 2, fmt="o", color=BLUE, capsize=2)
    ax.set_yticks(rows, [f"{plain(str(name))}   {rank:.2f}" for name, rank in ranks.items()])
    ax.set(xlabel="Mean rank (1 is best)", ylim=(len(ranks) - 0.5, -0.5))
    return ax.figure.figure
