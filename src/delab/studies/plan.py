"""What is stored, what is missing, and how long the rest should take."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from delab.algorithms.methods import resolve
from delab.store.cell import Cell
from delab.store.index import RunIndex
from delab.store.tidy import OFFER
from delab.studies.project import Project, Scope


class Task(NamedTuple):
    cell: Cell
    run: int
    detail: bool
    seconds: float


@dataclass
class Count:
    stored: int = 0
    missing: int = 0
    stale: int = 0  # of the missing
    seconds: float = 0.0


@dataclass
class Backlog:
    """A run that two studies share is counted, and computed, under the first."""

    tasks: list[Task] = field(default_factory=list)
    studies: dict[str, Count] = field(default_factory=lambda: defaultdict(Count))
    untimed: list[Cell] = field(default_factory=list)

    @property
    def total(self) -> Count:
        columns = zip(*(vars(count).values() for count in self.studies.values()), strict=True)
        return Count(*map(sum, columns))

    def report(self, workers: int) -> str:
        total = self.total
        rows = {**self.studies, "(all)": total} if len(self.studies) > 1 else self.studies
        width = max(map(len, ["study", *rows]))
        lines = [f"{'study':<{width}}    stored   missing   CPU time"]
        lines += [
            f"{name:<{width}} {t.stored:>9,} {t.missing:>9,} {duration(t.seconds):>10}"
            for name, t in rows.items()
        ]
        if total.stale:
            lines.append(
                f"{total.stale:,} of the missing runs are stale: other code or data made them. "
                + OFFER
            )
        if total.missing:
            time = duration(total.seconds / workers)
            about = "at least" if self.untimed else "about"
            lines.append(f"The missing runs should take {about} {time} on {workers} worker(s).")
        if self.untimed:
            lines.append("Some of your own code has no time yet, and may take many times as long.")
        return "\n".join(lines)


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:,.1f} h"


def _first_of_each_algorithm(tasks: list[Task]) -> set[Any]:
    """Keys of cells to begin with, so that workers compile different kernels side by side.

    Neighbours in a study, such as jade and cpi-jade, would wait for each other's.
    """
    cells: dict[str, Cell] = {}
    for task in tasks:
        cells.setdefault(task.cell.method, task.cell)
    keys: dict[type, Any] = {}
    for cell in cells.values():
        keys.setdefault(resolve(cell.job.method, cell.job.options).core, cell.key)
    return set(keys.values())


def find_backlog(project: Project, scope: Scope, cells: list[Cell], index: RunIndex) -> Backlog:
    """Study by study, and low run numbers first, so that an interrupted study is a pilot."""
    # A run that a figure of these studies will need in detail is computed so from the start.
    studies = tuple(dict.fromkeys(cell.study for cell in cells))
    whole = replace(scope, names=studies, table=None)
    partial = scope.table is not None or any("/" in name for name in scope.names)
    detailed = {c.key for c in (project.cells(whole) if partial else cells) if c.job.detail}
    detail_needed: dict[Any, int] = defaultdict(int)
    for cell in cells:
        detail_needed[cell.key] = max(detail_needed[cell.key], cell.runs * cell.job.detail)

    backlog, seconds = Backlog(), index.seconds(cells)
    counted: dict[Any, int] = defaultdict(int)
    for cell in cells:
        key, count = cell.key, backlog.studies[cell.study]
        plain, dense, stale = index.current(cell), index.current(cell, True), index.stale(cell)
        for run in range(counted[key] + 1, cell.runs + 1):
            if run in (dense if run <= detail_needed[key] else plain):
                count.stored += 1
                continue
            backlog.tasks.append(Task(cell, run, key in detailed, seconds[key]))
            count.missing += 1
            count.stale += run in stale
            count.seconds += seconds[key]
        counted[key] = max(counted[key], cell.runs)
    missing = {task.cell.key for task in backlog.tasks}
    leading = _first_of_each_algorithm(backlog.tasks)
    backlog.tasks.sort(
        key=lambda t: (studies.index(t.cell.study), t.run, t.cell.key not in leading)
    )
    untimed = index.untimed(cell for cell in cells if cell.key in missing).values()
    backlog.untimed = list({cell.key: cell for cell in untimed}.values())
    return backlog
