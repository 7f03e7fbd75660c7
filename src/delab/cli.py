"""The `delab` command. It imports what a command needs only when that command runs."""

import math
import re
import sys
from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from delab.analysis.commands import add_commands

_ROOTLESS = {"list", "data"}  # these work without a params.yaml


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
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+) ?(s|m|min|h)", text.lower())
    if not match or not float(match[1]):
        raise ArgumentTypeError(f"expected a time such as 90s, 20m or 1.5h, not {text!r}")
    return float(match[1]) * {"s": 1, "m": 60, "h": 3600}[match[2][0]]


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
    "--dry-run": {"action": "store_true", "help": "only count"},
    "--wheel": {"type": Path, "metavar": "FILE", "help": "take the data from this wheel, offline"},
}
_SELECTORS = "--table --full --runs --store"


def _list(args: Namespace) -> None:
    if args.what == "problems":
        from delab.problems import SUITES, suite

        for family in map(suite, SUITES):
            dims = ", ".join(map(str, family.dims))
            print(f"{family.name} (D = {dims})" if dims else family.name)
            for function in family.functions:
                own = "" if dims else f", D = {family.dim_of(function)}"
                print(f"  {function!s:<22}{family.kind(function)}{own}")
        return
    from delab.algorithms.methods import method_ids, resolve

    if args.root:
        from delab.experiments.params import read_params
        from delab.experiments.plugins import load_plugins, read_plugins

        load_plugins(read_plugins(args.root, read_params(args.params).plugins))
    for method in map(resolve, args.ids or method_ids()):
        options = ", ".join(f"{name}={value}" for name, value in method.settings(30).items())
        print(f"{method.name:<26}{options}{' (reconstruction)' * method.reconstruction}")
    print("\nDefaults are those for D = 30. The prefixes cpi-, ep-, cm- and acm- add a framework.")


def _data(args: Namespace) -> None:
    from delab.problems.data import fetch

    print(f"The CEC data are in {fetch(args.wheel)}")


def _on_studies(args: Namespace) -> int:
    return getattr(import_module("delab.experiments.commands"), args.command)(args)


def _parser() -> ArgumentParser:
    parser = ArgumentParser("delab", description="Run and report differential-evolution studies.")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add(name: str, about: str, options: str, handler: Any = _on_studies) -> ArgumentParser:
        command = commands.add_parser(name, help=about, description=about)
        command.set_defaults(handler=handler)
        for option in options.split():
            command.add_argument(option, **_OPTIONS[option])
        if _SELECTORS in options:
            count: Any = 1 if name == "collect" else "*"
            command.add_argument("names", nargs=count, metavar="STUDY[/EXPERIMENT]")
        return command

    listing = add("list", "list the methods with their options, or the problems", "", _list)
    listing.add_argument("what", choices=["methods", "problems"])
    listing.add_argument("ids", nargs="*", default=[], metavar="ID", help="such as acm-edev")
    add("data", "download the CEC data", "--wheel", _data)
    add("plan", "count stored and missing runs", f"{_SELECTORS} --workers --check")
    running = "--workers --scheduler --max-hours --time-limit --log"
    add("run", "compute the missing runs", f"{_SELECTORS} {running}")
    add("verify", "replay a sample of stored runs", f"{_SELECTORS} --workers --seconds --log")
    add("collect", "write a study's runs as one tidy table", f"{_SELECTORS} --output")
    equate = add("equate", "keep stale runs if old and new code agree", "--store --workers")
    equate.add_argument("revision", nargs="?", default="HEAD", help="the old code (default: HEAD)")
    add("prune", "remove stale and duplicate runs", "--store --unused --dry-run")
    add_commands(commands)

    about = "default: the nearest params.yaml upwards"
    parser.add_argument("--params", type=Path, metavar="FILE", help=about)
    for command in commands.choices.values():  # accepted after the command too
        command.add_argument("--params", type=Path, default=SUPPRESS, help=SUPPRESS)
    return parser


def _locate(args: Namespace) -> None:
    from delab.experiments.params import find_params

    try:
        args.params = find_params(args.params)
    except ValueError:
        if args.params or args.command not in _ROOTLESS:
            raise
    args.root = args.params and args.params.parent


def main(argv: Sequence[str] | None = None) -> int:
    args = _parser().parse_args(argv)
    try:
        _locate(args)
        return args.handler(args) or 0
    except BrokenPipeError:  # as in `delab list methods | head`
        return 1
    except (ValueError, OSError) as error:
        print(f"delab: error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("delab: interrupted", file=sys.stderr)
        return 130
