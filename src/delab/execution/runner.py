"""Computing the missing runs into the store."""

import os
import signal
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace

from tqdm import tqdm

from delab.errors import DelabError
from delab.execution.messages import Reply, Request
from delab.execution.pool import Pool, replies
from delab.git import commit_of
from delab.problems import problem, suite
from delab.problems.data import fetch
from delab.store.cell import Cell
from delab.store.folder import CELL
from delab.store.job import Job
from delab.store.versions import Stamp, code_of
from delab.studies.plan import Backlog, Task, duration
from delab.studies.project import Project

# A run is named when it has taken this many times the estimate, and longer than compiling takes.
SLOW_FACTOR, SLOW_SECONDS = 20, 60


@dataclass
class Progress:
    computed: int = 0
    seconds: float = 0.0
    interrupted: bool = False
    failures: dict[str, list[Task]] = field(default_factory=lambda: defaultdict(list))
    under_way: list[tuple[Task, float]] = field(default_factory=list)  # with their seconds so far

    def unfinished_lines(self) -> list[str]:
        longest = sorted(self.under_way, key=lambda pair: -pair[1])[:5]
        return [f"Left unfinished: {_overview(*pair)}." for pair in longest]

    def failure_lines(self) -> list[str]:
        """The example of each cause is the same whichever worker finished first."""
        return [
            f"{len(tasks):,} failed, such as {min(map(name_of, tasks))}: {cause}"
            for cause, tasks in list(self.failures.items())[:20]
        ]


def check_hours(seconds: float, allowed: float, remedy: str) -> None:
    if seconds > 3600 * allowed:
        raise DelabError(
            f"nothing was started: about {duration(seconds)} is more than max_hours = {allowed:g}. "
            f"Raise it in params.yaml, or {remedy}."
        )


def fetch_data(cells: Iterable[Cell]) -> None:
    """Once, here, so that a failed download is one message and not one for each run."""
    if names := [name for name in {cell.job.suite for cell in cells} if suite(name).dims]:
        fetch(year=int(max(names).removeprefix("cec")))


def check_starts(project: Project, cells: Iterable[Cell]) -> None:
    """The one check of params.yaml that needs the problems themselves, and so their data."""
    for cell in {(c.problem, c.job.start): c for c in cells}.values():
        if (job := cell.job).start:
            benchmark = problem(job.suite, job.function, job.dim)
            low, high = benchmark.bounds.T
            if benchmark.bounded and (job.start[0] < low.max() or job.start[1] > high.min()):
                with project.within(cell.study, cell.experiment):
                    raise DelabError(f"start is outside the bounds of {cell.problem}")


def request_for(project: Project, job: Job) -> Request:
    files = [str(file) for file in project.plugins.listed.values()]
    return {
        "job": asdict(job),
        "plugins": {},
        "setup": {
            "root": str(project.root),
            "cwd": os.getcwd(),
            "files": files,
            "fingerprint": project.fingerprint,
        },
    }


def stamp_of(reply: Reply) -> Stamp:
    return Stamp(reply["method_code"], reply["problem_code"])


def has_stamp_of(cell: Cell, reply: Reply) -> bool:
    return reply.get("method") == cell.method and code_of(stamp_of(reply)) == code_of(cell.stamp)


def check_stamp(cell: Cell, reply: Reply) -> None:
    if not has_stamp_of(cell, reply):
        raise DelabError(
            f"refused a worker that has other code for {cell.algorithm} on {cell.job.suite}. "
            "If delab or a plugin was edited just now, start again; finished runs are kept."
        )


@contextmanager
def _interruptions() -> Iterator[Callable[[], bool]]:
    """Ctrl-C and SIGTERM only raise a flag, so that they cannot fall between a run and its row."""
    flag = threading.Event()
    is_main = threading.current_thread() is threading.main_thread()  # no other may handle signals
    numbers = [signal.SIGINT, signal.SIGTERM] if is_main else []
    previous = [signal.signal(number, lambda *_: flag.set()) for number in numbers]
    try:
        yield flag.is_set
    finally:
        for number, handler in zip(numbers, previous, strict=True):
            signal.signal(number, handler)


def _progress_bar(total: int) -> tqdm:
    """Plain text, which needs no widgets. In a notebook it is wiped at the end."""
    notebook = type(sys.stderr).__module__.startswith("ipykernel")
    refresh = 1 if notebook else 0.2 if sys.stderr.isatty() else 30  # a log keeps every refresh
    return tqdm(
        total=total, unit="run", mininterval=refresh, miniters=1, smoothing=0, leave=not notebook
    )


def compute(project: Project, backlog: Backlog, pool: Pool, time_limit: float) -> Progress:
    """The caller holds the store's lock."""
    progress, commit = Progress(), commit_of(project.root)
    deadline = time.monotonic() + time_limit
    named: set[str] = set()

    def requests() -> Iterator[tuple[Task, Request]]:
        for task in backlog.tasks:
            request = request_for(project, replace(task.cell.job, run=task.run, detail=task.detail))
            request["run_limit"] = project.params.run_limit
            yield task, request

    def watch(under_way: list[tuple[Task, float]]) -> None:
        progress.under_way = under_way
        for task, seconds in under_way:
            slow = seconds > max(SLOW_SECONDS, SLOW_FACTOR * task.seconds)
            if slow and task.cell.algorithm not in named:
                named.add(task.cell.algorithm)
                notice = f"Still going: {_overview(task, seconds)}. A run limit stops such runs."
                tqdm.write(notice, file=sys.stderr)

    with (
        _interruptions() as interrupted,
        project.store.appending() as append,
        _progress_bar(len(backlog.tasks)) as bar,
    ):
        for task, reply in replies(
            pool, requests(), lambda: interrupted() or time.monotonic() > deadline, watch
        ):
            bar.update()
            if cause := reply.get("failure"):
                progress.failures[cause].append(task)
                if len(progress.failures[cause]) == 1 and len(progress.failures) <= 10:
                    bar.write(f"{name_of(task)} failed: {cause}", file=sys.stderr)
                continue
            check_stamp(task.cell, reply)
            row = dict(zip(CELL, task.cell.key, strict=True))
            append({**reply, **row, "run": task.run, "detail": task.detail, "commit": commit})
            progress.computed += 1
            progress.seconds += reply["seconds"]
        progress.interrupted = interrupted()
    return progress


def _overview(task: Task, seconds: float) -> str:
    expected = duration(max(task.seconds, 1))
    return f"{name_of(task)}, after {duration(seconds)} (expected: within {expected})"


def name_of(task: Task) -> str:
    return f"run {task.run} of {task.cell.algorithm} on {task.cell.problem}"
