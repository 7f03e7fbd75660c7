"""The base functions that the suites share. Each takes a vector z of any length n."""

from math import e, pi

import numpy as np

from delab.arrays import Floats, Ints
from delab.compiled.jit import fused
from delab.compiled.lanes import (
    Lanes,
    Vector,
    floor,
    fraction,
    lanes,
    maximum,
    minimum,
    sqrt,
    square,
    where,
)
from delab.problems.elementary import (
    cos,
    cos2pi,
    cos_of_huge,
    exp,
    log,
    power,
    sin,
    sinpi_squared,
    sinpi_unsigned,
)
from delab.problems.formula import Formula, reduction, transform

_WEIERSTRASS_STARTS = tuple((0.5**k, 3.0**k) for k in (0, 7, 14))


def ramp(n: int) -> Floats:
    """i / (n - 1)."""
    return np.arange(n) / (n - 1)


@fused
def _sin_squared(x: Lanes) -> Lanes:
    return sinpi_squared(x * (1 / pi))


@fused
def _next(z: Vector, i: int) -> Lanes:
    """z[i + 1], wrapping round."""
    return z[i + 1 if i + 1 < len(z) else 0]


@reduction
def total(z: Vector) -> Lanes:
    value = 0.0
    for zi in z:
        value += zi
    return value


@reduction
def largest_magnitude(z: Vector) -> Lanes:
    value = 0.0
    for zi in z:
        value = maximum(value, abs(zi))
    return value


@reduction
def _weighted_squares(z: Vector, weights: Floats) -> Lanes:
    value = 0.0
    for i in range(len(z)):
        value += weights[i] * z[i] * z[i]
    return value


def sphere(z: Formula) -> Formula:
    return _weighted_squares(z, np.ones(z.size))


def elliptic(z: Formula) -> Formula:
    return _weighted_squares(z, 10 ** (6 * ramp(z.size)))


def cigar(z: Formula) -> Formula:
    return _weighted_squares(z, np.where(np.arange(z.size) == 0, 1, 1e6))


def discus(z: Formula) -> Formula:
    return _weighted_squares(z, np.where(np.arange(z.size) == 0, 1e6, 1))


@reduction
def schwefel_1_2(z: Vector) -> Lanes:
    value = partial_sum = 0.0
    for zi in z:
        partial_sum += zi
        value += square(partial_sum)
    return value


@reduction
def zakharov(z: Vector) -> Lanes:
    squares = p = 0.0
    for i in range(len(z)):
        squares += square(z[i])
        p += 0.5 * (i + 1) * z[i]
    return squares + square(p) + square(square(p))


@reduction
def _powers(z: Vector, exponents: Ints) -> Lanes:
    """Σ |z_i|^exponent_i, by repeated squaring."""
    value = 0.0
    for i in range(len(z)):
        term, base, exponent = 1.0, abs(z[i]), exponents[i]
        while exponent:
            if exponent & 1:
                term *= base
            base, exponent = square(base), exponent >> 1
        value += term
    return value


@reduction
def _root(scalar: Vector) -> Lanes:
    return sqrt(scalar[0])


def sum_of_powers(z: Formula) -> Formula:
    return _powers(z, np.arange(z.size) + 1)


def different_powers(z: Formula) -> Formula:
    # Quirk: the organisers divide integers, so the exponents are whole numbers.
    return _root(_powers(z, 2 + 4 * np.arange(z.size) // (z.size - 1)))


@fused
def _valley(a: Lanes, b: Lanes) -> Lanes:
    return 100.0 * square(a * a - b) + square(a - 1.0)


@reduction
def rosenbrock(z: Vector) -> Lanes:
    value = 0.0
    for i in range(len(z) - 1):
        value += _valley(z[i], z[i + 1])
    return value


@reduction
def griewank_rosenbrock(z: Vector) -> Lanes:
    value = 0.0
    for i in range(len(z)):
        t = _valley(z[i], _next(z, i))
        value += t * t * (1 / 4000) - cos(t) + 1.0
    return value


@reduction
def ackley(z: Vector) -> Lanes:
    squares = cosines = lanes(0.0)
    for zi in z:
        squares += zi * zi
        cosines += cos2pi(zi)
    n = len(z)
    return 20.0 * (1.0 - exp(-0.2 * sqrt(squares / n))) + e * (1.0 - exp(cosines / n - 1.0))


@reduction
def ackley_of_huge(z: Vector) -> Lanes:
    """Ackley as the organisers' program has it where z passes 2^52, as T_asy makes it do.

    Such a z is a whole number, so its exact cosine term is 1 and the function a plateau at 20.
    In the program the rounding of 2πz decides, and the function is noise around 21.7.
    """
    squares = cosines = lanes(0.0)
    for zi in z:
        squares += zi * zi
        cosines += cos_of_huge(2 * pi * zi)
    n = len(z)
    return 20.0 * (1.0 - exp(-0.2 * sqrt(squares / n))) + e * (1.0 - exp(cosines / n - 1.0))


@reduction
def _griewank(z: Vector, frequencies: Floats) -> Lanes:
    squares, product = 0.0, 1.0
    for i in range(len(z)):
        squares += square(z[i])
        product *= cos2pi(z[i] * frequencies[i])
    return 1.0 + squares / 4000.0 - product


def griewank(z: Formula) -> Formula:
    return _griewank(z, 1 / (2 * pi * np.sqrt(np.arange(z.size) + 1)))


@reduction
def rastrigin(z: Vector) -> Lanes:
    value = 0.0
    for zi in z:
        value += zi * zi - 10.0 * cos2pi(zi) + 10.0
    return value


@fused
def _tripled_sines(a: Lanes, b: Lanes) -> Lanes:
    """Σ_{k < 7} 0.5^k y_k², y_k = 2 sin(3^k πt), for t = a and t = b together.

    By the triple-angle formula y_{k+1} = y_k (3 - y_k²). Two such chains keep the CPU busy.
    """
    ya, yb = 2.0 * sinpi_unsigned(a), 2.0 * sinpi_unsigned(b)
    horner = 0.0
    for _ in range(7):
        fa, fb = 3.0 - ya * ya, 3.0 - yb * yb
        horner = 2.0 * horner + (fa + fb)
        ya, yb = ya * fa, yb * fb
    return (6.0 * (2**7 - 1) - horner) * 0.5**6


@reduction
def weierstrass(z: Vector) -> Lanes:
    """All 21 terms, each as cos(2π 3^k (z + 1/2)) - cos(π 3^k) = 2 sin²(3^k πz).

    A rounding error can grow ninefold with each tripling, so every seventh term starts afresh.
    """
    value = 0.0
    for i in range(0, len(z), 2):
        a, b = z[i], z[i + 1] if i + 1 < len(z) else 0.0
        for amplitude, frequency in _WEIERSTRASS_STARTS:
            value += amplitude * _tripled_sines(frequency * a, frequency * b)
    return 0.5 * value


@reduction
def schaffer_f6(z: Vector) -> Lanes:
    value = 0.0
    for i in range(len(z)):
        q = square(z[i]) + square(_next(z, i))
        value += 0.5 + (_sin_squared(sqrt(q)) - 0.5) / square(1.0 + 0.001 * q)
    return value


@transform
def _tenth_roots(out: Vector, z: Vector) -> None:
    """s_i^0.1 for s_i = √(z_i² + z_{i+1}²). Two short loops overlap better than a long one."""
    for i in range(len(out)):
        out[i] = log(square(z[i]) + square(z[i + 1]))
    for i in range(len(out)):
        out[i] = exp(0.05 * out[i])


@reduction
def _schaffer_f7(tenth_roots: Vector) -> Lanes:
    value = 0.0
    for r in tenth_roots:
        value += r * square(r * r) * (1.0 + _sin_squared(50.0 * (r * r)))
    return square(value / len(tenth_roots))


def schaffer_f7(z: Formula) -> Formula:
    return _schaffer_f7(_tenth_roots(z, size=z.size - 1))


@reduction
def schwefel(z: Vector) -> Lanes:
    n = len(z)
    value = 0.0
    for zi in z:
        u = zi + 420.9687462275036
        size = abs(u)
        folded = where(size > 500.0, 500.0 - (size - 500.0 * floor(size * 0.002)), size)
        wave = where(u < 0.0, -folded, folded) * sin(sqrt(abs(folded)))
        value += wave - square(maximum(0.0, size - 500.0)) * (1e-4 / n)
    return 418.9828872724338 * n - value


@reduction
def katsuura(z: Vector) -> Lanes:
    n = len(z)
    product = lanes(1.0)
    for i in range(n):
        # The 32 terms go in pairs: δ(t) + δ(2t)/2 = 2 min(δ(t), 1/4), where δ = |fraction|.
        series = 0.0
        for j in range(1, 33, 2):
            series += minimum(0.25, abs(fraction(z[i] * (1 << j)))) * (2 / (1 << j))
        product *= 1.0 + (i + 1) * series
    return 10.0 / n**2 * (power(product, 10.0 / power(lanes(n), 1.2)) - 1.0)


@fused
def _moments(z: Vector) -> tuple[Lanes, Lanes]:
    """Σ z_i² and Σ z_i."""
    r = t = 0.0
    for zi in z:
        r += zi * zi
        t += zi
    return r, t


@reduction
def happy_cat(z: Vector) -> Lanes:
    r, t = _moments(z)
    return sqrt(sqrt(abs(r - len(z)))) + (0.5 * r + t) / len(z) + 0.5


@reduction
def hgbat(z: Vector) -> Lanes:
    r, t = _moments(z)
    return sqrt(abs((r - t) * (r + t))) + (0.5 * r + t) / len(z) + 0.5


@reduction
def levy(z: Vector) -> Lanes:
    value = sinpi_squared(1.0 + 0.25 * (z[0] - 1.0))
    for i in range(len(z) - 1):
        v = 0.25 * (z[i] - 1.0)  # w_i - 1
        value += v * v * (1.0 + 10.0 * sinpi_squared(v + 1 / pi))
    v = 0.25 * (z[-1] - 1.0)
    return value + v * v * (1.0 + sinpi_squared(2.0 * v))


@reduction
def lunacek(t: Vector, c: Vector) -> Lanes:
    """Two funnels in t, and Rastrigin's cosines in c."""
    n = len(t)
    s = 1.0 - 1.0 / (2.0 * sqrt(n + 20.0) - 8.2)
    mu = -sqrt(5.25 / s)
    near = far = cosines = 0.0
    for i in range(n):
        near += square(t[i])
        far += square(t[i] + (2.5 - mu))
        cosines += cos2pi(c[i])
    return minimum(near, n + s * far) + 10.0 * (n - cosines)
