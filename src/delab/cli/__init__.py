"""The `delab` command."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from importlib import import_module

from delab.cli.parser import make_parser
from delab.errors import DelabError

_ROOTLESS = {"list", "data", "init", "complexity"}  # these work without a params.yaml


def _locate(args: Namespace) -> None:
    from delab.studies.params import find_params

    try:
        args.params = find_params(args.params)
    except DelabError:
        if args.params or args.command not in _ROOTLESS:
            raise
    args.root = args.params and args.params.parent


def main(argv: Sequence[str] | None = None) -> int:
    args = make_parser().parse_args(argv)
    try:
        _locate(args)
        module, function = args.handler.split(".")
        return getattr(import_module(f"delab.cli.{module}"), function)(args) or 0
    except BrokenPipeError:  # as in `delab list methods | head`
        return 1
    except (DelabError, OSError) as error:
        print(f"delab: error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("delab: interrupted", file=sys.stderr)
        return 130
