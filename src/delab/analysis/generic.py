"""Tables and figures for any experiment, from nothing but its runs."""

from collections.abc import Callable
from functools import partial

import pandas as pd

from delab.analysis import plots, stats
from delab.analysis.figures import Plot
from delab.analysis.markup import file_name
from delab.analysis.results import Results, lowest_mean
from delab.analysis.tables import Table

MOST_CURVES = 12  # in one convergence panel
Builder = Callable[[], Table | Plot]


def items(runs: pd.DataFrame) -> dict[str, Builder]:
    """For each experiment and benchmark: results, ranks, convergence and sensitivity."""
    found: dict[str, Builder] = {}
    for (experiment, benchmark), part in runs.groupby(["experiment", "benchmark"], sort=False):
        name = f"{file_name(experiment)}_{benchmark.lower().replace(', ', '_').replace('-', '')}"
        about = f"Experiment {experiment} on {benchmark}"
        found[f"table_{name}"] = partial(_results, part, about)
        if part["algorithm"].nunique() > 1:
            found[f"table_{name}_ranks"] = partial(_ranks, part, about)
        found[f"figure_{name}_convergence"] = partial(_convergence, part, about)
        for suffix, builder in _sensitivities(part, about).items():
            found[f"figure_{name}_sensitivity{suffix}"] = builder
    return found


def mean_ranks(runs: pd.DataFrame) -> pd.Series:
    """Each algorithm's rank by mean error (1 is best), averaged over the problems."""
    cells = stats.summarise(stats.zeroed(runs, stats.ZERO))
    ranks = cells.groupby(stats.PROBLEM)["mean"].rank()
    return ranks.groupby(cells["algorithm"], sort=False).mean()


def _results(runs: pd.DataFrame, about: str) -> Table:
    caption = f"{about}: mean ± standard deviation of the final result. The lowest mean is bold."
    table = Results(caption, (), reference=0, zero=stats.ZERO, bold=lowest_mean, block_columns=6)
    return table.build(runs)


def _ranks(runs: pd.DataFrame, about: str) -> Table:
    """Every algorithm against the first, with Holm's correction over the functions."""
    ranks = mean_ranks(runs)
    labels = runs.groupby("algorithm")["label"].first()
    first = ranks.index[0]
    marks = stats.compare(stats.zeroed(runs, stats.ZERO), dict.fromkeys(ranks.index, first))
    data = pd.DataFrame({"Algorithm": labels[ranks.index], "Mean rank": ranks})
    notes = ["Algorithms are ranked on each function by their mean; 1 is best."]
    if (marks["mark"] == stats.UNTESTED).any():
        notes.append(f"There are too few runs for the rank-sum test to reach {stats.ALPHA}.")
    else:
        columns = marks.merge(stats.summarise(runs), on=stats.CELL).groupby("algorithm")
        holm = pd.concat(stats.after_holm(column, stats.RANK_SUM) for _, column in columns)
        for name, these in {"Better/same/worse": marks["mark"], "After Holm": holm}.items():
            counts = stats.tally(marks.assign(mark=these)).set_index("algorithm")
            texts = counts[stats.MARKS].astype(str).agg("/".join, axis=1)
            data[name] = texts.mask(counts[stats.UNTESTED] > 0, "too few runs")
        notes.append(
            f"The counts are functions, by the rank-sum test at {stats.ALPHA} against "
            f"{labels[first]}, before and after Holm's correction over the functions."
        )
    data = data.sort_values("Mean rank", kind="stable")
    return Table.of(data, f"{about}: mean ranks.", runs, notes, {"Mean rank": ".2f"})


def _convergence(runs: pd.DataFrame, about: str) -> Plot:
    caption = f"{about}: median of the best result so far, with the interquartile band."
    ranks = mean_ranks(runs)
    if len(ranks) > MOST_CURVES:
        caption += f" Drawn are the {MOST_CURVES} best of {len(ranks)} algorithms by mean rank."
    drawn = runs[runs["algorithm"].isin(ranks.nsmallest(MOST_CURVES).index)]
    return plots.convergence(drawn, caption, centre="median")


def _sensitivities(runs: pd.DataFrame, about: str) -> dict[str, Builder]:
    """Lines over each option that varies, and a heat map if one algorithm has two of them."""
    grid = plots.grid_values(runs)
    options = [option for option in grid if grid[option].nunique() > 1]
    pooled = " The other options of the grid are pooled." * (len(options) > 1)
    found: dict[str, Builder] = {
        f"_{file_name(option)}": partial(
            plots.sensitivity,
            runs,
            f"{about}: mean final result by {option}, with the interquartile range.{pooled}",
            option,
        )
        for option in options
    }
    if len(options) == 2 and runs["algorithm"].nunique() == runs["grid"].nunique():
        caption = f"{about}: mean final result by {options[0]} and {options[1]}."
        found[""] = partial(plots.sensitivity, runs, caption, *options)
    return found
