"""CEC2022 (Kumar, Price, Mohamed, Hadi and Suganthan), as the organisers' program computes it."""

import numpy as np

from delab.problems import functions as f
from delab.problems.base import Definition, Suite, numbered
from delab.problems.composition import Blend, Form, place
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
    Hybrid,
    Simple,
    schaffer_f7_term,
)

# fmt: off
_TABLE: dict[int, Form | Blend] = {
    1: Simple(f.zakharov),
    2: ROSENBROCK,
    3: Simple(f.schaffer_f7).unrotated,  # quirk: the program reads the vector before its rotation
    4: RASTRIGIN,  # quirk: the program overwrites what it has rounded
    5: Simple(f.levy, offset=1),
    6: Hybrid([CIGAR, HGBAT, RASTRIGIN], [4, 4, 2]),
    7: Hybrid([HGBAT, KATSUURA, ACKLEY, RASTRIGIN, SCHWEFEL, schaffer_f7_term], [1, 2, 2, 2, 1, 2]),
    8: Hybrid([KATSUURA, HAPPY_CAT, GRIEWANK_ROSENBROCK, SCHWEFEL, ACKLEY], [3, 2, 2, 1, 2]),
    9: Blend([ROSENBROCK, ELLIPTIC, CIGAR, DISCUS, ELLIPTIC.unrotated],
             [10, 20, 30, 40, 50], [1, 1e-6, 1e-26, 1e-6, 1e-6], [0, 200, 300, 100, 400]),
    10: Blend([SCHWEFEL.unrotated, RASTRIGIN, HGBAT], [20, 10, 10], [1, 1, 1], [0, 200, 100]),
    11: Blend([SCHAFFER_F6, SCHWEFEL, GRIEWANK, ROSENBROCK, RASTRIGIN],
              [20, 20, 30, 30, 20], [5e-4, 1, 10, 1, 10], [0, 200, 300, 400, 200]),
    12: Blend([HGBAT, RASTRIGIN, SCHWEFEL, CIGAR, ELLIPTIC, SCHAFFER_F6], [10, 20, 30, 40, 50, 60],
              [10, 10, 2.5, 1e-26, 1e-6, 5e-4], [0, 300, 500, 100, 400, 200]),
}
# fmt: on
BIASES = dict(enumerate([300, 400, 600, 800, 900, 1800, 2000, 2200, 2300, 2400, 2600, 2700], 1))


def _define(function: int, dim: int) -> Definition:
    entry, shuffle = _TABLE[function], None
    centres = load(2022, f"shift_data_{function}")[:, :dim]
    matrices = load(2022, f"M_{function}_D{dim}").reshape(-1, dim, dim)
    if isinstance(entry, Hybrid):
        shuffle = load(2022, f"shuffle_data_{function}_D{dim}").ravel().astype(np.int64) - 1
    return place(entry, lambda k: (centres[k], matrices[k], shuffle), float(BIASES[function]))


def checkpoints(dim: int, max_evals: int) -> list[int]:
    """The 16 evaluation counts of a result file: D^(k/5 - 3) of the budget, rounded down."""
    return [max(1, int(max_evals / dim ** ((15 - k) / 5))) for k in range(16)]


_KINDS = numbered(unimodal=1, multimodal=4, hybrid=3, composition=4)
_BUDGETS = {10: 200_000, 20: 1_000_000}
SUITE = Suite("cec2022", _KINDS, _define, (10, 20), budgets=_BUDGETS, checkpoints=checkpoints)
