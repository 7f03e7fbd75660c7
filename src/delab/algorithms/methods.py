"""Method ids: from "acm-edev[ft_init=30]" to an optimiser."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from delab.algorithms.catalogue import METHODS, PREFIXES
from delab.algorithms.method import Method
from delab.algorithms.options import TimesD, Value, checked, nearest, parse, times_d
from delab.algorithms.variant import Variant
from delab.errors import DelabError


def method_ids() -> list[str]:
    """Every id that needs no prefix."""
    return sorted(METHODS)


def prefixes() -> list[str]:
    return list(PREFIXES)


def split_id(text: str) -> tuple[str, dict[str, Value]]:
    """The name and the bracketed options of an id."""
    match = re.fullmatch(r"([^\[\]]+)(?:\[([^\[\]]*)\])?", str(text).strip())
    if not match:
        raise DelabError(f"method {text!r} is not of the form name or name[option=value,...]")
    options: dict[str, Value] = {}
    for pair in filter(str.strip, (match[2] or "").split(",")):
        key, equals, value = (piece.strip() for piece in pair.partition("="))
        if not equals:
            raise DelabError(f"option {key!r} of {text!r} has no value: write {key}=...")
        if key.lower() in options:
            raise DelabError(f"option {key!r} occurs twice in {text!r}")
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
            raise DelabError(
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
        return METHODS[name]
    prefix = next((prefix for prefix in PREFIXES if name.startswith(prefix)), None)
    if prefix is None:
        candidates = known + [prefix + other for prefix in PREFIXES for other in known]
        raise DelabError(f"unknown method {name!r}{nearest(name, candidates)}")

    host, framework = _stacked(name.removeprefix(prefix)), PREFIXES[prefix]
    if not issubclass(host.core, Variant):
        raise DelabError(
            f"{name} cannot work: {prefix} acts on a DE generation in which each trial competes "
            f"for its target's place, and {host.base} does not have such a generation"
        )
    for other in host.frameworks:
        if other.stage == framework.stage:
            raise DelabError(
                f"{name} cannot work: {host.name} already has {other.__name__}, "
                f"which takes the same step as {prefix}"
            )
    taken = {option.lower() for option in host.annotations}
    if clash := sorted(taken & set(host.options_of(framework))):
        raise DelabError(
            f"{name} cannot work: {host.name} and {prefix} both have an option {clash[0]!r}. "
            f"Rename the one in {host.core.__name__}"
        )
    frameworks = tuple(sorted((*host.frameworks, framework), key=lambda part: part.stage))
    return replace(host, name=name, label=prefix.upper() + host.label, frameworks=frameworks)
