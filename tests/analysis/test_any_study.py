"""notebooks/study.ipynb on made-up runs of studies that it has never heard of."""

import numpy as np
import pytest
from scipy.stats import norm

from delab.analysis import Notebook, stats

PLAIN = {"methods": ["jade", "jde", "mine"], "suites": ["cec2017"], "functions": [1, 3, 4]}
TABLES, FIGURES = ["", "_ranks", "_friedman", "_effects"], ["_ranks", "_convergence"]


def ordered(algorithm, function, rng):
    return {"jade": 1, "jde": 100, "mine": 1e-12}[algorithm] * rng.uniform(1, 2)


@pytest.fixture
def notebook(tmp_path):
    return lambda runs: Notebook("mine", tmp_path / "params.yaml", table=runs)


def test_what_a_referee_asks_for(synthetic, notebook):
    made = notebook(synthetic("mine", {"a": PLAIN}, runs=5, error=ordered))
    tests = made.item("table_a_cec2017_30d_friedman").data  # alone, as `delab render` asks for it
    assert tests["Mean rank"].to_dict() == {"mine": 1, "jade": 2, "jde": 3}
    assert tests.loc["mine", "p after Holm"] == pytest.approx(4 * norm.sf(1 / np.sqrt(2 / 3)))
    assert tests["p_friedman"].iloc[0] == pytest.approx(np.exp(-3))  # chi-squared is 6
    sizes = made.item("table_a_cec2017_30d_effects").data
    assert set(zip(sizes["algorithm"], sizes["a"], strict=True)) == {("jde", 0), ("mine", 1)}
    assert made.item("table_a_cec2017_30d_success").data["successes"].sum() == 3 * 5
    with pytest.raises(ValueError, match="the nearest is 'table_a_cec2017_30d_friedman'"):
        made.item("table_a_cec2017_30d_freidman")


@pytest.mark.parametrize(
    ("change", "tables", "figures"),
    [
        ({"methods": ["jade"]}, ["", "_success"], ["_convergence", "_success"]),
        (
            {"functions": [3]},
            ["", "_ranks", "_score_2017", "_effects", "_success"],
            ["_convergence", "_success"],
        ),
        ({"suites": ["cec2011"], "functions": ["T01", "T02"]}, TABLES, FIGURES),
    ],
)
def test_small_studies_get_what_makes_sense(synthetic, notebook, change, tables, figures):
    names = notebook(synthetic("mine", {"a": PLAIN | change}, runs=2)).names()
    place = "a_cec2011" if "suites" in change else "a_cec2017_30d"
    wanted = [f"table_{place}{n}" for n in tables] + [f"figure_{place}{n}" for n in figures]
    assert sorted(names) == sorted(wanted)


def test_each_suite_gets_the_ranking_of_its_competition(synthetic, notebook):
    experiments = {"a": PLAIN | {"suites": ["cec2022"], "dims": [10, 20]}}
    experiments |= {"b": PLAIN | {"detail": True}, "c": PLAIN | {"suites": ["cec2014"]}}
    made = notebook(synthetic("mine", experiments, runs=2, error=ordered)).run_all()
    scores = {name: item.data["score"] for name, item in made.items.items() if "score" in name}
    assert list(scores) == [
        "table_a_cec2022_10d_20d_score_2022",
        "table_b_cec2017_30d_score_2017",
        "table_b_cec2017_30d_score_2026",
    ]
    assert all(list(score.index) == ["mine", "jade", "jde"] for score in scores.values())


@pytest.mark.parametrize("bare", [["mine"], ["jade", "jde", "mine"]])
def test_results_that_are_only_final_errors_on_an_unknown_suite(synthetic, notebook, bare):
    runs = synthetic("mine", {"a": PLAIN}, error=ordered).assign(suite="my bench", kind="own")
    imported = runs["algorithm"].isin(bare)
    runs.loc[imported, runs.filter(like="evals_to").columns] = np.nan
    for column in ["trace", "trace_evals"]:
        runs[column] = [v[:0] if cut else v for v, cut in zip(runs[column], imported, strict=True)]
    items = notebook(runs).run_all().items

    success = items["table_a_my-20-bench_success"]
    mine = success.data.query("algorithm == 'mine'")
    assert (mine["rate"] == 1).all() and mine["expected_evals"].isna().all()
    assert "| 0/3 | 0/3 | 3/3 |" in success.markdown()
    curves = [item for name, item in items.items() if name.startswith("figure")][1:]
    assert len(curves) == (2 if bare == ["mine"] else 0)
    assert all("only final errors are known: MINE" in item.caption for item in curves)


def test_a_function_of_an_unknown_suite_is_not_pooled_over_its_dimensions(synthetic):
    runs = synthetic("mine", {"a": PLAIN | {"dims": [10, 30]}}).assign(suite="bench")
    runs["error"] = runs["dim"].astype(float)
    means = stats.means(runs)
    assert set(means.loc["BENCH, 10-D"].stack()) == {10}
    assert set(means.loc["BENCH, 30-D"].stack()) == {30}
