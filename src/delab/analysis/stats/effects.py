"""What the parts of an algorithm contribute, with the problem as the unit of evidence."""

from collections.abc import Collection, Mapping
from itertools import combinations
from math import inf, isfinite, nan

import pandas as pd

from delab.analysis.stats import exact
from delab.analysis.stats.significance import ALPHA
from delab.errors import DelabError


def factorial(responses: pd.DataFrame, forms: Mapping[str, Collection[str]]) -> pd.DataFrame:
    """The main effects and interactions of a full factorial: problems down, terms across.

    `responses` has problems down and algorithms across; `forms` gives each algorithm's factors.
    A main effect is what a factor adds, averaged over the others. "A × B" is what B adds to that.
    """
    factors = list(dict.fromkeys(factor for form in forms.values() for factor in form))
    if not len(forms) == len(set(map(frozenset, forms.values()))) == 2 ** len(factors):
        raise DelabError(f"a factorial needs each combination of {', '.join(factors)} just once")
    terms = {}
    for size in range(1, len(factors) + 1):
        for term in combinations(factors, size):
            signs = [(-1) ** len(set(term) - set(form)) for form in forms.values()]
            terms[" × ".join(term)] = responses[list(forms)] @ signs / 2 ** (len(factors) - size)
    return pd.DataFrame(terms).round(9) + 0.0  # the last bits of equal responses are no effect


def typical_effects(effects: pd.DataFrame, *, alpha: float = ALPHA) -> pd.DataFrame:
    """For each column, a `term`: is its effect centred on 0 over the problems, and if not, where?

    `p` is that of the exact signed-rank test, and `effect`, from `low` to `high`, the estimate of
    Hodges and Lehmann that goes with it. A few huge values sway neither, as they do the `mean`.
    Both leave out the zeros: they describe the `negative` and `positive` problems. Too few of
    these for any p below `alpha` give no interval.
    """
    rows = []
    for term, values in effects.items():
        moved = values[values != 0]
        size, *ends = exact.hodges_lehmann(moved, alpha) if len(moved) else (0.0, inf, inf)
        low, high = (end if isfinite(end) else nan for end in ends)
        row = {"term": term, "functions": len(values), "effect": size, "low": low, "high": high}
        signs = {"negative": (moved < 0).sum(), "positive": (moved > 0).sum()}
        rows.append(row | {"p": exact.signed_rank(moved), **signs, "mean": values.mean()})
    return pd.DataFrame(rows)
