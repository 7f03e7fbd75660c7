"""CEC2013 (Liang, Qu, Suganthan and Hernández-Díaz), as the organisers' program computes it.

Each form takes d = x - o, the centre o and two matrices P and Q.
"""

import numpy as np

from delab.arrays import Floats
from delab.problems import functions as f
from delab.problems.base import Definition, Suite, numbered
from delab.problems.composition import Blend, Form, place
from delab.problems.data import load
from delab.problems.formula import Formula
from delab.problems.transforms import asy, flip, halves_up, osz, stretch


def _skewed(d: Formula, P: Floats) -> Formula:
    return asy(0.5, P @ d, otherwise=d)


def _rastrigin(u: Formula, P: Floats, Q: Floats) -> Formula:
    return f.rastrigin(P @ stretch(10, Q @ asy(0.2, osz(u), otherwise=u)))


def _lunacek(t: Formula, P: Floats, Q: Floats) -> Formula:
    return f.lunacek(t, Q @ stretch(100, P @ t))


_FORMS: dict[str, Form] = {
    "sphere": lambda d, o, P, Q: f.sphere(d),
    "elliptic": lambda d, o, P, Q: f.elliptic(osz(P @ d)),
    "cigar": lambda d, o, P, Q: f.cigar(Q @ _skewed(d, P)),
    "discus": lambda d, o, P, Q: f.discus(osz(P @ d)),
    "powers": lambda d, o, P, Q: f.different_powers(P @ d),
    "rosenbrock": lambda d, o, P, Q: f.rosenbrock(P @ (0.02048 * d) + 1),
    "schaffer_f7": lambda d, o, P, Q: f.schaffer_f7(Q @ stretch(10, _skewed(d, P))),
    "ackley": lambda d, o, P, Q: f.ackley_of_huge(Q @ stretch(10, _skewed(d, P))),
    "weierstrass": lambda d, o, P, Q: f.weierstrass(Q @ stretch(10, _skewed(0.005 * d, P))),
    "griewank": lambda d, o, P, Q: f.griewank(stretch(100, P @ (6 * d))),
    "rastrigin": lambda d, o, P, Q: _rastrigin(P @ (0.0512 * d), P, Q),
    "step_rastrigin": lambda d, o, P, Q: _rastrigin(halves_up(P @ (0.0512 * d)), P, Q),
    "schwefel": lambda d, o, P, Q: f.schwefel(stretch(10, P @ (10 * d))),
    "katsuura": lambda d, o, P, Q: f.katsuura(Q @ stretch(100, P @ (0.05 * d))),
    "lunacek": lambda d, o, P, Q: _lunacek(flip(0.2 * d, o), P, Q),
    # Quirk: the program computes the rotation and drops it.
    "griewank_rosenbrock": lambda d, o, P, Q: f.griewank_rosenbrock(0.05 * d + 1),
    "schaffer_f6": lambda d, o, P, Q: f.schaffer_f6(Q @ _skewed(d, P)),
}


def _form(name: str) -> Form:
    """The form of that name; with a star, unrotated."""
    form = _FORMS[name.removesuffix("*")]
    if name.endswith("*"):
        return lambda d, o, P, Q: form(d, o, np.eye(d.size), np.eye(d.size))
    return form


def _blend(names: str, sigma: list[float], lam: list[float]) -> Blend:
    return Blend([_form(name) for name in names.split()], sigma, lam)


# fmt: off
_TABLE: dict[int, Form | Blend] = {
    1: _form("sphere"),
    2: _form("elliptic"),
    3: _form("cigar"),
    4: _form("discus"),
    5: _form("powers*"),
    6: _form("rosenbrock"),
    7: _form("schaffer_f7"),
    8: _form("ackley"),
    9: _form("weierstrass"),
    10: _form("griewank"),
    11: _form("rastrigin*"),
    12: _form("rastrigin"),
    13: _form("step_rastrigin"),
    14: _form("schwefel*"),
    15: _form("schwefel"),
    16: _form("katsuura"),
    17: _form("lunacek*"),
    18: _form("lunacek"),
    19: _form("griewank_rosenbrock"),
    20: _form("schaffer_f6"),
    21: _blend("rosenbrock powers cigar discus sphere",
               [10, 20, 30, 40, 50], [1, 1e-6, 1e-26, 1e-6, 0.1]),
    22: _blend("schwefel* schwefel* schwefel*", [20, 20, 20], [1, 1, 1]),
    23: _blend("schwefel schwefel schwefel", [20, 20, 20], [1, 1, 1]),
    24: _blend("schwefel rastrigin weierstrass", [20, 20, 20], [0.25, 1, 2.5]),
    25: _blend("schwefel rastrigin weierstrass", [10, 30, 50], [0.25, 1, 2.5]),
    26: _blend("schwefel rastrigin elliptic weierstrass griewank",
               [10, 10, 10, 10, 10], [0.25, 1, 1e-7, 2.5, 10]),
    27: _blend("griewank rastrigin schwefel weierstrass sphere",
               [10, 10, 10, 20, 20], [100, 10, 2.5, 25, 0.1]),
    28: _blend("griewank_rosenbrock schaffer_f7 schwefel schaffer_f6 sphere",
               [10, 20, 30, 40, 50], [2.5, 2.5e-3, 2.5, 5e-4, 0.1]),
}
# fmt: on


def _define(function: int, dim: int) -> Definition:
    # Quirk: the centres are read one after another, across the rows of their file.
    centres = load(2013, "shift_data").ravel()[: 10 * dim].reshape(10, dim)
    matrices = load(2013, f"M_D{dim}").reshape(-1, dim, dim)
    bias = 100.0 * (function - 15 if function < 15 else function - 14)
    return place(_TABLE[function], lambda k: (centres[k], matrices[k], matrices[k + 1]), bias)


SUITE = Suite(
    "cec2013", numbered(unimodal=5, multimodal=15, composition=8), _define, (10, 30, 50, 100)
)
