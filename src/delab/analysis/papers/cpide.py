"""Wang, Liu, Li, Li and Yen (2016), "Utilizing cumulative population distribution information in
differential evolution", Applied Soft Computing 48: Tables 1-9 and Figures 1-6."""

from contextlib import suppress

import numpy as np
import pandas as pd

from delab.analysis import plots, published
from delab.analysis.figures import Plot, listing
from delab.analysis.findings import pairing
from delab.analysis.papers import cpide_drawings
from delab.analysis.report import Item, NoRuns, Report
from delab.analysis.results import Results
from delab.analysis.stats import PROBLEM, ZERO
from delab.analysis.style import BLUE, RED
from delab.analysis.tidy import Protocol

PROTOCOL = {
    "classic": Protocol(runs=51),
    "adaptive": Protocol(runs=51),
    "single_population": Protocol(runs=51),
    "figure_4": Protocol(runs=51, functions=2),
    "figure_5": Protocol(runs=51, functions=4),
    "figure_6": Protocol(runs=51, functions=3),
}


def with_cpi(algorithm: str) -> str | None:
    return None if algorithm.startswith("cpi-") else f"cpi-{algorithm}"


def solved_only_with_cpi(cells: pd.DataFrame) -> pd.Series:
    """The paper's bold: every run solves the problem with CPI, but not without it."""
    unsolved = cells[cells["mean"] > 0].set_index([*PROBLEM, "reference"]).index
    return (cells["mean"] == 0) & cells.set_index([*PROBLEM, "algorithm"]).index.isin(unsolved)


def hosts(experiment: str, suite: str, dim: int) -> Results:
    return Results(
        f"Error (mean ± standard deviation) of the {experiment} DE algorithms with and without "
        f"CPI on {suite.upper()}, {dim}-D.",
        experiment,
        suite,
        dim,
        reference=with_cpi,
        zero=ZERO,
        bold=solved_only_with_cpi,
        notes=[
            "The reference of an algorithm is its CPI form, which is bold where all its runs "
            "solve a function and not all of the algorithm's do."
        ],
    )


def figure_1(report: Report) -> Plot:
    from delab.algorithms.eigen import cross_in_basis
    from delab.algorithms.frameworks.cpi import CPI, rank_np_update

    caption = (
        "The CPI framework as implemented, in place of the paper's pseudocode. The loop that all "
        "algorithms share evaluates both trials, keeps the best of three and then calls learn."
    )
    return listing(caption, CPI, rank_np_update, cross_in_basis)


def figure_4(report: Report) -> Plot:
    caption = "Mean error of the classic DE algorithms with and without CPI."
    return plots.convergence(report.select("figure_4"), caption)


def figure_5(report: Report) -> Plot:
    caption = "Mean error of the adaptive DE algorithms with and without CPI."
    return plots.convergence(report.select("figure_5"), caption)


def figure_6(report: Report) -> Plot:
    eigen, original = "Crossover in the eigenbasis", "Crossover in the original coordinates"
    return plots.diagnostics(
        report.select("figure_6", algorithm="cpi-jade"),
        "Share of all targets so far for which each crossover of CPI-JADE made the better trial, "
        "as the mean over the runs. A tie counts for the original coordinates.",
        {eigen: "eigen_success", original: lambda run: 1 - run["eigen_success"]},
        ylabel="Success rate",
        ylim=(0, 1),
        looks={eigen: {"color": RED}, original: {"color": BLUE}},
    )


def findings(report: Report) -> str:
    """What the runs say about the paper's claims, as Markdown."""
    lines = [published.agreement(report.scorecard())]
    if len(tallies := report.tallies()):
        lines += [pairing(report, pair) for _, pair in tallies.groupby("algorithm", sort=False)]
    with suppress(NoRuns):
        runs = report.select("figure_6", algorithm="cpi-jade")
        lines += [_eigen_success(problem) for _, problem in runs.groupby(PROBLEM, sort=False)]
    return "\n".join(f"- {line}" for line in lines)


def _eigen_success(runs: pd.DataFrame) -> str:
    share = np.mean([run["eigen_success"] for run in runs["diagnostics"]], axis=0)
    evals = runs["trace_evals"].iloc[0]
    halfway = np.interp(evals[-1] / 2, evals, share)
    trend = (
        "still rises, as in the paper"
        if share[-1] > halfway
        else "does not rise, unlike the paper's"
    )
    return (
        f"**Success rate of the eigenbasis on {runs['function'].iloc[0]}:** at most "
        f"{share.max():.0%}, {halfway:.0%} halfway and {share[-1]:.0%} at the end. In the second "
        f"half of the run it {trend}."
    )


ITEMS: dict[str, Item] = {
    "table_1": hosts("classic", "cec2013", 30),
    "table_2": hosts("classic", "cec2013", 50),
    "table_3": hosts("classic", "cec2014", 30),
    "table_4": hosts("classic", "cec2014", 50),
    "table_5": hosts("adaptive", "cec2013", 30),
    "table_6": hosts("adaptive", "cec2013", 50),
    "table_7": hosts("adaptive", "cec2014", 30),
    "table_8": hosts("adaptive", "cec2014", 50),
    "table_9": Results(
        "Error (mean ± standard deviation) of CPI-JADE and of three forms of JADE that learn from "
        "a single population, on CEC2013, 30-D.",
        "single_population",
        "cec2013",
        30,
        reference="cpi-jade",
        zero=ZERO,
    ),
    "figure_1": figure_1,
    "figure_2": lambda report: cpide_drawings.two_crossovers(),
    "figure_3": lambda report: cpide_drawings.rank_updates(),
    "figure_4": figure_4,
    "figure_5": figure_5,
    "figure_6": figure_6,
}
