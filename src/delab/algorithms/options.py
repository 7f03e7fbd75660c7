"""An algorithm's options: its dataclass fields, checked against their annotations."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from difflib import get_close_matches
from functools import cache
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin, get_type_hints

from delab.errors import DelabError

Value = bool | int | float | str

# What SciPy and the papers call them.
_SYNONYMS = {"popsize": "np", "pop_size": "np", "population": "np", "population_size": "np"}
_SYNONYMS |= {"n": "np", "mutation": "f", "recombination": "cr"}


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
ArchiveRate = Annotated[float, Between(0, 10)]  # an archive's capacity, as a multiple of np
Operators = Literal["authors", "textbook"]  # an algorithm's own program, or its usual description


class TimesD(NamedTuple):
    """A multiple of the dimension."""

    factor: float


def times_d(value: Any, annotation: Any) -> TimesD | None:
    """What `D`, `5*D`, `5D` or `D*5` spells, for an option that is a number."""
    kind = get_args(annotation)[0] if get_origin(annotation) is Annotated else annotation
    factor = r"(\d+\.?\d*|\.\d+)"
    pattern = rf"(?:{factor}[*x×·]?)?d|d[*x×·]{factor}"
    found = kind in (int, float) and re.fullmatch(pattern, str(value).lower().replace(" ", ""))
    return TimesD(float(found[1] or found[2] or 1)) if found else None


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
            raise DelabError(f"option {name} must be one of {', '.join(choices)}, not {value!r}")
        return parse(str(given).lower())
    if annotation is bool:
        if not isinstance(given, bool):
            meant = {"yes": "true", "on": "true", "no": "false", "off": "false"}.get(
                str(value).lower()
            )
            hint = f"; write {name}: {meant}" if meant else ""
            raise DelabError(f"option {name} must be true or false, not {value!r}{hint}")
        return given
    if annotation not in (int, float):
        raise DelabError(f"option {name} must be annotated as int, float, bool, str or Literal")
    if (
        isinstance(given, bool)
        or not isinstance(given, int | float)
        or not abs(given) < 1e300
        or annotation(given) != given
        or (limits and not limits.low <= given <= limits.high)
    ):
        kind = "a whole number" if annotation is int else "a number"
        wanted = f"{kind} {limits}" if limits else kind
        raise DelabError(f"option {name} must be {wanted}, not {value!r}")
    return annotation(given)


def nearest(name: str, valid: Iterable[str]) -> str:
    """The end of a message about an unknown name."""
    if (meant := _SYNONYMS.get(name)) in (valid := list(valid)):
        counts = " It counts individuals: SciPy's popsize=15 is np=15*D." * (meant == "np")
        return f"; did you mean {meant!r}?{counts}"
    return "".join(f"; did you mean {n!r}?" for n in get_close_matches(name, valid, 1, 0))
