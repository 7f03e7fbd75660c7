"""The share of published cells that agree: by paper, and for the columns where it is low."""

import re

import pandas as pd

from delab.analysis.published import COMPARED
from delab.analysis.synthesis.claims import PAPERS
from delab.analysis.tables import Table

WEAK = 0.75
# The columns whose reading was chosen by its fit to the paper, as docs/errata.md lists them.
FITTED = {
    "cpide": r"[cs]pi-.*|de/.*|sade",
    "edev": r"mpede|sinde|aepd-jade",
    "deep": r"sade|dcma-ea|saepsde",
    "acmde": r"acm-.*|(cm-)?(de/current-to-rand/1|code|sade|epsde|mpede|edev)",
}
_NOTES = [
    "A fitted column is one for which several readings of the paper were tried and the nearest "
    "kept, so its agreement is not independent evidence. The published numbers are a "
    "model-labelled transcription."
]


def is_fitted(paper: str, algorithm: str) -> bool:
    return paper in FITTED and re.fullmatch(FITTED[paper], algorithm) is not None


def compared(scores: pd.DataFrame, published_runs: pd.Series) -> pd.DataFrame:
    """The comparable cells of a scorecard. `published_runs` has the paper's runs for each row."""
    cells = scores.assign(
        fitted=list(map(is_fitted, scores["paper"], scores["algorithm"])),
        reduced=scores["runs"] < pd.to_numeric(published_runs).to_numpy(),
    )
    return cells[cells["verdict"].isin(COMPARED)]


def by_paper(cells: pd.DataFrame) -> Table:
    rows = [
        [
            PAPERS.get(paper, paper),
            *map(_share, (part, part[~part["fitted"]], part[part["fitted"]])),
            _runs(part),
        ]
        for paper, part in cells.groupby("paper", sort=False)
    ]
    header = ["Paper", "All columns", "Without fitted columns", "Fitted columns", "Our runs"]
    caption = f"Comparable cells that agree with the paper.{_reduction(cells)}"
    return Table.of(pd.DataFrame(rows, columns=header), caption, None, _NOTES)


def weak_columns(cells: pd.DataFrame) -> Table:
    columns = cells.groupby(["paper", "algorithm", "table", "dim"], sort=False)
    rows = [
        [
            *(PAPERS.get(paper, paper), algorithm, table, dim, _share(part)),
            *((part["verdict"] == verdict).sum() for verdict in ("better", "worse")),
            "yes" if part["fitted"].any() else "no",
            _runs(part),
        ]
        for (paper, algorithm, table, dim), part in columns
        if (part["verdict"] == "agrees").mean() < WEAK
    ]
    header = ["Paper", "Algorithm", "Table", "D", "Agree", "Ours better", "Ours worse", "Fitted"]
    caption = f"Columns in which under {WEAK:.0%} of the comparable cells agree.{_reduction(cells)}"
    data = pd.DataFrame(rows, columns=[*header, "Our runs"])
    return Table.of(data, caption, None, _NOTES, labels=4)


def _share(cells: pd.DataFrame) -> str:
    agreeing = (cells["verdict"] == "agrees").sum()
    return f"{agreeing / len(cells):.1%} ({agreeing} of {len(cells)})" if len(cells) else "–"


def _runs(cells: pd.DataFrame) -> str:
    counts = dict.fromkeys(f"{count:.0f}" for count in cells["runs"].agg(["min", "max"]))
    return "–".join(counts) + ", reduced" * bool(cells["reduced"].any())


def _reduction(cells: pd.DataFrame) -> str:
    note = " Reduced run: with fewer runs than the papers made, agreement is weak evidence."
    return note * bool(cells["reduced"].any())
