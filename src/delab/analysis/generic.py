"""Tables and figures for any experiment, from nothing but its runs."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from delab.analysis import plots, stats, tables
from delab.analysis.markup import file_name
from delab.analysis.saving import Item, as_item

MOST_CURVES = 12  # in one convergence panel
Builder = Callable[[], Item]


def items(runs: pd.DataFrame) -> dict[str, Builder]:
    """For each experiment and benchmark: results, ranks, convergence and sensitivity."""
    found: dict[str, Builder] = {}
    for (experiment, benchmark), part in runs.groupby(["experiment", "benchmark"], sort=False):
        place = benchmark.lower().replace(", ", "_").replace("-", "")
        name = f"{file_name(experiment)}_{file_name(place)}"
        about = f"Experiment {experiment} on {benchmark}"
        found[f"table_{name}"] = partial(_results, part, about)
        if part["algorithm"].nunique() > 1:
            found[f"table_{name}_ranks"] = partial(_ranks, part, about)
        if any(trace is not None and len(trace) for trace in part["trace"]):
            found[f"figure_{name}_convergence"] = partial(_convergence, part, about)
        grid = stats.grid_values(part)
        options = [option for option in grid if grid[option].nunique() > 1]
        for option in options:
            lines = partial(_lines, part, about, option, pooled=len(options) > 1)
            found[f"figure_{name}_sensitivity_{file_name(option)}"] = lines
        if len(options) == 2 and part["algorithm"].nunique() == part["grid"].nunique():
            found[f"figure_{name}_sensitivity"] = partial(_heat_map, part, about, *options)
    return found


def metrics(runs: pd.DataFrame) -> dict[str, Any]:
    """A number for each algorithm of each experiment, lower being better."""
    found = {}
    for experiment, part in runs.groupby("experiment", sort=False):
        if (part["kind"] == "real-world").any():  # values of any sign and size
            name, values = "mean_rank", stats.mean_ranks(part)
        else:
            cells = stats.summarise(part)
            logs = np.log10(cells["mean"].clip(stats.ZERO, np.finfo(float).max))
            name, values = "mean_log10_error", logs.groupby(cells["algorithm"], sort=False).mean()
        found[experiment] = {name: values.round(4).to_dict()}
    return found


def _against_first(runs: pd.DataFrame) -> pd.DataFrame:
    return stats.compare(runs, runs["algorithm"].iloc[0], "rank-sum", zero=stats.ZERO)


def _results(runs: pd.DataFrame, about: str) -> Item:
    caption = f"{about}: mean ± standard deviation of the final result. The lowest mean is bold."
    table = tables.mean_std(_against_first(runs), bold=stats.lowest_mean, per_block=6)
    return as_item(table, caption, runs)


def _ranks(runs: pd.DataFrame, about: str) -> Item:
    ranks, labels, cells = stats.mean_ranks(runs), stats.labels(runs), _against_first(runs)
    data = pd.DataFrame({"Algorithm": labels[ranks.index], "Mean rank": ranks})
    notes = ["Algorithms are ranked on each function by their mean; 1 is best."]
    if (cells["mark"] == stats.UNTESTED).any():
        notes.append(f"There are too few runs for the rank-sum test to reach {stats.ALPHA}.")
    else:
        for name, these in [("Better/same/worse", cells), ("After Holm", stats.after_holm(cells))]:
            counts = stats.tally(these).set_index("algorithm")
            texts = counts[stats.MARKS].astype(str).agg("/".join, axis=1)
            data[name] = texts.mask(counts[stats.UNTESTED] > 0, "too few runs")
        notes.append(
            f"The counts are functions, by the rank-sum test at {stats.ALPHA} against "
            f"{labels.iloc[0]}, before and after Holm's correction over the functions."
        )
    data = data.sort_values("Mean rank", kind="stable")
    table = tables.frame(data, {"Mean rank": ".2f"}, notes=notes)
    return as_item(table, f"{about}: mean ranks.", runs)


def _convergence(runs: pd.DataFrame, about: str) -> Item:
    caption = f"{about}: median of the best result so far, with the interquartile band."
    ranks = stats.mean_ranks(runs)
    if len(ranks) > MOST_CURVES:
        caption += f" Drawn are the {MOST_CURVES} best of {len(ranks)} algorithms by mean rank."
    drawn = runs[runs["algorithm"].isin(ranks.nsmallest(MOST_CURVES).index)]
    return as_item(plots.convergence(drawn, centre="median"), caption)


def _lines(runs: pd.DataFrame, about: str, option: str, pooled: bool) -> Item:
    caption = f"{about}: mean final result by {option}, with the interquartile range."
    caption += " The other options of the grid are pooled." * pooled
    return as_item(plots.sensitivity(runs, x=option), caption)


def _heat_map(runs: pd.DataFrame, about: str, x: str, y: str) -> Item:
    return as_item(plots.heat_map(runs, x=x, y=y), f"{about}: mean final result by {x} and {y}.")
