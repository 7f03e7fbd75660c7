"""The figures that studies share, a panel for each problem: convergence, diagnostics, sweeps."""

import json
from collections.abc import Callable, Iterator, Mapping
from string import ascii_lowercase
from typing import Any, Literal

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator

from delab.analysis.figures import Plot, legend, panels, plain
from delab.analysis.stats import PROBLEM, ZERO
from delab.analysis.style import PALETTE, styles
from delab.arrays import Floats

Centre = Literal["mean", "median"]
# The name of a diagnostic, or a function of a run's diagnostics.
Series = str | Callable[[Mapping[str, Floats]], Floats]
LOG_SPAN = 20  # values that differ by a larger factor get a logarithmic scale


def problem_panels(
    runs: pd.DataFrame, columns: int | None = None
) -> tuple[Figure, Iterator[tuple[Axes, pd.DataFrame]]]:
    """A figure, and a titled axes with the runs of each problem."""
    groups = runs.groupby(PROBLEM, sort=False)
    figure, axes = panels(len(groups), columns)
    for i, (ax, ((benchmark, function), _)) in enumerate(zip(axes, groups, strict=True)):
        letter = f"({ascii_lowercase[i]}) " if 1 < len(groups) <= len(ascii_lowercase) else ""
        ax.set_title(f"{letter}{function}, {benchmark}")
    return figure, zip(axes, (group for _, group in groups), strict=True)


def convergence(
    runs: pd.DataFrame,
    caption: str,
    centre: Centre = "mean",
    zero: float = ZERO,
    columns: int | None = None,
) -> Plot:
    """The mean error against evaluations, or the median with the interquartile band."""
    figure, problems = problem_panels(runs, columns)
    style = styles(runs["algorithm"].unique())
    floored = False
    for ax, problem in problems:
        for i, (algorithm, cell) in enumerate(problem.groupby("algorithm", sort=False)):
            evals = cell["trace_evals"].iloc[0]
            drawn = evals > 1  # the first evaluation, one random point, would stretch the axis
            traces = np.stack(cell["trace"].tolist())[:, drawn]
            floor = _floor(cell, zero)
            floored |= bool((traces < floor).any())
            line = {"label": plain(cell["label"].iloc[0]), **style[algorithm]}
            line |= {"markevery": (0.04 * (i % 6), 0.25), "markersize": 3}
            _curve(ax, evals[drawn], traces, centre, line, floor)
        _label_evaluations(ax)
        _scale_errors(ax, problem, centre)
    legend(figure)
    return Plot(figure, caption + f" Errors below {zero:.0E} are drawn at it." * floored, runs)


def diagnostics(
    runs: pd.DataFrame,
    caption: str,
    series: Mapping[str, Series],
    ylabel: str,
    centre: Centre = "mean",
    ylim: tuple[float, float] | None = None,
    looks: Mapping[str, Mapping[str, Any]] | None = None,
    columns: int | None = None,
) -> Plot:
    """What one algorithm exposes in its runs. `series` and `looks` are keyed by legend label."""
    figure, problems = problem_panels(runs, columns)
    for ax, problem in problems:
        recorded = [
            {name: np.array(values, float) for name, values in run.items()}
            for run in problem["diagnostics"]
            if isinstance(run, dict)
        ]
        if not recorded:
            raise ValueError(f"experiment {problem['experiment'].iloc[0]} needs `detail: true`")
        for i, (label, read) in enumerate(series.items()):
            values = np.stack([read(run) if callable(read) else run[read] for run in recorded])
            look = {"color": PALETTE[5 * i % 9], "linestyle": ["-", "--", "-.", ":"][i % 4]}
            line = {"label": label, **look, **(looks or {}).get(label, {}), "marker": ""}
            _curve(ax, problem["trace_evals"].iloc[0], values, centre, line)
        _label_evaluations(ax)
        ax.set(ylabel=ylabel, ylim=ylim)
    if len(series) > 1:
        legend(figure)
    return Plot(figure, caption, runs)


def sensitivity(
    runs: pd.DataFrame, caption: str, *options: str, zero: float = ZERO, columns: int | None = None
) -> Plot:
    """The mean error over one option of a grid as lines, or over two (x, y) as a heat map."""
    figure, problems = problem_panels(runs, columns)
    for ax, problem in problems:
        if len(options) == 1:
            sensitivity_lines(ax, problem, options[0], zero)
        else:
            sensitivity_map(ax, problem, options[0], options[1], zero)
    legend(figure)
    floored = bool(runs["error"].min() < _floor(runs, zero))
    return Plot(figure, caption + f" Errors below {zero:.0E} are drawn at it." * floored, runs)


def grid_values(runs: pd.DataFrame) -> pd.DataFrame:
    """The grid point of each run, a column for each option."""
    return pd.DataFrame([json.loads(point) for point in runs["grid"]], index=runs.index)


def sensitivity_lines(ax: Axes, runs: pd.DataFrame, option: str, zero: float = ZERO) -> None:
    """Mean error and the range of the middle half of the runs, for each swept algorithm."""
    if _say_if_solved(ax, runs, zero):
        return
    grid = grid_values(runs)
    places = _places(grid[option])
    swept = runs["algorithm"].map(lambda algorithm: _without(algorithm, grid.columns))
    style = styles(swept.unique())
    floor = _floor(runs, zero)
    for algorithm, part in runs.groupby(swept, sort=False):
        errors = part["error"].groupby(grid[option].map(places))
        mean, low, high = (
            values.clip(lower=floor)
            for values in (errors.mean(), errors.quantile(0.25), errors.quantile(0.75))
        )
        label = plain(_without(part["label"].iloc[0], grid.columns))
        ax.plot(mean.index, mean, label=label, markersize=3.5, **style[algorithm])
        ax.vlines(mean.index, low, high, color=style[algorithm]["color"], alpha=0.35, linewidth=3)
    ax.set_xticks(list(places.values()), map(_tick, places), rotation=45 * (len(places) > 7))
    ax.set_xlabel(plain(option))
    _scale_errors(ax, runs, "mean")


def sensitivity_map(ax: Axes, runs: pd.DataFrame, x: str, y: str, zero: float = ZERO) -> None:
    if _say_if_solved(ax, runs, zero):
        return
    grid = grid_values(runs)
    across, up = _places(grid[x]), _places(grid[y])
    means = runs["error"].groupby([grid[y].map(up), grid[x].map(across)]).mean().unstack()
    means = means.clip(lower=_floor(runs, zero)).set_axis(list(map(_tick, across)), axis=1)
    means = means.set_axis(list(map(_tick, up)))
    norm = LogNorm() if _wide(means.to_numpy()) else Normalize()
    bar = {"label": f"Mean {_quantity(runs)}"}
    sns.heatmap(means, ax=ax, norm=norm, cmap="viridis", cbar_kws=bar)
    ax.invert_yaxis()
    ax.tick_params(axis="y", rotation=0)
    ax.set(xlabel=plain(x), ylabel=plain(y))


def _say_if_solved(ax: Axes, runs: pd.DataFrame, zero: float) -> bool:
    """A sweep that changes nothing has no shape to draw."""
    if solved := bool(runs["error"].max() < _floor(runs, zero)):
        ax.text(0.5, 0.5, f"Every run ends\nbelow {zero:.0E}", ha="center", va="center")
        ax.set(xticks=[], yticks=[])
    return solved


def _curve(
    ax: Axes, x: Floats, runs: Floats, centre: Centre, line: dict[str, Any], floor: float = -np.inf
) -> None:
    if centre == "median":
        low, middle, high = np.maximum(np.quantile(runs, [0.25, 0.5, 0.75], axis=0), floor)
        ax.fill_between(x, low, high, color=line["color"], alpha=0.18, linewidth=0)
    else:
        middle = np.maximum(runs.mean(axis=0), floor)
    ax.plot(x, middle, **line)


def _label_evaluations(ax: Axes) -> None:
    ax.set(xlabel="Evaluations", xlim=(0, None))
    ax.xaxis.set(
        major_locator=MaxNLocator(4, steps=[1, 2, 5]), major_formatter=EngFormatter(sep="")
    )


def _quantity(runs: pd.DataFrame) -> str:
    return "objective value" if runs["kind"].iloc[0] == "real-world" else "error"


def _floor(runs: pd.DataFrame, zero: float) -> float:
    return zero if _quantity(runs) == "error" else -np.inf


def _wide(values: Floats) -> bool:
    finite = values[np.isfinite(values)]
    return finite.size > 0 and 0 < LOG_SPAN * finite.min() < finite.max()


def _scale_errors(ax: Axes, runs: pd.DataFrame, centre: Centre) -> None:
    ax.set_ylabel(f"{centre.capitalize()} {_quantity(runs)}")
    if _wide(np.concatenate([line.get_ydata() for line in ax.lines])):
        ax.set_yscale("log")
        if np.ptp(np.log10(ax.get_ylim())) > 2:  # they would be invisible, yet slow to draw
            ax.minorticks_off()
    else:
        ax.ticklabel_format(axis="y", useOffset=False, scilimits=(-3, 5))


def _places(values: pd.Series) -> dict[Any, int]:
    """Evenly spaced positions: numbers in rising order, anything else as listed."""
    distinct = values.unique().tolist()
    numeric = pd.api.types.is_numeric_dtype(values)
    return {value: i for i, value in enumerate(sorted(distinct) if numeric else distinct)}


def _tick(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else plain(str(value))


def _without(name: str, options: pd.Index) -> str:
    """An id or label less the options that the grid put in its brackets."""
    head, _, rest = name.partition("[")
    inside, _, tail = rest.partition("]")
    kept = [
        pair for pair in inside.split(",") if pair and pair.split("=")[0].strip() not in options
    ]
    return f"{head.rstrip()}[{','.join(kept)}]{tail}" if kept else head.rstrip() + tail
