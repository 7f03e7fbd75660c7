"""The CPU time of the full protocols, projected from a short or a stored run of each cell."""

import argparse
import time
from dataclasses import replace

import pandas as pd
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from delab.algorithms.methods import resolve
from delab.store.measure import measure
from delab.store.stock import Stock
from delab.studies.project import Project, Scope

PAPERS = ["cpide", "cobide", "edev", "deep", "acmde"]


def distinct_cells():
    """A cell that several studies share counts under the first, with the most runs asked of it."""
    cells = {}
    for cell in Project().cells(Scope(full=True)):
        first = cells.setdefault(cell.key, cell)
        cells[cell.key] = replace(first, runs=max(first.runs, cell.runs))
    return list(cells.values())


def seconds_from_short_runs(cells, share):
    threadpool_limits(1)
    seconds, warm = {}, set()
    for cell in tqdm(cells, disable=None):
        method = resolve(cell.job.method, cell.job.options)
        short = replace(cell.job, max_evals=int(cell.job.max_evals * share), detail=False)
        if not warm >= (needs := {method.name, cell.problem}):
            warm |= needs
            measure(method, short)
        start = time.process_time()
        measure(method, short)
        seconds[cell.key] = (time.process_time() - start) / share
    return seconds


def seconds_from_stored_runs(cells):
    stock = Stock.of(Project().store)
    hours = stock.runs["seconds"].to_numpy().sum() / 3600
    unseen = sum(not stock.rows(cell) for cell in cells)
    print(f"The {len(stock.runs):,} stored runs took {hours:.1f} core-hours.")
    print(f"{unseen:,} of {len(cells):,} cells have no run, and are estimated from others.\n")
    return stock.seconds(cells)


def cost(cell, seconds):
    job, name = cell.job, resolve(cell.job.method, cell.job.options).name
    billions, hours = job.max_evals * cell.runs / 1e9, seconds * cell.runs / 3600
    return cell.study, name, job.suite, job.dim, billions, hours


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--share", type=float, default=0.05, help="of each cell's budget to run")
    parser.add_argument("--stored", action="store_true", help="use the stored runs' times instead")
    args, cells = parser.parse_args(), distinct_cells()
    if args.stored:
        seconds = seconds_from_stored_runs(cells)
    else:
        seconds = seconds_from_short_runs(cells, args.share)
    costs = pd.DataFrame(
        [cost(cell, seconds[cell.key]) for cell in cells],
        columns=["study", "algorithm", "suite", "dim", "1e9 evals", "hours"],
    )
    papers = costs[costs.study.isin(PAPERS)]
    for table, by in ((costs, "study"), (papers, ["suite", "dim"]), (papers, "algorithm")):
        totals = table.groupby(by)[["1e9 evals", "hours"]].sum()
        totals["µs an evaluation"] = totals["hours"] * 3.6 / totals["1e9 evals"]
        print(totals.sort_values("hours", ascending=False).round(2).to_string(), end="\n\n")
    print(f"The five papers: {papers['hours'].sum():.1f} core-hours")


if __name__ == "__main__":
    main()
