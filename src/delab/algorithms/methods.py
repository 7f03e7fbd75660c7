"""Method ids: from "acm-edev[ft_init=30]" to an optimiser."""

import pkgutil
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from delab.algorithms.foreign import as_class
from delab.algorithms.loop import Optimizer
from delab.algorithms.method import Method
from delab.algorithms.options import TimesD, Value, annotations_of, checked, nearest, parse, times_d
from delab.algorithms.variant import Framework, Variant, is_built_in

Part = TypeVar("Part", bound=Callable[..., Any])


_METHODS: dict[str, Method] = {}
_PREFIXES: dict[str, type[Framework]] = {}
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
        _check_registration(name, part)
        if issubclass(part, Framework):
            _PREFIXES[name] = part
        else:
            _METHODS[name] = Method(
                name, name, label or name.upper(), reconstruction, part, tuple(frameworks), options
            )
        return given

    return decorate


def _check_registration(name: str, part: type) -> None:
    if not hasattr(part, "__dataclass_fields__"):
        raise ValueError(f"{part.__name__} must be a dataclass: put @dataclass under @register")
    if is_built_in(part):
        return
    _import_built_ins()
    if not re.fullmatch(r"[a-z][a-z0-9/_.+-]*", name):
        raise ValueError(f"method id {name!r} must be a letter, then letters, digits or / _ . + -")
    if name.startswith(tuple(_PREFIXES)) or (name in _METHODS and is_built_in(_METHODS[name].core)):
        raise ValueError(f"method id {name!r} is taken by a built-in method or prefix")
    options = annotations_of(part)
    if not issubclass(part, Variant | Optimizer):
        raise ValueError(f"{part.__name__} must derive from delab.Variant or delab.Optimizer")
    if issubclass(part, Variant) and "np" not in options:
        raise ValueError(f"{part.__name__} needs a population size, such as `np: int = 50`")
    for option in options:
        if not hasattr(part, option):
            raise ValueError(f"option {option} of {part.__name__} needs a plain default value")
        if [each.lower() for each in options].count(option.lower()) > 1:
            raise ValueError(f"{part.__name__} has two options {option} that differ only in case")
    _claim(name, part)


def _claim(name: str, part: type) -> None:
    """An id has one class. A file that is loaded again, or a notebook, may redefine it."""
    module = sys.modules.get(part.__module__)
    holder, held = _OWNERS.get(name, (None, part))
    files = [Path(getattr(each, "__file__", "")).name for each in (holder, module)]
    alive = name in _METHODS and all(files) and sys.modules.get(held.__module__) is holder
    if alive and (files[0], held.__qualname__) != (files[1], part.__qualname__):
        raise ValueError(
            f"method id {name!r} is registered twice: for {held.__name__} in {files[0]} and for "
            f"{part.__name__} in {files[1]}. Give one of them another id"
        )
    _OWNERS[name] = module, part


@cache
def _import_built_ins() -> None:
    for folder in ("variants", "frameworks", "comparators"):
        package = import_module(f"delab.algorithms.{folder}")
        for module in pkgutil.iter_modules(package.__path__):
            import_module(f"{package.__name__}.{module.name}")


def method_ids() -> list[str]:
    """Every id that needs no prefix."""
    _import_built_ins()
    return sorted(_METHODS)


def prefixes() -> list[str]:
    _import_built_ins()
    return list(_PREFIXES)


def split_id(text: str) -> tuple[str, dict[str, Value]]:
    """The name and the bracketed options of an id."""
    match = re.fullmatch(r"([^\[\]]+)(?:\[([^\[\]]*)\])?", str(text).strip())
    if not match:
        raise ValueError(f"method {text!r} is not of the form name or name[option=value,...]")
    options: dict[str, Value] = {}
    for pair in filter(str.strip, (match[2] or "").split(",")):
        key, equals, value = (piece.strip() for piece in pair.partition("="))
        if not equals:
            raise ValueError(f"option {key!r} of {text!r} has no value: write {key}=...")
        if key.lower() in options:
            raise ValueError(f"option {key!r} occurs twice in {text!r}")
        options[key.lower()] = parse(value)
    return match[1].strip().lower(), options


def resolve(text: str, defaults: Mapping[str, Any] | None = None) -> Method:
    """The method that an id names. Options in its brackets override `defaults`."""
    name, bracketed = split_id(text)
    method = _stacked(name)
    annotations = method.annotations
    fields = {option.lower(): option for option in annotations}
    layers = [_suited(method), method.options, defaults or {}, bracketed]
    chosen = {option.lower(): value for layer in layers for option, value in layer.items()}
    options: dict[str, Value | TimesD] = {}
    for option, value in chosen.items():
        if option not in fields:
            raise ValueError(
                f"{name} has no option {option!r}{nearest(option, annotations)} "
                f"Its options are {', '.join(annotations)}."
            )
        field = fields[option]
        kind = annotations[field]
        options[field] = times_d(value, kind) or checked(field, value, kind)
    return replace(method, options=options)


def _suited(method: Method) -> dict[str, Value]:
    suited = (part.suited_to(method.core) for part in method.frameworks)
    return {option: value for options in suited for option, value in options.items()}


def _stacked(name: str) -> Method:
    known = method_ids()
    if name in known:
        return _METHODS[name]
    prefix = next((prefix for prefix in _PREFIXES if name.startswith(prefix)), None)
    if prefix is None:
        candidates = known + [prefix + other for prefix in _PREFIXES for other in known]
        raise ValueError(f"unknown method {name!r}{nearest(name, candidates)}")

    host, framework = _stacked(name.removeprefix(prefix)), _PREFIXES[prefix]
    if not issubclass(host.core, Variant):
        raise ValueError(
            f"{name} cannot work: {prefix} acts on a DE generation in which each trial competes "
            f"for its target's place, and {host.base} does not have such a generation"
        )
    for other in host.frameworks:
        if other.stage == framework.stage:
            raise ValueError(
                f"{name} cannot work: {host.name} already has {other.__name__}, "
                f"which takes the same step as {prefix}"
            )
    taken = {option.lower() for option in host.annotations}
    if clash := sorted(taken & set(host.options_of(framework))):
        raise ValueError(
            f"{name} cannot work: {host.name} and {prefix} both have an option {clash[0]!r}. "
            f"Rename the one in {host.core.__name__}"
        )
    frameworks = tuple(sorted((*host.frameworks, framework), key=lambda part: part.stage))
    return replace(host, name=name, label=prefix.upper() + host.label, frameworks=frameworks)
