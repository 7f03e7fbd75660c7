"""The little that delab asks of git."""

import io
import subprocess
import zipfile
from contextlib import suppress
from pathlib import Path

from delab.errors import DelabError
from delab.paths import PACKAGE


def git(folder: Path, *arguments: str) -> bytes:
    try:
        done = subprocess.run(["git", *arguments], cwd=folder, capture_output=True, check=False)
    except FileNotFoundError:
        raise DelabError("this command needs git, which is not installed") from None
    if done.returncode:
        raise DelabError(f"git {arguments[0]}: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout


def commit_of(folder: Path) -> str:
    """The commit that is checked out; empty outside a repository."""
    with suppress(DelabError):
        return git(folder, "rev-parse", "--short=10", "HEAD").decode().strip()
    return ""


def in_repository(folder: Path) -> bool:
    return any((each / ".git").exists() for each in [folder.resolve(), *folder.resolve().parents])


def unpack(root: Path, revision: str, folder: Path) -> tuple[Path, Path]:
    """Write a revision's files, less runs and reports, into `folder`. Returns the places there of
    `root` and of the folder that holds delab, which is the present one if git does not track it."""
    top = Path(git(root, "rev-parse", "--show-toplevel").decode().strip()).resolve()
    bulky = [":(exclude,glob)**/data/runs/**", ":(exclude,glob)**/reports/**"]
    archive = git(top, "archive", "--format=zip", revision, "--", ".", *bulky)
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    package = folder / PACKAGE.relative_to(top) if PACKAGE.is_relative_to(top) else PACKAGE
    source = package.parent if (package / "__init__.py").exists() else PACKAGE.parent
    return folder / root.resolve().relative_to(top), source
