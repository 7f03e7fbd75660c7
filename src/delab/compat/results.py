"""`Results`: a table of mean ± std, declared. It is `stats.compare` and `tables.mean_std`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from delab.analysis import stats, tables
from delab.analysis.stats import lowest_mean
from delab.analysis.tables import Table, plus_minus
from delab.analysis.tables.layouts import SIGNS, Footer

__all__ = ["Results", "lowest_mean", "mean_and_std", "plus_minus"]


def mean_and_std(runs: pd.DataFrame) -> str:
    return plus_minus(runs["error"].mean(), runs["error"].std())


@dataclass(frozen=True)
class Results:
    caption: str
    experiments: str | Sequence[str]
    suite: str | None = None
    dim: int | Sequence[int] | None = None
    algorithms: Sequence[str] | None = None
    reference: str | int | Callable[[str], str | None] | None = None
    test: stats.Test | str = stats.RANK_SUM
    zero: float = 0.0
    prepare: Callable[[pd.DataFrame], pd.DataFrame] = pd.DataFrame
    column: str = "error"
    tested: str | None = None
    text: Callable[[pd.DataFrame], str] = mean_and_std
    flag: Callable[[pd.DataFrame], str] | None = None  # by default, runs that end outside the box
    bold: Callable[[pd.DataFrame], pd.Series] | None = None
    signs: Mapping[str, str] = field(default_factory=SIGNS.copy)
    block_columns: int | None = None
    footer: Footer | None = None
    notes: Sequence[str] = ()

    def __call__(self, report: Any) -> Table:
        wanted = {"suite": self.suite, "dim": self.dim, "algorithm": self.algorithms}
        return self.build(report.select(self.experiments, **wanted))

    def build(self, runs: pd.DataFrame) -> Table:
        runs = self.prepare(stats.zeroed(runs, self.zero)).drop_duplicates([*stats.CELL, "run"])
        present = list(runs["algorithm"].unique())
        order = list(dict.fromkeys([a for a in self.algorithms or [] if a in present] + present))
        reference = order[self.reference] if isinstance(self.reference, int) else self.reference
        cells = stats.compare(runs, reference, self.test, column=self.column, tested=self.tested)
        samples = [sample for _, sample in runs.groupby(stats.CELL, sort=False)]
        texts = [f"{self.text(s)} {self.flag(s) if self.flag else ''}".strip() for s in samples]
        table = tables.mean_std(
            cells.assign(zero=self.zero, outside=0 if self.flag else cells["outside"]),
            text=pd.Series(texts),
            order=order,
            per_block=self.block_columns,
            **{name: getattr(self, name) for name in ["bold", "signs", "footer", "notes"]},
        )
        return replace(table, caption=self.caption, runs=runs)
