"""Making stored runs again, with the present code or with that of a revision in git."""

from collections.abc import Mapping
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from functools import cache, cached_property, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
from tqdm import tqdm

from delab.errors import DelabError
from delab.execution.messages import Reply, Request
from delab.execution.pool import LocalPool, Pool, replies
from delab.execution.runner import check_stamp, fetch_data, request_for, stamp_of
from delab.git import git, unpack
from delab.paths import PACKAGE
from delab.store import replay
from delab.store.cell import Cell
from delab.store.identity import anonymous
from delab.store.index import Batch, RunIndex
from delab.store.job import Job
from delab.store.parts import FILE
from delab.store.sampling import Finding, Replay
from delab.store.versions import as_versions
from delab.studies.params import read_params
from delab.studies.project import Project


def _compute(pool: Pool, title: str, requests: Mapping[int, Request]) -> dict[int, Reply]:
    answers = replies(pool, requests.items())
    return dict(tqdm(answers, title, len(requests), unit="run", disable=None if requests else True))


def verify(
    project: Project, cells: list[Cell], workers: int, seconds: float
) -> tuple[list[str], list[str]]:
    """The lines of a report, and the faults found."""
    chosen = replay.sample(cells, project.index(), seconds)
    if not chosen:
        raise DelabError("the store has no current run to replay; `delab run` computes them")
    fetch_data(cell for cell, _ in chosen)
    jobs = [replace(cell.job, run=row["run"], detail=row["detail"]) for cell, row in chosen]
    with closing(LocalPool(workers)) as pool:
        made = _compute(pool, "replay", dict(enumerate(map(partial(request_for, project), jobs))))
    _check_stamps([cell for cell, _ in chosen], made)
    return replay.judge(chosen, [made[i] for i in range(len(chosen))])


def _check_stamps(cells: list[Cell], made: Mapping[int, Reply]) -> None:
    for i, reply in made.items():
        if "failure" not in reply:
            check_stamp(cells[i], reply)


class _Revision(NamedTuple):
    pool: Pool
    root: Path
    plugins: list[str]
    has_delab: bool


class Replayer:
    """Holds a run of the present code against the stored one. Where another machine made that and
    they differ, or where none is stored, it holds it against the old code's on this machine."""

    def __init__(self, project: Project, revision: str | None, workers: int, stack: ExitStack):
        self._project, self._workers, self._stack = project, workers, stack
        self._pool = stack.enter_context(closing(LocalPool(workers)))
        self._revision = cache(self._unpacked)
        self._named = revision
        if revision:
            try:
                git(project.root, "rev-parse", "--verify", f"{revision}^{{commit}}")
            except DelabError as error:
                raise DelabError(f"cannot take the old code from {revision!r}: {error}") from None
        self.made: dict[int, Reply] = {}  # by the row of the stored run

    @cached_property
    def _commits(self) -> list[str]:
        """The one that was named; or else HEAD, and the last that tied parts to their source."""
        found, root = [self._named] if self._named else [], self._project.root
        for paths in [] if found else [[], [str(FILE)]]:
            with suppress(DelabError):
                found += git(root, "log", "-1", "--format=%H", "--", *paths).decode().split()
        return list(dict.fromkeys(found))

    def _unpacked(self, commit: str) -> _Revision:
        folder = Path(self._stack.enter_context(TemporaryDirectory())).resolve()
        root, source = unpack(self._project.root, commit, folder)
        paths = self._project.params.plugins
        with suppress(ValueError, OSError):  # params.yaml need not have been committed
            paths = read_params(root / self._project.params.file.name).plugins
        pool = self._stack.enter_context(closing(LocalPool(self._workers, source)))
        files = [str(root / path) for path in paths if (root / path).is_file()]
        return _Revision(pool, root, files, source != PACKAGE.parent)

    def has_old_delab(self) -> bool:
        return any(self._revision(commit).has_delab for commit in self._commits)

    def compare(self, replays: list[Replay], index: RunIndex, plugin: str = "") -> list[Finding]:
        """`plugin` is a file that old and new code both load, in place of the project's."""
        fetch_data(each.cell for each in replays if not plugin)
        jobs = [
            replace(r.cell.job, run=r.run, detail=r.batch.detail if r.batch else True)
            for r in replays
        ]
        requests = dict(enumerate(self._request(job, plugin) for job in jobs))
        now = _compute(self._pool, "new code", requests)
        _check_stamps([each.cell for each in replays], {} if plugin else now)
        self.made |= {each.row: now[i] for i, each in enumerate(replays)}
        stored = {i: each.row for i, each in enumerate(replays) if each.batch}
        rows = index.runs.take(np.array([*stored.values()], dtype=int)).to_pylist()
        before: dict[int, Any] = dict(zip(stored, rows, strict=True))

        def is_open(i: int) -> bool:
            return _judge(replays[i], before.get(i), now[i]).verdict == "cannot tell"

        def is_its_maker(i: int, old: Reply, root: Path) -> bool:
            if "failure" in old or anonymous(old["method"]) != anonymous(now[i]["method"]):
                return False
            cell, unstored = replays[i].cell, Batch(stamp_of(old), True, [], [], 0, True)
            stamp, ties = index.stamps(cell, unstored)[0], self._project.parts.ties
            if batch := replays[i].batch:
                return index.serves(cell, batch, stamp, root)
            used = [pair for side in stamp for pair in as_versions(side).items()]
            return all(version == ties[part].version for part, version in used if part in ties)

        for commit in self._commits:
            if undecided := list(filter(is_open, requests)):
                old = self._revision(commit)
                asked = {i: self._request(jobs[i], plugin, old) for i in undecided}
                stamps = _compute(
                    old.pool, "old stamps", {i: _stamp_of(r) for i, r in asked.items()}
                )
                asked = {i: r for i, r in asked.items() if is_its_maker(i, stamps[i], old.root)}
                before |= _compute(old.pool, "old code", asked)
        return [_judge(each, before.get(i), now[i]) for i, each in enumerate(replays)]

    def _request(self, job: Job, plugin: str, old: _Revision | None = None) -> Request:
        request = request_for(self._project, job)
        if plugin:
            request["setup"]["files"] = [plugin]
        elif old:
            request["setup"].update(
                {"root": str(old.root), "cwd": str(old.root), "files": old.plugins}
            )
        return request


def _stamp_of(request: Request) -> Request:
    return {**request, "stamp_only": True}


def _judge(each: Replay, before: Any, after: Any) -> Finding:
    if "failure" in after:
        return Finding(each, "fails", after["failure"])
    if before is None:
        return Finding(each, "cannot tell", "no run is stored, and git lacks the old code")
    if "failure" in before:
        return Finding(each, "cannot tell", f"the old code fails: {before['failure']}")
    if replay.same_result(before, after):
        return Finding(each, "same")
    first = before["trace"][0], after["trace"][0]
    starts_alike = np.isclose(*first, replay.TOLERANCE, equal_nan=True)
    if before["machine"] == after["machine"] or not starts_alike:
        return Finding(each, "differs")
    machines = f"stored on {before['machine']}; replayed on {after['machine']}"
    return Finding(each, "cannot tell", f"the machines differ too much ({machines})")
