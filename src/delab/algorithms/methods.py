"""Method ids: from "acm-edev[ft_init=30]" to an optimiser."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from delab.algorithms.catalogue import BUILT_IN, METHODS, PREFIXES, SUFFIXES, Affix
from delab.algorithms.method import Method
from delab.algorithms.options import TimesD, Value, checked, nearest, parse, times_d
from delab.algorithms.variant import Framework, Variant, is_built_in
from delab.algorithms.variants.edev import EDEV
from delab.errors import DelabError


def method_ids() -> list[str]:
    """Every id that needs no prefix, with the suffixes as the studies use them."""
    plain = [name for name, method in METHODS.items() if method.base == name]
    return sorted([*plain, *(f"jso{suffix}" for suffix in SUFFIXES), "l-shade+cov"])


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
    if not issubclass(method.core, EDEV):
        return replace(method, options=options)
    members = _members(str(options.get("members", method.core.members)))
    options["members"] = "+".join(member.name for member in members)
    return replace(method, options=options, members=members)


def _members(text: str) -> tuple[Method, ...]:
    """The variants that "jade+code" names. An id may itself hold a +."""
    words, members = [word.strip() for word in text.lower().split("+")], {}
    while words:
        ends = range(len(words), 1, -1)
        end = next((k for k in ends if "+".join(words[:k]) in METHODS), 1)
        name, words = "+".join(words[:end]), words[end:]
        try:
            member = _stacked(name)
        except DelabError as error:
            raise DelabError(f"members={text} must be ids joined by +: {error}") from None
        if not issubclass(member.core, Variant) or issubclass(member.core, EDEV):
            raise DelabError(f"{name} cannot be a member, which must be a DE variant and no EDEV")
        if member.frameworks:
            raise DelabError(
                f"{name} cannot be a member, as it has a framework. Put a prefix on the whole "
                "ensemble, as in co-edev"
            )
        if is_built_in(member.core) and member is not BUILT_IN.get(name):  # no run has its options
            raise DelabError(f"to be a member, {name} needs a class of its own: write a subclass")
        if name in members:
            raise DelabError(f"members={text} names {name} twice")
        members[name] = resolve(name)
    if len(members) < 2:
        raise DelabError(f"members must be two or more ids joined by +, not {text!r}")
    return tuple(members.values())


def _suited(method: Method) -> dict[str, Value]:
    suited = (part.suited_to(method.core) for part in method.frameworks)
    return {option: value for options in suited for option, value in options.items()}


def _stacked(name: str) -> Method:
    if name in METHODS:
        return METHODS[name]
    for prefix in sorted(PREFIXES, key=len, reverse=True):
        if name.startswith(prefix):
            host, affix = _stacked(name.removeprefix(prefix)), PREFIXES[prefix]
            return replace(_under(host, name, prefix, affix), label=affix.label + host.label)
    for suffix, affix in SUFFIXES.items():
        if name.endswith(suffix):
            host = _stacked(name.removesuffix(suffix))
            method = _under(host, name, suffix, affix)
            return replace(method, base=name, label=host.label + affix.label)
    known = method_ids()
    candidates = known + [prefix + other for prefix in PREFIXES for other in known]
    raise DelabError(f"unknown method {name!r}{nearest(name, candidates)}")


def _under(host: Method, name: str, spelled: str, affix: Affix) -> Method:
    framework = affix.framework
    if not issubclass(host.core, Variant):
        raise DelabError(
            f"{name} cannot work: {spelled} acts on a DE generation in which each trial competes "
            f"for its target's place, and {host.base} does not have such a generation"
        )
    for other in host.frameworks:
        if other is framework or other.stage == framework.stage != Framework.stage:
            raise DelabError(
                f"{name} cannot work: {host.name} already has {other.__name__}, "
                f"which takes the same step as {spelled}"
            )
    taken = {option.lower() for option in host.annotations}
    if clash := sorted(taken & {option.lower() for option in host.options_of(framework)}):
        parts = (host.core, *host.frameworks, framework)
        own = [part.__name__ for part in parts if not is_built_in(part)]
        raise DelabError(
            f"{name} cannot work: {host.name} and {spelled} both have an option {clash[0]!r}"
            + (f". Rename the one in {' or '.join(own)}" if own else "")
        )
    frameworks = sorted((*host.frameworks, framework), key=lambda part: (part.stage, part.__name__))
    return replace(host, name=name, frameworks=tuple(frameworks))
