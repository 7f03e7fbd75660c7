"""The CPU time of the full protocols, projected from a short run of every one of their cells."""

import argparse
import time
from dataclasses import replace

import pandas as pd
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from delab.algorithms.methods import resolve
from delab.experiments.measure import measure
from delab.experiments.project import Project, Scope

PAPERS = ["cpide", "cobide", "edev", "deep", "acmde"]


def distinct_cells():
    """A cell that several studies share counts under the first, with the most runs asked of it."""
    cells = {}
    for cell in Project().cells(Scope(full=True)):
        first = cells.setdefault(cell.key, cell)
        cells[cell.key] = replace(first, runs=max(first.runs, cell.runs))
    return list(cells.values())


def project(cells, share):
    rows, warm = [], set()
    for cell in tqdm(cells, disable=None):
        method = resolve(cell.job.method, cell.job.options)
        short = replace(cell.job, max_evals=int(cell.job.max_evals * share), detail=False)
        if not warm >= (needs := {method.name, cell.problem}):
            warm |= needs
            measure(method, short)
        start = time.process_time()
        measure(method, short)
        hours = (time.process_time() - start) / share * cell.runs / 3600
        billions = cell.job.max_evals * cell.runs / 1e9
        rows.append((cell.study, method.name, cell.job.suite, cell.job.dim, billions, hours))
    return pd.DataFrame(rows, columns=["study", "algorithm", "suite", "dim", "1e9 evals", "hours"])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--share", type=float, default=0.05, help="of each cell's budget to run")
    threadpool_limits(1)
    costs = project(distinct_cells(), parser.parse_args().share)
    papers = costs[costs.study.isin(PAPERS)]
    for table, by in ((costs, "study"), (papers, ["suite", "dim"]), (papers, "algorithm")):
        totals = table.groupby(by)[["1e9 evals", "hours"]].sum()
        totals["µs an evaluation"] = totals["hours"] * 3.6 / totals["1e9 evals"]
        print(totals.sort_values("hours", ascending=False).round(2).to_string(), end="\n\n")
    print(f"The five papers: {papers['hours'].sum():.1f} core-hours")


if __name__ == "__main__":
    main()
