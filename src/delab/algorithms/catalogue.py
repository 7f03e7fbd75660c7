"""Every built-in id: its class, its label for tables, and the options that it sets."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from typing import NamedTuple, get_args

import delab.algorithms.fused  # noqa: F401 (which the variants then find)
from delab.algorithms.comparators.aepd_jade import AEPDJADE
from delab.algorithms.comparators.clpso import CLPSO
from delab.algorithms.comparators.cma_es import CMAES
from delab.algorithms.comparators.cnepsin import LSHADEcnEpSin
from delab.algorithms.comparators.dcma_ea import DCMAEA
from delab.algorithms.comparators.de_vns import DEVNS
from delab.algorithms.comparators.gl25 import GL25
from delab.algorithms.comparators.lsrtde import LSRTDE
from delab.algorithms.comparators.rank_jde import RankJDE
from delab.algorithms.comparators.saepsde import SaEPSDE
from delab.algorithms.comparators.sansde import SaNSDE
from delab.algorithms.comparators.sinde import SinDE
from delab.algorithms.frameworks.bimodal import BimodalParameters
from delab.algorithms.frameworks.cauchy import AdvancedCauchyMutation, CauchyMutation
from delab.algorithms.frameworks.covariance import CovarianceLearning, EigenvectorCrossover
from delab.algorithms.frameworks.cpi import CPI
from delab.algorithms.frameworks.ep import EvolutionPath
from delab.algorithms.frameworks.phased import PhasedCauchy, PhasedCovariance, PhasedCPI, PhasedPath
from delab.algorithms.method import Method
from delab.algorithms.mutation import Base
from delab.algorithms.options import Value
from delab.algorithms.variant import Framework
from delab.algorithms.variants.cobide import BimodalDE
from delab.algorithms.variants.code import CoDE
from delab.algorithms.variants.de import DE
from delab.algorithms.variants.edev import EDEV
from delab.algorithms.variants.epsde import EPSDE
from delab.algorithms.variants.jade import JADE
from delab.algorithms.variants.jde import JDE
from delab.algorithms.variants.jso import JSO
from delab.algorithms.variants.lshade import LSHADE
from delab.algorithms.variants.mpede import MPEDE
from delab.algorithms.variants.sade import SaDE
from delab.algorithms.variants.shade import SHADE


class Affix(NamedTuple):
    """A part of an id that adds a framework to any variant."""

    label: str
    framework: type[Framework]


# Users' ids and prefixes join these, through `delab.register` and `delab.register_prefix`.
METHODS: dict[str, Method] = {}
PREFIXES = {
    "bi-": Affix("Bi-", BimodalParameters),
    "co-": Affix("Co-", CovarianceLearning),
    "cpi-": Affix("CPI-", CPI),
    "ep-": Affix("EP-", EvolutionPath),
    "cm-": Affix("CM-", CauchyMutation),
    "acm-": Affix("ACM-", AdvancedCauchyMutation),
}
# As a suffix, a framework can be limited to a part of the run.
SUFFIXES = {
    "+cov": Affix("+Cov", PhasedCovariance),
    "+cpi": Affix("+CPI", PhasedCPI),
    "+ep": Affix("+EP", PhasedPath),
    "+acm": Affix("+ACM", PhasedCauchy),
}


def _add(
    label: str,
    core: type,
    frameworks: Iterable[type[Framework]] = (),
    reconstruction: bool = False,
    **options: Value,
) -> None:
    """Its id is the label in lower case."""
    name = label.lower()
    METHODS[name] = Method(name, name, label, reconstruction, core, tuple(frameworks), options)


for base, count, kind in product(get_args(Base), (1, 2), ("bin", "exp")):
    _add(f"DE/{base}/{count}/{kind}", DE, base=base, differences=count, crossover=kind)
_add("DE/current-to-rand/1", DE, base="current-to-rand", crossover="none")
_add("jDE", JDE)
_add("SaDE", SaDE)
_add("CoDE", CoDE)
_add("EPSDE", EPSDE)
_add("JADE", JADE)
_add("SHADE", SHADE)
_add("L-SHADE", LSHADE)
_add("jSO", JSO)
_add("MPEDE", MPEDE)
_add("EDEV", EDEV)

# A variant under a framework, by the name that a paper gave the pair.
_add("CoBiDE", BimodalDE, [CovarianceLearning])
_add("CoBiDE-1", DE, [CovarianceLearning], np=60, repair="reflect")
_add("CoBiDE-2", BimodalDE, [CovarianceLearning], pb=0)
_add("CoJADE", JADE, [CovarianceLearning])
_add("JADE/eig", JADE, [EigenvectorCrossover])
_add("SPI-JADE", JADE, [CPI], cumulative=False)
_add("DE/rand/1/EP", DE, [EvolutionPath])
_add("JADEEP", JADE, [EvolutionPath])
# `co-` and `+cov` give the same runs, and those of jSO are stored under the suffix.
METHODS["co-jso"] = replace(
    METHODS["jso"], name="co-jso", label="Co-jSO", frameworks=(PhasedCovariance,)
)

_add("CLPSO", CLPSO)
_add("CMA-ES", CMAES)
_add("GL-25", GL25)
_add("L-SRTDE", LSRTDE, order="sequential")
_add("LSHADE-cnEpSin", LSHADEcnEpSin)
_add("rank-jDE", RankJDE)
_add("SaNSDE", SaNSDE)
_add("AEPD-JADE", AEPDJADE, reconstruction=True)
_add("DCMA-EA", DCMAEA, reconstruction=True)
_add("DE-VNS", DEVNS, reconstruction=True)
_add("SaEPSDE", SaEPSDE, reconstruction=True)
_add("sinDE", SinDE, reconstruction=True)

BUILT_IN = dict(METHODS)
# These came after a release, so a user's method or imported runs may have the id, and then keep it.
LATER = frozenset({"lshade-cnepsin"})
