"""Giving a user's algorithm an id."""

import re
import sys
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from delab.algorithms.catalogue import METHODS, PREFIXES
from delab.algorithms.loop import Optimizer
from delab.algorithms.method import CHECKS, Method
from delab.algorithms.options import Value, annotations_of
from delab.algorithms.variant import Framework, Variant, is_built_in
from delab.errors import DelabError
from delab.plugins.checked_variant import CheckedVariant
from delab.plugins.optimizers import CheckedSearch, as_class
from delab.plugins.repeatability import check_repeatable

Part = TypeVar("Part", bound=Callable[..., Any])

_OWNERS: dict[str, tuple[ModuleType | None, type]] = {}  # who registered each id of a user


def register(
    name: str,
    label: str | None = None,
    *,
    frameworks: Iterable[type[Framework]] = (),
    reconstruction: bool = False,
    **options: Value,
) -> Callable[[Part], Part]:
    """Give a dataclass or a function a method id, a label for tables and any other defaults.

    A function is any optimiser: `(fun, bounds, max_evals, rng)`, then its options as keywords.
    """
    name = name.lower()

    def decorate(given: Part) -> Part:
        part = given if isinstance(given, type) else as_class(given)
        if not is_built_in(part):
            _check_registration(name, part)
            CHECKS[part] = _checked
        METHODS[name] = Method(
            name, name, label or name.upper(), reconstruction, part, tuple(frameworks), options
        )
        return given

    return decorate


def _checked(part: Any, name: str, method: Method, dim: int) -> Any:
    if isinstance(part, Variant):
        trial_run = partial(check_repeatable, method, dim)
        return CheckedVariant(part, name, not method.frameworks, trial_run)
    return CheckedSearch(part, name)


def _check_registration(name: str, part: type) -> None:
    if not hasattr(part, "__dataclass_fields__"):
        raise DelabError(f"{part.__name__} must be a dataclass: put @dataclass under @register")
    if not re.fullmatch(r"[a-z][a-z0-9/_.+-]*", name):
        raise DelabError(f"method id {name!r} must be a letter, then letters, digits or / _ . + -")
    if name.startswith(tuple(PREFIXES)) or (name in METHODS and is_built_in(METHODS[name].core)):
        raise DelabError(f"method id {name!r} is taken by a built-in method or prefix")
    options = annotations_of(part)
    if not issubclass(part, Variant | Optimizer):
        raise DelabError(f"{part.__name__} must derive from delab.Variant or delab.Optimizer")
    if issubclass(part, Variant) and "np" not in options:
        raise DelabError(f"{part.__name__} needs a population size, such as `np: int = 50`")
    for option in options:
        if not hasattr(part, option):
            raise DelabError(f"option {option} of {part.__name__} needs a plain default value")
        if [each.lower() for each in options].count(option.lower()) > 1:
            raise DelabError(f"{part.__name__} has two options {option} that differ only in case")
    _claim(name, part)


def _claim(name: str, part: type) -> None:
    """An id has one class. A file that is loaded again, or a notebook, may redefine it."""
    module = sys.modules.get(part.__module__)
    holder, held = _OWNERS.get(name, (None, part))
    files = [Path(getattr(each, "__file__", "")).name for each in (holder, module)]
    alive = name in METHODS and all(files) and sys.modules.get(held.__module__) is holder
    if alive and (files[0], held.__qualname__) != (files[1], part.__qualname__):
        raise DelabError(
            f"method id {name!r} is registered twice: for {held.__name__} in {files[0]} and for "
            f"{part.__name__} in {files[1]}. Give one of them another id"
        )
    _OWNERS[name] = module, part
