"""An algorithm's options: its dataclass fields, checked against their annotations."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from difflib import get_close_matches
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin, get_type_hints

Value = bool | int | float | str


@dataclass(frozen=True)
class Between:
    low: float
    high: float = math.inf

    def __str__(self) -> str:
        if self.high == math.inf:
            return f"of at least {self.low:g}"
        return f"from {self.low:g} to {self.high:g}"


Share = Annotated[float, Between(0, 1)]
Scale = Annotated[float, Between(0, 1e6)]
Count = Annotated[int, Between(1, 1e6)]


def by_dim(rule: Callable[[int], Value]) -> Any:
    """A default that depends on the dimension: `np: Count = by_dim(lambda D: 18 * D)`."""
    return rule


@cache
def annotations_of(part: type) -> dict[str, Any]:
    hints = get_type_hints(part, include_extras=True)
    return {field.name: hints[field.name] for field in fields(part) if field.init}


def defaults_of(part: type, dim: int) -> dict[str, Value]:
    defaults = {name: getattr(part, name) for name in annotations_of(part)}
    return {name: value(dim) if callable(value) else value for name, value in defaults.items()}


def parse(text: str) -> Value:
    """The value that a piece of text spells."""
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    for number in (int, float):
        try:
            return number(text)
        except ValueError:
            continue
    return text


def checked(name: str, value: Any, annotation: Any) -> Value:
    """The value as the type that its annotation asks for, or an error that says what is valid."""
    limits = None
    if get_origin(annotation) is Annotated:
        annotation, limits = get_args(annotation)
    if annotation is str:
        return str(value)
    given = parse(value.strip()) if isinstance(value, str) else value
    if get_origin(annotation) is Literal:
        choices = [str(choice) for choice in get_args(annotation)]
        if str(given).lower() not in choices:
            raise ValueError(f"option {name} must be one of {', '.join(choices)}, not {value!r}")
        return parse(str(given).lower())
    if annotation is bool:
        if not isinstance(given, bool):
            raise ValueError(f"option {name} must be true or false, not {value!r}")
        return given
    if annotation not in (int, float):
        raise ValueError(f"option {name} must be annotated as int, float, bool, str or Literal")
    if (
        isinstance(given, bool)
        or not isinstance(given, int | float)
        or not abs(given) < 1e300
        or annotation(given) != given
        or (limits and not limits.low <= given <= limits.high)
    ):
        kind = "a whole number" if annotation is int else "a number"
        wanted = f"{kind} {limits}" if limits else kind
        raise ValueError(f"option {name} must be {wanted}, not {value!r}")
    return annotation(given)


def nearest(name: str, valid: Iterable[str]) -> str:
    """The end of a message about an unknown name."""
    return "".join(f"; did you mean {n!r}?" for n in get_close_matches(name, list(valid), 1, 0))
