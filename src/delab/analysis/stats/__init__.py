"""Statistics from DataFrame to DataFrame. Lower is better throughout."""

from delab.analysis.stats import exact
from delab.analysis.stats.across import friedman, mean_ranks, means, rank_pairs, signed_ranks
from delab.analysis.stats.cells import (
    MARKS,
    UNTESTED,
    ZERO,
    after_holm,
    compare,
    effect_sizes,
    lowest_mean,
    summarise,
    tally,
    zeroed,
)
from delab.analysis.stats.competition import competition_score
from delab.analysis.stats.effects import factorial, typical_effects
from delab.analysis.stats.significance import ALPHA, RANK_SUM, SIGNED_RANK, T_TEST, Test, holm
from delab.analysis.stats.success import ecdf, has_progress, success_rates
from delab.analysis.tidy import CELL, PROBLEM, grid_values, labels

__all__ = [
    "ALPHA", "CELL", "MARKS", "PROBLEM", "RANK_SUM", "SIGNED_RANK", "T_TEST", "UNTESTED", "ZERO",
    "Test", "after_holm", "compare", "competition_score", "ecdf", "effect_sizes", "exact",
    "factorial", "friedman", "grid_values", "has_progress", "holm", "labels", "lowest_mean",
    "mean_ranks", "means", "rank_pairs", "signed_ranks", "success_rates", "summarise", "tally",
    "typical_effects", "zeroed",
]  # fmt: skip
