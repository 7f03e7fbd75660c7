"""The verdict on each paper: do we get its numbers, and do they support its claims?"""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import pandas as pd

from delab.analysis import tables
from delab.replication import claims, evidence, published

NAMES = {"cpide": "CPI-DE", "cobide": "CoBiDE", "edev": "EDEV", "deep": "DEEP", "acmde": "ACM-DE"}
ANSWERS = {0.02: "Yes", 0.1: "Mostly", 1: "Only in part"}  # by the most that the share falls short
PAPER = ["paper", "differences", "replicated", "reversed", "ceiling"]
MOST_NAMED = 5  # rivals in one list


def label_of(algorithm: str) -> str:
    """An id with its method's label in front of its options. A label stays as it is."""
    from delab.algorithms.methods import resolve  # slow to import

    name = algorithm.split("[")[0].split()[0]
    with suppress(ValueError):  # a plugin is not known here
        return algorithm.replace(name, resolve(name).label, 1)
    return algorithm


class Assessment:
    """All that follows from a scorecard of one paper or several, for every page that reports it.

    `cells`, `columns`, `differences`, `claims` and `papers` are the tables of docs/evidence.md.
    `results(paper, table)` gives our cells of a table, and `papers` names those with a study.
    """

    def __init__(
        self, scorecard: pd.DataFrame, root: Path, results: claims.Results, papers: Iterable[str]
    ) -> None:
        printed = scorecard[published.KEY].merge(published.read("cells", root))
        cells = evidence.measured(scorecard.reset_index(drop=True), printed)
        other_budget = cells["published_mean"].notna() & ~cells["compared"]
        fewer = cells["runs"] < printed["runs"].map(int)
        self.cells = cells.assign(reduced=(cells["runs"] > 0) & (other_budget | fewer))
        tallies = published.read("tallies", root)
        self.leads = evidence.leads(self.cells, tallies)
        self.differences = evidence.differences(self.leads)
        self.columns = evidence.columns(self.cells)
        made = published.read("claims", root)
        self.claims = claims.tested(made[made["paper"].isin(papers)], self.leads, tallies, results)
        self.claims["reduced"] = [self._is_reduced(row) for _, row in self.claims.iterrows()]
        rows = [self._counted(paper) for paper in self.cells["paper"].unique()]
        self.papers = pd.DataFrame(rows or {name: [] for name in PAPER})

    def _is_reduced(self, claim: pd.Series) -> bool:
        cells = self.cells[self.cells["paper"] == claim["paper"]]
        within = cells["table"].isin(claim["tables"].split())
        cells = cells[within] if within.any() else cells
        return bool(cells["reduced"].any() or (cells["runs"] == 0).any())

    def _counted(self, paper: str) -> dict[str, object]:
        leads, differences, tested = (
            rows[rows["paper"] == paper] for rows in (self.leads, self.differences, self.claims)
        )
        n = differences["outcome"].value_counts().reindex(evidence.OUTCOMES, fill_value=0)
        numbers = [paper, n.sum(), n["replicated"], n["reversed"], evidence.ceiling(leads)]
        verdicts = {name: sum(tested["verdict"] == name) for name in evidence.VERDICTS}
        return dict(zip(PAPER, numbers, strict=True)) | verdicts

    def on_numbers(self, paper: str) -> str:
        """Do we get its numbers? In one line of Markdown."""
        row = self.papers.set_index("paper").loc[paper]
        if not row["differences"]:
            return "No difference can be compared."
        share = row["replicated"] / row["differences"]
        answer = next(word for most, word in ANSWERS.items() if row["ceiling"] - share <= most)
        return (
            f"**{answer}.** {share:.1%} of {row['differences']:.0f} differences replicate, against "
            f"a ceiling of {row['ceiling']:.0%}. Reversed: {row['reversed']:.0f}."
        )

    def rivals(self, paper: str, *texts: str, verdict: str = "confirmed") -> str:
        """In words, the rivals with this verdict in the claims that contain one of the texts."""
        rows = self.claims[self.claims["paper"] == paper]
        rows = rows[rows["claim"].str.contains("|".join(map(re.escape, texts)))]
        found = rows[rows["verdict"] == verdict]
        if len(found) > MOST_NAMED:
            return f"{len(found)} of {len(rows)}"
        names = [*map(label_of, found["rival"])] or ["none"]
        if verdict != "confirmed" and len(found):
            names = [f"{label_of(r.rival)} ({r.wins} to {r.losses})" for r in found.itertuples()]
        names = [name.replace(") (", "; ") for name in names]
        return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))

    def on_claims(self, *papers: str) -> tables.Table:
        """Do the numbers support the claims? A row for each claim of these papers."""
        tested = self.claims[self.claims["paper"].isin(papers)]
        titles = {"confirmed": "Holds against", "inconclusive": "The data cannot tell against"}
        others = {"contradicted": "Contradicted against", "no data": "Not run against"}
        titles |= {name: title for name, title in others.items() if name in set(tested["verdict"])}
        rows = [
            {"Paper": NAMES.get(paper, paper), "Claim": claim}
            | {
                title: self.rivals(paper, claim, verdict=verdict)
                for verdict, title in titles.items()
            }
            for paper, claim in tested[["paper", "claim"]].drop_duplicates().to_numpy()
        ]
        shown = pd.DataFrame(rows).iloc[:, 0 if len(papers) > 1 else 1 :]
        note = (
            "A claim holds against a rival if the sign test across functions says so at 0.05. In "
            "parentheses are the functions won and lost, where a win is a mean that is lower by "
            "over two standard errors, and each function counts once."
        )
        return tables.frame(shown, notes=[note], labels=shown.columns.get_loc("Claim") + 1)

    def verdict(self, paper: str) -> str:
        """Both answers, as Markdown for the paper's notebook."""
        cells = self.cells[self.cells["paper"] == paper]
        return "\n\n".join(
            [
                f"**Do we get its numbers?** {self.on_numbers(paper).replace('**', '')} A "
                "difference is a gap of over two standard errors between two published means. The "
                "ceiling is the share that the authors' own program would be expected to "
                f"replicate. As for single means, {published.agreement(cells)}",
                "**Do they support its claims?**",
                self.on_claims(paper).markdown().strip(),
                "[Evidence](summary.ipynb) gives the method, and all five papers side by side.",
                "**What else the runs show.** From here on, wins and losses count as in the paper: "
                "by its own test, and with each dimension as a case. They compare with the "
                "published counts, and differ from those above.",
            ]
        )
