"""CEC2014 (Liang, Qu and Suganthan), as the organisers' program computes it."""

from delab.problems.base import Definition, Suite, numbered
from delab.problems.composition import Blend, Form
from delab.problems.forms import (
    ACKLEY,
    CIGAR,
    DISCUS,
    ELLIPTIC,
    GRIEWANK,
    GRIEWANK_ROSENBROCK,
    HAPPY_CAT,
    HGBAT,
    KATSUURA,
    RASTRIGIN,
    ROSENBROCK,
    SCHAFFER_F6,
    SCHWEFEL,
    WEIERSTRASS,
    Hybrid,
    define,
)

# fmt: off
_FORMS: dict[int, Form] = {
    1: ELLIPTIC,
    2: CIGAR,
    3: DISCUS,
    4: ROSENBROCK,
    5: ACKLEY,
    6: WEIERSTRASS,
    7: GRIEWANK,
    8: RASTRIGIN.unrotated,
    9: RASTRIGIN,
    10: SCHWEFEL.unrotated,
    11: SCHWEFEL,
    12: KATSUURA,
    13: HAPPY_CAT,
    14: HGBAT,
    15: GRIEWANK_ROSENBROCK,
    16: SCHAFFER_F6,
    17: Hybrid([SCHWEFEL, RASTRIGIN, ELLIPTIC], [3, 3, 4]),
    18: Hybrid([CIGAR, HGBAT, RASTRIGIN], [3, 3, 4]),
    19: Hybrid([GRIEWANK, WEIERSTRASS, ROSENBROCK, SCHAFFER_F6], [2, 2, 3, 3]),
    20: Hybrid([HGBAT, DISCUS, GRIEWANK_ROSENBROCK, RASTRIGIN], [2, 2, 3, 3]),
    21: Hybrid([SCHAFFER_F6, HGBAT, ROSENBROCK, SCHWEFEL, ELLIPTIC], [1, 2, 2, 2, 3]),
    22: Hybrid([KATSUURA, HAPPY_CAT, GRIEWANK_ROSENBROCK, SCHWEFEL, ACKLEY], [1, 2, 2, 2, 3]),
}
_TABLE: dict[int, Form | Blend] = {
    **_FORMS,
    23: Blend([ROSENBROCK, ELLIPTIC, CIGAR, DISCUS, ELLIPTIC.unrotated],
              [10, 20, 30, 40, 50], [1, 1e-6, 1e-26, 1e-6, 1e-6]),
    24: Blend([SCHWEFEL.unrotated, RASTRIGIN, HGBAT], [20, 20, 20], [1, 1, 1]),
    25: Blend([SCHWEFEL, RASTRIGIN, ELLIPTIC], [10, 30, 50], [0.25, 1, 1e-7]),
    26: Blend([SCHWEFEL, HAPPY_CAT, ELLIPTIC, WEIERSTRASS, GRIEWANK],
              [10, 10, 10, 10, 10], [0.25, 1, 1e-7, 2.5, 10]),
    27: Blend([HGBAT, RASTRIGIN, SCHWEFEL, WEIERSTRASS, ELLIPTIC],
              [10, 10, 10, 20, 20], [10, 10, 2.5, 25, 1e-6]),
    28: Blend([GRIEWANK_ROSENBROCK, HAPPY_CAT, SCHWEFEL, SCHAFFER_F6, ELLIPTIC],
              [10, 20, 30, 40, 50], [2.5, 10, 2.5, 5e-4, 1e-6]),
    29: Blend([_FORMS[17], _FORMS[18], _FORMS[19]], [10, 30, 50], [1, 1, 1]),
    30: Blend([_FORMS[20], _FORMS[21], _FORMS[22]], [10, 30, 50], [1, 1, 1]),
}
# fmt: on


def _define(function: int, dim: int) -> Definition:
    return define(2014, _TABLE[function], function, dim)


_KINDS = numbered(unimodal=3, multimodal=13, hybrid=6, composition=8)
SUITE = Suite("cec2014", _KINDS, _define, (10, 30, 50, 100))
