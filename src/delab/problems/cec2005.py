"""CEC2005 (Suganthan et al.), as the organisers' MATLAB program computes it.

Its report multiplies row vectors by matrices, so every matrix is transposed on loading.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import ceil, pi

import numpy as np

from delab.arrays import Floats
from delab.compiled.lanes import Lanes, Vector
from delab.problems import functions as f
from delab.problems.base import Definition, Suite, numbered
from delab.problems.composition import compose, mix_weights
from delab.problems.data import load
from delab.problems.formula import Formula, Point, reduction, stack
from delab.problems.program import Program
from delab.problems.transforms import halves_outwards, sines_and_cosines

Base = Callable[[Formula], Formula]
Edit = Callable[[Floats], None]  # changes the centres, (K, D), in place
Noise = Callable[[np.random.Generator, int], Floats]  # a random factor for each of n points


@reduction
def _times(a: Vector, b: Vector) -> Lanes:
    return a[0] * b[0]


def _centres(name: str, dim: int, edits: Sequence[Edit] = ()) -> Floats:
    centres = load(2005, f"data_{name}")[:, :dim].copy()
    for edit in edits:
        edit(centres)
    return centres


def _matrices(name: str | None, dim: int) -> Floats:
    if name is None:
        return np.tile(np.eye(dim), (10, 1, 1))
    return load(2005, f"{name}_D{dim}").reshape(-1, dim, dim).transpose(0, 2, 1)


# Each kind of function below maps x and the noise factor to a formula and its minimiser.


@dataclass(frozen=True)
class _Shifted:
    base: Base
    centre: str
    matrix: str | None = None
    offset: float = 0
    edits: Sequence[Edit] = ()

    def __call__(self, x: Formula, factor: Formula | None) -> tuple[Formula, Floats]:
        o = _centres(self.centre, x.size, self.edits)[0]
        value = self.base(_matrices(self.matrix, x.size)[0] @ (x - o) + self.offset)
        return _times(value, factor) if factor else value, o


def _schwefel_2_6(x: Formula, factor: Formula | None) -> tuple[Formula, Floats]:
    table, dim = _centres("schwefel_206", x.size), x.size
    o, A = table[0], table[1 : dim + 1]
    o[: ceil(dim / 4)] = -100
    o[3 * dim // 4 - 1 :] = 100
    return f.largest_magnitude(A @ (x - o)), o


def _schwefel_2_13(x: Formula, factor: Formula | None) -> tuple[Formula, Floats]:
    table, dim = _centres("schwefel_213", x.size), x.size
    a, b, alpha = table[:dim], table[100 : 100 + dim], table[200]
    waves_at_alpha = _value(sines_and_cosines, alpha)
    return f.sphere(np.hstack([a, b]) @ (sines_and_cosines(x) - waves_at_alpha)), alpha


def _value(function: Base, point: Floats) -> Floats:
    x = Point(len(point))
    return Program(function(x), x).at(point)


@dataclass(frozen=True)
class _Mix:
    """Ten components with widths σ and stretches λ, each scaled to 2000 at (5, ..., 5)."""

    bases: Sequence[Base]
    sigma: Sequence[float]
    lam: Sequence[float]
    centres: str
    matrices: str | None
    edits: Sequence[Edit] = ()
    rounds_x: bool = False
    noise_on_last: bool = False  # and not on the whole

    def __call__(self, x: Formula, factor: Formula | None) -> tuple[Formula, Floats]:
        o, M = _centres(self.centres, x.size, self.edits), _matrices(self.matrices, x.size)
        if self.rounds_x:
            x = halves_outwards(x, o[0])
        values, heights = [], []
        for k, base in enumerate(self.bases):
            values.append(base(M[k] @ (1 / self.lam[k] * (x - o[k]))))
            heights.append(_value(base, (5 / self.lam[k] * M[k]).sum(axis=1))[0])
        if factor and self.noise_on_last:
            values[-1], factor = _times(values[-1], factor), None
        value = compose(x, 2000 / np.array(heights) * stack(values), mix_weights, o, self.sigma)
        return _times(value, factor) if factor else value, o[0]


def _stepped(base: Base) -> Base:
    return lambda z: base(halves_outwards(z, np.zeros(z.size)))


def _twice(*bases: Base) -> list[Base]:
    return [base for base in bases for _ in range(2)]


def _even_on_bound(o: Floats) -> None:
    o[0, ::2] = -32


def _odd_on_bound(o: Floats) -> None:
    o[0, 1::2] = 5


def _last_at_origin(o: Floats) -> None:
    o[9] = 0


def _half_normal(size: float) -> Noise:
    return lambda rng, n: 1 + size * np.abs(rng.standard_normal(n))


def _normal_ratio(rng: np.random.Generator, n: int) -> Floats:
    """Quirk: no absolute value, and the component's height is noisy too, once for each call."""
    factors = rng.normal(1, 0.1, n + 1)
    return factors[:n] / factors[n]


@dataclass(frozen=True)
class _Row:
    function: Callable[[Formula, Formula | None], tuple[Formula, Floats]]
    box: tuple[float, float]
    bias: float
    noise: Noise | None = None
    bounded: bool = True


# fmt: off
_A = _Mix(
    _twice(f.rastrigin, f.weierstrass, f.griewank, f.ackley, f.sphere),
    [1] * 10,
    [1, 1, 10, 10, 5/60, 5/60, 5/32, 5/32, 5/100, 5/100],
    "hybrid_func1", "hybrid_func1_M",
)
_B = _Mix(
    _twice(f.ackley, f.rastrigin, f.sphere, f.weierstrass, f.griewank),
    [1, 2, 1.5, 1.5, 1, 1, 1.5, 1.5, 2, 2],
    [10/32, 5/32, 2, 1, 10/100, 5/100, 20, 10, 10/60, 5/60],
    "hybrid_func2", "hybrid_func2_M", [_last_at_origin],
)
# Quirk: in these two, Griewank-Rosenbrock lacks the offset that puts its minimum at the centre.
_C = _Mix(
    _twice(f.schaffer_f6, f.rastrigin, f.griewank_rosenbrock, f.weierstrass, f.griewank),
    [1, 1, 1, 1, 1, 2, 2, 2, 2, 2],
    [25/100, 5/100, 5, 1, 5, 1, 50, 10, 25/200, 5/200],
    "hybrid_func3", "hybrid_func3_M",
)
_E = _Mix(
    [f.weierstrass, f.schaffer_f6, f.griewank_rosenbrock, f.ackley, f.rastrigin, f.griewank,
     _stepped(f.schaffer_f6), _stepped(f.rastrigin), f.elliptic, f.sphere],
    [2] * 10,
    [10, 5/20, 1, 5/32, 1, 5/100, 5/50, 1, 5/100, 5/100],
    "hybrid_func4", "hybrid_func4_M", noise_on_last=True,
)

_TABLE = {
    1: _Row(_Shifted(f.sphere, "sphere"), (-100, 100), -450),
    2: _Row(_Shifted(f.schwefel_1_2, "schwefel_102"), (-100, 100), -450),
    3: _Row(_Shifted(f.elliptic, "high_cond_elliptic_rot", "elliptic_M"), (-100, 100), -450),
    4: _Row(_Shifted(f.schwefel_1_2, "schwefel_102"), (-100, 100), -450, _half_normal(0.4)),
    5: _Row(_schwefel_2_6, (-100, 100), -310),
    6: _Row(_Shifted(f.rosenbrock, "rosenbrock", offset=1), (-100, 100), 390),
    7: _Row(_Shifted(f.griewank, "griewank", "griewank_M"), (0, 600), -180, bounded=False),
    8: _Row(_Shifted(f.ackley, "ackley", "ackley_M", edits=[_even_on_bound]), (-32, 32), -140),
    9: _Row(_Shifted(f.rastrigin, "rastrigin"), (-5, 5), -330),
    10: _Row(_Shifted(f.rastrigin, "rastrigin", "rastrigin_M"), (-5, 5), -330),
    11: _Row(_Shifted(f.weierstrass, "weierstrass", "weierstrass_M"), (-0.5, 0.5), 90),
    12: _Row(_schwefel_2_13, (-pi, pi), -460),
    13: _Row(_Shifted(f.griewank_rosenbrock, "EF8F2", offset=1), (-3, 1), -130),
    14: _Row(_Shifted(f.schaffer_f6, "E_ScafferF6", "E_ScafferF6_M"), (-100, 100), -300),
    15: _Row(replace(_A, matrices=None), (-5, 5), 120),
    16: _Row(_A, (-5, 5), 120),
    17: _Row(_A, (-5, 5), 120, _half_normal(0.2)),
    18: _Row(_B, (-5, 5), 10),
    19: _Row(replace(_B, sigma=[0.1, *_B.sigma[1:]], lam=[0.1 * 5/32, *_B.lam[1:]]), (-5, 5), 10),
    20: _Row(replace(_B, edits=[_last_at_origin, _odd_on_bound]), (-5, 5), 10),
    21: _Row(_C, (-5, 5), 360),
    22: _Row(replace(_C, matrices="hybrid_func3_HM"), (-5, 5), 360),
    23: _Row(replace(_C, rounds_x=True), (-5, 5), 360),
    24: _Row(_E, (-5, 5), 260, _normal_ratio),
    25: _Row(_E, (2, 5), 260, _normal_ratio, bounded=False),
}
# fmt: on


def _define(function: int, dim: int) -> Definition:
    row, x = _TABLE[function], Point(dim)
    formula, x_opt = row.function(x, None)
    bounds = np.tile(row.box, (dim, 1))
    definition = Definition(Program(formula, x), bounds, float(row.bias), x_opt, row.bounded)
    if (noise := row.noise) is None:
        return definition

    x = Point(dim + 1)  # the noise factor travels as one more coordinate
    program = Program(row.function(x[:dim], x[dim:])[0], x)

    def noisy_error(rng: np.random.Generator, points: Floats) -> Floats:
        return program(np.concatenate((points, noise(rng, len(points))[:, None]), axis=1))

    return replace(definition, noisy_error=noisy_error)


_KINDS = numbered(unimodal=5, multimodal=7, expanded=2, composition=11)
SUITE = Suite("cec2005", _KINDS, _define, (10, 30, 50))
