"""A new project: delab's own studies, notebooks, pipeline and runs, to build on."""

import re
from collections.abc import Iterator
from pathlib import Path

from delab import __version__
from delab.errors import DelabError
from delab.files import write_atomically
from delab.git import in_repository
from delab.paths import shipped

# pyproject.toml puts the same into the wheel.
PARTS = ["params.yaml", "dvc.yaml", ".dvc/config", ".dvc/.gitignore", ".dvcignore", ".gitignore"]
PARTS += [".gitattributes", "notebooks", "examples", "data/published", "data/runs"]


def _files() -> Iterator[tuple[str, bytes]]:
    for part in PARTS:
        path = shipped() / part
        for file in sorted(path.glob("[!._]*")) if path.is_dir() else [path]:
            content = file.read_bytes()
            if part == "dvc.yaml":  # the project has no source of delab to watch
                content = re.sub(rb"(?m)^ *- src/.*\n", b"", content)
            yield file.relative_to(shipped()).as_posix(), content


def lay_out(folder: Path) -> tuple[list[str], list[str]]:
    """The files that were written, and the user's own that stand in the place of others."""
    if folder.exists() and not folder.is_dir():
        raise DelabError(f"{folder} is a file; name a folder")
    folder.mkdir(parents=True, exist_ok=True)
    files = dict(_files()) | {".delab-version": f"{__version__}\n".encode()}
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
