"""Differential evolution: exact CEC benchmarks, faithful algorithms, reproducible studies.

These names are the library's public interface. Everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from delab.algorithms.loop import Optimizer
    from delab.algorithms.variant import Plan, Variant
    from delab.errors import DelabError
    from delab.exchange.results import read_results
    from delab.execution.experiment import run_experiment
    from delab.optimize import minimize
    from delab.plugins.problems import register_problem
    from delab.plugins.registration import register, register_prefix
    from delab.problems import problem
    from delab.studies.loading import load_runs

__version__ = "0.3.0"

__all__ = [
    "DelabError",
    "Optimizer",
    "Plan",
    "Variant",
    "load_runs",
    "minimize",
    "problem",
    "read_results",
    "register",
    "register_prefix",
    "register_problem",
    "run_experiment",
]

# Imported on first use, so that the command line starts at once and `minimize` needs no pandas.
_HOMES = {
    "DelabError": "errors",
    "Optimizer": "algorithms.loop",
    "Plan": "algorithms.variant",
    "Variant": "algorithms.variant",
    "load_runs": "studies.loading",
    "minimize": "optimize",
    "problem": "problems",
    "read_results": "exchange.results",
    "register": "plugins.registration",
    "register_prefix": "plugins.registration",
    "register_problem": "plugins.problems",
    "run_experiment": "execution.experiment",
}

# Modules of the releases that have moved, such as delab.jit.
__path__.append(f"{__path__[0]}/compat/moved/delab")


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'delab' has no attribute {name!r}")
    return getattr(import_module(f"delab.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
