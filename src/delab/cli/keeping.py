"""The commands that look after stored runs: `verify`, `equate` and `prune`."""

from argparse import Namespace
from collections import defaultdict

from delab.cli.common import FAILED, conclude, open_project
from delab.execution import replaying
from delab.execution.pool import cores
from delab.provenance.equate import Finding
from delab.store import prune as pruning
from delab.studies.project import Project

MOST_LINES = 20


def verify(args: Namespace) -> int:
    project, scope = open_project(args)
    cells = project.cells(scope)
    lines, faults = replaying.verify(project, cells, args.workers or cores(), args.seconds)
    verdict = "FAILED: this code does not give the stored runs here." if faults else "Verified."
    return conclude([*lines, *faults, verdict], FAILED if faults else 0, args.log)


def equate(args: Namespace) -> int:
    project = Project(args.params, args.store)
    findings = replaying.equate(project, args.revision, args.workers or cores(), args.seconds)
    faults = [finding for finding in findings if finding.verdict != "same"]
    lines = _by_method(faults)
    if findings:
        same = len(findings) - len(faults)
        lines.append(f"{same} of {len(findings)} runs are bit-identical before and now.")
    stock = project.stock()
    stale = sum(len(stock.stale(cell)) for cell in project.every_cell())
    lines.append(f"{stale:,} runs remain stale." if stale else "No stored run is stale.")
    return conclude(lines, FAILED if faults else 0, None)


def _by_method(faults: list[Finding]) -> list[str]:
    places = defaultdict(list)
    for trial, verdict, detail in faults:
        places[trial.cell.algorithm, verdict, detail].append(trial.cell.problem)
    lines = []
    for (algorithm, verdict, detail), problems in list(places.items())[:MOST_LINES]:
        first, *others = dict.fromkeys(problems)
        where = first + f" and {len(others)} more" * bool(others)
        said = (
            f"cannot tell for {algorithm}" if verdict == "cannot tell" else f"{algorithm} {verdict}"
        )
        lines.append(f"{said} on {where}" + f": {detail}" * bool(detail))
    if any(finding.verdict == "cannot tell" for finding in faults):
        lines.append(
            "Equate on the machine that made the runs, or with the old code in git. "
            "load_runs(..., stale=True) opens them as they are."
        )
    return lines


def prune(args: Namespace) -> int:
    project = Project(args.params, args.store)
    count = pruning.prune(
        project.store, project.every_cell(), project.lineage.stamps, args.unused, args.dry_run
    )
    fates = ["stale", "duplicate", *["unused"] * args.unused]
    removed = ", ".join(f"{count[fate]:,} {fate}" for fate in fates)
    verb = "Would remove" if args.dry_run else "Removed"
    print(f"{verb} {removed} runs and {count['damaged']} damaged files.")
    if count["unused"] and not args.unused:
        print(f"No study asks for another {count['unused']:,}; --unused removes them too.")
    return 0
