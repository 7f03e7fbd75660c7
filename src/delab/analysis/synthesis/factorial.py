"""Do CPI, EP and ACM add up? Effects in a full factorial, with the function as the unit."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from statsmodels.regression.linear_model import OLS

from delab.analysis import stats
from delab.analysis.figures import Plot, legend, panels, plain
from delab.analysis.stats import ALPHA, ZERO
from delab.analysis.style import BLUE, RED
from delab.analysis.synthesis.measures import labels_of, log_errors, mean_over_functions
from delab.analysis.tables import Block, Cell, Table

IDEAS = ("cpi", "ep", "acm")
SUBSETS = [subset for size in range(4) for subset in combinations(IDEAS, size)]
TERMS = [" × ".join(subset).upper() for subset in SUBSETS[1:]]
ALL_HOSTS, ALL_FUNCTIONS = "All hosts", "all"
_SCALE = (
    f"Effects are in decades of the error, which counts as at least {ZERO:.0E}. A main effect of "
    "−1 makes the error ten times smaller. A positive interaction of two ideas means that together "
    "they gain less than the sum of their gains."
)


def split(algorithm: str) -> tuple[str, tuple[str, ...]]:
    """The host of an id and the ideas on it, whatever the order of the prefixes."""
    found = set()
    while (prefix := algorithm.partition("-")[0]) in IDEAS:
        found.add(prefix)
        algorithm = algorithm.removeprefix(f"{prefix}-")
    return algorithm, tuple(idea for idea in IDEAS if idea in found)


def complete_hosts(runs: pd.DataFrame) -> dict[str, list[str]]:
    """The ids in the order of SUBSETS, for each host that was run in all eight forms."""
    ids = {split(algorithm): algorithm for algorithm in runs["algorithm"].unique()}
    return {
        host: [ids[host, subset] for subset in SUBSETS]
        for host, _ in ids
        if all((host, subset) in ids for subset in SUBSETS)
    }


def by_function(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """For each host's label, the terms of the saturated model fitted to each function alone."""
    logs, labels = log_errors(runs), labels_of(runs)
    # With levels ±1/2, a coefficient is a difference of means, or a difference of differences.
    levels = pd.DataFrame([{idea: (idea in form) - 0.5 for idea in IDEAS} for form in SUBSETS])
    design = np.column_stack([levels[list(term)].prod(axis=1) for term in SUBSETS])
    fits = {}
    for ids in complete_hosts(runs).values():
        coefficients = OLS(logs[ids].T.to_numpy(), design).fit().params.reshape(len(ids), -1)
        # Rounding keeps the last bits of a fit to equal errors from counting as an effect.
        fits[labels[ids[0]]] = pd.DataFrame(coefficients[1:].T.round(9) + 0.0, logs.index, TERMS)
    if len(fits) > 1:
        fits[ALL_HOSTS] = pd.concat(fits.values()).groupby(level=0, sort=False).mean()
    return fits


def effects(runs: pd.DataFrame, by_class: bool = False) -> pd.DataFrame:
    """A row for each class of functions, host and term; Holm's correction is over all rows."""
    kinds = runs.groupby("function", sort=False)["kind"].first()
    kinds = kinds if by_class else pd.Series(ALL_FUNCTIONS, kinds.index)
    fits = by_function(runs)
    found = pd.DataFrame(
        {"kind": kind, "host": host, "term": term, "functions": len(values)}
        | mean_over_functions(values)
        | {"negative": (values < 0).sum(), "positive": (values > 0).sum()}
        for kind in kinds.unique()
        for host, fit in fits.items()
        for term, values in fit.loc[kinds.index[kinds == kind]].items()
    )
    tested = found["p"].dropna()
    holm = pd.Series(stats.holm(tested.to_numpy()) if len(tested) else np.nan, tested.index)
    return found.assign(p_holm=holm)


def table(runs: pd.DataFrame, by_class: bool = False) -> Table:
    found = effects(runs, by_class)
    blocks = []
    for (kind, count), part in found.groupby(["kind", "functions"], sort=False):
        rows = [
            [term, *map(_cell, hosts.itertuples())]
            for term, hosts in part.groupby("term", sort=False)
        ]
        blocks.append(Block(["Term", *part["host"].unique()], rows, title=_title(kind, count)))
    notes = [
        _SCALE,
        f"In brackets: the {1 - ALPHA:.0%} interval over functions, uncorrected, if their effects "
        "vary. Then the functions with a negative : positive effect. Bold: "
        f"significant at {ALPHA} after Holm's correction over this table.",
    ]
    return Table(_caption(by_class), blocks, found, runs, notes)


def plot(runs: pd.DataFrame, by_class: bool = False) -> Plot:
    """A panel for each host or, by class, for each class on the average of the hosts."""
    found = effects(runs, by_class)
    if by_class:
        found = found[found["host"] == found["host"].iloc[-1]]
    groups = found.groupby(["kind", "functions", "host"], sort=False)
    figure, axes = panels(len(groups), columns=4, height=2.3)
    for i, (ax, ((kind, count, host), part)) in enumerate(zip(axes, groups, strict=True)):
        _draw_intervals(ax, part)
        ax.set_title(_title(kind, count).replace(" (", "\n(") if by_class else plain(host))
        ax.tick_params(labelleft=not i % 4)
    legend(figure)
    hosts = f" {found['host'].iloc[0]}." * by_class
    about = f"Lines are uncorrected {1 - ALPHA:.0%} intervals over functions. The scales differ."
    return Plot(figure, f"{_caption(by_class)}{hosts} {about} {_SCALE}", runs)


def _caption(by_class: bool) -> str:
    return f"Main effects and interactions of CPI, EP and ACM{' by function class' * by_class}."


def _title(kind: str, count: int) -> str:
    return f"{kind.capitalize()} ({count} function{'s' * int(count > 1)})"


def _cell(row: Any) -> Cell:
    interval = "" if np.isnan(row.low) else f" [{row.low:+.2f}, {row.high:+.2f}]"
    text = f"{row.effect:+.2f}{interval}".replace("-", "−")
    return Cell(text, bold=row.p_holm < ALPHA, mark=f"{row.negative}:{row.positive}")


def _draw_intervals(ax: Axes, found: pd.DataFrame) -> None:
    ax.axvline(0, color=".3", linewidth=0.8)
    rows, significant = np.arange(len(found)), (found["p_holm"] < ALPHA).to_numpy()
    untested = found["p"].isna().to_numpy()
    for chosen, colour, fill, label in [
        (significant, RED, RED, "Significant after Holm's correction"),
        (~significant & ~untested, BLUE, "white", "Not significant after Holm's correction"),
        (untested, ".4", "white", "One function: no test"),
    ]:
        if (part := found[chosen]).empty:
            continue
        ax.hlines(rows[chosen], part["low"], part["high"], color=colour)
        ax.plot(part["effect"], rows[chosen], "o", color=colour, mfc=fill, ms=4, label=label)
    ax.set_yticks(rows, found["term"])
    ax.set(ylim=(len(found) - 0.5, -0.5), xlabel="Effect on log₁₀ error")
