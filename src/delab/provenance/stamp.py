"""What a run is stamped with: which method it is, and which code made it."""

from dataclasses import replace
from functools import cache

from delab.algorithms.method import Method
from delab.algorithms.methods import resolve
from delab.algorithms.variant import is_built_in
from delab.problems import SUITES, suite
from delab.problems.own import registered
from delab.provenance.digest import Code, Name
from delab.store.cell import Stamp

# What builds, seeds and measures any run. The rest of `Method` only chooses parts and options,
# and the identity records that choice.
EVERY_RUN = (("delab.store.measure", "measure"), ("delab.algorithms.method", "Method.build"))

# What the store calls each of our classes, by an id that has it as its last part. These names
# never change, whatever a class comes to be called.
# fmt: off
_STORED_NAMES = {
    "de/rand/1/bin": "DE", "jade": "JADE", "jde": "JDE", "sade": "SaDE", "code": "CoDE",
    "epsde": "EPSDE", "shade": "SHADE", "mpede": "MPEDE", "edev": "EDEV", "l-shade": "LSHADE",
    "jso": "JSO", "aepd-jade": "AEPDJADE", "clpso": "CLPSO", "cma-es": "CMAES", "gl-25": "GL25",
    "dcma-ea": "DCMAEA", "de-vns": "DEVNS", "rank-jde": "RankJDE", "saepsde": "SaEPSDE",
    "sansde": "SaNSDE", "sinde": "SinDE", "cpi-jade": "CPI", "ep-jade": "EvolutionPath",
    "cm-jade": "CauchyMutation", "acm-jade": "AdvancedCauchyMutation",
    "cojade": "CovarianceLearning", "jade/eig": "EigenvectorCrossover", "l-srtde": "LSRTDE",
    "jso+cov": "PhasedCovariance", "jso+cpi": "PhasedCPI", "jso+ep": "PhasedPath",
    "jso+acm": "PhasedCauchy",
}
# fmt: on


@cache
def stored_names() -> dict[type, str]:
    methods = {name: resolve(method) for method, name in _STORED_NAMES.items()}
    names = {(m.core, *m.frameworks)[-1]: name for name, m in methods.items()}
    return names | {resolve("cobide").core: "BimodalDE"}


def identity(method: Method, dim: int) -> str:
    """Text that is equal for equal configurations, however their ids were spelled.

    The classes' defaults belong to the code and are left out, so a new option renames nothing.
    """
    defaults = method.defaults(dim)
    changed = [f"{k}={v}" for k, v in sorted(method.settings(dim).items()) if v != defaults[k]]
    names = [stored_names().get(part, part.__name__) for part in (method.core, *method.frameworks)]
    owner = "" if is_built_in(method.core) else f"{method.base}:"
    return f"{owner}{'+'.join(names)}[{','.join(changed)}]"


def former_identity(method: Method, dim: int) -> str:
    """What its id meant before a framework had a default of its own for this host, if anything."""
    suited = [option for part in method.frameworks for option in part.suited_to(method.core)]
    options = {name: value for name, value in method.options.items() if name not in suited}
    return identity(replace(method, options=options), dim) if suited else ""


def root_of(part: type) -> Name:
    return part.__module__, part.__qualname__


def method_roots(method: Method) -> tuple[Name, ...]:
    return (*EVERY_RUN, *map(root_of, method.parts))


def suite_roots(name: str) -> tuple[Name, ...]:
    return ((suite(name).module, "SUITE"),)


def own_roots(code: Code, suite_name: str, function: int | str) -> tuple[Name, ...]:
    """The statement that registers a user's problem, and so its function, bounds and minimum."""
    own = registered()[suite_name, function]
    return code.names_at(own.module.__name__ if own.module else "", own.line)


def stamp(code: Code, method: Method, suite_name: str, function: int | str, dim: int) -> Stamp:
    ours = suite_name in SUITES
    problem = suite_roots(suite_name) if ours else own_roots(code, suite_name, function)
    roots = method_roots(method), problem
    return Stamp(identity(method, dim), *map(code.digest, roots))
