"""A competition's ranking as a table, with its caption."""

import pandas as pd

from delab.analysis import stats, tables
from delab.analysis.saving import Item, as_item

_RULES = {
    2017: "Of 100 points, half go to low mean errors and half to low ranks.",
    2022: "A score counts the wins of an algorithm's runs over the others' runs: by the smaller "
    "error, then by fewer evaluations to an error of 1E-08.",
    2026: "In each pair of runs, one point goes to the smaller error, and one to the run that is "
    "first to reach the larger. Scores are official only from traces of 1,000 records.",
}


def ranking_table(runs: pd.DataFrame, year: int, subject: str, digits: int | None = None) -> Item:
    """The score by the rule of `year` in each dimension and in all, the best first.

    `subject` begins the caption, as in "CEC2022". With `digits`, the final errors are first
    rounded to so many significant digits, as those in others' files are.
    """
    runs = runs if "suite" in runs else runs.assign(suite="")
    if digits:
        runs = runs.assign(error=[float(f"{error:.{digits}g}") for error in runs["error"]])
    score = stats.competition_score(runs, year)
    shown = score.filter(regex=r"^\d+-D$|^score$").rename(columns={"score": "Total"})
    formats = dict.fromkeys(shown, ",.1f")
    shown.insert(0, "Algorithm", stats.labels(runs))
    shown.insert(0, "Place", score["score"].rank(method="min", ascending=False).astype(int))
    notes = [_RULES[year], "Higher is better, and a score depends on who else is in the table."]
    shared, problems = len(stats.means(runs)), runs.groupby(["suite", "dim", "function"]).ngroups
    if shared < problems:
        notes += [f"It counts only what every algorithm ran: {shared} of {problems} problems."]
    notes += [f"Errors are rounded to {digits} significant digits."] if digits else []
    data = score.assign(label=shown["Algorithm"], place=shown["Place"])
    table = tables.frame(shown, formats, notes=notes, labels=2, data=data)
    return as_item(table, f"{subject}: the ranking by the competition's rule of {year}.", runs)
