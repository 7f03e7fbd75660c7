"""The five papers' algorithms on one suite, and their three frameworks in combination."""

from collections.abc import Callable
from contextlib import suppress

import pandas as pd

from delab.analysis.markup import markdown
from delab.analysis.report import Item, NoRuns, Report
from delab.analysis.results import Results, lowest_mean
from delab.analysis.stats import ALPHA, ZERO
from delab.analysis.synthesis import confirmation, factorial, head_to_head
from delab.analysis.synthesis.measures import labels_of, p_text
from delab.analysis.tables import Table
from delab.analysis.tidy import Protocol, reduction

PROTOCOL = {
    "head_to_head": Protocol(runs=51),
    "factorial": Protocol(runs=25),
    "confirmation": Protocol(runs=25),
}
DIM = 30


def _rivals(report: Report, experiment: str, suite: str) -> pd.DataFrame:
    runs = report.select(experiment, suite=suite, dim=DIM)
    if runs["algorithm"].nunique() < 2:
        raise NoRuns(f"experiment {experiment} has only one algorithm")
    return runs


def contest(report: Report) -> pd.DataFrame:
    return _rivals(report, "head_to_head", "cec2017")


def held_out(report: Report) -> pd.DataFrame:
    return _rivals(report, "confirmation", "cec2014")


def design(report: Report) -> pd.DataFrame:
    runs = report.select("factorial", suite="cec2017", dim=DIM)
    if not factorial.complete_hosts(runs):
        raise NoRuns("no host of the factorial was run in all eight forms")
    return runs


def picked(report: Report) -> str | None:
    with suppress(NoRuns):
        return confirmation.pick(design(report))
    return None


def table_combinations(report: Report) -> Table:
    caption = f"Mean ranks of the factorial's combinations on CEC2017, {DIM}-D."
    runs = design(report)
    choice = f"{confirmation.RULE} That is {labels_of(runs)[picked(report)]}."
    return head_to_head.ranks_table(runs, caption, choice)


def errors(experiment: str, suite: str) -> Results:
    caption = f"Error (mean ± standard deviation) on {suite.upper()}, {DIM}-D. The lowest is bold."
    return Results(caption, experiment, suite, DIM, zero=ZERO, bold=lowest_mean, block_columns=5)


def findings(report: Report, *parts: Callable[[Report], list[str]]) -> str:
    """What the runs say, as Markdown."""
    lines = []
    for part in parts:
        with suppress(NoRuns):
            lines += part(report)
    return "\n".join(f"- {line}" for line in lines) or "There are no runs to draw on."


def who_wins(report: Report) -> list[str]:
    runs = contest(report)
    found, labels = head_to_head.standing(runs), labels_of(runs).map(markdown)
    differing = found.pairs[found.pairs["p_holm"] < ALPHA]
    best = found.ranks.index[found.ranks == found.ranks.min()]
    lines = [
        f"The lowest mean rank, {found.ranks.min():.2f}, is that of **{_and(labels[best])}** "
        f"(Friedman's p = {p_text(found.p)}). Pairs that differ after Holm's correction: "
        f"{len(differing)} of {len(found.pairs)}. {reduction(runs)}"
    ]
    return lines + [
        f"{labels[first]} ranks significantly ahead of {_and(labels[pairs['second']])}."
        for first, pairs in differing.groupby("first", sort=False)
    ]


def what_adds_up(report: Report) -> list[str]:
    table = report.table("table_effects")
    lines = []
    for host, terms in table.data.groupby("host", sort=False):
        said = [
            f"{row.term} {_meaning(row.term, row.effect)} ({row.effect:+.2f} decades)"
            for row in terms[terms["p_holm"] < ALPHA].itertuples()
        ]
        nothing = "no term is significant" if terms["p"].notna().any() else confirmation.TOO_FEW
        signs = [
            f"{row.term} {row.negative} : {row.positive}"
            for row in terms[~terms["term"].str.contains("×")].itertuples()
        ]
        lines.append(
            f"**{markdown(host)}:** {'; '.join(said) or nothing}. Functions helped : hurt, which "
            f"is a count and no test: {', '.join(signs)}."
        )
    widths = (table.data["high"] - table.data["low"])[table.data["term"].str.contains("×")] / 2
    if widths.notna().any():
        lines.append(
            "A term that is not significant may still be there: the intervals of the interactions "
            f"reach ±{widths.min():.2f} to ±{widths.max():.2f} decades. {reduction(table.runs)}"
        )
    return lines


def the_pick(report: Report) -> list[str]:
    runs = design(report)
    choice, labels = confirmation.pick(runs), labels_of(runs).map(markdown)
    ranks = report.table("table_combinations").data["Mean rank"]
    lines = [
        f"The factorial picks **{labels[choice]}**, with a mean rank of {ranks[choice]:.2f} among "
        f"{len(ranks)}. {reduction(runs)}"
    ]
    if len(ahead := ranks.index[ranks < ranks[choice]]):
        lines.append(f"Every combination ranks behind plain {_and(labels[ahead])}.")
    return lines


def is_it_confirmed(report: Report) -> list[str]:
    table, labels = report.table("table_confirmation"), labels_of(held_out(report)).map(markdown)
    tested = table.data["algorithm"].iloc[0]
    warning = confirmation.warning(tested, picked(report))
    return [f"**{markdown(warning)}**"] * bool(warning) + [
        f"On CEC2014, {labels[tested]} against {labels[row.rival]}: **{row.outcome}** (A = "
        f"{row.a:.2f}, corrected p = {p_text(row.p_holm)}). {reduction(table.runs)}"
        for row in table.data.itertuples()
    ]


def _meaning(term: str, effect: float) -> str:
    readings = [
        ("lowers the error on average", "raises the error on average"),
        ("do better together than their sum", "do worse together than their sum"),
    ]
    order = term.count("×")
    return readings[order][effect > 0] if order < 2 else "interact all three"


def _and(names: pd.Series) -> str:
    *rest, last = names
    return f"{', '.join(rest)} and {last}" if rest else last


ITEMS: dict[str, Item] = {
    "table_ranks": lambda report: head_to_head.ranks_table(
        contest(report), f"Mean ranks on CEC2017, {DIM}-D."
    ),
    "figure_ranks": lambda report: head_to_head.diagram(contest(report)),
    "table_pairs": lambda report: head_to_head.pairs_table(contest(report)),
    "table_errors": errors("head_to_head", "cec2017"),
    "figure_effects": lambda report: factorial.plot(design(report)),
    "table_effects": lambda report: factorial.table(design(report)),
    "figure_effects_by_class": lambda report: factorial.plot(design(report), by_class=True),
    "table_effects_by_class": lambda report: factorial.table(design(report), by_class=True),
    "table_combinations": table_combinations,
    "table_confirmation": lambda report: confirmation.table(held_out(report), picked(report)),
    "table_confirmation_errors": errors("confirmation", "cec2014"),
}
