"""A notebook's link to its study: the runs that it reads, and the folder that it fills."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from delab.analysis import manuscript, stats, tidy
from delab.analysis.markup import file_name, markdown
from delab.analysis.saving import (
    Item,
    as_item,
    display_item,
    go_on_without_runs,
    left_out,
    say,
    write,
)
from delab.analysis.tables import Table, write_csv, write_json, write_text
from delab.analysis.tidy import CELL, PART, PROBLEM, NoRuns, Protocol
from delab.cautions import cautions
from delab.errors import DelabError
from delab.places import IN_PROCESS, InProcess, output_folder, params_file
from delab.replication import published
from delab.replication.assessment import Assessment
from delab.reporting.sources import generic_notebooks
from delab.reporting.tagged import TaggedCells

BESIDE = "_vs_published"
MOST_NAMED = 4  # algorithms in a title
Prose = Callable[[], str]


class Study:
    """The stored runs of a study, or those of some functions, dimensions and the first `runs`.

    Files go to `output`, by default reports/<name>. `protocol` has the paper's scale for each of
    its experiments; any other is held against params.yaml. `stale` admits runs of changed code.
    """

    def __init__(
        self,
        name: str,
        functions: Sequence[int | str] | None = None,
        dimensions: Sequence[int] | None = None,
        runs: int | None = None,
        output: str | Path | None = None,
        *,
        protocol: Mapping[str, Protocol] | None = None,
        stale: bool = False,
    ) -> None:
        context = IN_PROCESS.get()
        self.name, self.params = name, params_file()
        self.protocol = protocol or {}
        self.root = self.params.parent
        self.output = output_folder(output or self.root / "reports" / name)
        self.items: dict[str, Item] = {}  # what has been saved
        self.findings: dict[str, str] = {}  # what has been told, by its function's name
        if context:
            context.studies.append(self)
        self._writes, table = not context, context.table if context else None
        self._lacking: dict[str, DelabError] = {}  # by experiment
        if table is None:
            table, self._lacking = _load(
                name, self.params, stale, bool(context and context.partial)
            )
        self._runs, self._scales = tidy.prepare(table, self.protocol, functions, dimensions, runs)
        self._titles: dict[str, str] = table.attrs.get("titles", {})
        own = self._runs[self._runs["experiment"].isin(list(self.protocol))]
        self.is_full = (
            len(self._runs) == len(table)
            and own["experiment"].nunique() == len(self.protocol)
            and not (tidy.reduction(own) or tidy.staleness(own))
        )
        # What holds for the study as a whole. Its experiments may well differ in their budgets.
        caution = " ".join(cautions(self._runs.drop(columns="max_evals")))
        self._whole = self._runs[["reduced", *{"stale"} & set(self._runs)]].assign(caution=caution)
        self._printed = {kind: self.published(kind) for kind in ("cells", "tallies")}
        self._generic: dict[tuple[str, str], dict[str, Item]] = {}  # by part, once made
        self._saved_generic: set[str] = set()
        self._verdict: tuple[Prose, Any] | None = None
        go_on_without_runs()

    @property
    def runs(self) -> pd.DataFrame:
        """All the chosen runs, as a tidy table."""
        self.require()
        return self._runs

    @runs.setter
    def runs(self, runs: pd.DataFrame) -> None:
        self._runs = runs

    def require(self, experiments: str | Sequence[str] | None = None) -> None:
        """Raise if these experiments lack runs, which a study that is opened for one item may."""
        for experiment, error in self._lacking.items():
            if experiments is None or experiment in tidy.listed(experiments):
                raise error

    def select(
        self, experiments: str | Sequence[str] | None = None, **columns: Any
    ) -> pd.DataFrame:
        """The runs of some experiments with the given value, or values, in each named column.

        If there are none, it raises `NoRuns`, and the notebook goes on to its next cell.
        """
        self.require(experiments)
        return tidy.select(self._runs, self._scales, experiment=experiments, **columns)

    def each(
        self, needs: str = "runs", condition: Callable[[pd.DataFrame], Any] = len
    ) -> list[tuple[str, str, pd.DataFrame]]:
        """A name for files, a title and the runs of each experiment on each suite and dimension.

        If none meets the `condition`, it raises `NoRuns` and says what an experiment `needs`.
        """
        found = []
        for (experiment, benchmark), part in self._runs.groupby(PART, sort=False):
            if condition(part):
                place = benchmark.lower().replace(", ", "_").replace("-", "")
                title = f"{self.title(part)} on {benchmark}"
                found.append((file_name(f"{experiment}_{place}"), title, part))
        if not found:
            raise NoRuns(f"no experiment has {needs}")
        return found

    def title(self, runs: pd.DataFrame) -> str:
        """The `title` in params.yaml of the runs' experiment, or else their algorithms' names."""
        if given := self._titles.get(f"{self.name}/{runs['experiment'].iloc[0]}"):
            return given
        *names, last = tidy.labels(runs)
        if len(names) >= MOST_NAMED:
            return f"{names[0]} and {len(names)} other algorithms"
        return f"{', '.join(names)} and {last}" if names else last

    def published(self, name: str = "cells", table: int | None = None) -> pd.DataFrame:
        """This paper's rows of data/published/<name>.csv, as text."""
        rows = published.read(name, self.root, self.name)
        return rows if table is None else rows[rows["table"] == str(table)]

    def scale(self) -> str:
        """What the notebook rests on, as Markdown."""
        runs = self._runs.drop_duplicates([*CELL, "settings", "max_evals", "run"])
        prose = (
            "The prose describes the full protocol." if self.protocol and not self.is_full else ""
        )
        return markdown(
            f"Study {self.name}: {len(runs):,} runs of {runs['algorithm'].nunique()} algorithms "
            f"on {runs.groupby(PROBLEM).ngroups} problems. {tidy.caveats(self._whole)} {prose}"
        ).strip()

    def save(
        self, name: str, thing: Any, caption: str = "", *, runs: Any = ..., fold: bool | None = None
    ) -> None:
        """Write a table or figure into the study's folder and show it.

        `runs` are the runs that it shows, or None for a drawing. If they are reduced or stale, it
        says so; a thing that doesn't know its runs is judged by the whole study's. A table that
        the paper prints cell by cell is followed by the comparison, as <name>_vs_published.
        """
        item = as_item(thing, caption, None if runs is ... else runs)
        if runs is ... and item.runs is None:
            item = as_item(item, runs=self._whole)
        self._keep(name, item, fold)
        if isinstance(item, Table) and len(printed := self._rows_of(name, "cells")):
            if item.runs is None or "run" not in item.runs:
                raise DelabError(f"to compare {name} with the published one, save it with runs=")
            scores = published.score(printed, item.runs)
            twin = published.beside(item, scores, self._tallies(name))
            self._keep(name + BESIDE, twin, f"Beside the paper: {published.agreement(scores)}")

    def table(self, name: str) -> Table:
        """A table that an earlier cell saved. Its numbers are in its `data`."""
        if not isinstance(item := self.items.get(name), Table):
            raise NoRuns(f"{name} has not been made")
        return item

    def scorecard(self) -> pd.DataFrame:
        """A verdict on every published cell of the paper, from the tables saved so far."""
        cells = self._printed["cells"]
        scored = [self.table(name).data for name in self.items if name.endswith(BESIDE)]
        every = pd.concat([*scored, published.score(cells, None)])
        return every[~every.index.duplicated()].sort_index().infer_objects()

    def assessment(self) -> Assessment:
        """The paper's differences and claims, judged by the tables saved so far."""

        def results(_: str, table: str) -> pd.DataFrame:
            item = self.items.get(f"table_{table}")
            return item.data if isinstance(item, Table) else pd.DataFrame()

        return Assessment(self.scorecard(), self.root, results, [self.name])

    def tallies(self) -> pd.DataFrame:
        """The tallies of the tables saved so far beside the published ones, by `table` name."""
        parts = [self._tallies(name) for name in self.items if name not in self._saved_generic]
        parts = [part for part in parts if len(part)]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()

    def record(
        self, *rivals: str, table: Any = None, dim: int | None = None, published: bool = False
    ) -> str:
        """The reference's significant wins and losses against some columns, as "17 to 4".

        By default against all, in all tables saved so far. `table` is one or several, such as 5 or
        "2_in_box". With `published`, the paper's count follows in parentheses.
        """
        rows = self.tallies()
        if table is not None:
            rows = rows.set_index("table").loc[[f"table_{n}" for n in tidy.listed(table)]]
        if dim is not None:
            rows = rows[rows["benchmark"].str.endswith(f", {dim}-D")]
        if rivals:
            rows = rows.set_index("algorithm").loc[list(rivals)]
        n = rows.sum(numeric_only=True)
        ours, theirs = (
            f"{n[p + 'worse']:.0f} to {n[p + 'better']:.0f}" for p in ["", "published_"]
        )
        return f"{ours} (published: {theirs})" if published else ours

    def finding(self, prose: Prose) -> None:
        """A decorator: show the Markdown that `prose` returns, if the runs are the protocol's."""
        self.findings[prose.__name__] = self._told(prose)
        say(self.findings[prose.__name__])

    def verdict(self, prose: Prose) -> None:
        """A `finding` that may use every table: it keeps its place, and `finish` fills it in."""
        self._verdict = prose, say("*The last cell fills this in.*", place=True)

    def conclusion(self) -> str:
        """The verdict, as Markdown. Short of the protocol, only how many cells agree.

        That of a paper with claims in claims.csv begins with its `assessment`.
        """
        if self._verdict and self.is_full:
            assessed = (
                [self.assessment().verdict(self.name)] if len(self.published("claims")) else []
            )
            return "\n\n".join([*assessed, self._told(self._verdict[0])])
        scores = self.scorecard()
        return f"{self.scale()} {published.agreement(scores) if len(scores) else ''}".strip()

    def generic(self, parts: Sequence[pd.DataFrame]) -> dict[str, Item]:
        """The tables and figures that study.ipynb makes of some of the runs that `each` gives."""
        found: dict[str, Item] = {}
        for runs in parts:
            if (key := tuple(runs[PART].iloc[0])) not in self._generic:
                table = runs.copy(deep=False)
                table.attrs["scales"] = {tidy.scale_key(runs): asdict(self._scales[key])}
                context = InProcess(self.params, table)
                cells = TaggedCells(generic_notebooks(self.root), self.name, context)
                cells.run_all()
                self._generic[key] = cells.study.items
            found |= self._generic[key]
        return found

    def unshown(self) -> dict[str, Callable[[], Item]]:
        """By name, what gives the `generic` items of the runs whose errors no saved item shows."""
        shown = set()
        for name, item in self.items.items():
            if name not in self._saved_generic and "success" not in name:
                with suppress(KeyError, AttributeError):  # a drawing has no runs
                    shown |= set(item.runs.groupby(PART).groups)  # type: ignore[union-attr]
        parts = [runs for key, runs in self.runs.groupby(PART, sort=False) if key not in shown]
        items = self.generic(parts)
        return {name: partial(items.__getitem__, name) for name in items}

    def save_generic(self, experiments: str | Sequence[str] | None = None) -> None:
        """Save the `generic` items of some experiments, by default the `unshown`."""
        if experiments:
            parts = self.select(experiments).groupby(PART, sort=False)
            items = self.generic([runs for _, runs in parts])
        else:
            items = {name: get() for name, get in self.unshown().items() if name not in self.items}
        for name, item in items.items():
            self._saved_generic.add(name)
            self._keep(name, item, None)

    def finish(self) -> None:
        """Save what is `unshown`, then the scorecard, tallies, metrics, captions and NAME.tex."""
        self.save_generic()
        if self._verdict and self._verdict[1]:
            say(self.conclusion(), place=self._verdict[1])
        self.output.mkdir(parents=True, exist_ok=True)
        metrics = {"experiments": _metrics(self.runs)}
        if len(scorecard := self.scorecard()):
            write_csv(scorecard, self.output / "scorecard.csv")
            metrics["verdicts"] = published.counts(scorecard)
        if len(tallies := self.tallies()):
            write_csv(tallies, self.output / "tallies.csv")
        write_json(self.output / "metrics.json", metrics)
        captions = {name: item.full_caption for name, item in self.items.items()}
        write_json(self.output / "captions.json", captions)
        document = manuscript.document(self.name, self.items)
        write_text(self.output / f"{self.name}.tex", document)

    def _keep(self, name: str, item: Item, fold: bool | str | None) -> None:
        if isinstance(item, Table):
            item = replace(item, label=f"{self.name}:{name}")
        self.items[name] = item
        if self._writes:
            write(name, item, self.output)
            display_item(item, name, fold, self.output / f"{name}.png")

    def _told(self, prose: Prose) -> str:
        if not self.is_full:
            return left_out("this finding describes the full protocol")
        try:
            return inspect.cleandoc(prose())
        except (NoRuns, LookupError) as error:  # params.yaml no longer has what it speaks of
            return left_out(f"this finding lacks its runs ({error})")

    def _rows_of(self, name: str, kind: str) -> pd.DataFrame:
        printed = self._printed[kind]
        return printed[printed["table"] == name.removeprefix("table_")]

    def _tallies(self, name: str) -> pd.DataFrame:
        item = self.items[name]
        if not isinstance(item, Table) or item.tallies is None or item.tallies.empty:
            return pd.DataFrame()
        tallies = published.beside_tallies(item.tallies, self._rows_of(name, "tallies"))
        tallies.insert(0, "table", name)
        return tallies.assign(reduced=str(item.caveats))


def _metrics(runs: pd.DataFrame) -> dict[str, Any]:
    """A number for each algorithm of each experiment, lower being better."""
    found = {}
    for experiment, part in runs.groupby("experiment", sort=False):
        if (part["kind"] == "real-world").any():  # values of any sign and size
            name, values = "mean_rank", stats.mean_ranks(part)
        else:
            cells = stats.summarise(part)
            logs = np.log10(cells["mean"].clip(stats.ZERO, np.finfo(float).max))
            name, values = "mean_log10_error", logs.groupby(cells["algorithm"], sort=False).mean()
        found[experiment] = {name: values.round(4).to_dict()}
    return found


def _load(
    study: str, params: Path, stale: bool, partial: bool
) -> tuple[pd.DataFrame, dict[str, DelabError]]:
    """The tidy file of `delab collect` while it is current, or else the store."""
    from delab.studies import loading

    if not stale and (path := loading.current_tidy(study, params)):
        return pd.read_parquet(path), {}
    try:
        return loading.load_runs(study, params=params, stale=stale), {}
    except DelabError:
        if not partial:
            raise
    return loading.complete_experiments(study, params)
