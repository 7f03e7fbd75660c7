"""Tallies put into words, so that a notebook's conclusions follow from its data."""

import pandas as pd

from delab.analysis.markup import markdown
from delab.analysis.report import Report
from delab.analysis.stats import ALPHA, UNTESTED


def pairing(report: Report, tallies: pd.DataFrame) -> str:
    """How a reference fared against one algorithm, over some rows of `Report.tallies`."""
    labels = report.runs.groupby("algorithm")["label"].first()
    reference, other = (labels.get(a, a) for a in tallies[["reference", "algorithm"]].iloc[0])
    n = tallies.select_dtypes("number").sum().astype(int)
    cases = n["lower_mean"] + n["equal_mean"] + n["higher_mean"]
    if n[UNTESTED]:
        text = (
            f"there are too few runs for the test to reach {ALPHA}, so nothing is established. "
            f"Its mean is lower in {n['higher_mean']} of {cases} cases and higher in "
            f"{n['lower_mean']}."
        )
    else:
        text = f"significantly better in {n['worse']} of {cases} cases and worse in {n['better']}."
    if tallies["published_same"].notna().all():
        printed = n["published_better"] + n["published_same"] + n["published_worse"]
        text += (
            f" Published: significantly better in {n['published_worse']} of {printed} and worse "
            f"in {n['published_better']}."
        )
        if not n[UNTESTED]:
            ours = (n["worse"] - n["better"]) / cases
            theirs = (n["published_worse"] - n["published_better"]) / printed
            text += f" {support(ours, theirs)}"
    return f"**{markdown(reference)} against {markdown(other)}:** {text}"


def support(ours: float, theirs: float) -> str:
    """How two leads compare: wins less losses, each as a share of its cases."""
    if (ours > 0) != (theirs > 0):
        return "Our runs do not support the paper's direction."
    narrow = 0 < 2 * ours < theirs
    return f"Our runs support the paper's direction{', with under half its lead' * bool(narrow)}."
