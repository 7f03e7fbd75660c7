"""A notebook's link to its study: the runs that it reads, and the folder that it fills."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from delab.analysis import generic, published, tidy
from delab.analysis.markup import markdown
from delab.analysis.saving import Item, as_item, go_on_without_runs, left_out, say, show, write
from delab.analysis.tables import Table, write_csv, write_json
from delab.analysis.tidy import CELL, PROBLEM, NoRuns, Protocol
from delab.places import HOST, output_folder, params_file

BESIDE = "_vs_published"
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
        host = HOST.get()
        self.name, self.params = name, params_file()
        self.protocol = protocol or (host and host.protocol) or {}
        self.root = self.params.parent
        self.output = output_folder(output or self.root / "reports" / name)
        self.items: dict[str, Item] = {}  # what has been saved
        self.findings: dict[str, str] = {}  # what has been told, by its function's name
        if host:
            host.studies.append(self)
        self._writes = not host
        table = host.table if host and host.table is not None else _load(name, self.params, stale)
        self.runs = tidy.prepare(table, self.protocol, functions, dimensions, runs)
        own = self.runs[self.runs["experiment"].isin(list(self.protocol))]
        self.is_full = (
            len(self.runs) == len(table)
            and own["experiment"].nunique() == len(self.protocol)
            and not tidy.caveats(own)
        )
        self._printed = {kind: self.published(kind) for kind in ("cells", "tallies")}
        self._generic: set[str] = set()
        self._verdict: tuple[Prose, Any] | None = None
        go_on_without_runs()

    def select(
        self, experiments: str | Sequence[str] | None = None, **columns: Any
    ) -> pd.DataFrame:
        """The runs of some experiments with the given value, or values, in each named column.

        If there are none, it raises `NoRuns`, and the notebook goes on to its next cell.
        """
        return tidy.select(self.runs, experiment=experiments, **columns)

    def published(self, name: str = "cells", table: int | None = None) -> pd.DataFrame:
        """This paper's rows of data/published/<name>.csv, as text."""
        rows = published.read(name, self.root, self.name)
        return rows if table is None else rows[rows["table"] == str(table)]

    def scale(self) -> str:
        """What the notebook rests on, as Markdown."""
        runs = self.runs.drop_duplicates([*CELL, "settings", "max_evals", "run"])
        prose = "The prose describes the full protocol." * bool(self.protocol and not self.is_full)
        return markdown(
            f"Study {self.name}: {len(runs):,} runs of {runs['algorithm'].nunique()} algorithms "
            f"on {runs.groupby(PROBLEM).ngroups} problems. {tidy.caveats(runs)} {prose}"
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
            item = as_item(item, runs=self.runs[["reduced", *{"stale"} & set(self.runs)]])
        self._keep(name, item, fold)
        if isinstance(item, Table) and len(printed := self._rows_of(name, "cells")):
            if item.runs is None or "run" not in item.runs:
                raise ValueError(f"to compare {name} with the published one, save it with runs=")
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

    def tallies(self) -> pd.DataFrame:
        """The tallies of the tables saved so far beside the published ones, by `table` name."""
        parts = [self._tallies(name) for name in self.items if name not in self._generic]
        parts = [part for part in parts if len(part)]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()

    def finding(self, prose: Prose) -> None:
        """A decorator: show the Markdown that `prose` returns, if the runs are the protocol's."""
        self.findings[prose.__name__] = self._told(prose)
        say(self.findings[prose.__name__])

    def verdict(self, prose: Prose) -> None:
        """A `finding` that may use every table: it keeps its place, and `finish` fills it in."""
        self._verdict = prose, say("*The last cell fills this in.*", place=True)

    def conclusion(self) -> str:
        """The verdict, as Markdown. Short of the protocol, only how many cells agree."""
        if self._verdict and self.is_full:
            return self._told(self._verdict[0])
        scores = self.scorecard()
        return f"{self.scale()} {published.agreement(scores) if len(scores) else ''}".strip()

    def unshown(self) -> dict[str, generic.Builder]:
        """Generic items for each experiment and benchmark whose errors no saved item shows."""
        key, shown = ["experiment", "benchmark"], set()
        for name, item in self.items.items():
            if name not in self._generic and "success" not in name:
                with suppress(KeyError, AttributeError):  # a drawing has no runs
                    shown |= set(item.runs.groupby(key).groups)  # type: ignore[union-attr]
        return generic.items(self.runs[~self.runs.set_index(key).index.isin(shown)])

    def save_generic(self, experiments: str | Sequence[str] | None = None) -> None:
        """Save the generic tables and figures of some experiments, by default the `unshown`."""
        builders = generic.items(self.select(experiments)) if experiments else self.unshown()
        for name, build in builders.items():
            if experiments or name not in self.items:
                self._generic.add(name)
                self._keep(name, build(), None)

    def finish(self) -> None:
        """Save what is `unshown`, write the scorecard, tallies, metrics and captions."""
        self.save_generic()
        if self._verdict and self._verdict[1]:
            say(self.conclusion(), place=self._verdict[1])
        self.output.mkdir(parents=True, exist_ok=True)
        metrics = {"experiments": generic.metrics(self.runs)}
        if len(scorecard := self.scorecard()):
            write_csv(scorecard, self.output / "scorecard.csv")
            metrics["verdicts"] = published.counts(scorecard)
        if len(tallies := self.tallies()):
            write_csv(tallies, self.output / "tallies.csv")
        write_json(self.output / "metrics.json", metrics)
        captions = {name: item.full_caption for name, item in self.items.items()}
        write_json(self.output / "captions.json", captions)

    def _keep(self, name: str, item: Item, fold: bool | str | None) -> None:
        self.items[name] = item
        if self._writes:
            write(name, item, self.output)
            show(item, name=name, fold=fold)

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
        return tallies.assign(reduced=tidy.caveats(item.runs))


def _load(study: str, params: Path, stale: bool) -> pd.DataFrame:
    """The tidy file of `delab collect` while it is current, or else the store."""
    from delab.studies import loading

    if not stale and (path := loading.current_tidy(study, params)):
        return pd.read_parquet(path)
    return loading.load_runs(study, params=params, stale=stale)
