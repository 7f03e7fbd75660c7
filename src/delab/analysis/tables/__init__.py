"""Layouts, which turn a DataFrame into a `Table`: Markdown and LaTeX to read, CSV to compute on."""

from delab.analysis.tables.blocks import Block, Cell, Row
from delab.analysis.tables.layouts import frame, mean_std, plus_minus, settings, success, wide
from delab.analysis.tables.table import Table, write_csv, write_json, write_text

__all__ = [
    "Block", "Cell", "Row", "Table", "frame", "mean_std", "plus_minus", "settings", "success",
    "wide", "write_csv", "write_json", "write_text",
]  # fmt: skip
