"""Making stored runs again, with the present code or with that of a revision in git."""

from collections.abc import Mapping
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from functools import partial
from importlib.util import decode_source
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from tqdm import tqdm

from delab.algorithms.methods import resolve
from delab.execution.pool import LocalPool, Message, Pool, replies
from delab.execution.runner import fetch_data
from delab.provenance import equate as equating
from delab.provenance import replay
from delab.provenance.git import commit_of, git, package_at
from delab.store.cell import Cell, Stamp, anonymous
from delab.store.measure import Job
from delab.studies.params import read_params
from delab.studies.plugins import Plugins
from delab.studies.project import Project


def _compute(
    project: Project, pool: Pool, title: str, changes: Message, jobs: Mapping[Any, Job]
) -> dict[Any, Message]:
    answers = replies(pool, ((tag, project.request(job) | changes) for tag, job in jobs.items()))
    return dict(tqdm(answers, title, len(jobs), unit="run", disable=None if jobs else True))


def verify(
    project: Project, cells: list[Cell], workers: int, seconds: float
) -> tuple[list[str], list[str]]:
    """The lines of a report, and the faults found."""
    chosen = replay.sample(cells, project.stock(), seconds)
    if not chosen:
        raise ValueError("the store has no current run to replay; `delab run` computes them")
    fetch_data(cell for cell, _ in chosen)
    with closing(LocalPool(workers)) as pool:
        return replay.verify(chosen, partial(_compute, project, pool, "replay", {}))


def equate(
    project: Project, revision: str | None, workers: int, seconds: float
) -> list[equating.Finding]:
    """Record what is equivalent. Without a revision, HEAD serves for the runs that it made."""
    stock = project.stock()
    groups = equating.stale_runs(project.every_cell(), stock)
    if not groups:
        return []
    cells = [group[0].cell for group in groups]
    fetch_data(cells)
    with ExitStack() as stack:
        old = None
        if revision or commit_of(project.root):
            old = _revision(project, revision or "HEAD", cells, workers, stack)
        if revision and old:
            rows = [trial.row for group in groups for trial in group]
            if not (groups := [group for group in groups if old.made(group[0], stock)]):
                commits = filter(None, stock.runs["commit"].take(rows).unique().to_pylist())
                raise ValueError(
                    f"the code of {revision} made none of the stale runs; they were made at or "
                    f"just after: {', '.join(commits) or 'none'}. Name that commit, or none"
                )
        pool = stack.enter_context(closing(LocalPool(workers)))
        now = partial(_compute, project, pool, "new code", {})
        findings = equating.compare(groups, stock, now, old, seconds)
    if proven := equating.proven(findings):
        with project.store.locked():
            project.store.add_equivalences(proven)
    return findings


def _revision(
    project: Project, revision: str, cells: list[Cell], workers: int, stack: ExitStack
) -> equating.Revision:
    try:
        commit = git(project.root, "rev-parse", "--verify", f"{revision}^{{commit}}").decode()
    except ValueError as error:
        raise ValueError(f"cannot take the old code from {revision!r}: {error}") from None
    folder = Path(stack.enter_context(TemporaryDirectory()))
    source = package_at(project.root, commit.strip(), folder)
    plugins = {"plugins": _plugins_at(project, commit.strip(), folder)}
    pool = stack.enter_context(closing(LocalPool(workers, source)))
    jobs = {cell.stamp: cell.job for cell in cells}
    answers = _in_old_code(project, pool, "old stamps", plugins | {"stamp_only": True}, jobs)
    stamps = {
        now: Stamp.of(answer)
        for now, answer in answers.items()
        if anonymous(answer.get("method", "")) == anonymous(now.method)
    }
    return equating.Revision(partial(_in_old_code, project, pool, "old code", plugins), stamps)


def _in_old_code(
    project: Project, pool: Pool, title: str, changes: Message, jobs: Mapping[Any, Job]
) -> dict[Any, Message]:
    """Old code refuses an option that came later, even where a job only spells out its default."""
    answers = _compute(project, pool, title, changes, jobs)
    failed = {tag: terse(jobs[tag]) for tag, answer in answers.items() if "failure" in answer}
    return answers | _compute(project, pool, title, changes, failed)


def terse(job: Job) -> Job:
    method = resolve(job.method, job.options)
    implied = resolve(method.name).settings(job.dim)
    options = {k: v for k, v in method.settings(job.dim).items() if v != implied[k]}
    return replace(job, method=method.name, options=options)


def _plugins_at(project: Project, revision: str, folder: Path) -> Plugins:
    paths = project.params.plugins
    with suppress(ValueError):  # params.yaml need not have been committed
        old = folder / "params.yaml"
        old.write_bytes(git(project.root, "show", f"{revision}:./{project.params.file.name}"))
        paths = read_params(old).plugins
    plugins = {}
    for path in map(Path, paths):
        with suppress(ValueError, SyntaxError):
            source = git(project.root, "show", f"{revision}:./{path.as_posix()}")
            plugins[path.stem] = decode_source(source)
    return plugins
