"""What the parts of an algorithm contribute, with the problem as the unit of evidence."""

from collections.abc import Collection, Mapping
from itertools import combinations

import pandas as pd


def factorial(responses: pd.DataFrame, forms: Mapping[str, Collection[str]]) -> pd.DataFrame:
    """The main effects and interactions of a full factorial: problems down, terms across.

    `responses` has problems down and algorithms across; `forms` gives each algorithm's factors.
    A main effect is what a factor adds, averaged over the others. "A × B" is what B adds to that.
    """
    factors = list(dict.fromkeys(factor for form in forms.values() for factor in form))
    if not len(forms) == len(set(map(frozenset, forms.values()))) == 2 ** len(factors):
        raise ValueError(f"a factorial needs each combination of {', '.join(factors)} just once")
    terms = {}
    for size in range(1, len(factors) + 1):
        for term in combinations(factors, size):
            signs = [(-1) ** len(set(term) - set(form)) for form in forms.values()]
            terms[" × ".join(term)] = responses[list(forms)] @ signs / 2 ** (len(factors) - size)
    return pd.DataFrame(terms).round(9) + 0.0  # the last bits of equal responses are no effect
