"""A study's report: its tables and figures by name, shown in a notebook or written to a folder."""

import difflib
import importlib
import json
import os
import pkgutil
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from delab.analysis import generic, papers, published, stats, tidy
from delab.analysis.figures import Plot
from delab.analysis.markup import markdown
from delab.analysis.style import theme
from delab.analysis.tables import Table, write_csv, write_text

Item = Callable[["Report"], Table | Plot]
BESIDE = "_vs_published"
# Set by `delab notebook`, so that no path of the machine becomes a parameter of the notebook.
PARAMS_VARIABLE, OUTPUT_VARIABLE = "DELAB_REPORT_PARAMS", "DELAB_REPORT_OUTPUT"


class NoRuns(ValueError):
    """None of the runs that an item needs is among those chosen."""


class Report:
    """The stored runs of `study`, or those of some functions, dimensions and the first `runs`.

    Files go to `output`, by default reports/<study>. `params` is the project's params.yaml.
    `table` stands in for the stored runs.
    """

    def __init__(
        self,
        study: str,
        functions: Sequence[int | str] | None = None,
        dimensions: Sequence[int] | None = None,
        runs: int | None = None,
        output: str | Path | None = None,
        *,
        params: Path | None = None,
        table: pd.DataFrame | None = None,
    ) -> None:
        self.study = study
        self.params = Path(
            params or os.environ.get(PARAMS_VARIABLE) or tidy.project_root() / "params.yaml"
        )
        self.root = self.params.parent
        self.output = Path(
            os.environ.get(OUTPUT_VARIABLE) or output or self.root / "reports" / study
        )
        known = study in {module.name for module in pkgutil.iter_modules(papers.__path__)}
        paper = importlib.import_module(f"{papers.__name__}.{study}") if known else None
        self._declared: dict[str, Item] = getattr(paper, "ITEMS", {})
        table = tidy.load(study, self.params) if table is None else table
        self.runs = tidy.prepare(table, getattr(paper, "PROTOCOL", {}), functions, dimensions, runs)
        self._cells = published.read("cells", self.root, study)
        self._built: dict[str, Table | Plot] = {}
        self._written: set[str] = set()

    def select(self, experiments: str | Sequence[str], **columns: Any) -> pd.DataFrame:
        """The runs of some experiments with the given value, or values, in each named column."""
        wanted = {"experiment": experiments, **columns}
        wanted = {name: tidy.listed(value) for name, value in wanted.items() if value is not None}
        runs = self.runs[
            np.all([self.runs[c].isin(values) for c, values in wanted.items()], axis=0)
        ]
        if runs.empty:
            asked = "; ".join(f"{c} {', '.join(map(str, values))}" for c, values in wanted.items())
            raise NoRuns(f"there are no runs of {asked}")
        for column, noun in {"dim": "dimensions", "algorithm": "algorithms"}.items():
            have, full = runs[column].nunique(), len(wanted.get(column, []))
            if have < full:
                cuts = runs["reduced"] + f", {have} of {full} {noun}"
                runs = runs.assign(reduced=cuts.str.removeprefix(", "))
        return runs

    def item(self, name: str) -> Table | Plot:
        """One table or figure, built once. Raises `NoRuns` if its runs are not among ours."""
        if name not in self._built:
            with theme():
                self._built[name] = self._builder(name)()
        return self._built[name]

    def table(self, name: str) -> Table:
        if not isinstance(item := self.item(name), Table):
            raise ValueError(f"{name} is not a table")
        return item

    def names(self) -> list[str]:
        """Every item that these runs can give."""
        return [*self._available(self._own()), *self.added]

    @cached_property
    def added(self) -> dict[str, generic.Builder]:
        """Generic items for the experiments and benchmarks that no declared item shows."""
        key = ["experiment", "benchmark"]
        shown = [self.item(name).runs for name in self._available(self._declared)]
        covered = {pair for runs in shown if runs is not None for pair in runs.groupby(key).groups}
        return generic.items(self.runs[~self.runs.set_index(key).index.isin(covered)])

    def scorecard(self) -> pd.DataFrame:
        """A verdict on every published cell of this study's paper."""
        parts = []
        for number, cells in self._cells.groupby("table", sort=False):
            found = self._available([f"table_{number}"] if self._declares(number) else [])
            parts.append(
                self.table(found[0] + BESIDE).data if found else published.score(cells, None)
            )
        return pd.concat(parts).sort_index() if parts else published.score(self._cells, None)

    def tallies(self) -> pd.DataFrame:
        """The tallies of all declared tables beside the published ones, by `table` (its name)."""
        names = self._available(name for name in self._declared if name.startswith("table"))
        parts = [part for name in names if len(part := self._tallies(name))]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()

    def scale(self) -> str:
        """What the report rests on, as Markdown."""
        runs = self.runs.drop_duplicates([*stats.CELL, "settings", "max_evals", "run"])
        return markdown(
            f"Study {self.study}: {len(runs):,} runs of {runs['algorithm'].nunique()} algorithms "
            f"on {runs.groupby(stats.PROBLEM).ngroups} problems. {tidy.reduction(runs)}"
        ).strip()

    def write(self, name: str) -> None:
        item = self.item(name)
        self.output.mkdir(parents=True, exist_ok=True)
        for suffix in item.formats:
            item.save(self.output / f"{name}.{suffix}")
        self._written.add(name)

    def show(self, *names: str) -> None:
        """Write items and display them in the notebook, a table with its published twin."""
        for name in names:
            title = f"**{markdown(name.replace('_', ' ').capitalize())}.**"
            try:
                self.write(name)
            except NoRuns as reason:
                say(f"{title} Left out: {markdown(str(reason))}.")
                continue
            _display(title, self.item(name))
            if name + BESIDE in self._own():
                self.write(name + BESIDE)
                twin = self.table(name + BESIDE)
                summary = f"<summary>{published.agreement(twin.data)}</summary>"
                say(f"<details>{summary}\n\n{twin.markdown()}\n</details>")

    def finish(self) -> None:
        """Write the items not yet written, their captions, the scorecard and the metrics."""
        names = self.names()
        for name in names:
            if name not in self._written:
                self.write(name)
        self.output.mkdir(parents=True, exist_ok=True)
        scorecard = self.scorecard()
        metrics = {"experiments": _performance(self.runs)}
        if len(scorecard):
            write_csv(scorecard, self.output / "scorecard.csv")
            metrics["verdicts"] = published.counts(scorecard)
        if len(tallies := self.tallies()):
            write_csv(tallies, self.output / "tallies.csv")
        write_json(self.output / "metrics.json", metrics)
        write_json(self.output / "captions.json", {n: self.item(n).full_caption for n in names})

    def _declares(self, number: str) -> bool:
        return f"table_{number}" in self._declared

    def _own(self) -> list[str]:
        """The declared items, each table followed by its published twin if it has one."""
        printed = {f"table_{number}" for number in self._cells["table"].unique()}
        return [
            n for name in self._declared for n in [name, name + BESIDE][: 1 + (name in printed)]
        ]

    def _available(self, names: Iterable[str]) -> list[str]:
        found = []
        for name in names:
            try:
                self.item(name)
            except NoRuns:
                continue
            found.append(name)
        return found

    def _builder(self, name: str) -> generic.Builder:
        if name in self._declared:
            return partial(self._declared[name], self)
        if name in self._own():
            return partial(self._beside, name.removesuffix(BESIDE))
        if name in self.added:
            return self.added[name]
        raise unknown(f"item of {self.study}", name, [*self._own(), *self.added])

    def _beside(self, name: str) -> Table:
        table = self.table(name)
        scorecard = published.score(_rows_of(name, self._cells), table.runs)
        return published.beside(table, scorecard, self._tallies(name))

    def _tallies(self, name: str) -> pd.DataFrame:
        ours = self.table(name).tallies
        if ours is None or ours.empty:
            return pd.DataFrame()
        printed = _rows_of(name, published.read("tallies", self.root, self.study))
        tallies = published.beside_tallies(ours, printed)
        tallies.insert(0, "table", name)
        return tallies.assign(reduced=tidy.reduction(self.table(name).runs))


def unknown(what: str, name: str, valid: Sequence[str]) -> ValueError:
    nearest = difflib.get_close_matches(name, valid, n=1, cutoff=0)
    hint = f"; the nearest is {nearest[0]!r}. Valid: {', '.join(valid)}" if nearest else ""
    return ValueError(f"unknown {what}: {name!r}{hint}")


def say(text: str) -> None:
    """Display Markdown in a notebook."""
    from IPython.display import display

    display({"text/markdown": text}, raw=True)


def write_json(path: Path, content: dict[str, Any]) -> None:
    write_text(path, json.dumps(content, indent=1, ensure_ascii=False) + "\n")


def _display(title: str, item: Table | Plot) -> None:
    from IPython.display import Image, display

    if isinstance(item, Table):
        say(f"{title} {item.markdown()}")
        return
    if item.source:
        say(f"```python\n{item.source}\n```")
    else:  # a light preview: the figure itself lies beside the notebook
        display(Image(item.png(dpi=110, colours=64), alt=item.caption))
    say(f"{title} {markdown(item.full_caption)}")


def _rows_of(name: str, printed: pd.DataFrame) -> pd.DataFrame:
    return printed[printed["table"] == name.removeprefix("table_")]


def _performance(runs: pd.DataFrame) -> dict[str, Any]:
    """A number for each algorithm of each experiment, lower being better."""
    found = {}
    for experiment, part in runs.groupby("experiment", sort=False):
        if (part["kind"] == "real-world").any():  # values of any sign and size
            name, values = "mean_rank", generic.mean_ranks(part)
        else:
            cells = stats.summarise(part)
            logs = np.log10(cells["mean"].clip(stats.ZERO, np.finfo(float).max))
            name, values = "mean_log10_error", logs.groupby(cells["algorithm"], sort=False).mean()
        found[experiment] = {name: values.round(4).to_dict()}
    return found
