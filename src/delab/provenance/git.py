"""The little that delab asks of git."""

import io
import subprocess
import zipfile
from contextlib import suppress
from pathlib import Path

from delab.paths import PACKAGE


def git(folder: Path, *arguments: str) -> bytes:
    try:
        done = subprocess.run(["git", *arguments], cwd=folder, capture_output=True, check=False)
    except FileNotFoundError:
        raise ValueError("this command needs git, which is not installed") from None
    if done.returncode:
        raise ValueError(f"git {arguments[0]}: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout


def commit_of(folder: Path) -> str:
    """The commit that is checked out; empty outside a repository."""
    with suppress(ValueError):
        return git(folder, "rev-parse", "--short=10", "HEAD").decode().strip()
    return ""


def in_repository(folder: Path) -> bool:
    return any((each / ".git").exists() for each in [folder.resolve(), *folder.resolve().parents])


def package_at(root: Path, revision: str, folder: Path) -> Path:
    """Unpack the revision's delab, and give the folder that holds it. That is the present one
    if the repository at `root` does not track delab."""
    top = Path(git(root, "rev-parse", "--show-toplevel").decode().strip()).resolve()
    if not PACKAGE.is_relative_to(top):
        return PACKAGE.parent
    path = PACKAGE.relative_to(top).as_posix()
    if not git(top, "ls-tree", revision, path):
        return PACKAGE.parent
    archive = git(top, "archive", "--format=zip", revision, path)
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    return (folder / path).parent
