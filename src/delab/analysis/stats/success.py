"""How often and how soon runs reach a target error.

A `target` is a power of ten, or a mapping from each function to one. Real-world problems have no
known optimum and are left out.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from statsmodels.stats.proportion import proportion_confint

from delab.analysis.stats.cells import ZERO, cautioned
from delab.analysis.stats.significance import ALPHA
from delab.analysis.tidy import CELL, NoRuns, named
from delab.arrays import Floats
from delab.errors import DelabError

Target = float | Mapping[str, float]
LADDER = np.array([float(f"1e{power}") for power in range(3, -10, -1)])  # what a run records


def success_rates(
    runs: pd.DataFrame, target: Target = ZERO, *, alpha: float = ALPHA
) -> pd.DataFrame:
    """For each cell of each experiment: `successes`, their `rate`, Wilson's `low` and `high`.

    `expected_evals` is the expected running time: all that the runs spent before they reached the
    target or gave up, divided by the successes. It is infinite without a success, and NaN if a
    run does not say when it succeeded.
    """
    runs, hits = _with_targets(runs, target)
    hit = hits[runs["target"].to_numpy()[:, None] == LADDER]
    success = ~np.isnan(hit) | (runs["error"] < runs["target"])
    runs = runs.assign(success=success, spent=np.where(success, hit, runs["nfev"]))
    carried = {"label": "first", "target": "first", "reduced": "first", "stale": "any"}
    carried["caution"] = "first"
    cells = runs.groupby(["experiment", *CELL], sort=False).agg(
        **{name: (name, how) for name, how in carried.items() if name in runs},
        runs=("success", "size"),
        successes=("success", "sum"),
        spent=("spent", "sum"),
        timed=("spent", "count"),
    )
    cells["spent"] = cells["spent"].where(cells.pop("timed") == cells["runs"])
    low, high = proportion_confint(cells["successes"], cells["runs"], alpha, method="wilson")
    rate, expected = cells["successes"] / cells["runs"], cells.pop("spent") / cells["successes"]
    cells = cells.assign(rate=rate, low=low.round(12), high=high.round(12), expected_evals=expected)
    return cells.reset_index()


def ecdf(runs: pd.DataFrame, target: Target = ZERO, at: Floats | None = None) -> pd.DataFrame:
    """For each benchmark and algorithm, the `share` of targets reached within `evals_per_dim`.

    The targets are all powers of ten from 1e3 down to `target`, and each run weighs the same.
    `at` are the evaluations per dimension; by default the last three decades of the budget.
    An algorithm is left out of a benchmark where any of its runs has only a final error.
    """
    runs, hits = _with_targets(runs, target)
    timed = pd.Series(has_progress(runs), runs.index).groupby([runs[c] for c in CELL[::2]])
    kept = timed.transform("all").to_numpy(bool)
    if not kept.any():
        raise NoRuns("no run says when it reached a target")
    runs, hits = runs[kept], hits[kept]
    budget = (runs["nfev"] / runs["dim"]).max()
    at = np.geomspace(budget / 1000, budget, 91) if at is None else np.sort(at)
    wanted = runs["target"].to_numpy()[:, None] <= LADDER
    weights = wanted / wanted.sum(axis=1, keepdims=True)
    first = np.searchsorted(at, np.nan_to_num(hits / runs[["dim"]].to_numpy(), nan=np.inf))
    parts = []
    for (benchmark, algorithm), rows in runs.groupby(CELL[::2], sort=False).indices.items():
        reached = np.bincount(first[rows].ravel(), weights[rows].ravel(), len(at) + 1).cumsum()
        curve = {"benchmark": benchmark, "algorithm": algorithm, "evals_per_dim": at}
        parts.append(pd.DataFrame(curve | {"share": reached[:-1] / len(rows)}))
    return pd.concat(parts, ignore_index=True)


def has_progress(runs: pd.DataFrame) -> np.ndarray:
    """For each run, whether more than its final error is known. Others' results may lack it."""

    def known(trace: Floats | None) -> bool:
        # The import repeats the final error of a run that stopped early at the end of its budget.
        return trace is not None and (len(trace) > 2 or len(set(trace)) > 1)

    if "trace" not in runs:
        return np.ones(len(runs), bool)
    return np.fromiter(map(known, runs["trace"]), bool, len(runs))


def _with_targets(runs: pd.DataFrame, target: Target) -> tuple[pd.DataFrame, Floats]:
    runs = named(runs)
    runs = cautioned(runs[runs["kind"] != "real-world"])
    if runs.empty:
        raise NoRuns("none of the problems has a known optimum")
    runs = runs.assign(
        target=runs["function"].map(target) if isinstance(target, Mapping) else target
    )
    if len(odd := runs[~runs["target"].isin(LADDER)]):
        raise DelabError(
            f"a target is a power of ten from 1e3 to 1e-9, but that of {odd['function'].iloc[0]} "
            f"is {odd['target'].iloc[0]}"
        )
    hits = runs[[f"evals_to_{level:.0e}" for level in LADDER]].to_numpy(float)
    return runs, np.where(has_progress(runs)[:, None], hits, np.nan)
