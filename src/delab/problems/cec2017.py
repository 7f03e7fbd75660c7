"""CEC2017 (Awad, Ali, Suganthan, Liang and Qu), as the organisers' program computes it.

The numbering is the original one, 1 to 30, with the F2 that was later withdrawn.
"""

from dataclasses import replace

import numpy as np

from delab.arrays import Floats, Ints
from delab.problems import functions as f
from delab.problems.base import Definition, Suite, numbered
from delab.problems.composition import Blend, Form
from delab.problems.data import load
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
    Simple,
    define,
    schaffer_f7_term,
)
from delab.problems.formula import Formula
from delab.problems.transforms import flip


def _lunacek(d: Formula, o: Floats, M: Floats, S: Ints) -> Formula:
    """Quirk: only the cosines are rotated."""
    t = flip(0.2 * d, o)
    return f.lunacek(t, M @ t)


def _lunacek_term(block: Formula, y: Formula, o: Floats) -> Formula:
    """Quirk: the signs come from the start of o, wherever the block lies."""
    t = flip(0.2 * block, o)
    return f.lunacek(t, t)


# fmt: off
_FORMS: dict[int, Form] = {
    1: CIGAR,
    2: Simple(f.sum_of_powers),
    3: Simple(f.zakharov),
    4: ROSENBROCK,
    5: RASTRIGIN,
    6: Simple(f.schaffer_f7).unrotated,  # quirk: the program reads the vector before its rotation
    7: _lunacek,
    8: RASTRIGIN,  # quirk: the program overwrites what it has rounded
    9: Simple(f.levy),
    10: SCHWEFEL,
    11: Hybrid([Simple(f.zakharov), ROSENBROCK, RASTRIGIN], [2, 4, 4]),
    12: Hybrid([ELLIPTIC, SCHWEFEL, CIGAR], [3, 3, 4]),
    13: Hybrid([CIGAR, ROSENBROCK, _lunacek_term], [3, 3, 4]),
    14: Hybrid([ELLIPTIC, ACKLEY, schaffer_f7_term, RASTRIGIN], [2, 2, 2, 4]),
    15: Hybrid([CIGAR, HGBAT, RASTRIGIN, ROSENBROCK], [2, 2, 3, 3]),
    16: Hybrid([SCHAFFER_F6, HGBAT, ROSENBROCK, SCHWEFEL], [2, 2, 3, 3]),
    17: Hybrid([KATSUURA, ACKLEY, GRIEWANK_ROSENBROCK, SCHWEFEL, RASTRIGIN], [1, 2, 2, 2, 3]),
    18: Hybrid([ELLIPTIC, ACKLEY, RASTRIGIN, HGBAT, DISCUS], [2, 2, 2, 2, 2]),
    19: Hybrid([CIGAR, RASTRIGIN, GRIEWANK_ROSENBROCK, WEIERSTRASS, SCHAFFER_F6], [2, 2, 2, 2, 2]),
    20: Hybrid([HGBAT, KATSUURA, ACKLEY, RASTRIGIN, SCHWEFEL, schaffer_f7_term],
               [1, 1, 2, 2, 2, 2]),
}
_TABLE: dict[int, Form | Blend] = {
    **_FORMS,
    21: Blend([ROSENBROCK, ELLIPTIC, RASTRIGIN], [10, 20, 30], [1, 1e-6, 1]),
    22: Blend([RASTRIGIN, GRIEWANK, SCHWEFEL], [10, 20, 30], [1, 10, 1]),
    23: Blend([ROSENBROCK, ACKLEY, SCHWEFEL, RASTRIGIN], [10, 20, 30, 40], [1, 10, 1, 1]),
    24: Blend([ACKLEY, ELLIPTIC, GRIEWANK, RASTRIGIN], [10, 20, 30, 40], [10, 1e-6, 10, 1]),
    25: Blend([RASTRIGIN, HAPPY_CAT, ACKLEY, DISCUS, ROSENBROCK],
              [10, 20, 30, 40, 50], [10, 1, 10, 1e-6, 1]),
    26: Blend([SCHAFFER_F6, SCHWEFEL, GRIEWANK, ROSENBROCK, RASTRIGIN],
              [10, 20, 20, 30, 40], [5e-4, 1, 10, 1, 10]),
    27: Blend([HGBAT, RASTRIGIN, SCHWEFEL, CIGAR, ELLIPTIC, SCHAFFER_F6],
              [10, 20, 30, 40, 50, 60], [10, 10, 2.5, 1e-26, 1e-6, 5e-4]),
    28: Blend([ACKLEY, GRIEWANK, DISCUS, ROSENBROCK, HAPPY_CAT, SCHAFFER_F6],
              [10, 20, 30, 40, 50, 60], [10, 10, 1e-6, 1, 1, 5e-4]),
    29: Blend([_FORMS[15], _FORMS[16], _FORMS[17]], [10, 30, 50], [1, 1, 1]),
    30: Blend([_FORMS[15], _FORMS[18], _FORMS[19]], [10, 30, 50], [1, 1, 1]),
}
# fmt: on


def _define(function: int, dim: int) -> Definition:
    definition = define(2017, _TABLE[function], function, dim)
    if function == 9:  # quirk: Levy's minimum, at z = (1, ..., 1), is not moved to o
        away = np.linalg.solve(load(2017, f"M_9_D{dim}"), np.ones(dim))
        return replace(definition, x_opt=load(2017, "shift_data_9")[0, :dim] + away)
    return definition


_KINDS = numbered(unimodal=3, multimodal=7, hybrid=10, composition=10)
SUITE = Suite("cec2017", _KINDS, _define, (10, 30, 50, 100))
