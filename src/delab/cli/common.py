"""What the commands on a project share. Each returns its exit code."""

import sys
from argparse import Namespace
from pathlib import Path

from delab.files import write_atomically
from delab.studies.project import Project, Scope

FAILED, OUT_OF_TIME, INTERRUPTED = 1, 3, 130


def open_project(args: Namespace) -> tuple[Project, Scope]:
    scope = Scope(tuple(args.names), args.table, args.full, args.runs)
    return Project(args.params, args.store), scope


def conclude(lines: list[str], code: int, log: Path | None) -> int:
    text = "\n".join(lines)
    print(text, file=sys.stderr if code else sys.stdout)
    if log:
        write_atomically(log, f"{text}\n".encode())
    return code
