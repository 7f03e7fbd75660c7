"""What our runs say about the claims of the DEEP paper."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from delab.analysis import published
from delab.analysis.findings import pairing
from delab.analysis.markup import markdown
from delab.analysis.papers import deep_figures
from delab.analysis.papers.deep import ADAPTIVE, CLASSIC
from delab.analysis.papers.deep_figures import SWEEPS
from delab.analysis.report import NoRuns, Report
from delab.analysis.stats import PROBLEM
from delab.analysis.sweeps import sweep_finding


def findings(report: Report) -> str:
    """A list in Markdown, without the claims for which there are no runs."""
    lines = [published.agreement(report.scorecard())]
    claims: list[Callable[[Report], list[str]]] = [
        _comparisons,
        partial(_speed, "table_2", CLASSIC),
        partial(_speed, "table_3", ADAPTIVE),
        _times,
        _potentials,
        _sweeps,
        _adaptation,
    ]
    for finding in claims:
        with suppress(NoRuns):
            lines += finding(report)
    return "\n".join(f"- {line}" for line in lines)


def _comparisons(report: Report) -> list[str]:
    if (tallies := report.tallies()).empty:
        return []
    numbered = tallies[tallies["table"].str.fullmatch(r"table_\d")]
    return [pairing(report, pair) for _, pair in numbered.groupby("algorithm", sort=False)]


def _speed(name: str, pair: list[str], report: Report) -> list[str]:
    cells = report.table(name).data
    always = cells[cells["solved"] == cells["runs"]]
    hits = always.pivot(index=PROBLEM, columns="algorithm", values="hit_mean")
    hits = hits.reindex(columns=pair).dropna()
    if hits.empty:
        return []
    host, with_path = cells.groupby("algorithm")["label"].first()[pair]
    ratio = hits[pair[1]] / hits[pair[0]]
    span = " to ".join(dict.fromkeys([f"{ratio.min():.0%}", f"{ratio.max():.0%}"]))
    return [
        f"**Speed:** where all runs of both reach the target ({len(hits)} of "
        f"{cells.groupby(PROBLEM).ngroups} cases), {with_path} needs {span} of the evaluations of "
        f"{host}."
    ]


def _times(report: Report) -> list[str]:
    cells = report.table("table_6").data
    if "jadeep" not in set(cells["algorithm"]):
        return []
    ours = cells.groupby("algorithm")["mean"].sum()
    printed = report.scorecard().query("statistic == 'seconds' and runs > 0")
    theirs = printed["published_mean"].astype(float).groupby(printed["algorithm"]).sum()
    return [
        f"**Time:** {markdown(label)} takes {ours[rival] / ours['jadeep']:.1f} times as long as "
        "JADEEP."
        + (f" Published: {theirs[rival] / theirs['jadeep']:.1f}." if rival in theirs else "")
        for rival, label in cells.groupby("algorithm", sort=False)["label"].first().items()
        if rival != "jadeep"
    ]


def _potentials(report: Report) -> list[str]:
    lines = []
    for function, cells in report.table("table_7").data.groupby("function", sort=False):
        best = cells.sort_values("mean", kind="stable").iloc[0]
        text = f"{best['label']} has the lowest mean energy, {best['mean']:.2f}."
        for rank in cells["mean"].rank(method="min")[cells["algorithm"] == "jadeep"]:
            text += f" JADEEP ranks {rank:.0f} of {len(cells)}. Published: first."
        lines.append(f"**{markdown(function)}:** {markdown(text)}")
    return lines


def _sweeps(report: Report) -> list[str]:
    return [
        sweep_finding(f"{symbol} (the paper takes {standard})", report.table(f"table_{experiment}"))
        for experiment, (_, symbol, standard) in SWEEPS.items()
        if f"table_{experiment}" in report.names()
    ]


def _adaptation(report: Report) -> list[str]:
    samples = deep_figures.until_solved(report.select("figures_7_8", algorithm="jadeep"))
    medians = samples.groupby("function", sort=False)[["alpha_m", "beta_m"]].median()
    return [
        f"**Adaptation of {symbol}:** its median over the search is "
        + ", ".join(f"{value:.2f} on {function}" for function, value in medians[name].items())
        + "."
        for name, symbol in {"alpha_m": r"$\alpha_m$", "beta_m": r"$\beta_m$"}.items()
    ]
