"""What params.yaml says of print: the page, and the names of options and problems."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from delab.errors import DelabError
from delab.studies.reading import each_value, number, one_of, record, scalar, text
from delab.studies.yaml_file import read_yaml


@dataclass(frozen=True)
class Page:
    """The text of a manuscript's page, in inches, the font of its figures, and the `names`."""

    column: float = 3.5
    width: float = 7.16
    height: float = 9.25
    font: str | None = None
    names: dict[str, str] = field(default_factory=dict)

    @property
    def two_columns(self) -> bool:
        return self.column < self.width


PAGES = {"ieee": Page(), "article": Page(4.77, 4.77, 7.6)}


def read_page(value: Any) -> Page:
    """A page's name, or its measures. A `width` without a `column` is a page of one column."""
    if isinstance(value, str):
        return PAGES[one_of(value.strip().lower(), PAGES, "page")]
    inches = partial(number, low=2, high=60)
    given = record(value, {"column": inches, "width": inches, "height": inches, "font": text})
    page = Page(**{"column": given.get("width", Page.column), **given})
    if page.column > page.width:
        raise DelabError(f"a column of {page.column:g} inches is wider than the page")
    return page


def read_words(value: Any) -> str:
    """A title or label. YAML reads some, such as 2024, as numbers."""
    if isinstance(value, list | dict):
        raise DelabError("expected a text; put it in quotes")
    return " ".join(text(str(scalar(value))).split())


def read_names(value: Any) -> dict[str, str]:
    return {key.lower(): name for key, name in each_value(value, read_words).items()}


@lru_cache(8)
def read_printing(file: Path, *version: int) -> Page:
    """Only `page` and `names`, of a file that is read again for each new `version` of it."""
    readers: dict[str, Any] = {"page": read_page, "names": read_names}
    if not re.search(rb"page|names", file.read_bytes().replace(b"\0", b"")):
        return Page()  # any DVC project has a params.yaml, and delab may be unable to read it
    try:
        params = read_yaml(file)
        ours = isinstance(params, dict) and "studies" in params
        given = record({key: params[key] for key in readers if ours and key in params}, readers)
    except ValueError as error:
        raise DelabError(f"{file.name}: {error}") from None
    return replace(given.get("page", Page()), names=given.get("names", {}))
