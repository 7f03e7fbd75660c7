"""The table and the figure of a report's section on success, each with its caption."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from delab.analysis import plots, stats, tables
from delab.analysis.saving import Item, as_item


def success_table(
    runs: pd.DataFrame, target: float | dict[str, float], subject: str, **layout: Any
) -> Item:
    """How often and how fast `runs` reach the target. `layout` is that of `tables.success`.

    `subject` ends the caption, as in "of JADE and jDE".
    """
    caption = f"Successes and expected running time {subject}. The target is {_named(target)}."
    return as_item(tables.success(stats.success_rates(runs, target), **layout), caption, runs)


def success_curves(
    runs: pd.DataFrame,
    target: float | dict[str, float],
    subject: str,
    groups: Sequence[Sequence[str]] | None = None,
    **layout: Any,
) -> Item:
    """The share of targets reached over time. `groups` and `layout` are those of `plots.ecdf`."""
    caption = f"""Share of targets reached within a number of evaluations {subject}, over all
    functions and runs. The targets are the powers of ten from 1E+03 down to {_named(target)}."""
    return as_item(plots.ecdf(runs, target=target, groups=groups, **layout), caption, runs)


def _named(target: float | dict[str, float]) -> str:
    return "each function's own" if isinstance(target, dict) else f"an error of {target:.0E}"
