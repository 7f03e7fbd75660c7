"""Reading values as people type them, with errors that name the place and the cause."""

import difflib
import math
import re
import reprlib
from collections.abc import Callable, Collection, Hashable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from delab.errors import DelabError
from delab.studies.yaml_file import DOTTED, NO_SEPARATORS, Dotted

Item = TypeVar("Item", bound=Hashable)

_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class PlacedError(DelabError):
    """A fault, and the keys that lead to it."""

    def __init__(self, place: str, cause: str) -> None:
        super().__init__(f"{place}: {cause}")
        self.place, self.cause = place, cause


@contextmanager
def under(key: str) -> Iterator[None]:
    """Put `key` before the place of any DelabError raised within."""
    try:
        yield
    except PlacedError as error:
        raise PlacedError(f"{key}.{error.place}", error.cause) from None
    except DelabError as error:
        raise PlacedError(key, str(error)) from None


def one_of(value: Any, valid: Collection[Any], what: str) -> Any:
    """`value` if it is valid; otherwise an error with the nearest valid one."""
    if value in valid:
        return value
    names = [str(each) for each in valid]
    close = isinstance(value, str) and difflib.get_close_matches(value.lower(), names, 1, 0.5)
    hint = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(names)}"
    raise DelabError(f"unknown {what} {reprlib.repr(value)}; {hint}")


def _expected(what: str, value: Any) -> DelabError:
    found = "nothing" if value is None else reprlib.repr(value)
    if isinstance(value, str) and re.search(r"\d[,.' ’\u202f] ?\d", value):
        found += f"; {NO_SEPARATORS}, and lists as in [10, 30]"
    return DelabError(f"expected {what}, found {found}")


def folded(key: str) -> str:
    return key.lower().replace(" ", "")


def mapping(value: Any) -> dict[str, Any]:
    """A section with nothing in it is empty."""
    if value is None:
        return {}
    if not isinstance(value, dict):
        raise _expected("`key: value` pairs", value)
    seen: dict[str, str] = {}
    for key in map(str, value):
        if folded(key) in seen:
            raise DelabError(f"{key!r} and {seen[folded(key)]!r} differ only in case or spaces")
        seen[folded(key)] = key
    return {str(key).strip(): item for key, item in value.items()}


def each_value(value: Any, read: Callable[[Any], Any]) -> dict[str, Any]:
    """A mapping with keys of the user's choice."""
    values = {}
    for key, item in mapping(value).items():
        with under(key):
            values[key] = read(item)
    return values


def record(value: Any, readers: dict[str, Callable[[Any], Any]], *required: str) -> dict[str, Any]:
    """A mapping with known keys, each value passed through its reader."""
    fields = {}
    for key, item in mapping(value).items():
        read = readers[one_of(key, readers, "key")]
        with under(key):
            fields[key] = read(item)
    for key in required:
        if not fields.get(key):
            raise DelabError(f"{key!r} is missing or empty")
    return fields


def several(value: Any, read: Callable[[Any], Item], at_least: int = 1) -> tuple[Item, ...]:
    """A list without repeats. A single value counts as a list of one."""
    listed = value if isinstance(value, list) else [] if value is None else [value]
    if len(listed) < at_least:
        raise DelabError("expected at least one value")
    items: dict[Item, None] = {}
    for item in map(read, listed):
        if item in items:
            raise DelabError(f"{item!r} is listed twice")
        items[item] = None
    return tuple(items)


def scalar(value: Any) -> str | int | float | bool:
    if value is None:
        raise DelabError("it has no value; give one, or remove it to keep the default")
    if not isinstance(value, str | int | float):
        raise _expected("a single number or word", value)
    return value


def text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise _expected("a name", value)
    return value.strip()


def flag(value: Any) -> bool:
    if not isinstance(value, bool | str) or str(value).lower() not in _FLAGS:
        raise _expected("true or false", value)
    return _FLAGS[str(value).lower()]


def number(value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    if isinstance(value, str | int | float) and not isinstance(value, bool):
        with suppress(ValueError, OverflowError):
            if low <= float(value) <= high:
                return float(value)
    raise _expected(f"a number from {low:g} to {high:g}", value)


def refuse_dotted(value: Any) -> None:
    """For what must be whole: there, 300.000 is hardly meant as 300."""
    typed = f"{value:.3f}" if isinstance(value, Dotted) else value
    if isinstance(typed, str) and DOTTED.fullmatch(typed.strip()):
        raise DelabError(
            f"{typed} is ambiguous; write {typed.replace('.', '')} or {float(typed):g}"
        )


def seconds(value: Any) -> float:
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+) ?(s|m|min|h)", str(value).lower())
    if not match or not 0 < float(match[1]) < 1e6:
        raise _expected("a time such as 90s, 20m or 1.5h", value)
    return float(match[1]) * {"s": 1, "m": 60, "h": 3600}[match[2][0]]


def whole(value: Any, low: int, high: int) -> int:
    refuse_dotted(value)
    with suppress(ValueError):
        if number(value, low, high).is_integer():
            return int(float(value))
    raise _expected(f"a whole number from {low:,} to {high:,}", value)
