"""The commands `plan`, `run` and `collect`."""

import math
import time
from argparse import Namespace
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Any

from delab.cautions import cautions
from delab.cli.common import FAILED, INTERRUPTED, OUT_OF_TIME, conclude, open_project
from delab.errors import DelabError
from delab.execution.pool import LocalPool, cores
from delab.execution.runner import Progress, check_hours, check_starts, compute, fetch_data
from delab.execution.timing import time_trials
from delab.reporting.inputs import write_inputs
from delab.store.cell import Cell
from delab.store.tidy import as_frame, tidy_table
from delab.store.versions import OWN, as_versions
from delab.studies import loading
from delab.studies.plan import Backlog, duration, find_backlog
from delab.studies.project import Project


def plan(args: Namespace) -> int:
    project, scope = open_project(args)
    cells, index, workers = project.cells(scope), project.index(), args.workers or cores()
    work = find_backlog(project, scope, cells, index)
    if work.untimed and not args.check:
        index.timed = time_trials(project, work.untimed, workers)
        work = find_backlog(project, scope, cells, index)
    print(work.report(workers))
    return FAILED if args.check and work.tasks else 0


def _pool(args: Namespace) -> Any:
    if not args.scheduler:
        return LocalPool(args.workers or cores())
    try:
        from delab.execution.cluster import DaskPool
    except ModuleNotFoundError:
        raise DelabError('--scheduler needs Dask: pip install ".[cluster]"') from None
    return DaskPool(args.scheduler)


def run(args: Namespace) -> int:
    project, scope = open_project(args)
    cells = project.cells(scope)
    project.params = replace(project.params, run_limit=args.run_limit or project.params.run_limit)
    deadline = time.monotonic() + (args.time_limit or math.inf)

    def given_up(cause: str) -> int:
        lines, code = _summary(find_backlog(project, scope, cells, project.index()), Progress())
        return conclude([cause, *lines], code, args.log)

    with closing(_pool(args)) as pool, ExitStack() as stack:
        # Before taking the lock: a cluster's queue may hold its workers back for hours.
        if not pool.size() and find_backlog(project, scope, cells, project.index()).tasks:
            print("Waiting for the first worker", flush=True)
            while not pool.size():
                if time.monotonic() > deadline:
                    return given_up("No worker has joined.")
                time.sleep(0.2)
        try:
            stack.enter_context(project.store.locked(max(0, deadline - time.monotonic())))
        except TimeoutError:
            return given_up("Another delab still writes to the store.")
        time_left = deadline - time.monotonic()
        work = find_backlog(project, scope, cells, project.index())
        workers, progress = max(1, pool.size()), Progress()
        print(work.report(workers), flush=True)
        if work.tasks:
            _check_hours(args, project, min(work.total.seconds / workers, time_left))
            needed = [task.cell for task in work.tasks]
            fetch_data(needed)
            check_starts(project, needed)
            if args.scheduler:
                pool.prepare(project, needed)
            progress = compute(project, work, pool, time_left)
    lines, code = _summary(work, progress)
    return conclude([*lines, *_cautions(project, cells)], code, args.log)


def _cautions(project: Project, cells: list[Cell]) -> list[str]:
    """Only a user's own methods and problems can give cause for any."""
    own = [cell for cell in cells if any(OWN in as_versions(side) for side in cell.stamp)]
    if not own:
        return []
    runs = as_frame(tidy_table(own, project.index(), None))
    found = (cautions(part) for _, part in runs[~runs["stale"]].groupby("max_evals"))
    return [f"Warning: {text}" for texts in found for text in texts]


def _check_hours(args: Namespace, project: Project, seconds: float) -> None:
    if args.max_hours is None and args.time_limit:
        return  # a time limit is itself leave to work for that long
    allowed = project.params.max_hours if args.max_hours is None else args.max_hours
    check_hours(seconds, allowed, f"pass --max-hours {math.ceil(seconds / 3600)} or a --time-limit")


def _summary(work: Backlog, progress: Progress) -> tuple[list[str], int]:
    total, failed = work.total, sum(map(len, progress.failures.values()))
    lines = [
        f"Computed {progress.computed:,} runs in {duration(progress.seconds)} of CPU time; "
        f"{total.stored + progress.computed:,} of {total.stored + total.missing:,} are stored."
    ]
    lines += progress.failure_lines()
    if progress.computed + failed == total.missing:
        return lines, FAILED if failed else 0
    cause = "Interrupted" if progress.interrupted else "Stopped at the time limit"
    lines += progress.unfinished_lines()
    lines.append(f"{cause}. The same command continues from here.")
    return lines, INTERRUPTED if progress.interrupted else FAILED if failed else OUT_OF_TIME


def collect(args: Namespace) -> int:
    project, scope = open_project(args)
    names, index = scope.names or list(project.params.studies), project.index()
    if args.output and len(names) > 1:
        raise DelabError("--output takes the runs of one study; name it")
    for name in names:
        count, file = loading.collect(project, replace(scope, names=(name,)), args.output, index)
        print(f"Wrote {count:,} runs to {file}")
    if not scope.names and not args.output:  # as the pipeline calls it
        write_inputs(project)
    return 0
