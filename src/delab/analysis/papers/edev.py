"""Wu, Shen, Li, Chen, Lin and Suganthan (2018), "Ensemble of differential evolution variants",
Information Sciences 423: Tables 1-4, Figure 1 and Algorithm 1."""

from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd

from delab.analysis import plots, published
from delab.analysis.figures import Plot, listing
from delab.analysis.findings import pairing
from delab.analysis.papers import edev_box, edev_dimension
from delab.analysis.papers.edev_box import COMPARISONS
from delab.analysis.report import Item, NoRuns, Report
from delab.analysis.settings import settings_table
from delab.analysis.style import styles
from delab.analysis.tables import Table
from delab.analysis.tidy import Protocol

PROTOCOL = {
    "cec2005": Protocol(runs=25),
    "cec2005_in_box": Protocol(runs=25),
    "cec2014": Protocol(runs=25),
    "cec2014_in_box": Protocol(runs=25),
    "cec2014_50d": Protocol(runs=25),
    "figure_1": Protocol(runs=25, functions=9),
}
MEMBERS = {"JADE": "jade", "CoDE": "code", "EPSDE": "epsde"}


def table_1(report: Report) -> Table:
    parts = []
    for name in COMPARISONS:
        with suppress(NoRuns):
            parts.append(report.table(name).runs)
    if not parts:
        raise NoRuns("there are no runs of Tables 2-4")
    note = "What is not an option, such as the shares λ of the groups, is fixed in the source."
    return settings_table(pd.concat(parts), "The settings of the runs in Tables 2-4.", [note])


def algorithm_1(report: Report) -> Plot:
    from delab.algorithms.variants.edev import EDEV
    from delab.algorithms.variants.ensemble import partition

    caption = (
        "EDEV as implemented, in place of the paper's pseudocode. The loop that all algorithms "
        "share calls plan, mutate, confine and cross, evaluates, selects, and then calls learn."
    )
    return listing(caption, EDEV, partition)


def figure_1(report: Report) -> Plot:
    style = styles(MEMBERS.values())
    return plots.diagnostics(
        report.select("figure_1", algorithm="edev"),
        "Dominance frequency of EDEV's members, as the mean over the runs. The paper does not "
        "define it; here it is the share of all generations so far in which a member held the "
        "reward. JADE always holds it first.",
        {label: f"share_{member}" for label, member in MEMBERS.items()},
        ylabel="Dominance frequency",
        ylim=(-0.02, 1.02),
        looks={label: {"color": style[member]["color"]} for label, member in MEMBERS.items()},
    )


def findings(report: Report) -> str:
    """What the runs say about the paper's claims, as Markdown."""
    sections = {"Scale and agreement": [report.scale(), published.agreement(report.scorecard())]}
    tallies = report.tallies()
    for title, names in {
        "CEC2005, as the authors ran it": ["table_2", "table_3"],
        "CEC2014, as the authors ran it (the published counts are suspect)": ["table_4"],
    }.items():
        if len(tallies) and len(rows := tallies[tallies["table"].isin(names)]):
            sections[title] = [pairing(report, r) for _, r in rows.groupby("algorithm", sort=False)]
    for title, finding in {
        "Inside the box": edev_box.findings,
        "The dimension of Table 4": edev_dimension.findings,
        "Who holds the reward": _dominance,
    }.items():
        with suppress(NoRuns):
            sections[title] = finding(report)
    return "\n\n".join(
        f"**{title}**\n\n" + "\n".join(f"- {line}" for line in lines)
        for title, lines in sections.items()
    )


def _dominance(report: Report) -> list[str]:
    runs = report.select("figure_1", algorithm="edev")
    final = pd.DataFrame(
        [[run[f"share_{m}"][-1] for m in MEMBERS.values()] for run in runs["diagnostics"]],
        columns=list(MEMBERS),
    )
    shares = final.groupby(np.asarray(runs["function"]), sort=False).mean()
    leaders = shares.idxmax(axis=1)
    return [
        f"{member} holds it in {shares[member].mean():.0%} of the generations, most of all on "
        f"{shares[member].idxmax()} ({shares[member].max():.0%}), and leads on "
        f"{', '.join(leaders.index[leaders == member]) or 'no function'}."
        for member in MEMBERS
    ]


ITEMS: dict[str, Item] = {
    "table_1": table_1,
    **{name: partial(edev_box.as_released, name) for name in COMPARISONS},
    **{f"{name}_in_box": partial(edev_box.in_box, name) for name in COMPARISONS},
    "table_box": edev_box.summary,
    "table_4_dimension": edev_dimension.table,
    "figure_1": figure_1,
    "algorithm_1": algorithm_1,
}
