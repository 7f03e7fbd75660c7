"""The summary notebook's link to its project: the studies' reports, and the folder it fills."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from delab.analysis import manuscript, saving
from delab.analysis.markup import markdown
from delab.analysis.tables import Table, write_text
from delab.analysis.tidy import NoRuns
from delab.places import output_folder, params_file
from delab.replication import published
from delab.replication.assessment import NAMES, Assessment
from delab.reporting.cells import Notebook
from delab.reporting.study import Study
from delab.studies.params import read_params


class Summary:
    """What the reports of all `studies` add up to. Files go to `reports` and its `folder`."""

    def __init__(self) -> None:
        self.params = params_file()
        self.root, self.studies = self.params.parent, list(read_params(self.params).studies)
        self.reports = output_folder(self.root / "reports")
        self.folder = self.reports / "summary"
        self.folder.mkdir(parents=True, exist_ok=True)
        self.scorecard = self._scorecard()
        self.assessment = Assessment(self.scorecard, self.root, self._results, self.studies)
        cells = self.assessment.cells
        is_reduced = cells["reduced"].any()
        self.is_full = not is_reduced and cells["runs"].all() and set(cells["paper"]) == set(NAMES)
        caveat = "Reduced run: fewer runs or evaluations than the papers made."
        self.caveat = caveat if is_reduced else ""
        self.captions: dict[str, str] = {}  # of what has been saved
        self.items: dict[str, saving.Item] = {}
        self._opened: dict[str, Study] = {}
        saving.go_on_without_runs()

    def study(self, name: str) -> Study:
        """Raises `NoRuns` if its runs cannot be had, since the other studies still count."""
        if name not in self._opened:
            try:
                self._opened[name] = Notebook(name, self.params).study
            except ValueError as error:
                raise NoRuns(str(error)) from None
        return self._opened[name]

    def runs(self, study: str) -> pd.DataFrame:
        return self.study(study).runs

    def save(
        self,
        name: str,
        thing: Any,
        caption: str = "",
        *,
        runs: pd.DataFrame | None = None,
        fold: bool | None = None,
        show: bool = True,
    ) -> None:
        """Write a table or figure into the folder. One named `scorecard` goes into `reports`.

        Unless it rests on `runs` of its own, its caption says whether the scorecard is reduced.
        """
        if caption and runs is None:
            caption = f"{caption} {self.caveat}"
        item = saving.as_item(thing, caption, runs)
        if isinstance(item, Table):
            item = replace(item, label=f"summary:{name}")
        folder = self.reports if name == "scorecard" else self.folder
        saving.write(name, item, folder)
        if name != "scorecard":
            self.items[name], self.captions[name] = item, item.full_caption
            write_text(self.folder / "summary.tex", manuscript.document("summary", self.items))
        if show and self.scorecard["runs"].any():
            title = name if name in self.captions else ""
            saving.display_item(item, title, fold, folder / f"{name}.png")

    def finding(self, prose: Callable[[], str], place: Any = None) -> None:
        """A decorator: show what `prose` returns, if the runs are the papers' protocols."""
        reason = "this finding describes the full protocol of all five papers"
        saving.say(prose() if self.is_full else saving.left_out(reason), place=place)

    def title(self, study: str) -> str:
        """As Markdown."""
        return markdown(NAMES.get(study, study))

    def _scorecard(self) -> pd.DataFrame:
        """A row for each published cell, from the studies' scorecards where they have one."""
        printed = published.read("cells", self.root)
        paths = [self.root / "reports" / study / "scorecard.csv" for study in self.studies]
        parts = [pd.read_csv(p, dtype=str, keep_default_na=False) for p in paths if p.exists()]
        scored = pd.concat([*parts, published.score(printed, None)]).drop_duplicates(published.KEY)
        scored = printed[published.KEY].merge(scored, on=published.KEY)
        return scored.assign(**{c: pd.to_numeric(scored[c]) for c in ["runs", "mean", "std"]})

    def _results(self, paper: str, table: str) -> pd.DataFrame:
        path = self.root / "reports" / paper / f"table_{table}.csv"
        return pd.read_csv(path) if path.exists() else pd.DataFrame()
