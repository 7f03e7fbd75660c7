"""The little that delab asks of git."""

import subprocess
from contextlib import suppress
from pathlib import Path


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
