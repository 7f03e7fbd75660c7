"""The result files of 2022: 16 errors and a count of evaluations for each run."""

from pathlib import Path

import numpy as np
import pytest

from delab import DelabError, read_results
from delab.exchange import results
from delab.exchange.understood import describe

SAMPLE = Path(__file__).parents[3] / "shared" / "competitions" / "cec2022-results"
CHECKPOINTS = [200, 316, 502, 796, 1261, 2000, 3169, 5023, 7962, 12619, 20000, 31697, 50237]
CHECKPOINTS += [79621, 126191, 200000]
COUNTS = [30_000, 200_000, 200_000]


def save(folder, counts=COUNTS, solved=0.0, name="a_{}_{}.txt", separator="\t", rise=0):
    """Of three runs, the first is solved by the 12th checkpoint."""
    errors = np.outer(np.arange(16, 0, -1), [1.5, 2.5, 3.5])
    errors[11:, 0], errors[5, 1] = solved, errors[5, 1] + rise
    for function in (1, 2, 10, 12):
        for dim in (10, 20):
            file = folder / name.format(function, dim)
            file.parent.mkdir(exist_ok=True)
            np.savetxt(file, np.vstack([errors, counts]) if counts else errors, "%g", separator)
    return folder


@pytest.mark.parametrize(
    ("style", "ends", "remark"),
    [
        ({}, COUNTS, ""),
        ({"solved": 1e-8, "name": "S_LSHADE_DP_{}_{}.dat"}, COUNTS, ""),
        ({"solved": 9e-9, "name": "EA4eigN100_10_{}_{}.txt"}, COUNTS, ""),
        ({"name": "{1}D/MTT_SHADE_{0}_{1}.txt", "separator": ","}, COUNTS, ""),
        ({"counts": [30_000, 200_001, 200_000]}, COUNTS, ""),
        ({"rise": 9}, COUNTS, "The error rises within 4 runs"),
        ({"counts": [30_000, 1255, 72_890]}, [30_000, 1255, 72_890], "8 unsolved runs end before"),
        ({"counts": [200_000] * 3}, [31_697, *COUNTS[1:]], "not say when 4 runs were solved"),
        ({"counts": [12, 17, 17]}, [31_697, *COUNTS[1:]], "not say when 4 runs were solved"),
        ({"counts": None}, [31_697, *COUNTS[1:]], "not say when 4 runs were solved"),
    ],
)
def test_the_entrants_styles(tmp_path, style, ends, remark):
    runs = read_results(save(tmp_path, **style), "cec2022", 10)
    assert list(runs["function"].unique()) == ["F1", "F2", "F10", "F12"]
    assert list(runs["error"]) == [0, 2.5, 3.5] * 4 and set(runs["max_evals"]) == {200_000}
    assert list(runs["nfev"]) == ends * 4
    np.testing.assert_array_equal(runs["evals_to_1e-08"], [ends[0], np.nan, np.nan] * 4)
    assert all(list(evals) == CHECKPOINTS for evals in runs["trace_evals"])
    told = describe(results.read(tmp_path, "cec2022", 10, **read_results.__kwdefaults__))
    assert remark in told.partition("Mean errors")[2]


@pytest.mark.parametrize("layout", [None, "runs-in-columns"])
@pytest.mark.parametrize("unsolved", [0, -1, np.inf, 1234.5])
def test_row_17_is_never_taken_for_the_final_error(tmp_path, unsolved, layout):
    save(tmp_path, [30_000, unsolved, unsolved])
    with pytest.raises(DelabError, match="record 17 must count the evaluations"):
        read_results(tmp_path, "cec2022", 10, layout=layout)


def test_the_counts_state_another_budget(tmp_path):
    runs = read_results(save(tmp_path, [3000, 20_000, 20_000]), "cec2022", 10)
    assert set(runs["max_evals"]) == {20_000} and runs["trace_evals"][0][0] == 20
    with pytest.raises(DelabError, match="the budgets differ"):
        read_results(tmp_path, "cec2022", 10, max_evals=10_000)


@pytest.mark.skipif(not SAMPLE.is_dir(), reason="the entrant's files (../shared) are absent")
def test_a_real_entrant():
    means = read_results(SAMPLE, "cec2022", 10).groupby("function")[["error", "nfev"]].mean()
    assert list(means.loc["F1"]) == [0, pytest.approx(30_561, abs=0.5)]
    assert list(means.loc["F4"]) == [pytest.approx(1.297834, abs=5e-7), 200_000]
    assert len(read_results(SAMPLE, "cec2022", 20).query("max_evals == 1e6")) == 360
