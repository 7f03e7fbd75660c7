"""The README's findings, held to the committed reports."""

from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[1]
README = " ".join((ROOT / "README.md").read_text("utf-8").split())


def summary(name):
    return pd.read_csv(ROOT / f"reports/summary/{name}.csv")


def test_the_headline():
    n = summary("differences")["outcome"].value_counts()
    assert (
        f"Of the {n.sum():,} differences that the papers show, {n['replicated']:,} replicate "
        f"({n['replicated'] / n.sum():.1%}) and {n['reversed']} are reversed"
    ) in README
    columns = summary("columns")
    agree, cells, controls = columns[["agree", "cells", "control_cells"]].sum()
    control = (columns["control"] * columns["control_cells"]).sum() / controls
    assert f"{agree / cells:.1%} of {cells:,}" in README and f"with {control:.0%}" in README


def test_the_count_of_claims():
    verdicts = summary("claims")["verdict"]
    assert f"{sum(verdicts == 'confirmed')} of {len(verdicts)} are confirmed" in README
    assert set(verdicts) == {"confirmed", "inconclusive"}


@pytest.mark.parametrize(
    ("paper", "rival", "words"),
    [
        ("CPI-DE", "JADE", "against JADE"),
        ("CPI-DE", "SPI-JADE", "covariance helps"),
        ("CoBiDE", "JADE", "trails JADE"),
        ("EDEV", "JADE", "over JADE"),
        ("EDEV", "MPEDE", "and MPEDE"),
        ("DEEP", "DE/rand/1/bin", "improves DE/rand/1"),
        ("DEEP", "JADE", "or JADE"),
    ],
)
def test_the_scores_of_inconclusive_claims(paper, rival, words):
    claim = summary("claims").query("paper == @paper and rival == @rival").iloc[0]
    assert f"{words} ({claim['wins']} to {claim['losses']})" in README
    assert claim["verdict"] == "inconclusive"


def test_the_scores_against_the_champions():
    points = pd.read_csv(ROOT / "reports/baselines/table_score.csv", index_col="Algorithm")["score"]
    assert f"L-SRTDE has {points['L-SRTDE']:.1f} points and L-SHADE {points.iloc[2]:.1f}" in README
    assert f"the best proposal, {points.index[3]}, has {points.iloc[3]:.1f}" in README


def test_the_best_form_of_an_idea():
    def table(name):
        return pd.read_csv(ROOT / f"reports/ideas/table_{name}.csv")

    tried = pd.concat([table("effects"), table("ranking")])
    host, _ = table("confirmation").itertuples()
    champion = table("confirmation_classes").query("rival == 'l-srtde' and kind == 'all'")
    assert f"The best of {tried['algorithm'].nunique()} forms" in README
    duels = f"wins {host.a:.0%} of its duels with jSO (p = {host.p_holm:.2g})"
    assert f"{duels} and {champion['a'].mean():.0%} with L-SRTDE" in README
    assert host.algorithm.startswith("jso+ep[alpha_max=0,") and host.outcome != "better"
