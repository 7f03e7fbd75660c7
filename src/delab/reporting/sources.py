"""Find a study's notebook and read its cells."""

import difflib
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from delab.errors import DelabError
from delab.paths import PACKAGE, shipped

NOT_STUDIES = {"extend", "summary"}  # delab's own notebooks of these names report on no one study
DECLARED = PACKAGE / "analysis" / "papers"  # where the first release had users declare their items


@dataclass(frozen=True)
class CodeCell:
    source: str
    tags: Sequence[str]
    place: str  # for a traceback

    def run(self, names: dict[str, Any]) -> None:
        """Less IPython's own lines, such as %matplotlib."""
        code = re.sub(r"(?m)^(%\w|!\w).*", "", self.source)
        try:
            exec(compile(code, self.place, "exec"), names)
        except (DelabError, OSError):  # bad input explains itself
            raise
        except Exception as error:
            raise DelabError(f"{self.place}: {type(error).__name__}: {error}") from error


def read_cells(path: Path) -> list[CodeCell]:
    try:
        return [
            CodeCell("".join(cell["source"]), cell["metadata"].get("tags", []), f"{path}, cell {i}")
            for i, cell in enumerate(json.loads(path.read_text("utf-8-sig"))["cells"], 1)
            if cell["cell_type"] == "code"
        ]
    except (ValueError, KeyError, TypeError) as error:
        raise DelabError(f"{path} is not a notebook: {error}") from None


def notebooks_of(study: str, root: Path) -> list[Path]:
    """Those that could report on a study, the first choice first."""
    own = [] if study in NOT_STUDIES else _named(study, root)
    if (DECLARED / f"{study}.py").exists() or (DECLARED / study / "__init__.py").exists():
        own.append(PACKAGE / "compat" / "declared.ipynb")
    return own + generic_notebooks(root)


def generic_notebooks(root: Path) -> list[Path]:
    """Those that report on any study: the project's copy of study.ipynb, and delab's own."""
    return _named("study", root)


def _named(name: str, root: Path) -> list[Path]:
    paths = [folder / "notebooks" / f"{name}.ipynb" for folder in (root, shipped())]
    return [path for path in paths if path.exists()]


def unknown(what: str, name: str, valid: Sequence[str]) -> DelabError:
    nearest = difflib.get_close_matches(name, valid, n=1, cutoff=0)
    hint = f"; the nearest is {nearest[0]!r}. Valid: {', '.join(valid)}" if nearest else ""
    return DelabError(f"unknown {what}: {name!r}{hint}")
