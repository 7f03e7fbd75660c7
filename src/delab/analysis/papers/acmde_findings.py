"""What our runs say about the claims of the ACM-DE paper."""

from contextlib import suppress

import numpy as np
import pandas as pd

from delab.analysis import published, stats
from delab.analysis.findings import pairing
from delab.analysis.report import NoRuns, Report
from delab.analysis.stats import MARKS, PROBLEM, UNTESTED
from delab.analysis.sweeps import sweep_finding
from delab.analysis.tables import Table

HOST_TABLES = ["table_1", "table_2", "table_3", "table_4"]
SWEEP_TABLES = {
    "table_5": "Schedules of ACM-DE/rand/1/bin (the paper takes sftd)",
    "table_6": "Schedules of ACM-EDEV (the paper takes sftd)",
    "table_7": "Initial thresholds of ACM-DE/rand/1/bin (the paper finds 80 to 130 best)",
    "table_8": "Initial thresholds of ACM-EDEV (the paper finds 80 to 130 best)",
}


def findings(report: Report) -> str:
    """Markdown, without the claims for which there are no runs."""
    names = report.names()
    cells = [report.table(name).data for name in HOST_TABLES if name in names]
    lines = [published.agreement(report.scorecard())]
    lines += _by_class(report, pd.concat(cells)) if cells else []
    for experiment in ["figures_4_5", "figures_6_7"]:
        with suppress(NoRuns):
            lines += _early_and_late(report.select(experiment))
    lines += [sweep_finding(s, report.table(n)) for n, s in SWEEP_TABLES.items() if n in names]
    return "\n\n".join(["\n".join(f"- {line}" for line in lines), _by_host(report)]).strip()


def _by_class(report: Report, cells: pd.DataFrame) -> list[str]:
    """The paper claims a gain above all on the multimodal functions, which are F4-F30."""
    marks = cells.dropna(subset="mark")
    rival = marks["algorithm"].str.startswith("cm-").map({True: "CM", False: "the host alone"})
    kind = (marks["kind"] == "unimodal").map({True: "unimodal", False: "multimodal"})
    pooled = marks.assign(reference="ACM", algorithm=rival + ", " + kind + " functions")
    tallies = stats.tally(pooled).assign(published_same=np.nan)
    return [pairing(report, part) for _, part in tallies.groupby("algorithm")]


def _early_and_late(runs: pd.DataFrame) -> list[str]:
    """The paper says that CM starts faster than ACM and then stalls."""
    cm, acm = (runs[runs["algorithm"].str.startswith(prefix)] for prefix in ("cm-", "acm-"))
    if cm["algorithm"].nunique() != 1 or acm["algorithm"].nunique() != 1:
        return []
    tenth = runs["trace"].combine(runs["trace_evals"], lambda y, x: y[x >= x[-1] / 10][0])
    errors = runs.assign(early=tenth.astype(float)).groupby(["algorithm", *PROBLEM])
    medians = errors[["early", "error"]].median()
    ahead = medians.loc[cm["algorithm"].iloc[0]] < medians.loc[acm["algorithm"].iloc[0]]
    return [
        f"**Early and late:** the median of {cm['label'].iloc[0]} is below that of "
        f"{acm['label'].iloc[0]} in {ahead['early'].sum()} of {len(ahead)} panels after a tenth "
        f"of the budget, and in {ahead['error'].sum()} at the end."
    ]


def _by_host(report: Report) -> str:
    tallies = report.tallies()
    if tallies.empty or (tallies := tallies[tallies["table"].isin(HOST_TABLES)]).empty:
        return ""
    labels = report.runs.groupby("algorithm")["label"].first()
    rows = []
    for (benchmark, acm), part in tallies.groupby(["benchmark", "reference"], sort=False):
        row = {"Algorithm": labels[acm], "Benchmark": benchmark}
        for _, tally in part.iterrows():
            rival = "CM" if tally["algorithm"].startswith("cm-") else "host"
            row[f"Against {rival}"], row[f"Published, {rival}"] = _counts(tally)
        rows.append(row)
    caption = "Functions on which ACM is significantly better, the same and significantly worse."
    notes = [
        "Counts in parentheses had too few runs for the test, and only say how often ACM's mean is "
        "lower, equal and higher. A published count is missing where it is unreadable, and has a ? "
        "where it is suspect."
    ]
    shown = pd.concat(report.table(name).runs for name in tallies["table"].unique())
    return Table.of(pd.DataFrame(rows), caption, shown, notes).markdown()


def _counts(tally: pd.Series) -> tuple[str, str]:
    """Our tally and the published one, turned to be seen from ACM."""

    def joined(columns: list[str]) -> str:
        return "/".join(map(str, tally[columns[::-1]]))

    means = ["lower_mean", "equal_mean", "higher_mean"]
    ours = f"({joined(means)})" if tally[UNTESTED] else joined(MARKS)
    if pd.isna(tally["published_same"]):
        return ours, ""
    doubt = " ?" * (tally["published_status"] == "suspect")
    return ours, joined([f"published_{mark}" for mark in MARKS]) + doubt
