"""Studies, the run store, and the runner that fills the one from the other."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from delab.experiments.tidy import load_runs

__all__ = ["load_runs"]


def __getattr__(name: str) -> Any:
    # Workers import this package too, and should not pay for pandas.
    if name == "load_runs":
        from delab.experiments.tidy import load_runs

        return load_runs
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
