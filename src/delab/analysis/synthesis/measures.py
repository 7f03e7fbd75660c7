"""What the parts of the synthesis share: results by function, and their summaries."""

from typing import Any

import numpy as np
import pandas as pd
from statsmodels.stats.weightstats import DescrStatsW

from delab.analysis import across, stats
from delab.analysis.stats import ALPHA, UNTESTED, ZERO
from delab.arrays import Floats

OUTCOMES = {"better": "wins", "same": "ties", "worse": "losses"}
RESOLUTION = f"Errors below {ZERO:.0E} count as 0, and the others are rounded to that unit."
DUEL = (
    "A is Vargha and Delaney's effect size, the chance that a run of the first ends below a run of "
    f"the second (0.5: no difference), averaged over the functions, with its {1 - ALPHA:.0%} "
    f"interval over them. W/T/L counts functions by the rank-sum test at {ALPHA}, after Holm's "
    "correction over the functions."
)


def rounded(runs: pd.DataFrame) -> pd.DataFrame:
    """Runs that end on one plateau differ in their last bits, which must not decide a rank."""
    return runs.assign(error=stats.zeroed(runs, ZERO)["error"].round(8))


def labels_of(runs: pd.DataFrame) -> pd.Series:
    return runs.groupby("algorithm")["label"].first()


def ranking(runs: pd.DataFrame) -> across.Ranking:
    """Friedman's ranks by mean error. Equal ranks are in the order of the ids, not of the runs."""
    return across.friedman(across.means_of(rounded(runs), digits=13).sort_index(axis=1), zero=0)


def log_errors(runs: pd.DataFrame) -> pd.DataFrame:
    """The mean of log10(error) over the runs: functions down, algorithms across."""
    logs = runs.assign(error=np.log10(runs["error"].clip(ZERO, np.finfo(float).max)))
    return logs.pivot_table("error", "function", "algorithm", sort=False)


def mean_over_functions(values: pd.Series) -> dict[str, float]:
    """The mean with Student's interval and test against 0. One function gives neither."""
    if len(values) < 2:
        return {"effect": values.mean(), "low": np.nan, "high": np.nan, "p": np.nan}
    if values.nunique() == 1:  # no spread for an interval; the sign test remains
        effect, p = values.iloc[0], 2.0 ** (1 - len(values)) if values.iloc[0] else 1.0
        return {"effect": effect, "low": np.nan, "high": np.nan, "p": p}
    sample = DescrStatsW(values.to_numpy())
    low, high = sample.tconfint_mean(ALPHA)
    return {"effect": sample.mean, "low": low, "high": high, "p": sample.ttest_mean()[1]}


def duels(runs: pd.DataFrame, pairs: list[tuple[str, str]]) -> pd.DataFrame:
    """For each pair, what depends on those two alone: the effect size and the tally."""
    cells = rounded(runs).groupby(["algorithm", "function"], sort=False)["error"]
    samples = {cell: errors.to_numpy() for cell, errors in cells}
    functions = runs["function"].unique()
    return pd.DataFrame(
        _duel([(samples[first, f], samples[second, f]) for f in functions])
        for first, second in pairs
    )


def duel_texts(duel: Any) -> list[str]:
    """The cells "A" and "W/T/L" for a row of `duels`."""
    interval = "" if np.isnan(duel.a_low) else f" [{duel.a_low:.2f}, {duel.a_high:.2f}]"
    tally = f"{duel.wins:.0f}/{duel.ties:.0f}/{duel.losses:.0f}"
    return [f"{duel.a:.2f}{interval}", "too few runs" if np.isnan(duel.wins) else tally]


def p_text(p: float) -> str:
    return f"{p:.3f}" if p >= 0.001 else f"{p:.1E}"


def _duel(samples: list[tuple[Floats, Floats]]) -> dict[str, float]:
    chances = [(a[:, None] < b).mean() + (a[:, None] == b).mean() / 2 for a, b in samples]
    size = mean_over_functions(pd.Series(chances))
    tests = pd.DataFrame([stats.RANK_SUM.outcome(a, b) for a, b in samples], columns=["p", "lower"])
    runs = min(len(sample) for pair in samples for sample in pair)
    tests = tests.assign(runs=runs, mark=np.where(tests["lower"], "better", "worse"))
    low, high = np.clip([size["low"], size["high"]], 0, 1)
    return {"a": size["effect"], "a_low": low, "a_high": high} | count(
        stats.after_holm(tests, stats.RANK_SUM)
    )


def count(marks: pd.Series) -> dict[str, float]:
    """Wins, ties and losses; NaN unless every function could be tested."""
    tested = len(marks) and not (marks == UNTESTED).any()
    return {name: (marks == mark).sum() if tested else np.nan for mark, name in OUTCOMES.items()}
