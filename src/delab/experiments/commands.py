"""What the command line does with studies. Each command returns its exit code."""

import math
import sys
from argparse import Namespace
from contextlib import closing
from pathlib import Path
from typing import Any

from delab.experiments import equate as equating
from delab.experiments import prune as pruning
from delab.experiments import replay
from delab.experiments.files import write_atomically
from delab.experiments.plan import Plan, duration, make_plan
from delab.experiments.pool import LocalPool, cores
from delab.experiments.project import Project, Scope
from delab.experiments.runner import Outcome, check_starts, compute, fetch_data, name_of
from delab.experiments.stock import Stock
from delab.experiments.tidy import tidy_table, write_tidy

FAILED, OUT_OF_TIME, INTERRUPTED = 1, 3, 130


def _open(args: Namespace) -> tuple[Project, Scope]:
    scope = Scope(tuple(args.names), args.table, args.full, args.runs)
    return Project(args.params, args.store), scope


def _conclude(lines: list[str], code: int, log: Path | None) -> int:
    text = "\n".join(lines)
    print(text, file=sys.stderr if code else sys.stdout)
    if log:
        write_atomically(log, f"{text}\n".encode())
    return code


def plan(args: Namespace) -> int:
    project, scope = _open(args)
    work = make_plan(project, scope, project.cells(scope), Stock.of(project.store))
    print(work.report(args.workers or cores()))
    return FAILED if args.check and work.tasks else 0


def _pool(args: Namespace) -> Any:
    if not args.scheduler:
        return LocalPool(args.workers or cores())
    try:
        from delab.experiments.cluster import DaskPool
    except ModuleNotFoundError:
        raise ValueError('--scheduler needs Dask: pip install ".[cluster]"') from None
    return DaskPool(args.scheduler)


def run(args: Namespace) -> int:
    project, scope = _open(args)
    cells = project.cells(scope)
    outcome = Outcome()
    with project.store.locked(), closing(_pool(args)) as pool:
        work = make_plan(project, scope, cells, Stock.of(project.store))
        workers = max(1, pool.size())
        print(work.report(workers), flush=True)
        if work.tasks:
            _check_hours(
                args, project, min(work.total.seconds / workers, args.time_limit or math.inf)
            )
            needed = [task.cell for task in work.tasks]
            fetch_data(needed)
            check_starts(project, needed)
            if args.scheduler:
                pool.prepare(project, needed)
            outcome = compute(project, work, pool, args.time_limit or math.inf)
    return _conclude(*_summary(work, outcome), args.log)


def _check_hours(args: Namespace, project: Project, seconds: float) -> None:
    if args.max_hours is None and args.time_limit:
        return  # a time limit is itself leave to work for that long
    allowed = project.params.max_hours if args.max_hours is None else args.max_hours
    if seconds > 3600 * allowed:
        raise ValueError(
            f"nothing was started: about {duration(seconds)} is more than max_hours = {allowed:g}. "
            f"Raise it in params.yaml, or pass --max-hours {math.ceil(seconds / 3600)} "
            "or a --time-limit."
        )


def _summary(work: Plan, outcome: Outcome) -> tuple[list[str], int]:
    total, failed = work.total, sum(map(len, outcome.failures.values()))
    lines = [
        f"Computed {outcome.computed:,} runs in {duration(outcome.seconds)} of CPU time; "
        f"{total.stored + outcome.computed:,} of {total.stored + total.missing:,} are stored."
    ]
    for cause, tasks in list(outcome.failures.items())[:20]:
        lines.append(f"{len(tasks):,} failed, such as {name_of(tasks[0])}: {cause}")
    if outcome.computed + failed == total.missing:
        return lines, FAILED if failed else 0
    cause = "Interrupted" if outcome.interrupted else "Stopped at the time limit"
    lines.append(f"{cause}. The same command continues from here.")
    return lines, INTERRUPTED if outcome.interrupted else FAILED if failed else OUT_OF_TIME


def verify(args: Namespace) -> int:
    project, scope = _open(args)
    with closing(LocalPool(args.workers or cores())) as pool:
        lines, faults = replay.verify(project, project.cells(scope), pool, args.seconds)
    verdict = "FAILED: this code does not give the stored runs here." if faults else "Verified."
    return _conclude([*lines, *faults, verdict], FAILED if faults else 0, args.log)


def collect(args: Namespace) -> int:
    project, scope = _open(args)
    table = tidy_table(project, scope)
    study = args.names[0].partition("/")[0]
    file = args.output or project.root / "build" / "tidy" / f"{study}.parquet"
    write_tidy(table, file)
    print(f"Wrote {len(table):,} runs to {file}")
    return 0


def equate(args: Namespace) -> int:
    project = Project(args.params, args.store)
    compared, differing = equating.equate(project, args.revision, args.workers or cores())
    stock = Stock.of(project.store)
    stale = sum(len(stock.stale(cell)) for cell in project.every_cell())
    lines = [f"{cell.algorithm} differs on {cell.problem}" for cell in differing[:20]]
    if compared:
        same = compared - len(differing)
        lines.append(f"{same} of {compared} runs are bit-identical in {args.revision} and now.")
    lines.append(f"{stale:,} runs remain stale." if stale else "No stored run is stale.")
    return _conclude(lines, FAILED if differing else 0, None)


def prune(args: Namespace) -> int:
    count = pruning.prune(Project(args.params, args.store), args.unused, args.dry_run)
    fates = ["stale", "duplicate", *["unused"] * args.unused]
    removed = ", ".join(f"{count[fate]:,} {fate}" for fate in fates)
    verb = "Would remove" if args.dry_run else "Removed"
    print(f"{verb} {removed} runs and {count['damaged']} damaged files.")
    if count["unused"] and not args.unused:
        print(f"No study asks for another {count['unused']:,}; --unused removes them too.")
    return 0
