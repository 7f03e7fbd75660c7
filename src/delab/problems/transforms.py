"""The coordinate transforms of the CEC suites."""

import numpy as np

from delab.arrays import Floats
from delab.compiled.lanes import Vector, floor, sqrt, where
from delab.problems.elementary import cos, exp, log, log_of_normal, sin
from delab.problems.formula import Formula, transform
from delab.problems.functions import ramp


def flip(z: Formula, o: Floats) -> Formula:
    """Negates the coordinates in which o is negative."""
    return np.where(o[: z.size] < 0, -1.0, 1.0) * z


def stretch(alpha: float, z: Formula) -> Formula:
    """CEC2013's Λ^α."""
    return alpha ** (ramp(z.size) / 2) * z


@transform
def osz(out: Vector, z: Vector) -> None:
    """CEC2013's T_osz, which changes only the first and the last coordinate."""
    for i in range(len(z)):
        out[i] = z[i]
    for i in (0, len(z) - 1):
        level = log(abs(z[i]))
        c1, c2 = where(z[i] > 0.0, 10.0, 5.5), where(z[i] > 0.0, 7.9, 3.1)
        out[i] = where(z[i] == 0.0, 0.0, z[i] * exp(0.049 * (sin(c1 * level) + sin(c2 * level))))


@transform
def _asy(out: Vector, z: Vector, otherwise: Vector, slopes: Floats) -> None:
    for i in range(len(z)):  # two short loops overlap better than a long one
        out[i] = slopes[i] * sqrt(z[i]) * log_of_normal(z[i])
    for i in range(len(z)):
        out[i] = where(z[i] > 0.0, z[i] * exp(out[i]), otherwise[i])


def asy(beta: float, z: Formula, otherwise: Formula) -> Formula:
    """CEC2013's T_asy: z_i^(1 + β √z_i i/(D-1)) where z_i > 0.

    Quirk: the organisers' program leaves the other coordinates of its output buffer unwritten,
    so they keep an earlier vector, `otherwise`.
    """
    return _asy(z, otherwise, beta * ramp(z.size))


@transform
def halves_up(out: Vector, z: Vector) -> None:
    """CEC2013's rounding to halves, beyond 1/2 from the origin; ties go up."""
    for i in range(len(z)):
        out[i] = where(abs(z[i]) > 0.5, 0.5 * floor(2.0 * z[i] + 0.5), z[i])


@transform
def halves_outwards(out: Vector, z: Vector, centre: Floats) -> None:
    """CEC2005's rounding to halves, from 1/2 off the centre on; ties go away from zero."""
    for i in range(len(z)):
        rounded = where(z[i] < 0.0, -0.5, 0.5) * floor(2.0 * abs(z[i]) + 0.5)
        out[i] = where(abs(z[i] - centre[i]) < 0.5, z[i], rounded)


@transform
def _sines_and_cosines(out: Vector, z: Vector) -> None:
    for i in range(len(z)):
        out[i], out[len(z) + i] = sin(z[i]), cos(z[i])


def sines_and_cosines(z: Formula) -> Formula:
    return _sines_and_cosines(z, size=2 * z.size)
