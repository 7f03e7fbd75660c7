"""What the prose of notebooks/cpide.ipynb says in words, held to the stored runs."""

import numpy as np
import pandas as pd
import pytest

from delab.analysis import stats

HOSTS = ["de/rand/1/bin", "de/current-to-best/1/bin", "jade", "jde", "sade"]


@pytest.fixture(scope="module")
def study(full_study):
    return full_study("cpide")


def lead(tallies):
    """CPI's wins less its losses, as a share of the cases."""
    return (tallies["worse"].sum() - tallies["better"].sum()) / tallies[
        stats.MARKS
    ].to_numpy().sum()


def test_every_finding_has_its_numbers(study):
    assert "Left out" not in " ".join([study.conclusion(), *study.findings.values()])


def test_the_verdict(study):
    verdicts, tallies = study.scorecard()["verdict"], study.tallies().set_index("algorithm")
    assert (verdicts == "agrees").mean() > 0.9  # a wrong algorithm scores about 0.5
    assert all(lead(tallies.loc[host]) > 0 for host in HOSTS)
    assert lead(tallies.loc[HOSTS[:2]]) > lead(tallies.loc[HOSTS[2:]])
    assert tallies.loc["spi-jade", "same"] > 2 / 3 * 28
    matched = stats.compare(study.select("matched_sade"), "cpi-sade", zero=1e-8)
    assert lead(stats.tally(matched)) < lead(
        tallies.loc["sade"].query("benchmark.str[-4:] == '30-D'")
    )


def test_cpi_gains_on_unimodal_functions_and_loses_most_on_multimodal_ones(study):
    for tables in (range(1, 5), range(5, 9)):
        cells = pd.concat(study.table(f"table_{n}").data for n in tables)
        kinds = stats.tally(cells, "kind").set_index("kind")
        assert lead(kinds.loc[["unimodal"]]) > 0.5
        assert kinds["better"].idxmax() == "multimodal"
        assert tables[0] == 5 or lead(kinds.loc[["multimodal"]]) > 0


def test_figure_6_is_the_papers_with_its_labels_exchanged(study):
    curves = study.select("figure_6").groupby("function")
    original = {
        function: 1 - np.mean([run["eigen_success"] for run in runs["diagnostics"]], axis=0)
        for function, runs in curves
    }
    evals = curves.get_group("F3")["trace_evals"].iloc[0]
    early, half = np.searchsorted(evals, [60_000, 150_000])
    assert original["F3"][early] < 0.5 < original["F3"][-1]
    assert (original["F6"][early:] > 0.5).all() and (original["F17"][early:] < 0.5).all()
    assert all(share[-1] > share[half] for share in original.values())
    assert curves["evals_to_1e-08"].median()["F3"] < 150_000


def test_cpi_solves_more_but_is_slower_on_the_separable_rastrigin_function(study):
    rates = study.table("table_success").data
    successes = rates.groupby("algorithm")["successes"].sum()
    assert all(successes[f"cpi-{host}"] > successes[host] for host in HOSTS)
    rastrigin = rates.query("benchmark == 'CEC2013, 30-D' and function == 'F11'")
    cost = rastrigin.set_index("algorithm")["expected_evals"]
    assert all(cost[f"cpi-{host}"] > cost[host] for host in HOSTS[2:])


def test_the_verdict_is_the_summarys(study, tells_the_summarys_verdict):
    tells_the_summarys_verdict(study)
