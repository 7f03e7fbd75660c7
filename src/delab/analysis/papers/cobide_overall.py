"""The CoBiDE paper's tests over all problems of a table, beside the published outcomes."""

import numpy as np
import pandas as pd

from delab.analysis import across, published
from delab.analysis.markup import markdown
from delab.analysis.report import NoRuns, Report
from delab.analysis.stats import ALPHA, ZERO
from delab.analysis.tables import Table

DIGITS = 3  # the paper's tests follow from its printed means
ROUNDED = f"The means are taken as printed, to {DIGITS} digits."
TRANSCRIBED = "The published values cover the whole table and are a model-labelled transcription."
TOO_FEW = "too few"


def labels_of(runs: pd.DataFrame) -> pd.Series:
    return runs.groupby("algorithm", sort=False)["label"].first()


def wilcoxon_table(number: int, source: int, report: Report) -> Table:
    runs, means = _means(report, source)
    found = across.wilcoxon(means, "cobide")
    printed = _printed(report, number).reindex(found.index)
    data = pd.DataFrame(
        {
            "CoBiDE against": labels_of(runs)[found.index],
            "R+": found["r_plus"],
            "R−": found["r_minus"],
            "p": found["p"],
            **{f"α = {alpha}": _significant(found, alpha) for alpha in (ALPHA, 0.1)},
            "Published R+": printed["r_plus"],
            "Published R−": printed["r_minus"],
            "Published p": printed["p_value"],
        }
    )
    notes = [
        "Yes means a significant difference in either direction. "
        "R+ sums the ranks of the problems on which CoBiDE's mean is the lower, R− those on which "
        "it is the higher. Ties are split between the two; of an odd number, one is dropped. "
        f"{ROUNDED} The two-sided p is SciPy's, and can differ a little from that of the paper's "
        "KEEL package.",
        TRANSCRIBED,
    ]
    if (data == TOO_FEW).any(axis=None):
        notes.insert(1, f"Too few: with n = {len(means)} problems no outcome reaches that level.")
    caption = f"Wilcoxon's signed-rank test over the problems of Table {source}."
    formats = {column: ".1f" if "R" in column else "#.3g" for column in data}
    return Table.of(data, caption, runs, notes, formats)


def _significant(found: pd.DataFrame, alpha: float) -> np.ndarray:
    return np.select([found["smallest_p"] >= alpha, found["p"] < alpha], [TOO_FEW, "Yes"], "No")


def friedman_table(number: int, source: int, report: Report) -> Table:
    runs, means = _means(report, source)
    ranking = across.friedman(means)
    data = pd.DataFrame(
        {
            "Algorithm": labels_of(runs),
            "Mean rank": ranking.ranks,
            "Bonferroni-Dunn p": ranking.bonferroni_dunn("cobide"),
            "Friedman p": pd.Series({ranking.ranks.index[0]: ranking.p}),
            "Published mean rank": _printed(report, number)["mean_rank"],
        },
        index=ranking.ranks.index,
    )
    notes = [
        f"On each problem the lowest mean has rank 1. {ROUNDED} Those below {ZERO:.0E} are tied. "
        "Friedman's p is for the whole table. The Bonferroni-Dunn step, which the paper names but "
        f"does not print, compares each algorithm with CoBiDE: it reaches {ALPHA} at a difference "
        f"of {ranking.critical_difference():.2f} in mean rank, and counts only where Friedman's "
        "test does too. Both are approximations that want more than about ten problems.",
        TRANSCRIBED,
    ]
    formats = {column: ".2f" if "rank" in column else "#.3g" for column in data}
    caption = f"Friedman's mean ranks over the problems of Table {source}."
    return Table.of(data, caption, runs, notes, formats)


def findings(report: Report, wilcoxon: str, friedman: str) -> list[str]:
    """What two tables from above say, as Markdown."""
    tests, ranks = report.table(wilcoxon).data, report.table(friedman).data
    names, ours = ranks["Algorithm"], ranks["Mean rank"]
    verdict = tests[f"α = {ALPHA}"]
    ahead = tests["R+"] > tests["R−"]
    if (verdict == TOO_FEW).all():
        first = f"There are too few problems for CoBiDE's Wilcoxon tests to reach {ALPHA}."
    else:
        first = (
            f"Over all problems, by Wilcoxon's test at {ALPHA}, CoBiDE beats "
            f"{_names(names, (verdict == 'Yes') & ahead)} and loses to "
            f"{_names(names, (verdict == 'Yes') & ~ahead)}."
        )
    second = f"The best mean rank goes to {_names(names, ours == ours.min())}"
    if (theirs := ranks["Published mean rank"]).notna().any():
        claimed = (tests["Published p"] < ALPHA) & (tests["Published R+"] > tests["Published R−"])
        first += f" In the paper it beats {_names(names, claimed)}."
        second += f" (published: {_names(names, theirs == theirs.min())})"
    if (p := ranks["Friedman p"].max()) >= ALPHA:
        second += f", but Friedman's test finds no difference (p = {p:.2g})."
    else:
        apart = ranks["Bonferroni-Dunn p"] < ALPHA
        second += (
            f". After the Bonferroni-Dunn step CoBiDE ranks significantly ahead of "
            f"{_names(names, apart & (ours > ours['cobide']))} and behind "
            f"{_names(names, apart & (ours < ours['cobide']))}."
        )
    return [first, second]


def _names(labels: pd.Series, chosen: pd.Series) -> str:
    return markdown(", ".join(labels[chosen.index[chosen]])) or "none"


def _means(report: Report, source: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    runs = report.table(f"table_{source}").runs
    assert runs is not None
    means = across.means_of(runs, DIGITS)
    if "cobide" not in means or means.shape[1] < 2:
        raise NoRuns(f"Table {source} does not hold CoBiDE and a rival")
    return runs, means


def _printed(report: Report, number: int) -> pd.DataFrame:
    rows = published.read("multi_problem", report.root, "cobide")
    rows = rows[rows["table"] == str(number)].set_index("algorithm")
    numbers = rows.reindex(columns=["r_plus", "r_minus", "p_value", "mean_rank"])
    return numbers.replace("", np.nan).astype(float)
