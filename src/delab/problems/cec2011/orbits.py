"""Two-body motion about the Sun, in km, s and radians.

Vectors are tuples, which compiled code keeps in registers.
"""

import numpy as np

from delab.compiled.jit import kernel

Vector = tuple[float, float, float]

MU_SUN = 1.32712428e11


@kernel
def dot(u: Vector, v: Vector) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@kernel
def cross(u: Vector, v: Vector) -> Vector:
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


@kernel
def combine(a: float, u: Vector, b: float, v: Vector) -> Vector:
    """a u + b v"""
    return a * u[0] + b * v[0], a * u[1] + b * v[1], a * u[2] + b * v[2]


@kernel
def minus(u: Vector, v: Vector) -> Vector:
    return combine(1.0, u, -1.0, v)


@kernel
def norm(u: Vector) -> float:
    return np.sqrt(dot(u, u))


@kernel
def unit(u: Vector) -> Vector:
    length = norm(u)
    return u[0] / length, u[1] / length, u[2] / length


@kernel
def state(a: float, e: float, mean_anomaly: float, p: Vector, q: Vector) -> tuple[Vector, Vector]:
    """Position and velocity on the conic with its perihelion along p and its motion there along q.

    Like the official code, this solves the *elliptic* Kepler equation on a hyperbola too.
    """
    anomaly = mean_anomaly + e * np.cos(mean_anomaly)
    for _ in range(100):
        step = (anomaly - e * np.sin(anomaly) - mean_anomaly) / (1 - e * np.cos(anomaly))
        anomaly -= step
        if abs(step) <= 1e-10:
            break
    cos, sin = np.cos(anomaly), np.sin(anomaly)
    n, b = np.sqrt(MU_SUN / abs(a) ** 3), abs(a) * np.sqrt(abs(1 - e**2))
    if e < 1:
        rate = n / (1 - e * cos)
        return combine(a * (cos - e), p, b * sin, q), combine(-rate * a * sin, p, rate * b * cos, q)
    rate = n / (e - cos)
    return combine(a * (1 / cos - e), p, b * sin / cos, q), combine(rate * a * sin, p, rate * b, q)


@kernel
def coast(r: Vector, v: Vector, seconds: float) -> tuple[Vector, Vector]:
    """Position and velocity after a flight without thrust."""
    momentum = cross(r, v)
    eccentricity = combine(1 / MU_SUN, cross(v, momentum), -1 / norm(r), r)
    e, p = norm(eccentricity), unit(eccentricity)
    q = cross(unit(momentum), p)
    a = dot(momentum, momentum) / MU_SUN / (1 - e**2)
    true_anomaly = np.arctan2(dot(r, q), dot(r, p))
    anomaly = 2 * np.arctan(np.sqrt(abs(1 - e) / (1 + e)) * np.tan(true_anomaly / 2))
    if e < 1:
        mean_anomaly = anomaly - e * np.sin(anomaly)
    else:
        mean_anomaly = e * np.tan(anomaly) - np.log(np.tan(anomaly / 2 + np.pi / 4))
    return state(a, e, mean_anomaly + np.sqrt(MU_SUN / abs(a) ** 3) * seconds, p, q)


@kernel
def _flight_time(x: float, lam: float) -> float:
    """Lancaster and Blanchard's dimensionless T(x), which falls steadily from T(-1) = inf."""
    z = 1 - x**2
    y, root = np.sqrt(1 - lam**2 * z), np.sqrt(abs(z))
    sine = (y - x * lam) * root
    psi = np.arctan2(sine, x * y + lam * z) if z > 0 else np.arcsinh(sine)
    return (psi / root - x + lam * y) / z


@kernel
def _transfer_parameter(time: float, lam: float) -> float:
    """The x with T(x) = time: bracketed secant steps on log T, nearly linear in ξ = log(1 + x)."""
    low, high = -30.0, 30.0
    xi, slope = 0.0, -1.5
    miss = np.log(_flight_time(0.0, lam) / time)
    for _ in range(100):
        low, high = (xi, high) if miss > 0 else (low, xi)
        step = -miss / slope
        if not low <= xi + step <= high:
            step = (low + high) / 2 - xi
        xi += step
        if abs(step) < 1e-12:
            break
        previous, miss = miss, np.log(_flight_time(np.expm1(xi), lam) / time)
        slope = (miss - previous) / step
    return np.expm1(xi)


@kernel
def lambert(start: Vector, end: Vector, seconds: float) -> tuple[Vector, Vector]:
    """The velocities at both ends of the prograde arc, under one turn, that takes so long."""
    r1, r2, chord = norm(start), norm(end), norm(minus(end, start))
    s = (r1 + r2 + chord) / 2
    normal = unit(cross(start, end))
    way = 1.0 if normal[2] > 0 else -1.0  # the short way round, or the long
    lam = way * np.sqrt(max(1 - chord / s, 0.0))
    x = _transfer_parameter(np.sqrt(2 * MU_SUN / s**3) * seconds, lam)
    y = np.sqrt(1 - lam**2 * (1 - x**2))
    gamma, rho = np.sqrt(MU_SUN * s / 2), (r1 - r2) / chord
    radial_1 = gamma * ((lam * y - x) - rho * (lam * y + x))
    radial_2 = -gamma * ((lam * y - x) + rho * (lam * y + x))
    momentum = way * gamma * np.sqrt(1 - rho**2) * (y + lam * x)
    return (
        combine(radial_1 / r1**2, start, momentum / r1**2, cross(normal, start)),
        combine(radial_2 / r2**2, end, momentum / r2**2, cross(normal, end)),
    )
