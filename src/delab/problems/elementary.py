"""Elementary functions without branches or libm calls, for floats and for Lanes.

A loop over floats that calls them still vectorises. Each reduces its argument and evaluates a
polynomial that is exact to double precision. They are as accurate as libm on an argument that is
off by an ulp or two: the error of sin(x) grows like 2e-16 |x|, the relative error of
power(x, y) like 2e-16 |y log x|.
"""

from fractions import Fraction
from math import factorial, inf, nan, pi

from numpy.polynomial import Chebyshev, Polynomial

from delab.compiled.jit import fused
from delab.compiled.lanes import (
    Lanes,
    exponent_field,
    fma,
    fraction,
    from_exponent_field,
    mantissa,
    maximum,
    minimum,
    polynomial,
    rint,
    square,
    where,
)


def _economised(taylor: list[float], low: float, high: float, terms: int) -> tuple[float, ...]:
    """A series interpolated at Chebyshev's nodes: as accurate on [low, high] with fewer terms."""
    nodes = Chebyshev.basis(terms, domain=[low, high]).convert(kind=Polynomial)
    return tuple(map(float, (Polynomial(taylor) % nodes).coef))


def _digits_of_a_turn(count: int) -> tuple[float, ...]:
    """1/(2π) as a sum of doubles, each with the next 53 bits. π is from Plouffe's series."""
    weights = {1: 4, 4: -2, 5: -1, 6: -1}
    bits = 53 * (count + 1)
    scaled_pi = sum(
        (w << (bits - 4 * k)) // (8 * k + j) for k in range(bits // 4) for j, w in weights.items()
    )
    rest, digits = Fraction(1 << bits, 2 * scaled_pi), []
    for _ in range(count):
        digits.append(float(rest))
        rest -= Fraction(digits[-1])
    return tuple(digits)


_TURN = _digits_of_a_turn(18)
_SIN_PI = _economised(
    [(-1) ** k * pi ** (2 * k + 1) / factorial(2 * k + 1) for k in range(14)], 0, 0.25, terms=9
)
_EXP = _economised([1 / factorial(k) for k in range(2, 18)], -0.347, 0.347, terms=10)
_ATANH = _economised([2 / (2 * k + 1) for k in range(1, 15)], 0, 0.0295, terms=7)
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10  # k * high is exact
_LN2 = _LN2_HIGH + _LN2_LOW
_FIELD_OF_ONE = 2.0**52 + 1023


@fused
def _sin_pi(r: Lanes) -> Lanes:
    """sin(πr) for |r| <= 1/2."""
    return r * polynomial(r * r, _SIN_PI)


@fused
def sinpi_unsigned(t: Lanes) -> Lanes:
    """sin(πt) or its negative, for squaring."""
    return _sin_pi(fraction(t))


@fused
def sinpi_squared(t: Lanes) -> Lanes:
    """sin²(πt)."""
    return square(sinpi_unsigned(t))


@fused
def cos2pi(t: Lanes) -> Lanes:
    """cos(2πt); exactly 1 at whole numbers."""
    s = sinpi_unsigned(t)
    return 1.0 - (s + s) * s


@fused
def sin2pi(t: Lanes) -> Lanes:
    """sin(2πt)."""
    r = 2.0 * fraction(t)
    return _sin_pi(maximum(minimum(r, 1.0 - r), -1.0 - r))


@fused
def cos(x: Lanes) -> Lanes:
    return cos2pi(x * (0.5 / pi))


@fused
def cos_of_huge(x: Lanes) -> Lanes:
    """cos(x), right for |x| up to 1e270: whole turns leave x/(2π) before anything is rounded."""
    turns = 0.0
    for digit in _TURN:
        product = fma(x, digit, 0.0)
        turns += fraction(product) + fraction(fma(x, digit, -product))
    return cos2pi(turns)


@fused
def sin(x: Lanes) -> Lanes:
    return sin2pi(x * (0.5 / pi))


@fused
def exp(x: Lanes) -> Lanes:
    x = minimum(710.0, maximum(-746.0, x))
    k = rint(x * (1 / _LN2))
    r = x - k * _LN2_HIGH - k * _LN2_LOW
    # 2^k comes in two factors, so that the result can overflow and underflow as it should.
    half = 0.5 * k + _FIELD_OF_ONE
    rest = k - (half - _FIELD_OF_ONE) + _FIELD_OF_ONE
    exp_r = 1.0 + (r + r * r * polynomial(r, _EXP))
    return exp_r * from_exponent_field(half) * from_exponent_field(rest)


@fused
def log_of_normal(x: Lanes) -> Lanes:
    """log x for 2^-1022 <= x < inf, and some finite number otherwise."""
    m, e = mantissa(x), exponent_field(x) - _FIELD_OF_ONE
    high = m > 2.0**0.5
    m, e = where(high, 0.5 * m, m), where(high, e + 1.0, e)
    s = (m - 1.0) / (m + 1.0)  # log m = 2 atanh s
    return e * _LN2_HIGH + (2.0 * s + (s * s * s * polynomial(s * s, _ATANH) + e * _LN2_LOW))


@fused
def log(x: Lanes) -> Lanes:
    tiny = x < 2.0**-1022
    finite = log_of_normal(where(tiny, x * 2.0**54, x)) - where(tiny, 54 * _LN2, 0.0)
    return where(x > 0.0, where(x < inf, finite, inf), where(x == 0.0, -inf, nan))


@fused
def power(x: Lanes, y: Lanes) -> Lanes:
    """x^y for x > 0, and for x = 0 if y > 0."""
    return exp(y * log(x))
