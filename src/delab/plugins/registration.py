"""Giving a user's algorithm an id, or a user's framework a prefix."""

import inspect
import logging
import re
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from delab.algorithms.catalogue import BUILT_IN, LATER, METHODS, PREFIXES, Affix
from delab.algorithms.loop import Optimizer
from delab.algorithms.method import CHECKS, Method
from delab.algorithms.methods import resolve
from delab.algorithms.options import Value, annotations_of
from delab.algorithms.variant import Framework, Variant, is_built_in
from delab.errors import DelabError
from delab.plugins import checked_framework, checked_steps, checked_variant
from delab.plugins.monitor import Monitor, names_used, own_members
from delab.plugins.optimizers import CheckedSearch, as_class
from delab.plugins.repeatability import check_repeatable

Part = TypeVar("Part", bound=Callable[..., Any])

_OWNERS: dict[str, tuple[ModuleType | None, type]] = {}  # who registered each id or prefix
_BUILT_IN = {*BUILT_IN, *PREFIXES} - LATER
_STEPS = {*checked_variant.STEPS, *checked_steps.STEPS, *checked_framework.STEPS}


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
    if not isinstance(name, str):
        raise DelabError('register needs an id, as in @delab.register("my-de")')
    name, stacked = name.lower(), tuple(frameworks)

    def decorate(given: Part) -> Part:
        part: Any = given if isinstance(given, type) else as_class(given)
        if not re.fullmatch(r"[a-z][a-z0-9/_.+-]*", name):
            raise DelabError(
                f"method id {name!r} must be a letter, then letters, digits or / _ . + -"
            )
        if _is_taken(name):
            raise DelabError(f"method id {name!r} is taken by a built-in method or prefix")
        if not issubclass(part, Variant | Optimizer):
            hint = (
                "; a framework takes @delab.register_prefix" if issubclass(part, Framework) else ""
            )
            raise DelabError(
                f"{part.__name__} must derive from delab.Variant or delab.Optimizer{hint}"
            )
        for each in (part, *stacked):
            _check_class(each)
        if issubclass(part, Variant) and "np" not in annotations_of(part):
            raise DelabError(f"{part.__name__} needs a population size, such as `np: int = 50`")
        _claim(name, part)
        METHODS[name] = Method(
            name, name, label or name.upper(), reconstruction, part, stacked, options
        )
        return given

    return decorate


def register_prefix(name: str, label: str | None = None) -> Callable[[Part], Part]:
    """Give a dataclass that derives from `Framework` a prefix, and a label for tables.

    After `register_prefix("opp")`, `opp-jade` and `acm-opp-shade[rate=0.2]` are method ids.
    """
    if not isinstance(name, str):
        raise DelabError('register_prefix needs a name, as in @delab.register_prefix("opp")')
    prefix = name.lower().removesuffix("-") + "-"

    def decorate(part: Part) -> Part:
        if not (isinstance(part, type) and issubclass(part, Framework)):
            raise DelabError(f"the prefix {prefix} needs a class that derives from Framework")
        if not re.fullmatch(r"[a-z][a-z0-9_]*-", prefix):
            raise DelabError(f"the prefix {name!r} must be a letter, then letters, digits or _")
        if taken := sorted(each for each in _BUILT_IN if each.startswith(prefix)):
            raise DelabError(f"the prefix {prefix} is taken by the built-in {taken[0]}")
        _check_class(part)
        _claim(prefix, part)
        PREFIXES[prefix] = Affix((label or prefix.upper()).removesuffix("-") + "-", part)
        return part

    return decorate


def _is_taken(name: str) -> bool:
    """Whether it is a built-in id, or already means some method under a framework."""
    if name not in METHODS:
        with suppress(DelabError):
            return bool(resolve(name))
    return name in _BUILT_IN


def _check_class(part: type) -> None:
    if is_built_in(part):
        return
    if not hasattr(part, "__dataclass_fields__"):
        raise DelabError(f"{part.__name__} must be a dataclass: put @dataclass under @register")
    options = annotations_of(part)
    for option in options:
        if not hasattr(part, option):
            raise DelabError(f"option {option} of {part.__name__} needs a plain default value")
        if [each.lower() for each in options].count(option.lower()) > 1:
            raise DelabError(f"{part.__name__} has two options {option} that differ only in case")
    if not issubclass(part, Optimizer):
        _check_steps(part)
    CHECKS[part] = _checked


def _check_steps(part: type) -> None:
    """Each step must take the arguments of the one that it overrides, and be one that is called."""
    base = next(each for each in part.__mro__ if is_built_in(each))
    steps, used = sorted(step for step in _STEPS if hasattr(base, step)), names_used(part)
    for name, member in own_members(part).items():
        if name in steps and (inspect.isfunction(member) or not hasattr(member, "__get__")):
            arguments = list(inspect.signature(getattr(base, name)).parameters)
            try:
                inspect.signature(member).bind(*arguments)
            except TypeError:
                raise DelabError(
                    f"{name} of {part.__name__} is a step of {base.__name__}, and must be a method "
                    f"{name}({', '.join(arguments)})"
                ) from None
        unused = inspect.isfunction(member) and name not in used and not hasattr(base, name)
        if unused and get_close_matches(name, _STEPS, cutoff=0.8):
            logging.getLogger("delab").warning(
                "%s.%s is never called: the steps of %s are %s.",
                part.__name__, name, base.__name__, ", ".join(steps),
            )  # fmt: skip


def _checked(part: Any, name: str, method: Method, dim: int) -> Any:
    if isinstance(part, Optimizer):
        return CheckedSearch(part, name, method.build)
    monitor = Monitor(type(part), name, partial(check_repeatable, method, dim))
    if isinstance(part, Framework):
        return checked_framework.CheckedFramework(part, monitor)
    return checked_variant.checked_variant(part, monitor, alone=not method.frameworks)


def _claim(name: str, part: type) -> None:
    """An id has one class. A file that is loaded again, or a notebook, may redefine it."""
    if is_built_in(part):
        return
    module = sys.modules.get(part.__module__)
    holder, held = _OWNERS.get(name, (None, part))
    files = [Path(getattr(each, "__file__", "")).name for each in (holder, module)]
    known = name in METHODS or name in PREFIXES
    alive = known and all(files) and sys.modules.get(held.__module__) is holder
    if alive and (files[0], held.__qualname__) != (files[1], part.__qualname__):
        raise DelabError(
            f"method id {name!r} is registered twice: for {held.__name__} in {files[0]} and for "
            f"{part.__name__} in {files[1]}. Give one of them another id"
        )
    _OWNERS[name] = module, part
