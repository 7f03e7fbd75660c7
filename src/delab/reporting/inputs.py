"""A file for each study that lists what its report is made from, for DVC to depend on.

dvc.yaml cannot name a study's notebook, since most of a user's studies have none of their own.
"""

import hashlib
import re
from pathlib import Path

from delab.files import write_atomically
from delab.paths import PACKAGE
from delab.reporting.sources import notebooks_of, read_cells
from delab.studies.loading import tidy_file
from delab.studies.project import Project

_ENGINE = ("algorithms", "compiled", "problems", "optimize")


def _digest(files: list[Path]) -> str:
    """Line ends do not count, so that it is the same in every clone."""
    contents = (file.read_bytes().replace(b"\r\n", b"\n") for file in sorted(files))
    return hashlib.sha256(b"\0".join(contents)).hexdigest()[:16]


def _inputs(study: str, project: Project) -> dict[str, str]:
    notebooks = notebooks_of(study, project.root)
    used = notebooks[:1] + [each for each in notebooks if each.stem == "study"][:1]
    code = "\n".join(cell.source for notebook in used for cell in read_cells(notebook))
    beside = [
        file
        for file in (project.root / "notebooks").rglob("*")
        if file.is_file() and (file.suffix != ".ipynb" or file.name in code)
        if not re.search(r"(^|/)(\.|__pycache__)", file.relative_to(project.root).as_posix())
    ]
    opened = re.findall(r"""(?:Study|load_runs)\(\s*["']([\w-]+)""", code)
    studies = [name for name in project.params.studies if name == study or name in opened]
    found = {f"runs of {name}": _digest([tidy_file(project.root, name)]) for name in studies}
    found["notebooks"] = _digest([*used, *beside])
    # A notebook that reaches beyond the analysis may make runs of its own.
    code += "".join(file.read_text("utf-8", "replace") for file in beside if file.suffix == ".py")
    if re.search(r"\b(from|import) +delab\b(?!\.analysis| import DelabError\n)", code):
        found["engine"] = _digest([f for name in _ENGINE for f in (PACKAGE / name).rglob("*.py")])
        found["plugins"] = project.fingerprint[:16]
    return found


def write_inputs(project: Project) -> None:
    """To data/inputs, once every study's runs are collected."""
    (project.root / "build" / "done").mkdir(parents=True, exist_ok=True)  # for dvc.yaml's marks
    for study in project.params.studies:
        text = "".join(f"{name}: {value}\n" for name, value in _inputs(study, project).items())
        write_atomically(project.root / "data" / "inputs" / f"{study}.txt", text.encode())
