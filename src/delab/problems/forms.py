"""How CEC2014, CEC2017 and CEC2022 make their functions out of the base functions.

Each form takes d = x - o, the centre o, a matrix M and a permutation S.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from delab.arrays import Floats, Ints
from delab.compiled.lanes import Lanes, Vector
from delab.problems import functions as f
from delab.problems.base import Definition
from delab.problems.composition import Blend, Form, place
from delab.problems.data import load
from delab.problems.formula import Formula, reduction, stack

# One term of a hybrid function, of its block, the whole shuffled vector y, and o.
Term = Callable[[Formula, Formula, Floats], Formula]


@dataclass(frozen=True)
class Simple:
    """A base function with the scale that fits it to the box and the offset of its minimum."""

    base: Callable[[Formula], Formula]
    scale: float = 1
    offset: float = 0

    def __call__(self, d: Formula, o: Floats, M: Floats, S: Ints) -> Formula:
        return self.base(M @ (self.scale * d) + self.offset)

    def unrotated(self, d: Formula, o: Floats, M: Floats, S: Ints) -> Formula:
        return self.term(d, d, o)

    def term(self, block: Formula, y: Formula, o: Floats) -> Formula:
        return self.base(self.scale * block + self.offset)


@dataclass(frozen=True)
class Hybrid:
    """Rotates, shuffles, and gives each term the next block, of so many tenths of D."""

    terms: Sequence[Simple | Term]
    tenths: Sequence[int]

    def __call__(self, d: Formula, o: Floats, M: Floats, S: Ints) -> Formula:
        y = M[S] @ d
        cuts = np.cumsum([0, *self.tenths]) * d.size // 10
        terms = [term.term if isinstance(term, Simple) else term for term in self.terms]
        return f.total(stack(term(y[cuts[k] : cuts[k + 1]], y, o) for k, term in enumerate(terms)))


ACKLEY = Simple(f.ackley)
CIGAR = Simple(f.cigar)
DISCUS = Simple(f.discus)
ELLIPTIC = Simple(f.elliptic)
GRIEWANK = Simple(f.griewank, 6)
GRIEWANK_ROSENBROCK = Simple(f.griewank_rosenbrock, 0.05, 1)
HAPPY_CAT = Simple(f.happy_cat, 0.05, -1)
HGBAT = Simple(f.hgbat, 0.05, -1)
KATSUURA = Simple(f.katsuura, 0.05)
RASTRIGIN = Simple(f.rastrigin, 0.0512)
ROSENBROCK = Simple(f.rosenbrock, 0.02048, 1)
SCHAFFER_F6 = Simple(f.schaffer_f6)
SCHWEFEL = Simple(f.schwefel, 10)
WEIERSTRASS = Simple(f.weierstrass, 0.005)


@reduction
def _unless_invalid(value: Vector, unread: Vector) -> Lanes:
    """The value as it is, or NaN if a coordinate that it ignores is not finite."""
    result = value[0]
    for z in unread:
        result += 0.0 * z
    return result


def schaffer_f7_term(block: Formula, y: Formula, o: Floats) -> Formula:
    """Quirk: it reads the start of y and not its own block."""
    return _unless_invalid(f.schaffer_f7(y[: block.size]), block)


def define(year: int, entry: Form | Blend, function: int, dim: int) -> Definition:
    centres = load(year, f"shift_data_{function}")[:, :dim]
    matrices = load(year, f"M_{function}_D{dim}").reshape(-1, dim, dim)
    shuffles = load(year, f"shuffle_data_{function}_D{dim}").ravel().astype(np.int64) - 1
    return place(
        entry, lambda k: (centres[k], matrices[k], shuffles[k * dim :][:dim]), 100.0 * function
    )
