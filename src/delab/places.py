"""Where a notebook finds its project and puts its files, whoever runs it."""

import os
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from delab.errors import DelabError
from delab.paths import shipped

if TYPE_CHECKING:
    import pandas as pd

# Set by `delab notebook`, so that no path of the machine becomes a parameter of the notebook.
PARAMS_VARIABLE, OUTPUT_VARIABLE = "DELAB_REPORT_PARAMS", "DELAB_REPORT_OUTPUT"


@dataclass
class InProcess:
    """Cells that delab runs itself, without a kernel. A `Study` then writes and shows nothing."""

    params: Path
    table: "pd.DataFrame | None" = None  # stands in for the stored runs
    partial: bool = False  # experiments that lack runs fail only when a cell asks for them
    studies: list[Any] = field(default_factory=list)  # those that the cells opened


IN_PROCESS: ContextVar[InProcess | None] = ContextVar("in_process", default=None)


def params_file() -> Path:
    """The project's params.yaml: the one that delab was given, or the nearest upwards."""
    context = IN_PROCESS.get()
    if given := context.params if context else os.environ.get(PARAMS_VARIABLE):
        return Path(given)
    for folder in (Path.cwd(), *Path.cwd().parents):
        if (folder / "params.yaml").exists():
            return folder / "params.yaml"
    raise DelabError(f"no params.yaml in {Path.cwd()} or above it")


def output_folder(usual: str | Path) -> Path:
    """`usual`, unless delab is building the report in a draft folder."""
    return Path(os.environ.get(OUTPUT_VARIABLE) or usual)


def project_file(root: Path, relative: str) -> Path | None:
    """A file of the project, or else delab's own, so that a new project needs no copy."""
    return next((p for p in (root / relative, shipped() / relative) if p.exists()), None)
