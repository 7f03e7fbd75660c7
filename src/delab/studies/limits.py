"""What a study's `limit` keeps of its full protocol."""

from itertools import zip_longest
from typing import Any

from delab.problems import Suite


def spread_functions(suite: Suite, count: int | None) -> tuple[Any, ...]:
    """The first of each class, then the second, and so on: a larger count keeps a smaller's."""
    classes: dict[str, list[Any]] = {}
    for function in suite.functions:
        classes.setdefault(suite.kind(function), []).append(function)
    in_turn = [each for turn in zip_longest(*classes.values()) for each in turn if each is not None]
    return tuple(function for function in suite.functions if function in in_turn[:count])


def spread_values(values: tuple[Any, ...], count: int | None, default: Any) -> tuple[Any, ...]:
    """The default if it is listed, the two ends, then whichever value is furthest from these."""
    if count is None or count >= len(values):
        return values
    numeric = all(isinstance(value, int | float) for value in values)
    ordered = sorted(values) if numeric else list(values)
    first = [ordered.index(default)] if default in ordered else []
    kept = list(dict.fromkeys([*first, 0, len(ordered) - 1]))[:count]
    while len(kept) < count:
        kept.append(max(range(len(ordered)), key=lambda i: min(abs(i - k) for k in kept)))
    return tuple(value for value in values if ordered.index(value) in kept)
