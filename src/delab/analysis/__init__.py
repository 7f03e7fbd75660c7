"""Statistics, tables and figures from tidy tables of runs. docs/analysis.md is the guide."""

from delab import places as places
from delab.analysis import plots, published, stats, tables
from delab.analysis.saving import save, say, show
from delab.analysis.study import Study
from delab.analysis.tidy import NoRuns, Protocol
from delab.paths import PACKAGE

__all__ = [
    "NoRuns", "Protocol", "Study", "plots", "published", "save", "say", "show", "stats", "tables",
]  # fmt: skip

# Modules of the first release, such as delab.analysis.report, are forwards that live together.
__path__.append(str(PACKAGE / "compat"))
