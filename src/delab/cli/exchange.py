"""The commands `import` and `export`."""

import re
from argparse import Namespace

from delab.cli.common import open_project
from delab.errors import DelabError
from delab.exchange import export as exporting
from delab.exchange.results import read
from delab.exchange.understood import describe
from delab.store.imported import Imported
from delab.store.tidy import as_frame
from delab.studies.imports import is_method
from delab.studies.loading import current_table
from delab.studies.project import Project


def take_in(args: Namespace) -> None:
    target = Imported(Project(args.params).root, args.id.lower())
    if is_method(target.name):
        raise DelabError(f"the id {target.name} is taken by a method; try {target.name}-authors")
    keywords = "numbering max_evals bias algorithm layout columns names sheet decimal"
    options = {name: getattr(args, name) for name in keywords.split()}
    try:
        reading = read(args.path, args.suite, args.dim, **options)
    except DelabError as error:
        flags = re.sub(r"the option (\w+)", lambda m: "--" + m[1].replace("_", "-"), str(error))
        raise DelabError(flags) from None
    print(describe(reading))
    if args.dry_run:
        print("Nothing was imported.")
        return
    runs = reading.runs
    target.add(runs, args.label, args.overwrite)
    print(
        f"Imported {len(runs):,} runs on {runs['function'].nunique()} functions as {target.name}, "
        f"with a budget of {runs['max_evals'].max():,} evaluations, to {target.file}"
    )


def export(args: Namespace) -> None:
    runs = as_frame(current_table(*open_project(args)))
    count, files = exporting.export(runs, args.format, args.output, args.overwrite)
    print(f"Wrote {count:,} runs in {files:,} files to {args.output}")
    for cut in filter(None, runs["reduced"].unique()):
        print(f"Reduced run: {cut}.")
