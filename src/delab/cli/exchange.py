"""The commands `import` and `export`."""

from argparse import Namespace

from delab.cli.common import open_project
from delab.errors import DelabError
from delab.exchange import export as exporting
from delab.exchange.results import read_results
from delab.store.imported import Imported
from delab.store.tidy import as_frame
from delab.studies.imports import is_method
from delab.studies.loading import current_table
from delab.studies.project import Project


def take_in(args: Namespace) -> None:
    target = Imported(Project(args.params).root, args.id.lower())
    if is_method(target.name):
        raise DelabError(f"the id {target.name} is taken by a method; try {target.name}-authors")
    options = {
        name: getattr(args, name) for name in ("numbering", "max_evals", "bias", "algorithm")
    }
    runs = read_results(args.path, args.suite, args.dim, **options)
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
