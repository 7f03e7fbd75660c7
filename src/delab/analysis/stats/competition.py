"""The official rankings of the CEC competitions. Higher scores are better, and depend on who else
takes part. None is a test of significance."""

from functools import reduce

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from delab.analysis.stats.across import means
from delab.analysis.stats.cells import ZERO, distinct, zeroed
from delab.analysis.tidy import CELL, PROBLEM, NoRuns
from delab.arrays import Floats
from delab.errors import DelabError

FEWEST_RECORDS = 100  # for the rule of 2026; the competition has 1,000


def competition_score(
    runs: pd.DataFrame, year: int | None = None, *, zero: float = ZERO
) -> pd.DataFrame:
    """Each algorithm's `score`, the best first, on the problems that every algorithm ran.

    - 2017, the default: out of 100. `errors` and `ranks` sum the mean errors and their ranks, with
      the weights 0.1, 0.2, 0.3 and 0.4 for 10, 30, 50 and 100 dimensions. Each gives 50 points
      times the least sum over its own.
    - 2022: the wins of its runs over the other algorithms' runs. The smaller error wins, and
      between equal errors the run that ended sooner, as by reaching `zero`.
    - 2026: in every pair of runs, a point for the smaller error and a point for being the first to
      reach the larger one. It needs the traces of `detail: true`.

    The index repeats the column `algorithm`. If a `year` is given, columns such as `10-D` have the
    score in each dimension alone.
    """
    if year not in (None, 2017, 2022, 2026):
        raise DelabError(f"the year of a rule is 2017, 2022 or 2026, not {year!r}")
    for column in ("algorithm", "function", "dim", "run", "error"):
        if column not in runs:
            raise DelabError(f"a score needs a table of runs with the column {column!r}")
    runs = runs if "suite" in runs else runs.assign(suite="")
    if year is None:  # the releases' columns keep their places
        total = _of_2017(runs, zero).rename_axis(index=None)
        return total.assign(algorithm=total.index)
    runs = distinct(runs)
    entrants = runs.groupby(PROBLEM)["algorithm"].transform("nunique")
    runs = runs[entrants == runs["algorithm"].nunique()]
    if runs.empty:
        raise NoRuns("a score needs a problem that every algorithm ran")
    if year == 2017:
        total = _of_2017(runs, zero)
        by_dim = pd.DataFrame({d: _of_2017(part, zero)["score"] for d, part in runs.groupby("dim")})
    else:
        _check_counts(runs)
        points = _of_2022(runs, zero) if year == 2022 else _of_2026(runs, zero)
        by_dim = points.groupby([runs["algorithm"], runs["dim"]]).sum().unstack()
        total = by_dim.sum(axis=1)[runs["algorithm"].unique()].to_frame("score")
    found = by_dim.reindex(total.index).add_suffix("-D").join(total)
    found.insert(0, "algorithm", found.index)
    found = found.rename_axis(index=None, columns=None)
    return found.sort_values("score", ascending=False, kind="stable")


def _of_2017(runs: pd.DataFrame, zero: float) -> pd.DataFrame:
    weights = {10: 0.1, 30: 0.2, 50: 0.3, 100: 0.4}
    if others := set(runs["dim"]) - set(weights):
        raise DelabError(f"the score has no weight for {min(others)} dimensions")
    found = means(runs, zero=zero, digits=13)  # further digits are round-off
    if found.empty:
        raise NoRuns("a score needs a problem that every algorithm ran")
    weight = distinct(runs).groupby(PROBLEM)["dim"].first().map(weights)[found.index]
    sums = pd.DataFrame({"errors": weight @ found, "ranks": weight @ found.rank(axis=1)})
    points = (50 * sums.min() / sums).fillna(50)  # no error at all earns every point
    sums = sums.join(points.add_suffix("_points")).assign(score=points.sum(axis=1))
    return sums.sort_values("score", ascending=False, kind="stable")


def _check_counts(runs: pd.DataFrame) -> None:
    if runs["error"].isna().any():
        raise DelabError(f"a run of {runs['algorithm'][runs['error'].isna()].iloc[0]} has no error")
    for (_, function), counts in runs.groupby(CELL).size().groupby(PROBLEM):
        if counts.nunique() > 1:
            raise DelabError(
                f"the rule counts runs, so all algorithms need as many: on {function}, "
                f"{counts.idxmin()[-1]} has {counts.min()} and {counts.idxmax()[-1]} has "
                f"{counts.max()}. Select the first {counts.min()} runs"
            )


def _of_2022(runs: pd.DataFrame, zero: float) -> pd.Series:
    """Each run's rank from the worst, less the mean rank among its own algorithm's runs."""
    runs = zeroed(runs, np.nextafter(zero, 1))  # files hold a solved run as exactly 1e-8
    order = runs.assign(end=_ends(runs, zero)).groupby(["error", "end"]).ngroup()
    ranks = order.groupby([runs[name] for name in PROBLEM]).rank(ascending=False)
    return ranks - (runs.groupby(CELL)["run"].transform("size") + 1) / 2


def _ends(runs: pd.DataFrame, zero: float) -> pd.Series:
    """The evaluations at which each run reached `zero`, or else all that it spent."""
    solved, hit = runs["error"] == 0, f"evals_to_{zero:.0e}"
    known = runs.reindex(columns=[hit, "evaluations", "nfev", "max_evals", "trace", "trace_evals"])
    spent = known[["evaluations", "nfev", "max_evals"]].astype(float).bfill(axis=1).iloc[:, 0]
    ends = known[hit].where(solved).astype(float)
    for run in known[solved & ends.isna() & known["trace"].notna()].itertuples():
        ends[run.Index] = run.trace_evals[np.argmax(np.asarray(run.trace) <= zero)]
    ends = ends.fillna(spent)
    # Final errors alone would have every solved run end at its budget, and lose to all others.
    untimed = ends.isna() | ((ends == known["max_evals"]) & (known["trace"].map(np.size) < 2))
    untimed = untimed[solved].groupby([runs["algorithm"], runs["dim"]]).all()
    for algorithm, dim in untimed.index[untimed][:1]:
        raise DelabError(
            f"the rule of 2022 needs the evaluations at which runs reached {zero:g}, and those of "
            f"{algorithm} have only final errors at {dim}-D. Import its result files of 17 rows"
        )
    return ends.fillna(np.inf)


def _of_2026(runs: pd.DataFrame, zero: float) -> pd.Series:
    runs, points = zeroed(runs, zero), []
    for _, problem in runs.groupby(PROBLEM):
        final, traces = problem["error"].to_numpy(float), _shared_records(problem)
        traces[(traces < zero) & (final[:, None] == 0)] = 0
        traces[:, -1] = final
        best, targets = np.minimum.accumulate(traces, axis=1), np.maximum.outer(final, final)
        # A stored trace is rounded up, and would miss a target that it has reached exactly.
        stored = (traces == _rounded_up(traces))[:, :-1].all(axis=1)
        targets[stored] = _rounded_up(targets[stored])
        first = np.array([np.searchsorted(-best[i], -targets[i]) for i in range(len(final))])
        speed = (first < first.T).sum(axis=1) + ((first == first.T).sum(axis=1) - 1) / 2
        points.append(pd.Series(speed + len(final) - rankdata(final), problem.index))
    return pd.concat(points)


def _rounded_up(errors: Floats) -> Floats:
    """To the 21 bits of the store's traces."""
    fraction, exponent = np.frexp(errors)
    return np.ldexp(np.ceil(np.ldexp(fraction, 21)), exponent - 21)


def _shared_records(problem: pd.DataFrame) -> Floats:
    """A row for each run: its errors at the checkpoints that all have, less the start."""
    traces = problem.reindex(columns=["trace_evals", "trace"])
    evals = [np.atleast_1d(each) for each in traces["trace_evals"]]
    shared = reduce(np.intersect1d, evals)
    if len(shared := shared[shared > 1]) < FEWEST_RECORDS:
        coarsest = problem.iloc[np.argmin(list(map(len, evals)))]
        raise DelabError(
            f"the rule of 2026 needs dense traces, with {FEWEST_RECORDS} checkpoints that all runs "
            f"share. On {coarsest['function']} they share {len(shared)}, and the coarsest is that "
            f"of {coarsest['algorithm']}. Set `detail: true` in the experiment and call `delab "
            "run`, with one budget for all; imported runs need files of 1,000 records"
        )
    rows = zip(evals, traces["trace"], strict=True)
    return np.array([np.asarray(trace, float)[np.searchsorted(at, shared)] for at, trace in rows])
