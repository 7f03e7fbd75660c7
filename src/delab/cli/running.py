"""The commands `plan`, `run` and `collect`."""

import math
import time
from argparse import Namespace
from contextlib import closing
from dataclasses import replace
from typing import Any

from delab.cli.common import FAILED, INTERRUPTED, OUT_OF_TIME, conclude, open_project
from delab.execution.pool import LocalPool, cores
from delab.execution.runner import Outcome, check_hours, check_starts, compute, fetch_data
from delab.studies import loading
from delab.studies.plan import Plan, duration, make_plan
from delab.studies.project import Project


def plan(args: Namespace) -> int:
    project, scope = open_project(args)
    work = make_plan(project, scope, project.cells(scope), project.stock())
    print(work.report(args.workers or cores()))
    return FAILED if args.check and work.tasks else 0


def _pool(args: Namespace) -> Any:
    if not args.scheduler:
        return LocalPool(args.workers or cores())
    try:
        from delab.execution.cluster import DaskPool
    except ModuleNotFoundError:
        raise ValueError('--scheduler needs Dask: pip install ".[cluster]"') from None
    return DaskPool(args.scheduler)


def run(args: Namespace) -> int:
    project, scope = open_project(args)
    cells = project.cells(scope)
    project.params = replace(project.params, run_limit=args.run_limit or project.params.run_limit)
    outcome, time_left = Outcome(), args.time_limit or math.inf
    with closing(_pool(args)) as pool:
        # Before taking the lock: a cluster's queue may hold its workers back for hours.
        if not pool.size() and (work := make_plan(project, scope, cells, project.stock())).tasks:
            print("Waiting for the first worker", flush=True)
            deadline = time.monotonic() + time_left
            while not pool.size():
                if (time_left := deadline - time.monotonic()) <= 0:
                    lines, code = _summary(work, outcome)
                    return conclude(["No worker has joined.", *lines], code, args.log)
                time.sleep(0.2)
        with project.store.locked():
            work = make_plan(project, scope, cells, project.stock())
            workers = max(1, pool.size())
            print(work.report(workers), flush=True)
            if work.tasks:
                _check_hours(args, project, min(work.total.seconds / workers, time_left))
                needed = [task.cell for task in work.tasks]
                fetch_data(needed)
                check_starts(project, needed)
                if args.scheduler:
                    pool.prepare(project, needed)
                outcome = compute(project, work, pool, time_left)
    return conclude(*_summary(work, outcome), args.log)


def _check_hours(args: Namespace, project: Project, seconds: float) -> None:
    if args.max_hours is None and args.time_limit:
        return  # a time limit is itself leave to work for that long
    allowed = project.params.max_hours if args.max_hours is None else args.max_hours
    check_hours(seconds, allowed, f"pass --max-hours {math.ceil(seconds / 3600)} or a --time-limit")


def _summary(work: Plan, outcome: Outcome) -> tuple[list[str], int]:
    total, failed = work.total, sum(map(len, outcome.failures.values()))
    lines = [
        f"Computed {outcome.computed:,} runs in {duration(outcome.seconds)} of CPU time; "
        f"{total.stored + outcome.computed:,} of {total.stored + total.missing:,} are stored."
    ]
    lines += outcome.failure_lines()
    if outcome.computed + failed == total.missing:
        return lines, FAILED if failed else 0
    cause = "Interrupted" if outcome.interrupted else "Stopped at the time limit"
    lines += outcome.unfinished_lines()
    lines.append(f"{cause}. The same command continues from here.")
    return lines, INTERRUPTED if outcome.interrupted else FAILED if failed else OUT_OF_TIME


def collect(args: Namespace) -> int:
    project, scope = open_project(args)
    count, file = loading.collect(project, scope, args.output)
    print(f"Wrote {count:,} runs to {file}")
    return 0
