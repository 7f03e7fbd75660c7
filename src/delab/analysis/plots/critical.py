"""The critical-difference diagram of J. Demšar, Journal of Machine Learning Research 7 (2006)."""

from math import ceil
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from delab.analysis.figures import CAPTION, plain, wrapped
from delab.analysis.page import figure_height, figure_width
from delab.analysis.style import RED


def critical_difference(ranks: pd.Series, critical: float, *, width: float | None = None) -> Figure:
    """Mean ranks, indexed by label. A bar joins those that are at most `critical` apart."""
    width = width or figure_width()
    ranks, k = ranks.sort_values(kind="stable"), len(ranks)
    reach = pd.Series(ranks.to_numpy(), [ranks[ranks <= r + critical].max() for r in ranks])
    bars = [(low, high) for high, low in reach.groupby(level=0).min().items()]
    bars = [bar for bar in bars if ranks.between(*bar).sum() > 1]
    top, left, margin = 0.5 * len(bars) + 1.1, ceil(k / 2), 0.03 * k
    letters, size = (34, 8) if width > 4.5 else (round(5.3 * width), 7)
    names = [
        wrapped(f"{plain(str(name))}\xa0\xa0{rank:.2f}", letters) for name, rank in ranks.items()
    ]
    step = max(name.count("\n") for name in names) * 0.7 + 1
    rows = top + step * left + 3
    row_height = max(0.12, min(0.025 * size - 0.01, (figure_height() - CAPTION - 0.3) / rows))
    figure = Figure(figsize=(width, row_height * rows + 0.2), layout="constrained")
    ax = figure.add_subplot(xlim=(1 - margin, k + margin), ylim=(top + step * left - 0.4, -2.6))
    ax.set_axis_off()
    ax.plot(range(1, k + 1), [0] * k, color="k", linewidth=1, marker=2, markeredgewidth=1)
    for tick in range(1, k + 1, ceil(k / (2.2 * width))):
        ax.text(tick, -0.5, str(tick), ha="center", size=size)
    if critical < k - 1:
        ax.plot([1, 1 + critical], [-1.6] * 2, "k|-", linewidth=1, markeredgewidth=1)
    beyond = ", more than any gap can be" if critical >= k - 1 else ""
    title = f"Critical difference {critical:.2f}{beyond}"
    if width > 4.5:
        ax.text(1, -2, title, size=size)
    else:  # the names leave the axis too little of the width
        ax.set_title(title, size=size, y=1, pad=-size)
    for i, (name, rank) in enumerate(zip(names, ranks, strict=True)):
        row, end, side = (i, 1 - margin, "right") if i < left else (k - 1 - i, k + margin, "left")
        y, gap = top + step * row, (-4 if i < left else 4, 0)
        ax.plot([rank, rank, end], [0, y, y], color=".3", linewidth=0.8)
        look: dict[str, Any] = {"ha": side, "va": "center", "size": size}
        ax.annotate(name, (end, y), gap, textcoords="offset points", **look)
    for i, (low, high) in enumerate(bars):
        ends = [low - margin / 8, high + margin / 8]
        ax.plot(ends, [0.6 + 0.5 * i] * 2, color=RED, linewidth=3, solid_capstyle="butt")
    return figure
