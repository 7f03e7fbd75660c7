"""The CEC benchmark suites, as their organisers' programs compute them."""

from importlib import import_module

from delab.problems.base import Problem, Seed, Suite

__all__ = ["SUITES", "Problem", "Suite", "problem", "suite"]

SUITES = ("cec2005", "cec2011", "cec2013", "cec2014", "cec2017")


def suite(name: str) -> Suite:
    """The suite of that name: its functions, their classes and its dimensions."""
    if name not in SUITES:
        raise ValueError(f"unknown suite {name!r}; choose from {', '.join(SUITES)}")
    return import_module(f"delab.problems.{name}").SUITE


_suite = suite  # `problem` has a parameter of that name


def problem(
    suite: str, function: int | str, dim: int | None = None, noise: bool = True, seed: Seed = None
) -> Problem:
    """One benchmark function, such as `problem("cec2014", 9, dim=30)`.

    CEC2011's functions have names and their own dimensions: `problem("cec2011", "fm_sound")`.
    `seed` drives the noise of CEC2005's F4, F17, F24 and F25, and `noise=False` switches it off.
    """
    return Problem(_suite(suite), function, dim, noise, seed)
