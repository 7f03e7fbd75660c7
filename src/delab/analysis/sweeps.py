"""A sweep over one option, as a table in which every value meets the paper's own choice."""

import re
from dataclasses import replace

import pandas as pd

from delab.analysis import stats
from delab.analysis.markup import markdown
from delab.analysis.results import Results
from delab.analysis.stats import ALPHA, PROBLEM, UNTESTED
from delab.analysis.tables import Table


def sweep(table: Results, option: str, standard: float | str) -> Results:
    """`table` with the `standard` value as the reference, wherever params.yaml lists it."""

    def reference(algorithm: str) -> str:
        return re.sub(rf"(?<=[\[,]){option}=[^,\]]*", f"{option}={standard}", algorithm)

    return replace(table, reference=reference, prepare=lambda runs: _by_value(table.prepare(runs)))


def _by_value(runs: pd.DataFrame) -> pd.DataFrame:
    """If only one algorithm is swept, its options alone label a column."""
    name, _, options = (part for _, part in runs["algorithm"].str.partition("[").items())
    return runs.assign(label=options.str.rstrip("]")) if name.nunique() == 1 else runs


def sweep_finding(subject: str, table: Table) -> str:
    """The mean rank of each value, and how the standard one fared in the tests, as Markdown."""
    cells = table.data
    # Differences from the reference order the values as the tested quantity does.
    order = cells["mean_difference"].fillna(0) if cells["mark"].notna().any() else cells["mean"]
    ranks = cells.assign(order=order).groupby(PROBLEM)["order"].rank()
    ranks = ranks.groupby(cells["label"]).mean().sort_values(kind="stable")
    listed = ", ".join(f"{label} ({rank:.2f})" for label, rank in ranks.items())
    text = f"from best to worst by mean rank, {listed}."
    n = cells["mark"].value_counts().reindex([*stats.MARKS, UNTESTED], fill_value=0)
    if n[UNTESTED]:
        text += f" There are too few runs for the test to reach {ALPHA}."
    elif n.any():
        text += (
            f" The paper's choice is significantly better in {n['worse']} of {n.sum()} "
            f"comparisons with another value, and worse in {n['better']}."
        )
    return f"**{markdown(subject)}:** {markdown(text)}"
