"""The CEC benchmark suites, as their organisers' programs compute them."""

import re
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any

from delab.errors import DelabError
from delab.problems.base import Problem, Seed, Suite

__all__ = ["SUITES", "Problem", "Suite", "problem", "suite", "suite_names"]

RESERVED = ("cec2005", "cec2011", "cec2013", "cec2014", "cec2017")
# These came after a release, so a user's suite may have the name, and then keeps it.
SUITES = (*RESERVED, "cec2022")
FURTHER_SUITES: list[Callable[[], dict[str, Suite]]] = []  # where a user's own are found


def _further() -> dict[str, Suite]:
    return {name: each for suites in FURTHER_SUITES for name, each in suites().items()}


def suite_names() -> list[str]:
    """Ours, then the user's."""
    return list(dict.fromkeys([*SUITES, *_further()]))


def is_built_in_suite(name: str) -> bool:
    return name in RESERVED or (name in SUITES and name not in _further())


def built_in_suite(name: str) -> Suite:
    return import_module(f"delab.problems.{name}").SUITE


def suite(name: str) -> Suite:
    """The suite of that name: its functions, their classes and its dimensions."""
    if is_built_in_suite(name):
        return built_in_suite(name)
    if name not in suite_names():
        raise DelabError(f"unknown suite {name!r}; choose from {', '.join(suite_names())}")
    return _further()[name]


_suite = suite  # `problem` has a parameter of that name


def problem(
    suite: str, function: int | str, dim: int | None = None, noise: bool = True, seed: Seed = None
) -> Problem:
    """One benchmark function, such as `problem("cec2014", 9, dim=30)`.

    Names may be spelled as in papers: `problem("CEC 2014", "F9", 30)`.
    CEC2011's functions have names and their own dimensions: `problem("cec2011", "fm_sound")`.
    `seed` drives the noise of CEC2005's F4, F17, F24 and F25, and `noise=False` switches it off.
    """
    family = _suite(_as_listed(suite, [*RESERVED, *_further(), *SUITES]))
    return Problem(family, _as_listed(function, family.functions), dim, noise, seed)


def _as_listed(name: Any, known: Sequence[Any]) -> Any:
    """The entry that a text spells, whatever its case and separators; "F09" spells 9."""

    def plain(text: str) -> str:
        return re.sub(r"^f?0*(?=\d)", "", re.sub(r"(?<=[a-z])[\s_-]+", "", text.strip().lower()))

    if not isinstance(name, str) or name in known:
        return name
    return next((each for each in known if plain(str(each)) == plain(name)), name)
