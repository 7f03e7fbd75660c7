"""The commands that look after stored runs: `verify`, `equate` and `prune`."""

from argparse import Namespace
from contextlib import closing

from delab.cli.common import FAILED, conclude, open_project
from delab.execution.pool import LocalPool, cores
from delab.provenance import equate as equating
from delab.provenance import replay
from delab.store import prune as pruning
from delab.studies.project import Project


def verify(args: Namespace) -> int:
    project, scope = open_project(args)
    with closing(LocalPool(args.workers or cores())) as pool:
        lines, faults = replay.verify(project, project.cells(scope), pool, args.seconds)
    verdict = "FAILED: this code does not give the stored runs here." if faults else "Verified."
    return conclude([*lines, *faults, verdict], FAILED if faults else 0, args.log)


def equate(args: Namespace) -> int:
    project = Project(args.params, args.store)
    compared, differing = equating.equate(project, args.revision, args.workers or cores())
    stock = project.stock()
    stale = sum(len(stock.stale(cell)) for cell in project.every_cell())
    lines = [f"{cell.algorithm} differs on {cell.problem}" for cell in differing[:20]]
    if compared:
        same = compared - len(differing)
        lines.append(f"{same} of {compared} runs are bit-identical in {args.revision} and now.")
    lines.append(f"{stale:,} runs remain stale." if stale else "No stored run is stale.")
    return conclude(lines, FAILED if differing else 0, None)


def prune(args: Namespace) -> int:
    project = Project(args.params, args.store)
    count = pruning.prune(project.store, project.every_cell(), args.unused, args.dry_run)
    fates = ["stale", "duplicate", *["unused"] * args.unused]
    removed = ", ".join(f"{count[fate]:,} {fate}" for fate in fates)
    verb = "Would remove" if args.dry_run else "Removed"
    print(f"{verb} {removed} runs and {count['damaged']} damaged files.")
    if count["unused"] and not args.unused:
        print(f"No study asks for another {count['unused']:,}; --unused removes them too.")
    return 0
