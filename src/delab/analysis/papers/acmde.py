"""Choi, Togelius and Cheong (2020), "Advanced Cauchy mutation for differential evolution in
numerical optimization", arXiv:1907.01095: Tables 1-8, Figures 1-7 and Algorithms 1-3."""

from dataclasses import replace
from functools import partial

import pandas as pd

from delab.analysis import plots
from delab.analysis.figures import Plot, listing
from delab.analysis.papers import acmde_drawings
from delab.analysis.report import Item, Report
from delab.analysis.results import Results, lowest_mean
from delab.analysis.stats import SIGNED_RANK
from delab.analysis.sweeps import sweep
from delab.analysis.tidy import Protocol

PROTOCOL = {
    **dict.fromkeys(["conventional", "advanced"], Protocol(runs=51)),
    **dict.fromkeys(["schedules_de", "schedules_edev"], Protocol(runs=51)),
    **dict.fromkeys(["thresholds_de", "thresholds_edev"], Protocol(runs=51)),
    **dict.fromkeys(["figures_4_5", "figures_6_7"], Protocol(runs=51, functions=4)),
}
SMALLEST_DRAWN = 1e-15  # the paper has no zero threshold, but a logarithmic axis needs one


def with_acm(algorithm: str) -> str | None:
    return None if algorithm.startswith("acm-") else f"acm-{algorithm.removeprefix('cm-')}"


def lowest_of_its_host(cells: pd.DataFrame) -> pd.Series:
    hosts = cells.groupby(cells["algorithm"].str.replace("^a?cm-", "", regex=True))
    return pd.concat([lowest_mean(host) for _, host in hosts]).sort_index()


def errors(subject: str, experiment: str, dim: int, note: str) -> Results:
    return Results(
        f"Error (mean ± standard deviation) of {subject} on CEC2017, {dim}-D.",
        experiment,
        "cec2017",
        dim,
        test=SIGNED_RANK,
        bold=lowest_mean,
        signs={"worse": "+", "same": "=", "better": "−"},
        notes=[f"As in the paper, + speaks for the reference. {note}"],
    )


def hosts(experiment: str, dim: int) -> Results:
    subject = f"the {experiment} DE algorithms with ACM, with CM and unmodified"
    note = "The reference is the ACM form of each host. The lowest mean of a host's forms is bold."
    table = errors(subject, experiment, dim, note)
    return replace(table, reference=with_acm, bold=lowest_of_its_host, block_columns=6)


def schedules(experiment: str, label: str) -> Results:
    note = (
        "A schedule is sigmoid (s) or linear (l), and the failure threshold (ft) decreases (d) or "
        "increases (i). The lowest mean is bold."
    )
    return sweep(errors(f"{label} by schedule", experiment, 30, note), "schedule", "sftd")


def thresholds(experiment: str, label: str) -> Results:
    table = errors(f"{label} by initial threshold", experiment, 30, "The lowest mean is bold.")
    return sweep(table, "ft_init", 100)


def convergence(experiment: str, host: str, dim: int, report: Report) -> Plot:
    caption = (
        f"Median error of {host} with ACM, with CM and unmodified at {dim}-D, with the "
        "interquartile band. The functions are our choice, set in params.yaml."
    )
    return plots.convergence(report.select(experiment, dim=dim), caption, "median", SMALLEST_DRAWN)


def algorithm_1(report: Report) -> Plot:
    from delab.algorithms.evolution import Evolution
    from delab.algorithms.frameworks import cauchy

    caption = (
        "The main loop as implemented, in place of the paper's pseudocode: the generation that all "
        "DE algorithms share, and the framework that steps in through vary. Selection keeps the "
        "failure counts."
    )
    framework = [cauchy.AdvancedCauchyMutation, cauchy._replace_stagnant, cauchy._mark_stagnant]
    return listing(caption, Evolution.search, *framework)


def algorithm_2(report: Report) -> Plot:
    from delab.algorithms.operators import binomial
    from delab.algorithms.variants.de import mutate

    caption = "The ordinary step as implemented. DE/rand/1/bin has base RAND and one pair."
    return listing(caption, mutate, binomial)


def algorithm_3(report: Report) -> Plot:
    from delab.algorithms.frameworks import cauchy

    caption = "The Cauchy step as implemented. For CM, best holds one index and both rates are 0.5."
    return listing(caption, cauchy._jump)


ITEMS: dict[str, Item] = {
    "table_1": hosts("conventional", 30),
    "table_2": hosts("conventional", 50),
    "table_3": hosts("advanced", 30),
    "table_4": hosts("advanced", 50),
    "table_5": schedules("schedules_de", "ACM-DE/rand/1/bin"),
    "table_6": schedules("schedules_edev", "ACM-EDEV"),
    "table_7": thresholds("thresholds_de", "ACM-DE/rand/1/bin"),
    "table_8": thresholds("thresholds_edev", "ACM-EDEV"),
    "figure_1": lambda report: acmde_drawings.cauchy_densities(),
    "figure_2": lambda report: acmde_drawings.two_mutations(),
    "figure_3": lambda report: acmde_drawings.schedules(),
    "figure_4": partial(convergence, "figures_4_5", "DE/rand/1/bin", 30),
    "figure_5": partial(convergence, "figures_4_5", "DE/rand/1/bin", 50),
    "figure_6": partial(convergence, "figures_6_7", "EDEV", 30),
    "figure_7": partial(convergence, "figures_6_7", "EDEV", 50),
    "algorithm_1": algorithm_1,
    "algorithm_2": algorithm_2,
    "algorithm_3": algorithm_3,
}
