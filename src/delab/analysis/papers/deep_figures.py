"""The data figures of the DEEP paper. Its runs end at a target, so ours are read up to there."""

from itertools import product
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, MaxNLocator

from delab.analysis import plots, stats
from delab.analysis.figures import Plot, legend, panels
from delab.analysis.report import Report
from delab.analysis.stats import PROBLEM
from delab.analysis.style import BLUE, RED, styles

TARGET = 1e-9
HIT = f"evals_to_{TARGET:.0e}"
CHOSEN = "are our choice, set in params.yaml"


class Sweep(NamedTuple):
    option: str
    symbol: str
    standard: float  # the paper's value


SWEEPS = {
    "alpha_max": Sweep("alpha_max", "α_max", 2),
    "beta_max": Sweep("beta_max", "β_max", 0.25),
    "anchor_memory": Sweep("lam", "λ", 0.5),
    "centre_size": Sweep("s", "s", 20),
}


def progress(report: Report) -> Plot:
    caption = (
        "Median error of JADE and JADEEP, with the interquartile band. The paper names neither its "
        f"statistic nor its functions; these {CHOSEN}."
    )
    return plots.convergence(report.select("figure_5"), caption, "median", TARGET)


def parameter_studies(report: Report) -> Plot:
    """A column for each parameter and a row for each problem."""
    runs = stats.zeroed(report.select(list(SWEEPS), suite="cec2013", dim=30), TARGET)
    experiments, functions = runs["experiment"].unique(), runs["function"].unique()
    figure, axes = panels(len(functions) * len(experiments), len(experiments), height=1.2)
    for ax, (function, experiment) in zip(axes, product(functions, experiments), strict=True):
        part = runs[(runs["experiment"] == experiment) & (runs["function"] == function)]
        if part.empty:
            ax.set_axis_off()
        else:
            _response(ax, part, SWEEPS[experiment])
    for i, experiment in enumerate(experiments):
        symbol = _maths(SWEEPS[experiment].symbol)
        letter = ascii_lowercase[list(SWEEPS).index(experiment)]
        axes[i].set_title(f"({letter}) {symbol}" + ", far start" * (experiment == "alpha_max"))
        axes[i - len(experiments)].set_xlabel(symbol)
    caption = (
        "JADEEP on CEC2013, 30-D, with one parameter varied: the median over the runs and the "
        f"interquartile range. Circles are final errors, drawn at {TARGET:.0E} if below it. Where "
        "all runs of a panel reach that target, squares give the evaluations that they needed. The "
        "dotted line marks the paper's value. In (a) the population starts far from the optimum. "
        f"The functions, the values and that start {CHOSEN}."
    )
    return Plot(figure, caption, runs)


def _response(ax: Axes, runs: pd.DataFrame, sweep: Sweep) -> None:
    solved = runs[HIT].notna().all()
    outcome = runs[HIT] if solved else runs["error"].clip(lower=TARGET)
    quartiles = outcome.groupby(plots.grid_values(runs)[sweep.option]).quantile([0.25, 0.5, 0.75])
    low, median, high = quartiles.unstack().to_numpy().T
    values = quartiles.index.unique(0)
    colour, marker = (RED, "s") if solved else (BLUE, "o")
    ax.plot(median, color=colour, marker=marker, markersize=3)
    ax.vlines(range(len(values)), low, high, color=colour, alpha=0.35, linewidth=3)
    if sweep.standard in values:
        ax.axvline(values.get_loc(sweep.standard), color=".3", linestyle=":", linewidth=1)
    ticks = [f"{value:g}" for value in values]
    ax.set_xticks(range(len(values)), ticks, size=6, rotation=45 * (len(values) > 5))
    ax.set_ylabel(f"{runs['function'].iloc[0]} {'evaluations' if solved else 'error'}")
    if high.max() > plots.LOG_SPAN * low.min():
        ax.set_yscale("log")
        ax.minorticks_off()
    else:
        ax.yaxis.set_major_locator(MaxNLocator(4))
        ax.yaxis.set_major_formatter(EngFormatter(sep="") if high.max() >= 1e3 else "{x:.4g}")


def far_start(report: Report) -> Plot:
    runs = report.select("alpha_max")
    runs = runs.assign(alpha_max=plots.grid_values(runs)["alpha_max"])
    values = sorted(runs["alpha_max"].unique())
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(values)))
    figure, problems = plots.problem_panels(runs)
    for ax, problem in problems:
        traces = problem.groupby("alpha_max")["trace"]
        medians = [np.median(np.stack(cell.tolist()), axis=0).clip(TARGET) for _, cell in traces]
        evals = problem["trace_evals"].iloc[0]
        ratios = (np.array(medians) / medians[0])[:, 1:]  # a first point is the same for all
        for i, (value, ratio) in enumerate(zip(values, ratios, strict=True)):
            look = {"color": colours[i], "marker": "osv^D"[i % 5], "markersize": 3}
            ax.plot(evals[1:], ratio, label=f"alpha_max={value:g}", **look)
        ax.set(xscale="log", xlabel="Evaluations", ylabel="Relative median error")
        ax.set_yscale("log" if ratios.max() > plots.LOG_SPAN * ratios.min() else "linear")
        ax.minorticks_off()
    legend(figure)
    caption = (
        "The runs of Figure 6a over time: the median error so far, divided by that of α_max = "
        f"{values[0]:g}. Below 1 is faster. Errors below {TARGET:.0E} count as that, so curves "
        "return to 1 once both settings have solved a function."
    )
    return Plot(figure, caption, runs)


def until_solved(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each sample of α_m and β_m that a run took before it reached the target."""
    if runs["diagnostics"].isna().any():
        raise ValueError(f"experiment {runs['experiment'].iloc[0]} needs `detail: true`")
    series = {name: runs["diagnostics"].str[name] for name in ["alpha_m", "beta_m"]}
    sampled = ["trace_evals", *series]
    samples = runs[[*PROBLEM, HIT, "trace_evals"]].assign(**series).explode(sampled)
    samples = samples.astype(dict.fromkeys(sampled, float))
    return samples[~(samples["trace_evals"] > samples[HIT])]


def adaptation(parameter: str, report: Report) -> Plot:
    runs = report.select("figures_7_8", algorithm="jadeep")
    colour = styles(["jadeep"])["jadeep"]["color"]
    figure, problems = plots.problem_panels(runs)
    for ax, problem in problems:
        samples = until_solved(problem).groupby("trace_evals")[f"{parameter}_m"]
        quartiles = samples.quantile([0.25, 0.5, 0.75]).unstack()
        quartiles = quartiles[samples.size() >= len(problem) / 2]
        ax.plot(quartiles[0.5], color=colour)
        ax.fill_between(quartiles.index, quartiles[0.25], quartiles[0.75], fc=colour, alpha=0.18)
        ax.axhline(0, color=".5", linewidth=0.6)
        ax.set(xlim=(0, problem["max_evals"].max()), xlabel="Evaluations")
        ax.set_ylabel(rf"$\{parameter}_m$")
        ax.xaxis.set(major_locator=MaxNLocator(3), major_formatter=EngFormatter(sep=""))
        if ax is not figure.axes[0]:
            ax.sharey(figure.axes[0])
    figure.axes[0].autoscale(axis="y")
    caption = (
        f"Self-adaptation of {'α' if parameter == 'alpha' else 'β'}_m in JADEEP: the median and "
        f"the interquartile band over the runs that have not yet reached {TARGET:.0E}. A curve "
        f"ends when fewer than half are left. The dimension and the number of runs {CHOSEN}."
    )
    return Plot(figure, caption, runs)


def _maths(symbol: str) -> str:
    return "$" + symbol.replace("_max", r"_\mathrm{max}") + "$"
