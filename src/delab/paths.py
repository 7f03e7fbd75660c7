"""Where delab keeps what it downloads and compiles."""

import atexit
import os
import shutil
import stat
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

PACKAGE = Path(__file__).resolve().parent


def checkout() -> Path | None:
    """The repository that this package runs from, or None when it is installed elsewhere."""
    root = PACKAGE.parents[1]
    return root if PACKAGE.parent.name == "src" and (root / "pyproject.toml").exists() else None


def shipped() -> Path:
    """The folder with delab's own notebooks, params.yaml and data."""
    return checkout() or PACKAGE / "shipped"


def cache_dir() -> Path:
    """A writable folder for compiled kernels and the like. Deleting it costs only time."""
    numbas = os.environ.get("NUMBA_CACHE_DIR")
    for folder in (_usual_cache(), numbas and Path(numbas, "delab")):
        if folder and is_writable(folder):
            return folder
    try:
        return _private_folder(Path(tempfile.gettempdir()))
    except OSError:
        raise OSError("delab finds no folder to write to; name one in DELAB_CACHE_DIR") from None


def cec_dir() -> Path:
    """The CEC shift vectors and matrices."""
    if chosen := os.environ.get("DELAB_CEC_DIR"):
        return Path(chosen)
    root = checkout()
    parent = root / "data" if root else _usual_cache()
    with suppress(OSError):
        if parent and (any((parent / "cec").glob("*.npz")) or is_writable(parent / "cec")):
            return parent / "cec"
    return cache_dir() / "cec"


def is_writable(folder: Path) -> bool:
    """Makes the folder and tries it, since permissions do not tell of a read-only disk."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _usual_cache() -> Path | None:
    if chosen := os.environ.get("DELAB_CACHE_DIR"):
        return Path(chosen)
    with suppress(RuntimeError):
        if (folder := user_cache_path("delab")).is_absolute():  # not for a user without a home
            return folder
    return None


@cache
def _private_folder(temporary: Path) -> Path:
    """What is cached gets executed, so nobody else may be able to write there."""
    if hasattr(os, "getuid"):
        folder = temporary / f"delab-{os.getuid()}"
        with suppress(OSError):
            folder.mkdir(mode=0o700, exist_ok=True)
            found = folder.lstat()
            is_private = stat.S_ISDIR(found.st_mode) and not found.st_mode & 0o077
            if is_private and found.st_uid == os.getuid() and is_writable(folder):
                return folder
    folder = Path(tempfile.mkdtemp(prefix="delab-", dir=temporary))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
