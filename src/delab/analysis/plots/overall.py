"""Plots that sum up many problems: the targets reached over time, and mean ranks."""

import textwrap
from collections.abc import Mapping, Sequence
from itertools import chain
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from delab.analysis import stats
from delab.analysis.figures import (
    CAPTION,
    about,
    legend,
    legend_height,
    legend_layout,
    panels,
    plain,
    stamp,
)
from delab.analysis.fitting import share_labels
from delab.analysis.page import figure_height, figure_width
from delab.analysis.plots import scales
from delab.analysis.stats.success import Target, has_progress
from delab.analysis.style import BLUE, styles
from delab.analysis.tidy import NoRuns

MOST_CURVES = 6  # in a panel
NARROWEST = 1.55  # inches, of a panel


def ecdf(
    runs: pd.DataFrame,
    *,
    target: Target = stats.ZERO,
    groups: Sequence[Sequence[str]] | None = None,
    width: float | None = None,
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
    curves = curves.assign(label=curves["algorithm"].map(labels))
    shown = [curves[curves["algorithm"].isin(group)] for group in groups]
    figure = target_curves(shown, width=width, height=height, bases=runs.attrs.get("bases"))
    about(figure).runs = runs
    scales.tell_left_out(figure, asked[~has_progress(asked)], labels)
    stamp(figure, runs)
    return figure


def target_curves(
    groups: Sequence[pd.DataFrame],
    *,
    titles: Sequence[str] = (),
    width: float | None = None,
    height: float = 1.7,
    bases: Mapping[str, str] | None = None,
) -> Figure:
    """What `ecdf` draws, from a table of `stats.ecdf` for each group, with a `label` column."""
    width, ids = width or figure_width(), [list(g["algorithm"].unique()) for g in groups]
    most = max(group["benchmark"].nunique() for group in groups)
    fitting = max(1, int(width / NARROWEST))
    across, down = min(len(groups), max(1, fitting // most), 3), ceil(most / fitting)
    rows = ceil(len(groups) / across)
    legends = [legend_layout([*map(plain, g["label"].unique())], width / across) for g in groups]
    needs = [legend_height(*each) for each in legends]
    tops = [max(needs[i * across :][:across]) for i in range(rows)]
    heights = [down * height + top + (0.3 if titles else 0.15) for top in tops]
    figure = Figure(figsize=(width, sum(heights) + 0.1), layout="constrained")
    parts = figure.subfigures(rows, across, squeeze=False, height_ratios=heights).flat
    style = styles(chain(*ids), groups=ids, bases=bases)
    for n, (part, group) in enumerate(zip(parts, groups, strict=False)):
        benchmarks = group.groupby("benchmark", sort=False)
        for i, (benchmark, lines) in enumerate(benchmarks):
            ax = part.add_subplot(down, ceil(len(benchmarks) / down), i + 1)
            for algorithm, line in lines.groupby("algorithm", sort=False):
                look = style[algorithm] | {"markevery": (3 * ids[n].index(algorithm) % 15, 15)}
                x, label = np.log10(line["evals_per_dim"]), plain(line["label"].iloc[0])
                ax.plot(x, line["share"], label=label, markersize=3.2, linewidth=1, **look)
            ax.set(title=plain(benchmark), ylim=(0, 1.08 * group["share"].max() or 1))
            _label_ecdf(ax, *np.log10(group["evals_per_dim"].agg(["min", "max"])))
        legend(part, tops[n // across])
        if titles:
            title = textwrap.fill(plain(titles[n]), int(15 * width / across))
            part.legends[0].set_title(title, prop={"size": 8, "weight": "bold"})
    about(figure).shares_labels = True
    share_labels(figure)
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
    height = max(0.11 * len(ranks), min(0.2 * len(ranks), figure_height() - CAPTION - 0.7))
    ax = ax or panels(1, height=height + 0.1)[1][0]
    ranks, rows = ranks.sort_values(kind="stable"), range(len(ranks))
    ax.errorbar(ranks, rows, xerr=critical and critical / 2, fmt="o", color=BLUE, capsize=2)
    ax.set_yticks(rows, [f"{plain(str(name))}   {rank:.2f}" for name, rank in ranks.items()])
    ax.set(xlabel="Mean rank (1 is best)", ylim=(len(ranks) - 0.5, -0.5))
    return ax.figure.figure
