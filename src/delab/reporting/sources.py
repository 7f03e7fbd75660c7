"""Find a study's notebook and read its cells."""

import difflib
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from delab.paths import shipped

NOT_STUDIES = {"extend", "summary"}  # delab's own notebooks of these names report on no one study


@dataclass(frozen=True)
class Cell:
    source: str
    tags: Sequence[str]
    place: str  # for a traceback

    def run(self, names: dict[str, Any]) -> None:
        """Less IPython's own lines, such as %matplotlib."""
        code = re.sub(r"(?m)^(%\w|!\w).*", "", self.source)
        try:
            exec(compile(code, self.place, "exec"), names)
        except (ValueError, OSError):  # bad input explains itself
            raise
        except Exception as error:
            raise ValueError(f"{self.place}: {type(error).__name__}: {error}") from error


def read_cells(path: Path) -> list[Cell]:
    """The code cells of a notebook."""
    try:
        return [
            Cell("".join(cell["source"]), cell["metadata"].get("tags", []), f"{path}, cell {i}")
            for i, cell in enumerate(json.loads(path.read_text("utf-8-sig"))["cells"], 1)
            if cell["cell_type"] == "code"
        ]
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(f"{path} is not a notebook: {error}") from None


def notebooks_of(study: str, root: Path) -> list[Path]:
    """Those that could report on a study, the first choice first."""
    places = [(root, study), (shipped(), study), (root, "study"), (shipped(), "study")]
    paths = [folder / "notebooks" / f"{name}.ipynb" for folder, name in places]
    return [path for path in paths if path.exists() and path.stem not in NOT_STUDIES]


def unknown(what: str, name: str, valid: Sequence[str]) -> ValueError:
    nearest = difflib.get_close_matches(name, valid, n=1, cutoff=0)
    hint = f"; the nearest is {nearest[0]!r}. Valid: {', '.join(valid)}" if nearest else ""
    return ValueError(f"unknown {what}: {name!r}{hint}")
