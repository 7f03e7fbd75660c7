"""Elementary functions without branches or libm calls, for floats and for Lanes.

A loop over floats that calls them still vectorises. Each reduces its argument and sums a Taylor
series to double precision. They are as accurate as libm on an argument that is off by an ulp or
two: the error of sin(x) grows like 2e-16 |x|, that of power(x, y) like 2e-16 |y log x|.
"""

from math import factorial, inf, nan, pi

from delab.jit import inline
from delab.problems.lanes import (
    Lanes,
    exponent_field,
    fraction,
    from_exponent_field,
    mantissa,
    maximum,
    minimum,
    rint,
    square,
    where,
)

_SIN_PI = tuple((-1) ** k * pi ** (2 * k + 1) / factorial(2 * k + 1) for k in range(11))
_EXP = tuple(1 / factorial(k) for k in range(2, 14))
_ATANH = tuple(2 / (2 * k + 1) for k in range(1, 11))
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10  # k * high is exact
_FIELD_OF_ONE = 2.0**52 + 1023


@inline
def _polynomial(x: Lanes, c: tuple[float, ...]) -> Lanes:
    """c[0] + c[1] x + ...; Horner's rule on even and odd terms apart halves the latency."""
    xx, last = x * x, len(c) - 1
    a, b = c[last], c[last - 1]
    for k in range(last - 2, -1, -1):
        a, b = b, a * xx + c[k]
    return a * x + b


@inline
def _sin_pi(r: Lanes) -> Lanes:
    """sin(πr) for |r| <= 1/2."""
    return r * _polynomial(r * r, _SIN_PI)


@inline
def sinpi_squared(t: Lanes) -> Lanes:
    """sin²(πt)."""
    return square(_sin_pi(fraction(t)))


@inline
def cos2pi(t: Lanes) -> Lanes:
    """cos(2πt); exactly 1 at whole numbers."""
    return 1.0 - 2.0 * sinpi_squared(t)


@inline
def sin2pi(t: Lanes) -> Lanes:
    """sin(2πt)."""
    r = 2.0 * fraction(t)
    return _sin_pi(maximum(minimum(r, 1.0 - r), -1.0 - r))


@inline
def cos(x: Lanes) -> Lanes:
    return cos2pi(x * (0.5 / pi))


@inline
def sin(x: Lanes) -> Lanes:
    return sin2pi(x * (0.5 / pi))


@inline
def exp(x: Lanes) -> Lanes:
    x = minimum(710.0, maximum(-746.0, x))
    k = rint(x * (1 / (_LN2_HIGH + _LN2_LOW)))
    r = x - k * _LN2_HIGH - k * _LN2_LOW
    # 2^k comes in two factors, so that the result can overflow and underflow as it should.
    half = 0.5 * k + _FIELD_OF_ONE
    rest = k - (half - _FIELD_OF_ONE) + _FIELD_OF_ONE
    exp_r = 1.0 + (r + r * r * _polynomial(r, _EXP))
    return exp_r * from_exponent_field(half) * from_exponent_field(rest)


@inline
def log(x: Lanes) -> Lanes:
    tiny = x < 2.0**-1022
    normal = where(tiny, x * 2.0**54, x)
    m = mantissa(normal)
    e = exponent_field(normal) - where(tiny, _FIELD_OF_ONE + 54, _FIELD_OF_ONE)
    high = m > 2.0**0.5
    m, e = where(high, 0.5 * m, m), where(high, e + 1.0, e)
    s = (m - 1.0) / (m + 1.0)  # log m = 2 atanh s
    finite = e * _LN2_HIGH + (2.0 * s + (s * s * s * _polynomial(s * s, _ATANH) + e * _LN2_LOW))
    return where(x > 0.0, where(x < inf, finite, inf), where(x == 0.0, -inf, nan))


@inline
def power(x: Lanes, y: Lanes) -> Lanes:
    """x^y for x > 0, and for x = 0 if y > 0."""
    return exp(y * log(x))
