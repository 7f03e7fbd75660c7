"""Showing that changed code behaves as the old did, so that its stored runs stay valid."""

import io
import random
import zipfile
from collections.abc import Iterable, Mapping
from contextlib import closing, suppress
from importlib.util import decode_source
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from tqdm import tqdm

from delab.execution.pool import LocalPool, Message, Pool, replies
from delab.execution.runner import check_stamp, fetch_data
from delab.paths import PACKAGE
from delab.provenance.git import git
from delab.provenance.replay import same_result
from delab.store.cell import Cell, Stamp
from delab.store.folder import Equivalence
from delab.store.stock import Stock
from delab.studies.params import read_params
from delab.studies.plugins import Plugins
from delab.studies.project import Project


class Change(NamedTuple):
    """A cell whose stale runs were made by the old code, and that code's stamp."""

    cell: Cell
    old: Stamp


def _old_package(project: Project, revision: str, folder: Path) -> Path:
    """The folder that holds the revision's delab; the present one if git does not track it."""
    top = Path(git(project.root, "rev-parse", "--show-toplevel").decode().strip()).resolve()
    if not PACKAGE.is_relative_to(top):
        return PACKAGE.parent
    path = PACKAGE.relative_to(top).as_posix()
    if not git(top, "ls-tree", revision, path):
        return PACKAGE.parent
    archive = git(top, "archive", "--format=zip", revision, path)
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    return (folder / path).parent


def _old_plugins(project: Project, revision: str, folder: Path) -> Plugins:
    paths = project.params.plugins
    with suppress(ValueError):  # params.yaml need not have been committed
        old = folder / "params.yaml"
        old.write_bytes(git(project.root, "show", f"{revision}:./{project.params.file.name}"))
        paths = read_params(old).plugins
    plugins = {}
    for path in map(Path, paths):
        with suppress(ValueError):
            source = git(project.root, "show", f"{revision}:./{path.as_posix()}")
            plugins[path.stem] = decode_source(source)
    return plugins


def _stamp_in(reply: Message) -> Stamp:
    return Stamp(*(reply.get(name, "") for name in Stamp._fields))


def _covering(changes: list[Change]) -> list[Change]:
    """Few changes, among which are every method, every problem and every initial range."""
    covered: set[Any] = set()
    chosen = []
    shuffled = random.Random(0).sample(changes, len(changes))
    for at_least in (2, 1):
        for change in shuffled:
            cell = change.cell
            if len(new := {cell.stamp.method, cell.problem, cell.job.start} - covered) >= at_least:
                covered |= new
                chosen.append(change)
    return chosen


def _ask(pool: Pool, requests: Mapping[Any, Message], what: str) -> dict[Any, Message]:
    answers = replies(pool, requests.items())
    return dict(tqdm(answers, what, len(requests), unit="run", disable=None))


def _proven(changes: list[Change], differing: list[Change]) -> Iterable[Equivalence]:
    """Where only a suite's code changed, a difference is that problem's. Any other difference
    may come from shared code, and a sample cannot clear the runs that it happened to spare."""
    if any(old.method_code != cell.stamp.method_code for cell, old in differing):
        return
    blamed = {cell.problem for cell, _ in differing}
    for cell, old in changes:
        if old.method_code != cell.stamp.method_code:
            yield old.method, old.method_code, cell.stamp.method_code
        if old.problem_code != cell.stamp.problem_code and cell.problem not in blamed:
            yield cell.problem, old.problem_code, cell.stamp.problem_code


def _changes(stale: list[Cell], stock: Stock, old_stamps: dict[Stamp, Message]) -> list[Change]:
    changes = [Change(cell, _stamp_in(old_stamps[cell.stamp])) for cell in stale]
    return [
        Change(cell, old)
        for cell, old in changes
        if old != cell.stamp and old.method == cell.stamp.method and stock.made_by(cell, old)
    ]


def _commits(stale: list[Cell], stock: Stock) -> str:
    rows = [row for cell in stale for row in stock.stale(cell).values()]
    return ", ".join(filter(None, stock.runs["commit"].take(rows).unique().to_pylist())) or "none"


def equate(project: Project, revision: str, workers: int) -> tuple[int, list[Cell]]:
    """Record what is equivalent. Returns the sample's size, and its cells that differ."""
    stock = Stock.of(project.store)
    stale = [cell for cell in project.every_cell() if stock.stale(cell)]
    if not stale:
        return 0, []
    try:
        commit = git(project.root, "rev-parse", "--verify", f"{revision}^{{commit}}")
    except ValueError as error:
        raise ValueError(f"cannot take the old code from {revision!r}: {error}") from None
    fetch_data(stale)
    with TemporaryDirectory() as folder:
        source = _old_package(project, commit.decode().strip(), Path(folder))
        old_plugins = {"plugins": _old_plugins(project, commit.decode().strip(), Path(folder))}
        with closing(LocalPool(workers, source)) as pool:
            only_stamp = old_plugins | {"stamp_only": True}
            asked = {cell.stamp: project.request(cell.job) | only_stamp for cell in stale}
            changes = _changes(stale, stock, dict(replies(pool, asked.items())))
            if not changes:
                raise ValueError(
                    f"the code of {revision} made none of the stale runs. Name the commit that "
                    f"did; they were made at or just after: {_commits(stale, stock)}"
                )
            sample = _covering(changes)
            requests = {i: project.request(c.cell.job, detail=True) for i, c in enumerate(sample)}
            before = _ask(pool, {i: each | old_plugins for i, each in requests.items()}, "old code")
    with closing(LocalPool(workers)) as pool:
        after = _ask(pool, requests, "new code")
    differing = [each for i, each in enumerate(sample) if not _same(each, before[i], after[i])]
    if proven := sorted(set(_proven(changes, differing))):
        with project.store.locked():
            project.store.add_equivalences(proven)
    return len(sample), [change.cell for change in differing]


def _same(change: Change, before: Message, after: Message) -> bool:
    if "failure" in after:
        raise ValueError(f"{change.cell.algorithm} fails now: {after['failure']}")
    check_stamp(change.cell, after)
    return _stamp_in(before) == change.old and same_result(before, after)
