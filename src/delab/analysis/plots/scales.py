"""What the plots of errors share: their centre, their floor and their axes."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator

from delab.analysis.figures import about, legend
from delab.analysis.fitting import plain_powers, share_labels
from delab.arrays import Floats
from delab.errors import DelabError

LOG_SPAN = 20  # values that differ by a larger factor get a logarithmic scale


def centre_and_quartiles(values: Floats, centre: str) -> Floats:
    """Three rows, from a row for each run."""
    if centre not in ("mean", "median"):
        raise DelabError(f"centre is 'mean' or 'median', not {centre!r}")
    low, median, high = np.quantile(values, [0.25, 0.5, 0.75], axis=0)
    return np.array([values.mean(axis=0) if centre == "mean" else median, low, high])


def quantity(runs: pd.DataFrame) -> str:
    return "objective value" if runs["kind"].iloc[0] == "real-world" else "error"


def floored(ax: Axes, values: Floats, runs: pd.DataFrame, zero: float) -> Floats:
    """Errors raised to `zero`, of which the caption is told."""
    if not zero or quantity(runs) != "error":
        return values
    if (values < zero).any():
        about(ax.figure).remarks.add(f"Errors below {zero:.0E} are drawn at it.")
    return np.maximum(values, zero)


def tell_left_out(figure: Figure, lacking: pd.DataFrame, labels: pd.Series) -> None:
    if len(lacking):
        names = ", ".join(labels[lacking["algorithm"].unique()])
        about(figure).remarks.add(f"No curve is drawn where only final errors are known: {names}.")


def spans_decades(values: Floats) -> bool:
    finite = values[np.isfinite(values)]
    return finite.size > 0 and 0 < LOG_SPAN * finite.min() < finite.max()


def scale_values(ax: Axes, label: str, scale: str | None) -> None:
    ax.set_ylabel(label)
    drawn = np.concatenate([line.get_ydata() for line in ax.lines])
    ax.set_yscale(scale or ("log" if spans_decades(drawn) else "linear"))
    if ax.get_yscale() == "linear":
        ax.ticklabel_format(axis="y", useOffset=False, scilimits=(-3, 5))
    elif ax.get_ylim()[1] > 100 * ax.get_ylim()[0]:  # they would be invisible, yet slow to draw
        ax.minorticks_off()


def scale_evaluations(ax: Axes) -> None:
    ax.set(xlabel="Evaluations", xlim=(0, None))
    ticks = MaxNLocator(4 if ax.bbox.width / ax.figure.dpi > 1.4 else 3, steps=[1, 2, 5])
    ax.xaxis.set(major_locator=ticks, major_formatter=EngFormatter(sep=""))


def finish(figure: Figure, with_legend: bool = True) -> None:
    """For a figure whose axes are not the user's."""
    if with_legend:
        legend(figure)
    plain_powers(figure)
    share_labels(figure)
