"""The name under which the store keeps a method's runs, and the way back from it to an id."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import combinations

from delab.algorithms.catalogue import BUILT_IN, PREFIXES, SUFFIXES
from delab.algorithms.method import Method
from delab.algorithms.methods import method_ids, prefixes, resolve, split_id
from delab.algorithms.options import Value
from delab.algorithms.variant import is_built_in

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
    "jso+acm": "PhasedCauchy", "bi-jade": "BimodalParameters", "lshade-cnepsin": "LSHADEcnEpSin",
}
# fmt: on


@cache
def stored_names() -> dict[type, str]:
    methods = {name: BUILT_IN.get(key) or resolve(key) for key, name in _STORED_NAMES.items()}
    names = {(m.core, *m.frameworks)[-1]: name for name, m in methods.items()}
    return names | {resolve("cobide").core: "BimodalDE"}


def identity(method: Method, dim: int) -> str:
    """Text that is equal for equal configurations, however their ids were spelled.

    The classes' defaults belong to the code and are left out, so a new option renames nothing.
    """
    defaults = method.defaults(dim)
    changed = [f"{k}={v}" for k, v in sorted(method.settings(dim).items()) if v != defaults[k]]
    return f"{_parts(method)}[{','.join(changed)}]"


def stored_name(part: type) -> str:
    """A user's framework goes by its prefix, which no built-in part can have."""
    prefix = (name for name, affix in PREFIXES.items() if affix.framework is part)
    return stored_names().get(part) or next(prefix, part.__name__)


def _parts(method: Method) -> str:
    owner = "" if is_built_in(method.core) else f"{method.base}:"
    return owner + "+".join(map(stored_name, (method.core, *method.frameworks)))


def former_identity(method: Method, dim: int) -> str:
    """What its id meant before a framework had a default of its own for this host, if anything."""
    suited = [option for part in method.frameworks for option in part.suited_to(method.core)]
    options = {name: value for name, value in method.options.items() if name not in suited}
    return identity(replace(method, options=options), dim) if suited else ""


@cache
def anonymous(stored: str) -> str:
    """An identity less the name of a user's class, which its id makes needless."""
    return re.sub(r"^([^\[:]+:)\w+", r"\1", stored)


def stacked_methods() -> Iterator[Method]:
    """Every id with every choice of prefixes and suffixes that it takes, the shortest first."""
    affixes = [*prefixes(), *SUFFIXES]
    for count in range(len(affixes) + 1):
        for chosen in combinations(affixes, count):
            before = "".join(each for each in chosen if each not in SUFFIXES)
            after = "".join(each for each in chosen if each in SUFFIXES)
            with suppress(ValueError):
                resolve(f"{before}jde{after}")  # most choices suit no variant
                for name in method_ids():
                    with suppress(ValueError):
                        yield resolve(before + name + after)


def spellings(wanted: set[tuple[str, int]]) -> dict[tuple[str, int], tuple[str, dict[str, Value]]]:
    """An id and options for each identity and dimension, unless no id gives it any more."""
    by_parts: dict[str, list[tuple[str, int]]] = {}
    for stored, dim in wanted:
        by_parts.setdefault(anonymous(stored).partition("[")[0], []).append((stored, dim))
    found: dict[tuple[str, int], tuple[str, dict[str, Value]]] = {}
    for method in stacked_methods():
        for stored, dim in by_parts.get(anonymous(_parts(method)), []):
            with suppress(ValueError):
                options = _options_for(stored, method, dim)
                if anonymous(identity(resolve(method.name, options), dim)) == anonymous(stored):
                    found.setdefault((stored, dim), (method.name, options))
        if len(found) == len(wanted):
            break
    return found


def _options_for(stored: str, method: Method, dim: int) -> dict[str, Value]:
    """Only those that the id does not imply, since older code refuses options that came later."""
    defaults = {name.lower(): value for name, value in method.defaults(dim).items()}
    implied = {name.lower(): value for name, value in method.settings(dim).items()}
    wanted = defaults | split_id(stored)[1]
    return {name: value for name, value in wanted.items() if value != implied.get(name)}
