"""Unlike budgets, errors below f_opt and copies of one run are never compared unmarked."""

import warnings

import numpy as np
import pandas as pd
import pytest

from delab.analysis import stats, tables
from delab.analysis.stats.success import LADDER
from delab.analysis.tidy import caveats

RNG = np.random.default_rng(1)


def runs_of(algorithm, errors, max_evals=1000, starts=None, function="F1", kind="own"):
    starts = 1e4 + RNG.random(len(errors)) if starts is None else starts
    return pd.DataFrame(
        {"suite": "s", "dim": 2, "function": function, "kind": kind, "algorithm": algorithm}
        | {"run": run, "error": float(error), "max_evals": max_evals, "nfev": max_evals}
        | {"trace": np.array([start, 5e3, error])}
        | {f"evals_to_{level:.0e}": 500 if error < level else np.nan for level in LADDER}
        for run, (error, start) in enumerate(zip(errors, starts, strict=True), 1)
    )


FAIR = runs_of("b", np.arange(5))
CASES = {
    "1,000 evaluations for b; 5,000 evaluations for a": runs_of("a", np.arange(5), 5000),
    "5 runs end below f_opt on F1, by up to 902": runs_of("a", -902 + np.arange(5)),
    "a on F1 are identical copies": runs_of("a", [7] * 5, starts=[1e4] * 5),
}
STATISTICS = [stats.summarise, stats.means, stats.mean_ranks, stats.success_rates, stats.ecdf]
STATISTICS += [lambda runs: stats.compare(runs, "b"), lambda runs: stats.effect_sizes(runs, "b")]


@pytest.mark.parametrize("caution", CASES)
def test_every_statistic_warns_and_every_form_of_a_table_says_so(caution, tmp_path):
    runs = pd.concat([CASES[caution], FAIR])
    for statistic in STATISTICS:
        with pytest.warns(UserWarning, match=caution):
            statistic(runs)
    with pytest.warns(UserWarning):
        made = tables.mean_std(stats.compare(runs, "b")), tables.success(stats.success_rates(runs))
    for table in made:
        table.save(tmp_path / "t.csv")
        assert caution in pd.read_csv(tmp_path / "t.csv")["caution"][0]
        assert all(caution in text.replace("\\", "") for text in [table.markdown(), table.latex()])


def test_errors_below_the_optimum_keep_their_values_and_rounding_does_not():
    assert list(stats.zeroed(runs_of("a", [-902, -1e-13, 1e-9]))["error"]) == [-902, 0, 0]


@pytest.mark.parametrize(
    "runs",
    [
        runs_of("a", [0] * 5),
        runs_of("a", [0] * 5, starts=[1e4] * 5),
        runs_of("a", [100] * 5),  # on one plateau, each by its own way
        runs_of("a", [100] * 5).assign(trace=[np.array([100.0])] * 5),  # imported final errors
        runs_of("a", [-1e-12] * 5),
        runs_of("a", -np.arange(1, 6), function="price", kind="real-world"),
        runs_of("a", np.arange(5), 5000, function="F2"),
    ],
)
def test_ordinary_runs_get_no_caution(runs):
    runs = pd.concat([runs, FAIR])
    with warnings.catch_warnings(action="error"):
        assert "caution" not in stats.compare(runs, "b") and not caveats(runs)
