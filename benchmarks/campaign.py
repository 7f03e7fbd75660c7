"""The campaign's CPU time: against any commit, or as it was recorded with the stored runs."""

import argparse
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from tqdm import tqdm

from delab.algorithms.methods import resolve
from delab.execution.pool import LocalPool
from delab.execution.runner import request_for
from delab.git import unpack
from delab.store.job import Job
from delab.store.replay import same_result
from delab.studies.project import Project, Scope

CHEAP = ["jso", "l-shade", "sade", "edev", "jde[np=30]", "acm-shade[np=50]"]


def costs(project: Project) -> pd.DataFrame:
    """A row for each cell. One that several studies share counts under the first."""
    cells = {}
    for cell in project.cells(Scope(full=True)):
        first = cells.setdefault(cell.key, cell)
        cells[cell.key] = replace(first, runs=max(first.runs, cell.runs))
    seconds = project.index().seconds(cells.values())
    return pd.DataFrame(
        {
            "study": cell.study,
            "method": resolve(cell.job.method, cell.job.options).name,
            "suite": cell.job.suite,
            "dim": cell.job.dim,
            "1e9 evals": cell.job.max_evals * cell.runs / 1e9,
            "hours": seconds[key] * cell.runs / 3600,
            "job": cell.job,
        }
        for key, cell in cells.items()
    )


def sample(cells: pd.DataFrame, size: int) -> pd.DataFrame:
    """Two or more cells a method, at equal steps of its CPU time, and the hours they stand for."""
    step, parts = cells["hours"].sum() / size, []
    for _, own in cells.sort_values(["suite", "dim"], kind="stable").groupby("method"):
        reach = own["hours"].cumsum()
        count = max(2, round(reach.iloc[-1] / step))
        share = reach.iloc[-1] / count
        parts.append(
            own.iloc[reach.searchsorted((np.arange(count) + 0.5) * share)].assign(hours=share)
        )
    return pd.concat(parts, ignore_index=True)


def race(project: Project, pools: list[LocalPool], job, rounds: int) -> tuple[float, bool]:
    """The present code's time over the baseline's, each at its best, and whether they agree."""
    request, best, answers = request_for(project, job), [np.inf, np.inf], [{}, {}]
    for turn in [0, 1, 1, 0] * (rounds // 2) + [0, 1] * (rounds % 2):
        answers[turn] = pools[turn].submit(request).result()
        if "failure" in answers[turn]:  # the baseline lacks the method or one of its options
            return np.nan, False
        best[turn] = min(best[turn], answers[turn]["seconds"])
    if answers[0]["method"] != answers[1]["method"]:  # its id meant another algorithm there
        return np.nan, False
    return best[1] / best[0], same_result(*answers)


def terse(job):
    """Old code refuses an option that came later, even where a job only spells out its default."""
    method = resolve(job.method, job.options)
    implied = resolve(method.name).settings(job.dim)
    options = {k: v for k, v in method.settings(job.dim).items() if v != implied[k]}
    return replace(job, method=method.name, options=options)


@contextmanager
def contenders(project: Project, baseline: str):
    with TemporaryDirectory() as folder:
        old = unpack(project.root, baseline, Path(folder))[1]
        with closing(LocalPool(1, old)) as before, closing(LocalPool(1)) as now:
            yield [before, now]


def on_a_cheap_problem(project: Project, pools: list[LocalPool]) -> None:
    """Where the fixed cost of a generation weighs most."""
    speeds = []
    for method in CHEAP:
        job = terse(Job(method, {}, "cec2017", 5, 10, max_evals=100_000, start=None, seed=1))
        ratio, same = race(project, pools, job, rounds=30)
        print(f"{method:<18}{1 / ratio:.2f} times as fast{'' if same else ', with another result'}")
        speeds.append(1 / ratio)
    print(f"On CEC2017 F5 at 10-D, their geometric mean is {geometric_mean(speeds):.2f}.\n")


def against(project: Project, pools: list[LocalPool], cells: pd.DataFrame, args) -> None:
    jobs = [terse(job) for job in cells["job"]]
    jobs = [replace(j, max_evals=int(j.max_evals * args.share), detail=False) for j in jobs]
    cells[["ratio", "same"]] = [
        race(project, pools, job, args.rounds) for job in tqdm(jobs, disable=None)
    ]
    ran = cells.dropna(subset="ratio").assign(now=lambda c: c["hours"] * c["ratio"])
    for by in ("suite", "method"):
        totals = ran.groupby(by).agg(
            runs=("now", "size"), hours=("hours", "sum"), now=("now", "sum")
        )
        totals["speed"] = totals["hours"] / totals.pop("now").astype(float)
        print(totals.sort_values("speed").round(2).to_string(), end="\n\n")
    print(f"{ran['same'].sum()} of {len(ran)} runs are bit-identical.")
    print(f"{len(cells) - len(ran)} are left out: the baseline lacks that method.")
    speed = ran["hours"].sum() / ran["now"].sum()
    print(f"The campaign is {speed:.2f} times as fast as on {args.baseline}.")


def as_stored(cells: pd.DataFrame) -> None:
    for by in ("study", "suite", "method"):
        totals = cells.groupby(by)[["1e9 evals", "hours"]].sum()
        totals["µs an evaluation"] = totals["hours"] * 3.6 / totals["1e9 evals"]
        print(totals.sort_values("hours", ascending=False).round(2).to_string(), end="\n\n")
    print(f"All studies: {cells['hours'].sum():.1f} core-hours")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", default="4eeaea1", metavar="COMMIT", help="the old code")
    parser.add_argument(
        "--size", type=int, default=100, help="about how many runs, if no method needed more"
    )
    parser.add_argument("--rounds", type=int, default=2, help="of each run by each contender")
    parser.add_argument("--share", type=float, default=0.5, help="of each run's budget")
    parser.add_argument("--methods", default="", metavar="REGEX", help="only ids that match")
    parser.add_argument("--stored", action="store_true", help="only add up the stored runs' times")
    parser.add_argument("--cheap", action="store_true", help="six methods on a cheap problem")
    args, project = parser.parse_args(), Project()
    cells = costs(project)
    if args.stored:
        return as_stored(cells)
    with contenders(project, args.baseline) as pools:
        if args.cheap:
            return on_a_cheap_problem(project, pools)
        chosen = sample(cells, args.size)
        against(project, pools, chosen[chosen["method"].str.match(args.methods)].copy(), args)


if __name__ == "__main__":
    main()
