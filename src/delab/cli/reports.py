"""The commands `notebook`, `render` and `summary`. Each imports its libraries when it runs."""

import re
from argparse import Namespace
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from delab.errors import DelabError

FORMATS = ["png", "pdf", "svg", "csv", "md", "tex"]
INCHES = (1, 40)


def add_commands(subparsers: Any) -> None:
    parser = subparsers.add_parser("notebook", help="execute a study's notebook into reports/")
    parser.add_argument("study")
    parser.add_argument(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter of the notebook, e.g. -p functions 1,2,9 -p output /tmp/report",
    )
    parser.set_defaults(handler="reports.notebook")

    parser = subparsers.add_parser("render", help="write a table or figure from stored runs")
    parser.add_argument("study")
    parser.add_argument("item", help="such as table_1 or figure_4, or all")
    parser.add_argument("--size", help="of a figure, in inches, such as 7x3.5")
    parser.add_argument("--format", choices=FORMATS, help="default: all the usual ones")
    parser.add_argument(
        "--output", type=Path, help="a file or folder (default: build/render/STUDY)"
    )
    parser.set_defaults(handler="reports.render")

    parser = subparsers.add_parser("summary", help="write reports/README.md and what it shows")
    parser.set_defaults(handler="reports.summary")


def notebook(args: Namespace) -> None:
    from delab.reporting.execution import report

    parameters = {name: _value(name, text) for name, text in args.parameter}
    print(f"Wrote {report(args.study, _params(args), parameters)}")


def render(args: Namespace) -> None:
    from delab.analysis import page
    from delab.analysis.figures import CAPTION, Plot
    from delab.reporting.cells import Notebook

    size = _size(args.size) if args.size else None
    output = args.output or args.root / "build" / "render" / args.study
    named = output.suffix[1:] if output.suffix[1:] in FORMATS else None
    chosen = args.format or named
    if named and (args.item == "all" or named != chosen):
        raise DelabError(f"{output} can hold one item as {named}; give a folder instead")
    # A figure is laid out for its size as for a page of that size.
    with page.drawing_at(size[0], size[1] + CAPTION) if size else nullcontext():
        report = Notebook(args.study, _params(args), partial=args.item != "all")
        names = report.names() if args.item == "all" else [args.item]
        items = {name: report.item(name) for name in names}
    for name in names:
        item = items[name]
        possible = [*item.formats, "svg"] if isinstance(item, Plot) else item.formats
        if chosen and chosen not in possible:
            if args.item == "all":
                continue
            raise DelabError(f"{name} can be written as {', '.join(possible)}, not as {chosen}")
        if size and isinstance(item, Plot):
            item.resize(*size)
        for suffix in [chosen] if chosen else item.formats:
            path = output if named else output / f"{name}.{suffix}"
            path.parent.mkdir(parents=True, exist_ok=True)
            item.save(path)
            print(*(item.files(path) if isinstance(item, Plot) else [path]), sep="\n")


def summary(args: Namespace) -> None:
    from delab.reporting import execution

    print(f"Wrote {execution.summary(_params(args))}")


def _params(args: Namespace) -> Path:
    return Path(getattr(args, "params", None) or args.root / "params.yaml")


def _value(name: str, text: str) -> Any:
    """A parameter as in YAML, where a list may also go without its brackets."""
    from ruamel.yaml import YAML, YAMLError

    if name == "output":
        return text
    try:
        bare_list = "," in text and not text.lstrip().startswith(("[", "{", '"', "'"))
        return YAML(typ="safe").load(f"[{text}]" if bare_list else text)
    except YAMLError:
        raise DelabError(f"cannot read {text!r} as the value of {name}") from None


def _size(text: str) -> tuple[float, float]:
    found = re.fullmatch(r"(\d+\.?\d*)\s*[x×,]\s*(\d+\.?\d*)", text.lower())
    if not found or not all(INCHES[0] <= float(side) <= INCHES[1] for side in found.groups()):
        raise DelabError(
            f"--size is WIDTHxHEIGHT, each {INCHES[0]} to {INCHES[1]} inches, not {text!r}"
        )
    return float(found[1]), float(found[2])
