"""Reading YAML as people write it, with errors that name the place and the cause."""

import codecs
import difflib
import math
import reprlib
from collections.abc import Callable, Collection, Hashable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.error import MarkedYAMLError

MAX_BYTES = 1_000_000

Item = TypeVar("Item", bound=Hashable)

_MARKS = {  # UTF-32 first: its mark begins like that of UTF-16
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class PlacedError(ValueError):
    """A fault, and the keys that lead to it."""

    def __init__(self, place: str, cause: str) -> None:
        super().__init__(f"{place}: {cause}")
        self.place, self.cause = place, cause


@contextmanager
def under(key: str) -> Iterator[None]:
    """Put `key` before the place of any ValueError raised within."""
    try:
        yield
    except PlacedError as error:
        raise PlacedError(f"{key}.{error.place}", error.cause) from None
    except ValueError as error:
        raise PlacedError(key, str(error)) from None


def _decode(content: bytes) -> str:
    encoding = next((e for e, marks in _MARKS.items() if content.startswith(marks)), "utf-8-sig")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ValueError(f"line {line} is not valid text; save the file as UTF-8") from None
    if "\0" in text:
        raise ValueError("it looks like UTF-16 without a byte-order mark; save it as UTF-8")
    return text.replace("\N{NO-BREAK SPACE}", " ")  # comes with text pasted from a web page


def read_yaml(file: Path) -> Any:
    if file.stat().st_size > MAX_BYTES:
        raise ValueError(f"it is larger than the limit of {MAX_BYTES:,} bytes")
    text = _decode(file.read_bytes())
    try:
        return YAML(typ="safe", pure=True).load(text)
    except MarkedYAMLError as error:
        cause = str(error.problem).partition(" with value ")[0]
        if "'\\t'" in cause:
            cause = "found a tab; YAML is indented with spaces"
        elif "flow sequence" in str(error.context):
            cause += "; within [...], an id with options needs quotes: ['jade[np=50]']"
        raise ValueError(f"line {error.problem_mark.line + 1}: {cause}") from None
    except (YAMLError, RecursionError, TypeError) as error:
        raise ValueError(f"it is not valid YAML: {error}") from None


def one_of(value: Any, valid: Collection[Any], what: str) -> Any:
    """`value` if it is valid; otherwise an error with the nearest valid one."""
    if value in valid:
        return value
    names = [str(each) for each in valid]
    close = isinstance(value, str) and difflib.get_close_matches(value.lower(), names, 1, 0.5)
    hint = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(names)}"
    raise ValueError(f"unknown {what} {reprlib.repr(value)}; {hint}")


def _expected(what: str, value: Any) -> ValueError:
    found = "nothing" if value is None else reprlib.repr(value)
    return ValueError(f"expected {what}, found {found}")


def mapping(value: Any) -> dict[str, Any]:
    if value is None:
        return {}
    if not isinstance(value, dict):
        raise _expected("`key: value` pairs", value)
    return {str(key): item for key, item in value.items()}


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
            raise ValueError(f"{key!r} is missing or empty")
    return fields


def several(value: Any, read: Callable[[Any], Item], at_least: int = 1) -> tuple[Item, ...]:
    """A list without repeats. A single value counts as a list of one."""
    listed = value if isinstance(value, list) else [] if value is None else [value]
    if len(listed) < at_least:
        raise ValueError("expected at least one value")
    items: dict[Item, None] = {}
    for item in map(read, listed):
        if item in items:
            raise ValueError(f"{item!r} is listed twice")
        items[item] = None
    return tuple(items)


def scalar(value: Any) -> str | int | float | bool | None:
    if value is not None and not isinstance(value, str | int | float):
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


def whole(value: Any, low: int, high: int) -> int:
    with suppress(ValueError):
        if number(value, low, high).is_integer():
            return int(float(value))
    raise _expected(f"a whole number from {low:,} to {high:,}", value)
