"""Statistics, tables and figures from tidy tables of runs. docs/analysis.md is the guide."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from delab import places
from delab.analysis import plots, stats, tables
from delab.analysis.page import in_words
from delab.analysis.ranking import ranking_table
from delab.analysis.saving import save, say, show
from delab.analysis.success import success_curves, success_table
from delab.analysis.tidy import NoRuns, Protocol, at_option, labelled_by_options
from delab.paths import PACKAGE

if TYPE_CHECKING:
    from delab.replication import published
    from delab.reporting.cells import Notebook
    from delab.reporting.study import Study
    from delab.reporting.summary import Summary

__all__ = [
    "NoRuns", "Notebook", "Protocol", "Study", "Summary", "at_option", "in_words",
    "labelled_by_options", "places", "plots", "published", "ranking_table", "save", "say", "show",
    "stats", "success_curves", "success_table", "tables",
]  # fmt: skip

# Modules of earlier releases, such as delab.analysis.report, are forwards that live together.
__path__.append(str(PACKAGE / "compat"))


def __getattr__(name: str) -> Any:
    """Notebooks find these here. They are built on this package, so it cannot import them first."""
    if name == "published":
        return import_module("delab.replication.published")
    if home := {"Notebook": "cells", "Study": "study", "Summary": "summary"}.get(name):
        return getattr(import_module(f"delab.reporting.{home}"), name)
    raise AttributeError(f"module 'delab.analysis' has no attribute {name!r}")
