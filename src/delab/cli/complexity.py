"""The command `complexity`."""

from argparse import Namespace

import pandas as pd

from delab.algorithms.methods import resolve
from delab.analysis import tables
from delab.analysis.saving import as_item, write
from delab.cli.catalogue import load_users_plugins
from delab.execution.complexity import EVALS, REPEATS, RULES, measure
from delab.execution.worker import machine


def complexity(args: Namespace) -> None:
    load_users_plugins(args)
    rules, methods = RULES[args.suite], list(map(resolve, args.ids))
    dims = args.dims or rules.dims
    data = pd.DataFrame(measure(methods, args.suite, dims))
    data["algorithm"] = args.ids * len(dims)
    named = zip(methods, args.ids, strict=True)
    labels = [method.label + "".join(text.partition("[")[1:]) for method, text in named]
    numbers = {"dim": "D", "T0": "T0", "T1": "T1", "T2": "T2", "complexity": "(T2 − T1)/T0"}
    shown = data[list(numbers)].rename(columns=numbers)
    shown.insert(0, "Algorithm", labels * len(dims))
    kinds = shown["Algorithm"].groupby(data["steps"], sort=False).unique().map(", ".join)
    notes = [
        f"Times are CPU seconds on one thread of {machine().rpartition(',')[0]}.",
        f"T0 is {rules.passes:,} passes of the standard loop, compiled by Numba.",
        f"T1 is {EVALS:,} evaluations of the compiled F{rules.function}, in batches of the sizes",
        f"that the algorithm asks for. T2 is the mean of {REPEATS} whole runs of that budget.",
        *(f"Steps of {names}: {kind}." for kind, names in kinds.items()),
    ]
    formats = {"T0": ".3g", "T1": ".3g", "T2": ".3g", numbers["complexity"]: ".1f"}
    table = tables.frame(shown, formats, notes=notes, labels=2, data=data.assign(machine=machine()))
    item = as_item(table, f"Algorithm complexity by the rules of {args.suite.upper()}.")
    name = f"table_complexity_{args.suite}"
    write(name, item, args.output)
    print(f"{(args.output / f'{name}.md').read_text('utf-8')}\nWrote {args.output / name}.*")
