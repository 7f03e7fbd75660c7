"""How often and how soon runs reach a target: rates, expected evaluations and their curves."""

from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec
from matplotlib.ticker import EngFormatter
from statsmodels.stats.proportion import proportion_confint

from delab.analysis.figures import Plot, plain
from delab.analysis.stats import ALPHA, CELL, ZERO
from delab.analysis.style import styles
from delab.analysis.tables import Block, Row, Table
from delab.arrays import Floats

LADDER = np.array([float(f"1e{power}") for power in range(3, -9, -1)])
_HITS = [f"evals_to_{target:.0e}" for target in LADDER]
CEC2005_LEVELS = {
    f"F{function}": 1e-6 if function <= 5 else 1e-2 if function <= 16 else 1e-1
    for function in range(1, 26)
}
NO_SUCCESSES = "no successes"
MOST_CURVES, PANELS_ACROSS, PANELS_WIDTH = 18, 4, 6.2
_TARGETS = (
    f"The target is an error below {ZERO:.0E}; on CEC2005 it is that suite's accuracy level: "
    "1E-06 for F1-F5, 1E-02 for F6-F16 and 1E-01 for F17-F25."
)


def with_targets(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs that can succeed, with their `target`.

    Real-world problems have no known optimum. An experiment that only repeats earlier runs, as
    those for figures do, is left out too.
    """
    runs = runs[runs["kind"] != "real-world"]
    repeated = runs.duplicated([*CELL, "settings", "max_evals", "run", "error"])
    runs = runs[~repeated.groupby(runs["experiment"]).transform("all")]
    levels = runs["function"].map(CEC2005_LEVELS).astype(float)
    return runs.assign(target=levels.where(runs["suite"] == "cec2005", ZERO))


def rates(runs: pd.DataFrame) -> pd.DataFrame:
    """For each cell the success rate, Wilson's interval, and the evaluations spent per success."""
    hit = _hits(runs)[runs["target"].to_numpy()[:, None] == LADDER]
    outcomes = runs.assign(success=~np.isnan(hit), spent=np.where(np.isnan(hit), runs["nfev"], hit))
    cells = outcomes.groupby(["experiment", *CELL], sort=False).agg(
        label=("label", "first"),
        target=("target", "first"),
        runs=("success", "size"),
        successes=("success", "sum"),
        spent=("spent", "sum"),
    )
    low, high = proportion_confint(cells["successes"], cells["runs"], ALPHA, method="wilson")
    rate, expected = cells["successes"] / cells["runs"], cells.pop("spent") / cells["successes"]
    return cells.assign(
        rate=rate, low=low.round(12), high=high.round(12), expected_evals=expected
    ).reset_index()


def reached(runs: pd.DataFrame, evals_per_dim: Floats) -> Floats:
    """The share of (run, target) pairs reached in so many evaluations; each run weighs the same."""
    wanted = runs["target"].to_numpy()[:, None] <= LADDER
    weights = wanted / wanted.sum(axis=1, keepdims=True) / len(runs)
    times = np.nan_to_num(_hits(runs) / runs["dim"].to_numpy()[:, None], nan=np.inf).ravel()
    first = np.searchsorted(evals_per_dim, times)
    return np.bincount(first, weights.ravel(), len(evals_per_dim) + 1).cumsum()[:-1]


def table(study: str, runs: pd.DataFrame) -> Table:
    cells = rates(runs)
    interval = f"{1 - ALPHA:.0%} interval"
    header = ["Function", "Algorithm", "Successes", "Rate", interval, "Expected evaluations"]
    blocks = [
        Block(header, _rows(part), title=f"Experiment {experiment} on {benchmark}", labels=2)
        for (experiment, benchmark), part in cells.groupby(["experiment", "benchmark"], sort=False)
    ]
    notes = [
        _TARGETS,
        "The interval is Wilson's. Expected evaluations are all that the runs spent before "
        "reaching the target or giving up, divided by the successes. Real-world problems have no "
        "known optimum and are left out.",
    ]
    expected = cells["expected_evals"].round().astype(object)
    data = cells.assign(expected_evals=expected.where(cells["successes"] > 0, NO_SUCCESSES))
    caption = f"Success rates and expected evaluations to the target in study {study}."
    return Table(caption, blocks, data, runs, notes)


def curves(study: str, runs: pd.DataFrame) -> Plot:
    """A strip for each experiment; for sweeps only if the study has nothing else."""
    unswept = runs["grid"] == "{}"
    runs = runs[unswept] if unswept.any() else runs
    experiments = [part for _, part in runs.groupby("experiment", sort=False)]
    heights = np.array([_height(part) for part in experiments])
    # Laid out by hand, in inches: that aligns the strips and is several times faster.
    width, height = PANELS_WIDTH + 0.9 + 0.056 * runs["label"].str.len().max(), heights.sum() + 0.4
    figure = Figure(figsize=(width, height))
    for part, top, strip in zip(
        experiments, height - heights.cumsum() + heights, heights, strict=True
    ):
        rows, columns = _shape(part)
        across = {"left": 0.65 / width, "right": PANELS_WIDTH / width, "wspace": 0.08 * columns}
        down = {"top": (top - 0.3) / height, "bottom": (top - strip + 0.5) / height, "hspace": 0.6}
        _draw_experiment(figure, figure.add_gridspec(rows, columns, **across, **down), part)
    caption = (
        f"Empirical distribution of the evaluations to a target in study {study}: the share of "
        "targets reached, averaged over functions and runs. The ladder has every power of ten "
        f"from {LADDER[0]:.0E} down to the final target. {_TARGETS} Legends are in the order of "
        "the final share."
    )
    return Plot(figure, caption, runs)


def _hits(runs: pd.DataFrame) -> Floats:
    return runs[_HITS].to_numpy(float)


def _rows(cells: pd.DataFrame) -> list[Row]:
    """A function that no algorithm solves takes a single row."""
    solved = cells.groupby("function")["successes"].transform("any")
    shown = cells.assign(label=cells["label"].where(solved, "every algorithm"))
    return [
        [
            *(cell.function, cell.label, f"{cell.successes}/{cell.runs}", f"{cell.rate:.0%}"),
            f"{100 * cell.low:.0f}–{cell.high:.0%}",
            f"{cell.expected_evals:,.0f}" if cell.successes else NO_SUCCESSES,
        ]
        for cell in shown[solved | ~cells.duplicated("function")].itertuples()
    ]


def _shape(runs: pd.DataFrame) -> tuple[int, int]:
    panels = runs["benchmark"].nunique()
    return ceil(panels / PANELS_ACROSS), min(panels, PANELS_ACROSS)


def _height(runs: pd.DataFrame) -> float:
    """In inches: room for the panels and for the legend."""
    legend = 0.6 + 0.125 * min(runs["algorithm"].nunique(), MOST_CURVES)
    return max(legend, 2.1 * _shape(runs)[0])


def _draw_experiment(figure: Figure, grid: GridSpec, runs: pd.DataFrame) -> None:
    budget = (runs["nfev"] / runs["dim"]).max()
    x = np.geomspace(budget / 1000, budget, 91)
    groups = runs[["algorithm", "benchmark", "dim", "target", *_HITS]].groupby(
        ["algorithm", "benchmark"], sort=False
    )
    shares = {key: reached(part, x) for key, part in groups}
    final = pd.Series({key: share[-1] for key, share in shares.items()})
    final = final.groupby(level=0, sort=False).mean().sort_values(ascending=False, kind="stable")
    style = styles(final.index[:MOST_CURVES])
    labels = runs.groupby("algorithm")["label"].first()
    axes = _panels(figure, grid, list(runs["benchmark"].unique()), x)
    lines = {}
    for (algorithm, benchmark), share in shares.items():
        if algorithm in style:
            look = style[algorithm]
            look["markevery"] = (final.index.get_loc(algorithm) % 15, 15)
            (lines[algorithm],) = axes[benchmark].plot(np.log10(x), share, ms=2.5, lw=1, **look)
    for benchmark, ax in axes.items():
        if not any(share[-1] for key, share in shares.items() if key[1] == benchmark):
            ax.text(0.5, 0.5, "No target reached", ha="center", transform=ax.transAxes)
    next(iter(axes.values())).set_ylim(0, 1.08 * max(s[-1] for s in shares.values()) or 1)
    best = f"\nthe best {len(style)} of {len(final)}" * (len(final) > len(style))
    corner = grid[0, -1].get_position(figure)
    figure.legend(
        [lines[algorithm] for algorithm in style],
        [plain(labels[algorithm]) for algorithm in style],
        title=plain(runs["experiment"].iloc[0]) + best,
        title_fontproperties={"weight": "bold", "size": 7.5},
        loc="upper left",
        bbox_to_anchor=(corner.x1 + 0.015, corner.y1 + 0.2 / figure.get_figheight()),
        alignment="left",
        fontsize=6.5,
        handlelength=3,
        labelspacing=0.3,
    )


def _panels(figure: Figure, grid: GridSpec, benchmarks: list[str], x: Floats) -> dict[str, Axes]:
    axes: list[Axes] = []
    # Exponents on a linear axis: the minor ticks of a logarithmic one are slow to draw.
    powers = range(ceil(np.log10(x[0])), int(np.log10(x[-1])) + 1)
    for i, benchmark in enumerate(benchmarks):
        ax = figure.add_subplot(grid[i], sharey=axes[0] if axes else None)
        ax.set_xticks(
            powers, [EngFormatter(sep="")(10**p) if p > 0 else f"{10**p:g}" for p in powers]
        )
        ax.set(title=benchmark, xlabel="Evaluations / D", xlim=np.log10(x[[0, -1]]))
        ax.set_ylabel("" if i % grid.ncols else "Targets reached")
        ax.tick_params(labelleft=not i % grid.ncols)
        ax.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
        axes.append(ax)
    return dict(zip(benchmarks, axes, strict=True))
