"""A new project: a starter, or delab's own studies, notebooks, pipeline and runs."""

import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from delab import __version__
from delab.errors import DelabError
from delab.files import write_atomically
from delab.git import in_repository
from delab.paths import shipped
from delab.store.folder import Store
from delab.studies.params import read_params
from delab.studies.project import Project, Scope

_SETTINGS = [".dvc/config", ".dvc/.gitignore", ".dvcignore", ".gitignore", ".gitattributes"]
_PAPERS = ["params.yaml", "dvc.yaml", "notebooks", "examples", "data/published", "data/runs"]
PARTS = [*_SETTINGS, *_PAPERS, "starter"]  # pyproject.toml puts the same into the wheel
_STARTER = {
    "params.yaml": "starter/params.yaml",
    "dvc.yaml": "starter/pipeline.yaml",  # under its own name, DVC would take it for part of ours
    "mine.py": "starter/mine.py",
    "notebooks/study.ipynb": "notebooks/study.ipynb",
}
Files = Iterator[tuple[str, bytes]]


def _copies(parts: list[str]) -> Files:
    for part in parts:
        path = shipped() / part
        for file in sorted(path.glob("[!._]*")) if path.is_dir() else [path]:
            content = file.read_bytes()
            if part == "dvc.yaml":  # the project has no source of delab to watch
                content = re.sub(rb"(?m)^ *- src/.*\n", b"", content)
            yield file.relative_to(shipped()).as_posix(), content


def _baselines() -> Files:
    """A store with the runs of the study `baselines` alone."""
    project = Project(shipped() / "params.yaml")
    index, cells = project.index(), project.cells(Scope(("baselines",), full=True))
    rows = {row for cell in cells for batch in index.batches(cell) for row in batch.rows}
    with TemporaryDirectory() as folder:
        store = Store(Path(folder))
        store.write(index.runs.take(sorted(rows)) if rows else index.runs[:0])
        store.add_equivalences(project.store.equivalences())
        for file in sorted(store.folder.glob("[!.]*")):
            yield f"data/runs/{file.name}", file.read_bytes()


def _uncollected(params: Path, folder: Path) -> Files:
    """`dvc repro --dry` fails on a file that a stage depends on and no earlier one has yet made."""
    for study in read_params(params).studies:
        if not (folder / (name := f"data/inputs/{study}.txt")).exists():
            yield name, b"not collected yet\n"


def _files(folder: Path, starter: bool) -> Files:
    yield from _copies(_SETTINGS)
    if starter:
        yield from ((name, (shipped() / source).read_bytes()) for name, source in _STARTER.items())
    yield from _baselines() if starter else _copies(_PAPERS)
    yield from _uncollected(shipped() / ("starter" if starter else "") / "params.yaml", folder)


def lay_out(folder: Path, starter: bool = False) -> tuple[list[str], list[str]]:
    """The files that were written, and the user's own that stand in the place of others."""
    if folder.exists() and not folder.is_dir():
        raise DelabError(f"{folder} is a file; name a folder")
    folder.mkdir(parents=True, exist_ok=True)
    files = dict(_files(folder, starter)) | {".delab-version": f"{__version__}\n".encode()}
    if not in_repository(folder):
        files[".dvc/config.local"] = b"[core]\n    no_scm = true\n"
    written, kept = [], []
    for name, content in files.items():
        file = folder / name
        if not (file.exists() or file.is_symlink()):
            write_atomically(file, content)
            written.append(name)
        elif not file.is_file() or file.read_bytes() != content:
            kept.append(name)
    return written, kept
