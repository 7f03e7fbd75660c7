"""A table of the settings that the runs really had, so that it cannot drift from the code."""

import json
from collections.abc import Sequence

import pandas as pd

from delab.analysis.tables import Block, Table

OPTIONS_PER_ROW = 7


def settings_table(runs: pd.DataFrame, caption: str, notes: Sequence[str] = ()) -> Table:
    """Every option of every algorithm: in full where it first runs, then only what changes.

    A second block gives the functions, runs and budget of each benchmark.
    The `data` has a row for each algorithm, benchmark and option.
    """
    used = runs.drop_duplicates(["algorithm", "benchmark", "settings"])
    rows, data = [], []
    for algorithm, part in used.groupby("algorithm", sort=False):
        label = part["label"].iloc[0]
        first: dict[str, object] = {}
        for text, same in part.groupby("settings", sort=False):
            settings = json.loads(text)
            data += [(algorithm, b, *item) for b in same["benchmark"] for item in settings.items()]
            pairs = [f"{name}={value}" for name, value in settings.items() - first.items()]
            pairs.sort(key=lambda pair: (not pair.startswith("np="), pair))
            head = ["" if first else label, _places(same["benchmark"])]
            for start in range(0, len(pairs) or 1, OPTIONS_PER_ROW):
                rows.append([*head, ", ".join(pairs[start : start + OPTIONS_PER_ROW])])
                head = ["", ""]
            first = first or settings
    note = (
        "Options are named as in params.yaml; np is the population size. For further benchmarks "
        "of an algorithm, only the options that change are given."
    )
    frame = pd.DataFrame(data, columns=["algorithm", "benchmark", "option", "value"], dtype=object)
    blocks = [Block(["Algorithm", "Benchmarks", "Settings"], rows), _protocol(runs)]
    return Table(caption, blocks, frame, used, [note, *notes])


def _protocol(runs: pd.DataFrame) -> Block:
    groups = runs.groupby(["benchmark", "max_evals"], sort=False)
    sizes = groups.agg(functions=("function", "nunique"), runs=("run", "max")).reset_index()
    rows = [[b, str(f), str(n), f"{budget:,}"] for b, budget, f, n in sizes.itertuples(index=False)]
    return Block(["Benchmark", "Functions", "Runs", "Evaluations"], rows)


def _places(benchmarks: pd.Series) -> str:
    """Such as "CEC2013 30-D, 50-D; CEC2011"."""
    dims: dict[str, list[str]] = {}
    for benchmark in benchmarks:
        suite, *dim = benchmark.split(", ")
        dims.setdefault(suite, []).extend(dim)
    return "; ".join(f"{suite} {', '.join(these)}".strip() for suite, these in dims.items())
