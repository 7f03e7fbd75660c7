"""Algorithms that the five papers only compare against, and a later yardstick."""

from delab.paths import PACKAGE

__path__.append(str(PACKAGE / "compat" / "moved" / "comparators"))
