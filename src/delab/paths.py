"""Where delab keeps what it downloads and compiles."""

import os
from pathlib import Path

from platformdirs import user_cache_path

PACKAGE = Path(__file__).resolve().parent


def checkout() -> Path | None:
    """The repository that this package runs from, or None when it is installed elsewhere."""
    root = PACKAGE.parents[1]
    return root if PACKAGE.parent.name == "src" and (root / "pyproject.toml").exists() else None


def cache_dir() -> Path:
    """Compiled kernels and the like. Deleting it costs only time."""
    return Path(os.environ.get("DELAB_CACHE_DIR") or user_cache_path("delab"))


def cec_dir() -> Path:
    """The CEC shift vectors and matrices."""
    if chosen := os.environ.get("DELAB_CEC_DIR"):
        return Path(chosen)
    root = checkout()
    return root / "data" / "cec" if root else cache_dir() / "cec"
