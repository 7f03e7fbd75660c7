"""The commands' arguments. A handler is named, so that it is imported only when it runs."""

import math
from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from pathlib import Path
from typing import Any

from delab import __version__
from delab.cli.reports import add_commands
from delab.studies.reading import seconds


def _between(kind: type, low: float, high: float) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        try:
            if low <= kind(text) <= high:
                return kind(text)
        except ValueError:
            pass
        what = "a whole number" if kind is int else "a number"
        raise ArgumentTypeError(f"expected {what} from {low:g} to {high:g}, not {text!r}")

    return read


def _seconds(text: str) -> float:
    try:
        return seconds(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


_OPTIONS: dict[str, dict[str, Any]] = {
    "--table": {"type": int, "metavar": "N", "help": "only the cells of the paper's table N"},
    "--full": {"action": "store_true", "help": "the full protocol: ignore each study's `limit`"},
    "--runs": {"type": _between(int, 1, 10_000), "metavar": "N", "help": "at most N runs a cell"},
    "--store": {"type": Path, "metavar": "DIR", "help": "another store than data/runs"},
    "--workers": {"type": _between(int, 1, 1024), "metavar": "N", "help": "default: every core"},
    "--scheduler": {"metavar": "ADDRESS", "help": "compute on this Dask cluster"},
    "--max-hours": {
        "type": _between(float, 0, math.inf),
        "metavar": "H",
        "help": "start only if the work should take at most this long (default: params.yaml's)",
    },
    "--time-limit": {"type": _seconds, "metavar": "T", "help": "stop after T, as in 20m or 8h"},
    "--run-limit": {
        "type": _seconds,
        "metavar": "T",
        "help": "give up a run that takes longer than T (default: params.yaml's run_limit)",
    },
    "--seconds": {
        "type": _between(float, 0, math.inf),
        "default": 30.0,
        "metavar": "S",
        "help": "the sample's CPU time (default: 30)",
    },
    "--log": {"type": Path, "metavar": "FILE", "help": "write the outcome here too"},
    "--output": {"type": Path, "metavar": "FILE", "help": "default: build/tidy/STUDY.parquet"},
    "--check": {"action": "store_true", "help": "exit with 1 if a run is missing"},
    "--unused": {"action": "store_true", "help": "also remove runs that no study asks for"},
    "--dry-run": {"action": "store_true", "help": "only say what would be done"},
    "--wheel": {"type": Path, "metavar": "FILE", "help": "take the data from this wheel, offline"},
    "--starter": {
        "action": "store_true",
        "help": "one study, an algorithm to edit and its rivals' runs, in place of the papers",
    },
    "--overwrite": {"action": "store_true", "help": "replace what is there"},
    "--suite": {"required": True, "help": "such as cec2017"},
    "--dim": {"type": _between(int, 1, 1_000), "metavar": "D", "help": "the dimension"},
    "--label": {"metavar": "TEXT", "help": "the name in tables (default: the id)"},
    "--numbering": {"choices": ["official", "without-f2"], "help": "of CEC2017's functions"},
    "--max-evals": {
        "type": _between(int, 1, 10**9),
        "metavar": "N",
        "help": "the runs' budget (default: what the files state, or the suite's)",
    },
    "--bias": {"choices": ["removed", "included"], "help": "errors, or function values"},
    "--algorithm": {"metavar": "NAME", "help": "the one to take from a table"},
    "--layout": {"help": "how the numbers lie, such as runs-in-columns or functions-in-rows"},
    "--columns": {"metavar": "HEADER=MEANING,...", "help": "such as fbest=error,np=ignore"},
    "--names": {"metavar": "PATTERN", "help": "the files to take, such as 'jSO_{function}_{dim}'"},
    "--decimal": {"metavar": "MARK", "help": "the decimal mark, where 1,234 leaves it open"},
    "--sheet": {"metavar": "NAME", "help": "the sheet of a workbook, or the MATLAB variable"},
}
_SELECTORS = "--table --full --runs --store"


def make_parser() -> ArgumentParser:
    parser = ArgumentParser("delab", description="Run and report differential-evolution studies.")
    parser.add_argument("--version", action="version", version=f"delab {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add(handler: str, about: str, options: str, name: str = "") -> ArgumentParser:
        name = name or handler.partition(".")[2]
        command = commands.add_parser(name, help=about, description=about)
        command.set_defaults(handler=handler)
        for option in options.split():
            command.add_argument(option, **_OPTIONS[option])
        if _SELECTORS in options:
            count: Any = 1 if name == "export" else "*"
            command.add_argument("names", nargs=count, metavar="STUDY[/EXPERIMENT]")
        return command

    listing = add(
        "catalogue.listing", "list the methods with their options, or the problems", "", "list"
    )
    listing.add_argument("what", choices=["methods", "problems"])
    listing.add_argument("ids", nargs="*", default=[], metavar="ID", help="such as acm-edev")
    add("catalogue.data", "download the CEC data", "--wheel")
    starting = add("catalogue.init", "start a project", "--starter")
    starting.add_argument("folder", type=Path, metavar="DIR")
    add("running.plan", "count stored and missing runs", f"{_SELECTORS} --workers --check")
    running = "--workers --scheduler --max-hours --time-limit --run-limit --log"
    add("running.run", "compute the missing runs", f"{_SELECTORS} {running}")
    add(
        "keeping.verify",
        "replay a sample of stored runs",
        f"{_SELECTORS} --workers --seconds --log",
    )
    add("running.collect", "write each study's runs as one tidy table", f"{_SELECTORS} --output")
    equate = add(
        "keeping.equate", "keep stale runs if old and new code agree", "--store --workers --seconds"
    )
    equate.add_argument("revision", nargs="?", help="the old code in git (default: HEAD, or none)")
    about = "give a new version to each edited part of delab that is not shown to behave as before"
    equate.add_argument("--changed", action="store_true", help=about)
    add("keeping.prune", "remove stale and duplicate runs", "--store --unused --dry-run")
    reading = "--suite --dim --label --numbering --max-evals --bias --algorithm --overwrite"
    reading += " --layout --columns --names --sheet --decimal --dry-run"
    take_in = add("exchange.take_in", "keep others' results under a method id", reading, "import")
    take_in.add_argument("path", type=Path, metavar="PATH", help="a folder or a file")
    take_in.add_argument("--as", dest="id", required=True, help="the id for `methods`")
    export = add("exchange.export", "write runs for other programs", f"{_SELECTORS} --overwrite")
    export.add_argument("--format", choices=["ioh", "cec", "csv"], required=True)
    export.add_argument("--output", type=Path, metavar="DIR", required=True)
    timing = add("complexity.complexity", "time methods for a competition's table of T0 to T2", "")
    timing.add_argument("ids", nargs="+", metavar="ID", help="such as jso, or one of your own")
    about = "whose rules to follow (default: cec2022)"
    timing.add_argument("--suite", choices=["cec2017", "cec2022"], default="cec2022", help=about)
    timing.add_argument("--dims", type=int, nargs="+", metavar="D", help="default: the rules'")
    about = "default: build/complexity"
    timing.add_argument(
        "--output", type=Path, default="build/complexity", metavar="DIR", help=about
    )
    add_commands(commands)

    about = "default: the nearest params.yaml upwards"
    parser.add_argument("--params", type=Path, metavar="FILE", help=about)
    for command in commands.choices.values():  # accepted after the command too
        command.add_argument("--params", type=Path, default=SUPPRESS, help=SUPPRESS)
    return parser
