"""Statistics of cells. A cell is one algorithm on one problem, and its runs are the sample."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from math import copysign, inf, isclose, nan, sqrt

import numpy as np
import pandas as pd

from delab.analysis.stats.significance import ALPHA, Test, by_name, holm
from delab.analysis.tidy import CELL, PROBLEM, listed, named
from delab.arrays import Floats
from delab.cautions import ROUNDING, ZERO, cautions
from delab.errors import DelabError

MARKS = ["better", "same", "worse"]
UNTESTED = "untested"  # the mark where there are too few runs for any outcome to be significant
ROUND_OFF, APPROXIMATION = "round-off", "approximation"  # what a doubtful mark rests on
MEAN_COUNTS = ["lower_mean", "equal_mean", "higher_mean"]
# Columns that say how cells were made, from which a table writes its notes.
METHOD = ["outside", "reduced", "stale", "caution", "zero", "test", "alpha", "smallest_p"]

# One id for all, or for each id that of its reference; None leaves an algorithm untested.
Reference = str | Mapping[str, str | None] | Callable[[str], str | None] | None


def zeroed(runs: pd.DataFrame, zero: float = ZERO) -> pd.DataFrame:
    """Errors below `zero` as 0, unless they are negative beyond rounding.

    Real-world problems have values, not errors, and keep them.
    """
    runs = named(runs)
    solved = runs["error"].between(-ROUNDING, zero, "left") & (runs["kind"] != "real-world")
    return runs.assign(error=runs["error"].mask(solved, 0.0)) if zero else runs


def cautioned(runs: pd.DataFrame) -> pd.DataFrame:
    """Warns of runs that are unfit for a plain comparison, and says why in the column `caution`."""
    found = cautions(runs)
    for text in found:
        warnings.warn(text, stacklevel=1)
    return (
        runs.assign(caution=" ".join(found))
        if found
        else runs.drop(columns="caution", errors="ignore")
    )


def distinct(runs: pd.DataFrame) -> pd.DataFrame:
    """Each run once, although several experiments may ask for it. Refuses unlike runs in a cell."""
    runs = named(runs)
    runs = runs.drop_duplicates([*CELL, "run", "error"])
    if (twice := runs.duplicated([*CELL, "run"])).any():
        benchmark, function, algorithm = runs.loc[twice, CELL].iloc[0]
        raise DelabError(
            f"{algorithm} ran with different settings on {function} of {benchmark}; "
            "select one experiment, or rename the algorithm in one of them"
        )
    return cautioned(runs)


def summarise(runs: pd.DataFrame, column: str = "error", *, zero: float = 0.0) -> pd.DataFrame:
    """A row for each cell: its `runs`, and the `mean` and sample `std` of `column`."""
    return _summarised(zeroed(distinct(runs), zero), column, zero)


def _summarised(runs: pd.DataFrame, column: str, zero: float) -> pd.DataFrame:
    carried = {"reduced": "first", "stale": "any", "caution": "first"}
    groups = runs.assign(outside=~runs["feasible"].astype(bool)).groupby(CELL, sort=False)
    cells = groups.agg(
        **{name: (name, "first") for name in ["suite", "dim", "kind", "label"]},
        runs=(column, "size"),
        mean=(column, "mean"),
        std=(column, "std"),
        outside=("outside", "sum"),
        **{name: (name, how) for name, how in carried.items() if name in runs},
    )
    return cells.reset_index().assign(zero=zero)


def compare(
    runs: pd.DataFrame,
    reference: Reference,
    test: str | Test = "rank-sum",
    *,
    zero: float = 0.0,
    alpha: float = ALPHA,
    column: str = "error",
    tested: str | None = None,
) -> pd.DataFrame:
    """`summarise`, with each cell tested against that of its reference on the same problem.

    Adds `reference`, `p`, `mean_difference` and `mark`: better, same, worse or untested, seen from
    the row's algorithm. `test` is rank-sum, signed-rank or t-test. It is applied to the column
    `tested`, if that is another than `column`.

    A mark has a `doubt` if it goes when errors are rounded to 1e-8 (round-off), or else if
    `p_exact`, which counts every permutation, is not significant (approximation).
    """
    test, runs = by_name(test), zeroed(distinct(runs), zero)
    if not 0 < alpha < 1:
        raise DelabError(f"alpha must lie between 0 and 1, not {alpha}")
    values, rows = runs[tested or column], []
    runs = runs.assign(settled=values.mask(values == runs["error"], _settled(runs)))
    both = _pairs(runs, reference, tested or column), _pairs(runs, reference, "settled")
    for (keys, pairs), (_, settled) in zip(*both, strict=True):
        smallest = np.array([min(1.0, test.smallest_p(len(a), len(b))) for a, b in pairs])
        (p, marks), least = _marks(test, pairs, smallest, alpha), test.adjust(smallest)
        sure = test.adjust(np.array([test.exact_p(*ab) for ab in pairs])) if test.exact_p else p
        doubts = [
            ~np.isin(marks, ["better", "worse"]),
            marks != _marks(test, settled, smallest, alpha)[1],
        ]
        doubt = np.select([*doubts, sure >= alpha], ["", ROUND_OFF, APPROXIMATION], "").tolist()
        gaps = [a.mean() - b.mean() if a.mean() != b.mean() else 0.0 for a, b in pairs]  # inf ties
        results = zip(keys, p, marks.tolist(), gaps, least, sure, doubt, strict=True)
        rows += [(*key, *rest) for key, *rest in results]
    found = pd.DataFrame(rows, columns=[*CELL, "reference", "p", "mark", *_NUMBERS[1:], "doubt"])
    cells = _summarised(runs, column, zero).merge(found, how="left", on=CELL)
    return cells.astype(dict.fromkeys(_NUMBERS, float)).assign(test=test.name, alpha=alpha)


_NUMBERS = ["p", "mean_difference", "smallest_p", "p_exact"]


def _marks(
    test: Test, pairs: list[tuple[Floats, Floats]], smallest: Floats, alpha: float
) -> tuple[Floats, np.ndarray]:
    raw, lower = zip(*(test.outcome(a, b) for a, b in pairs), strict=True)
    # With ties, the normal approximation can undercut what any permutation could give.
    p = test.adjust(np.maximum(raw, smallest))
    outcomes = [(test.adjust(smallest) >= alpha) | np.isnan(p), p >= alpha, np.array(lower, bool)]
    return p, np.select(outcomes, [UNTESTED, "same", "better"], "worse")


def _settled(runs: pd.DataFrame) -> list[float]:
    """Results without their round-off: to 1e-8, and large ones to twelve digits."""
    return [round(float(f"{error:.12g}"), 8) for error in zeroed(runs)["error"]]


def _pairs(
    runs: pd.DataFrame, reference: Reference, column: str
) -> Iterator[tuple[list[tuple], list[tuple[Floats, Floats]]]]:
    """For each problem, the cells that have their reference there, and the two samples of each."""
    rule = reference.get if isinstance(reference, Mapping) else reference
    against = {a: rule(a) if callable(rule) else rule for a in runs["algorithm"].unique()}
    if isinstance(rule, str) and rule not in against:
        warnings.warn(f"nothing is compared: {rule!r} is not among {list(against)}", stacklevel=3)
    for problem, group in runs[[*CELL, "run", column]].groupby(PROBLEM, sort=False):
        order = np.argsort(group["run"].to_numpy(), kind="stable")
        names, values = group["algorithm"].to_numpy()[order], group[column].to_numpy(float)[order]
        samples = {name: values[names == name] for name in dict.fromkeys(names)}
        if pairs := [(a, b) for a, b in against.items() if a != b and {a, b} <= samples.keys()]:
            yield [(*problem, *p) for p in pairs], [(samples[a], samples[b]) for a, b in pairs]


def after_holm(cells: pd.DataFrame) -> pd.DataFrame:
    """The cells of `compare`, with `p` and `mark` corrected over the functions of each column."""
    cells = cells.copy()
    for _, part in cells.groupby(["benchmark", "algorithm", "reference"]):
        p, alpha = holm(part["p"].to_numpy()), part["alpha"].iloc[0]
        few = (part["mark"] == UNTESTED).any() or len(part) * part["smallest_p"].max() >= alpha
        cells.loc[part.index, "p"] = p
        cells.loc[part.index, "mark"] = UNTESTED if few else part["mark"].where(p < alpha, "same")
        if "doubt" in part:
            cells.loc[part.index, "p_exact"] = sure = holm(part["p_exact"].to_numpy())
            doubt = part["doubt"].mask((sure >= alpha) & (part["doubt"] == ""), APPROXIMATION)
            cells.loc[part.index, "doubt"] = doubt.where((p < alpha) & (not few), "")
    return cells.assign(test=cells["test"] + " with Holm's correction over the functions")


def tally(
    cells: pd.DataFrame, by: str | Sequence[str] = ("benchmark", "algorithm", "reference")
) -> pd.DataFrame:
    """Count the marks, and how often a mean is below, equal to and above its reference's."""
    cells = cells[cells["mark"].notna()]
    counts = {mark: cells["mark"] == mark for mark in [*MARKS, UNTESTED]}
    counts |= {n: np.sign(cells["mean_difference"]) == i for i, n in enumerate(MEAN_COUNTS, -1)}
    return cells.assign(**counts).groupby(listed(by), sort=False)[list(counts)].sum().reset_index()


def lowest_mean(cells: pd.DataFrame, within: pd.Series | None = None) -> pd.Series:
    """Which cells have the lowest mean on their problem, or `within` their group there.

    None has, where all share it.
    """
    means = cells.groupby([*PROBLEM, *([] if within is None else [within])])["mean"]
    return (cells["mean"] == means.transform("min")) & (cells["mean"] < means.transform("max"))


def effect_sizes(runs: pd.DataFrame, reference: Reference, *, zero: float = 0.0) -> pd.DataFrame:
    """For each cell that has a reference, two sizes that grow as the cell does better than it.

    `d` is Cohen's: the reference's mean less the cell's, in standard deviations pooled with the
    divisor n1 + n2. `a` is Vargha and Delaney's: the chance that a run of the cell ends lower.
    """
    rows = [
        (*key, _cohens_d(b, a), (a[:, None] < b).mean() + (a[:, None] == b).mean() / 2)
        for keys, pairs in _pairs(zeroed(distinct(runs), zero), reference, "error")
        for key, (a, b) in zip(keys, pairs, strict=True)
    ]
    return pd.DataFrame(rows, columns=[*CELL, "reference", "d", "a"])


def _cohens_d(a: Floats, b: Floats) -> float:
    if min(len(a), len(b)) < 2:
        return nan
    if isclose(a.mean(), b.mean(), rel_tol=1e-12):  # on a plateau, gap and spread are both rounding
        return 0.0
    spreads = [sqrt(len(x)) * (x - x[0]).std() for x in (a, b)]
    gap, pooled = a.mean() - b.mean(), np.hypot(*spreads) / sqrt(len(a) + len(b))
    return float(gap / pooled) if pooled else copysign(inf, gap)
