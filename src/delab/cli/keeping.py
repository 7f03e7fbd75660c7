"""The commands that look after stored runs: `verify`, `equate` and `prune`."""

from argparse import Namespace
from collections import defaultdict

from delab.cli.common import FAILED, conclude, open_project
from delab.execution import equating, replaying
from delab.execution.pool import cores
from delab.store import prune as pruning
from delab.store.folder import DAMAGED
from delab.store.parts import FILE
from delab.store.sampling import Finding
from delab.studies.project import Project

MOST_LINES = 20


def verify(args: Namespace) -> int:
    project, scope = open_project(args)
    cells = project.cells(scope)
    lines, faults = replaying.verify(project, cells, args.workers or cores(), args.seconds)
    verdict = "FAILED: this code does not give the stored runs here." if faults else "Verified."
    return conclude([*lines, *faults, verdict], FAILED if faults else 0, args.log)


def equate(args: Namespace) -> int:
    how = args.revision, args.workers or cores(), args.seconds
    done = equating.renew_parts(Project(args.params, args.store), *how, args.changed)
    project = Project(args.params, args.store)  # with the new versions
    findings = done.findings + equating.keep_cells(project, *how, done.findings)
    faults = [finding for finding in findings if finding.verdict != "same"]
    lines = _by_method(faults)
    if findings:
        same = len(findings) - len(faults)
        lines.append(f"{same} of {len(findings)} runs are bit-identical before and now.")
    if done.renewed:
        lines.append(f"These behave as before: {_some(done.renewed)}.")
    if done.raised:
        lines.append(f"These have a new version: {_some(done.raised)}.")
    if done.renewed or done.raised:
        lines.append(f"Commit {FILE} with your edit.")
    if done.unproven:
        lines.append(
            f"These were edited, and no replay showed them to behave as before: "
            f"{_some(done.unproven)}. If you meant to change them, pass --changed."
        )
    index = project.index()
    stale = sum(len(index.stale(cell)) for cell in project.every_cell())
    lines.append(f"{stale:,} runs remain stale." if stale else "No stored run is stale.")
    return conclude(lines, FAILED if faults and not done.raised else 0, None)


def _some(parts: list[str]) -> str:
    return ", ".join(parts[:MOST_LINES]) + _more(parts[MOST_LINES:])


def _more(others: list[str]) -> str:
    return f" and {len(others)} more" if others else ""


def _by_method(faults: list[Finding]) -> list[str]:
    places = defaultdict(list)
    for replay, verdict, detail in faults:
        places[replay.cell.algorithm, verdict, detail].append(replay.cell.problem)
    lines = []
    for (algorithm, verdict, detail), problems in list(places.items())[:MOST_LINES]:
        first, *others = dict.fromkeys(problems)
        where = first + _more(others)
        said = (
            f"cannot tell for {algorithm}" if verdict == "cannot tell" else f"{algorithm} {verdict}"
        )
        lines.append(f"{said} on {where}" + (f": {detail}" if detail else ""))
    if any(finding.verdict == "cannot tell" for finding in faults):
        lines.append(
            "Equate on the machine that made the runs, or with the old code in git. "
            "load_runs(..., stale=True) opens them as they are."
        )
    return lines


def prune(args: Namespace) -> int:
    project = Project(args.params, args.store)
    count = pruning.prune(
        project.store, project.every_cell(), project.index_of, args.unused, args.dry_run
    )
    fates = ["stale", "duplicate", *["unused"] * args.unused]
    removed = ", ".join(f"{count[fate]:,} {fate}" for fate in fates)
    verb = "Would remove" if args.dry_run else "Removed"
    print(f"{verb} {removed} runs.")
    if count["damaged"]:
        verb, folder = "Would move" if args.dry_run else "Moved", project.store.folder / DAMAGED
        print(f"{verb} {count['damaged']} damaged files to {folder}.")
    if count["unused"] and not args.unused:
        print(f"No study asks for another {count['unused']:,}; --unused removes them too.")
    return 0
