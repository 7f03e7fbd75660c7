"""The page that tables and figures are laid out for, and the names that they print."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import floor

from delab.places import params_file
from delab.studies.printing import Page, read_printing

POINTS = 72.27  # of TeX, in an inch
_OPTIONS = r"\w+=[^\s,=\[\]]+(?:,\w+=[^\s,=\[\]]+)*"
_FIGURE_ROOM: ContextVar[tuple[float, float] | None] = ContextVar("room", default=None)


def current() -> Page:
    """That of the project's params.yaml."""
    try:
        file = params_file()
        found = file.stat()
    except (ValueError, OSError):  # the toolkit also works outside a project
        return Page()
    return read_printing(file, found.st_mtime_ns, found.st_size)


@contextmanager
def drawing_at(width: float, height: float) -> Iterator[None]:
    """Lay new figures out as for a page of these inches. Tables keep theirs."""
    token = _FIGURE_ROOM.set((width, height))
    try:
        yield
    finally:
        _FIGURE_ROOM.reset(token)


def figure_height() -> float:
    """The most that a figure and its caption may take."""
    return room[1] if (room := _FIGURE_ROOM.get()) else current().height


def figure_width(column: bool = False, page: Page | None = None) -> float:
    """A little less than the page or its column, whose measures journals round up."""
    if room := _FIGURE_ROOM.get():
        return room[0]
    page = page or current()
    return floor(9.9 * (page.column if column else page.width)) / 10


def in_words(name: str, page: Page | None = None) -> str:
    """An option or a problem as `names` in params.yaml has it, or else without underscores."""
    return (page or current()).names.get(name.lower()) or name.replace("_", " ")


def readable(text: str, page: Page | None = None) -> str:
    """With "jSO (archive rate = 0)" for "jSO[archive_rate=0]", and likewise for options alone.

    Labels keep their brackets in the data, where programs look them up, and lose them in print.
    """

    def spelled(options: str) -> str:
        pairs = (pair.split("=") for pair in options.split(","))
        return ", ".join(f"{in_words(key, page)} = {value}" for key, value in pairs)

    if "=" not in text:
        return text
    if re.fullmatch(_OPTIONS, text):
        return spelled(text)
    return re.sub(rf"(?<=\S)\[({_OPTIONS})\]", lambda found: f" ({spelled(found[1])})", text)
