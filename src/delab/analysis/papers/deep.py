"""Li, Zhan, Gong, Chen, Zhang and Li (2015), "Differential evolution with an evolution path: a DEEP
evolutionary algorithm", IEEE Transactions on Cybernetics 45: Tables 1-7 and Figures 1-9."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.stats import norm

from delab.analysis import stats
from delab.analysis.figures import Plot, listing
from delab.analysis.papers import deep_drawings, deep_figures
from delab.analysis.papers.deep_figures import HIT, SWEEPS, TARGET
from delab.analysis.report import Item, Report
from delab.analysis.results import Results, lowest_mean, mean_and_std, plus_minus
from delab.analysis.settings import settings_table
from delab.analysis.stats import CELL
from delab.analysis.sweeps import sweep
from delab.analysis.tables import Block, Table
from delab.analysis.tidy import Protocol
from delab.arrays import Floats

PROTOCOL = {
    "hosts": Protocol(runs=51),
    "hosts_100d": Protocol(runs=51),
    "rivals": Protocol(runs=51),
    "potentials": Protocol(runs=25, functions=2, max_evals=150_000),
    "figure_5": Protocol(runs=51, functions=6),
    **dict.fromkeys(SWEEPS, Protocol(runs=25, functions=6)),
    "figures_7_8": Protocol(runs=51, functions=4),
}
HOSTS, DIMS = ["hosts", "hosts_100d"], [30, 50, 100]
CLASSIC, ADAPTIVE = ["de/rand/1/bin", "de/rand/1/ep"], ["jade", "jadeep"]
CENTRALISED, ENSEMBLES = (
    ["dcma-ea", "cma-es", "de/best/2/bin"],
    ["sade", "code", "saepsde", "sansde"],
)
TIMED, TIMED_FUNCTIONS = ["jadeep", "dcma-ea", "cma-es"], ["F1", "F2", "F3", "F4"]


def with_standing(runs: pd.DataFrame) -> pd.DataFrame:
    """Order runs for rank tests: the solved ones by their evaluations, then the rest by error."""
    return runs.assign(standing=(-TARGET / runs[HIT]).fillna(runs["error"]))


def error_or_evaluations(runs: pd.DataFrame) -> str:
    hits = runs[HIT].dropna()
    if len(hits) == len(runs):
        return f"0 ({plus_minus(hits.mean(), hits.std())})"
    return mean_and_std(runs) + f" [{len(hits)}]" * (len(hits) > 0)


def steel(p: Floats, comparisons: int) -> Floats:
    """Steel's many-to-one adjustment of two-sided rank-sum p-values, for samples of equal size.

    Statistics that share a control are normal with correlation 1/2, so each is (e - c) / √2 with
    its own e and a common c. Integrating over c gives the chance that the largest exceeds z.
    """
    c, weights = np.polynomial.hermite_e.hermegauss(64)
    limit = np.sqrt(2) * norm.isf(np.asarray(p)[:, None] / 2)
    all_within = (norm.cdf(c + limit) - norm.cdf(c - limit)) ** comparisons
    return np.clip(1 - all_within @ weights / weights.sum(), p, 1)


def errors(results: Results, runs: pd.DataFrame) -> Table:
    """The paper's table of errors, with the evaluations to the target also in its `data`."""
    standing = stats.summarise(with_standing(stats.zeroed(runs, TARGET)), "standing")
    hits = runs.groupby(CELL)[HIT].agg(solved="count", hit_mean="mean", hit_std="std")
    table = replace(results, bold=lambda cells: lowest_mean(standing)).build(runs)
    return replace(table, data=table.data.join(hits, on=CELL))


def layout(subject: str, reference: str | None = None) -> Results:
    return Results(
        f"Error (mean ± standard deviation) of {subject} on CEC2013.",
        (),
        reference=reference,
        zero=TARGET,
        prepare=with_standing,
        tested="standing",
        text=error_or_evaluations,
        signs={"worse": "+", "same": "=", "better": "−"},
        notes=[
            "As in the paper, + speaks for the reference. If all runs reach the target, the "
            "evaluations that they needed follow in parentheses; if only some do, their number is "
            "in square brackets. Runs that reach it are ranked by their evaluations, ahead of all "
            "others. The best mean is bold."
        ],
    )


def and_added(
    report: Report, experiments: list[str], own: list[str], other: list[str]
) -> list[str]:
    """A table's `own` columns, then those of its experiments that no `other` table shows."""
    present = report.select(experiments)["algorithm"].unique()
    return [*own, *(algorithm for algorithm in present if algorithm not in own + other)]


def table_1(report: Report) -> Table:
    runs = report.select([*HOSTS, "rivals", "potentials"])
    notes = [
        "lam is λ, and α_m and β_m start at 0. The paper ends a run at an error below "
        f"{TARGET:.0E}; ours go on, and record when they passed it."
    ]
    return settings_table(runs, "The settings of the runs in Tables 2-7.", notes)


def table_2(report: Report) -> Table:
    runs = report.select(HOSTS, suite="cec2013", dim=DIMS, algorithm=CLASSIC)
    return errors(layout("DE/rand/1 without and with the evolution path", "de/rand/1/ep"), runs)


def table_3(report: Report) -> Table:
    algorithms = and_added(report, HOSTS, ADAPTIVE, CLASSIC)
    runs = report.select(HOSTS, suite="cec2013", dim=DIMS, algorithm=algorithms)
    return errors(layout("JADE without and with the evolution path", "jadeep"), runs)


def against_jadeep(report: Report, subject: str, rivals: list[str]) -> Table:
    """Tables 4 and 5 are one family of comparisons with the control JADEEP."""
    family = len(set(report.select("rivals")["algorithm"]) - {"jadeep"})
    name = f"Steel's many-to-one rank test over the {family} rivals of Tables 4 and 5"
    test = replace(stats.RANK_SUM, name=name, adjust=partial(steel, comparisons=family))
    runs = report.select("rivals", suite="cec2013", dim=30, algorithm=["jadeep", *rivals])
    return errors(replace(layout(f"JADEEP and {subject}", "jadeep"), test=test), runs)


def table_4(report: Report) -> Table:
    return against_jadeep(report, "of algorithms that sample around a centre", CENTRALISED)


def table_5(report: Report) -> Table:
    rivals = and_added(report, ["rivals"], ENSEMBLES, ["jadeep", *CENTRALISED])
    return against_jadeep(report, "of DE algorithms with several strategies", rivals)


def table_6(report: Report) -> Table:
    runs = report.select("rivals", dim=30, function=TIMED_FUNCTIONS, algorithm=TIMED)
    # The experiment covers the whole suite, of which this table needs only four functions.
    have = runs["function"].nunique()
    short = f", {have} of {len(TIMED_FUNCTIONS)} functions" * (have < len(TIMED_FUNCTIONS))
    cuts = runs["reduced"].str.replace(r"(, )?\d+ of \d+ functions", "", regex=True) + short
    return Results(
        "CPU seconds of one run (mean ± standard deviation) on CEC2013, 30-D.",
        (),
        column="seconds",
        text=lambda cell: plus_minus(cell["seconds"].mean(), cell["seconds"].std(), ".3f"),
        flag=lambda cell: "",
        bold=lowest_mean,
        notes=[
            "Times are those of the machine that stored the runs. The paper timed MATLAB programs "
            "and does not say whether it gives one run or all 51, so only ratios can be compared."
        ],
    ).build(runs.assign(reduced=cuts.str.removeprefix(", ")))


def table_7(report: Report) -> Table:
    table = Results(
        "Potential energy of 10 atoms (mean ± standard deviation). The lowest mean is bold.",
        "potentials",
        "cec2011",
        text=lambda cell: plus_minus(cell["error"].mean(), cell["error"].std(), ".4f"),
        bold=lowest_mean,
        notes=["The paper does not name its Tersoff model or its box; ours is Si(C) of CEC2011."],
    )(report)
    (wide,) = table.blocks
    _, (_, *problems), *rows = zip(wide.header, *wide.rows, strict=True)
    return replace(table, blocks=[Block(["Algorithm", *problems], rows)])


def sweep_table(experiment: str, report: Report) -> Table:
    option, symbol, standard = SWEEPS[experiment]
    far = ", started far from the optimum," * (experiment == "alpha_max")
    results = sweep(layout(f"JADEEP{far} by {symbol}"), option, standard)
    return errors(results, report.select(experiment))


def figure_9(report: Report) -> Plot:
    from delab.algorithms.frameworks import ep

    caption = (
        "The evolution path as implemented, in place of the paper's pseudocode. In each generation "
        "the shared loop calls prepare before the host's mutation, vary after its crossover and "
        "learn after selection. JADEEP is this class around JADE."
    )
    return listing(caption, ep.EvolutionPath, ep._draw, ep._move, ep._adapt, ep._follow)


ITEMS: dict[str, Item] = {
    "table_1": table_1,
    "table_2": table_2,
    "table_3": table_3,
    "table_4": table_4,
    "table_5": table_5,
    "table_6": table_6,
    "table_7": table_7,
    **{f"table_{experiment}": partial(sweep_table, experiment) for experiment in SWEEPS},
    "figure_1": lambda report: deep_drawings.two_models(),
    "figure_2": lambda report: deep_drawings.path_of_the_centre(),
    "figure_3": lambda report: deep_drawings.moved_trial(),
    "figure_4": lambda report: deep_drawings.framework(),
    "figure_5": deep_figures.progress,
    "figure_6": deep_figures.parameter_studies,
    "figure_6_far_start": deep_figures.far_start,
    "figure_7": partial(deep_figures.adaptation, "alpha"),
    "figure_8": partial(deep_figures.adaptation, "beta"),
    "figure_9": figure_9,
}
