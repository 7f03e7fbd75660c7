"""`delab.analysis.evidence`, for copies of the summary notebook of an earlier release."""

import numpy as np
import pandas as pd

from delab.analysis.stats import ALPHA
from delab.replication.evidence import *  # noqa: F403


def weakest(tests: pd.DataFrame, prefix: str = "") -> pd.Series:
    """Of several `across_functions`, the least favourable: a claim that all hold stands by it.

    That is the intersection-union test. A part without data decides unless another is contradicted.
    """
    p, lead = tests[f"{prefix}p"], tests[f"{prefix}wins"] - tests[f"{prefix}losses"]
    support = (-np.log(p) * np.sign(lead)).fillna(np.log(ALPHA))
    return tests.iloc[int(np.argmin(support))]
