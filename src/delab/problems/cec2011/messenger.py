"""CEC2011's Messenger trajectory: from Earth to an orbit of Mercury, with five fly-bys.

Each of the six legs coasts for a while, burns once, and then meets the next planet.
"""

import numpy as np

from delab.arrays import Floats
from delab.compiled.jit import kernel
from delab.problems.cec2011.orbits import (
    Vector,
    coast,
    combine,
    cross,
    dot,
    lambert,
    minus,
    norm,
    state,
    unit,
)

DAY, AU = 86400.0, 149597870.691
MERCURY, VENUS, EARTH = range(3)
_ROUTE = (VENUS, VENUS, MERCURY, MERCURY, MERCURY, MERCURY)
_MU, _RADIUS = (22321.0, 324860.0), (2440.0, 6052.0)  # of Mercury and Venus

# fmt: off
_ELEMENTS = np.array([  # a (AU), e, and i, Ω, ω, M (degrees), as cubics in centuries since 1900
    [  # Mercury
        [0.3870986, 0, 0, 0],
        [0.20561421, 2.046e-05, -3e-08, 0],
        [7.00288055555556, 0.00186083333333333, -1.83333333333333e-05, 0],
        [47.1459444444444, 1.18520833333333, 0.000173888888888889, 0],
        [28.7537527777778, 0.370280555555556, 0.000120833333333333, 0],
        [102.279380555556, 149472.515288889, 6.38888888888889e-06, 0],
    ],
    [  # Venus
        [0.7233316, 0, 0, 0],
        [0.00682069, -4.774e-05, 9.1e-08, 0],
        [3.39363055555556, 0.00100583333333333, -9.72222222222222e-07, 0],
        [75.7796472222222, 0.89985, 0.00041, 0],
        [54.3841861111111, 0.508186111111111, -0.00138638888888889, 0],
        [212.603219444444, 58517.803875, 0.00128605555555556, 0],
    ],
    [  # Earth
        [1.00000023, 0, 0, 0],
        [0.01675104, -4.18e-05, -1.26e-07, 0],
        [0, 0, 0, 0],
        [0, 0, 0, 0],
        [101.220833333333, 1.719175, 0.000452777777777778, 3.33333333333333e-06],
        [358.475844444444, 35999.04975, -0.000150277777777778, -3.33333333333333e-06],
    ],
])
# fmt: on

MESSENGER_BOX = np.array(
    [(1900, 2300), (2.5, 4.05), (0, 1), (0, 1)]  # launch: date, excess speed, direction
    + [(100, 500)] * 5
    + [(100, 600)]  # days of each leg
    + [(0.01, 0.99)] * 6  # share of each leg before its burn
    + [(1.1, 6)] * 2
    + [(1.05, 6)] * 3  # closest approach of each fly-by, in planet radii
    + [(-np.pi, np.pi)] * 5  # plane angle of each fly-by
)


@kernel
def _planet(planet: int, date: float) -> tuple[Vector, Vector]:
    """Position and velocity, so many days after 1 January 2000."""
    tau = 1 + date / 36525
    elements = np.empty(6)
    for row in range(6):
        k0, k1, k2, k3 = _ELEMENTS[planet, row]
        value = k0 + tau * (k1 + tau * (k2 + tau * k3))
        elements[row] = value if row < 2 else np.radians(value % 360)
    a, e, i, node, omega, mean_anomaly = elements
    ascending = np.cos(node), np.sin(node), 0.0
    ahead = -np.sin(node) * np.cos(i), np.cos(node) * np.cos(i), np.sin(i)
    p = combine(np.cos(omega), ascending, np.sin(omega), ahead)
    q = combine(-np.sin(omega), ascending, np.cos(omega), ahead)
    return state(a * AU, e, mean_anomaly, p, q)


@kernel
def _launch(r: Vector, v: Vector, speed: float, azimuth: float, elevation: float) -> Vector:
    e1, e3 = unit(v), unit(cross(r, v))
    level = combine(np.cos(azimuth), e1, np.sin(azimuth), cross(e3, e1))
    return combine(1.0, v, speed, combine(np.cos(elevation), level, np.sin(elevation), e3))


@kernel
def _fly_by(planet: int, v: Vector, w: Vector, rho: float, gamma: float) -> Vector:
    """The velocity on leaving a planet of velocity v, approached at the relative velocity w."""
    beta = 2 * np.arcsin(1 / (1 + rho * _RADIUS[planet] * dot(w, w) / _MU[planet]))
    e1 = unit(w)
    e2 = unit(cross(e1, v))
    sideways = combine(np.cos(gamma), e2, np.sin(gamma), cross(e1, e2))
    return combine(1.0, v, norm(w), combine(np.cos(beta), e1, np.sin(beta), sideways))


@kernel
def messenger(x: Floats) -> float:
    """The six burns and the capture at Mercury, in km/s. The launch is free."""
    date, days, eta, rho, gamma = x[0], x[4:10], x[10:16], x[16:21], x[21:26]
    for distance in rho:
        if np.isinf(distance):  # it would pass for a fly-by that does not bend the path
            return np.nan
    r, v_planet = _planet(EARTH, date)
    v = _launch(r, v_planet, x[1], 2 * np.pi * x[2], np.arccos(2 * x[3] - 1) - np.pi / 2)
    total = 0.0
    for k, planet in enumerate(_ROUTE):
        date += days[k]
        burn_at, before = coast(r, v, eta[k] * days[k] * DAY)
        r, v_planet = _planet(planet, date)
        after, arrival = lambert(burn_at, r, (1 - eta[k]) * days[k] * DAY)
        total += norm(minus(after, before))
        w = minus(arrival, v_planet)
        if k < len(rho):
            v = _fly_by(planet, v_planet, w, rho[k], gamma[k])
    depth = _MU[MERCURY] / 2640  # the final orbit has its pericentre at 2640 km, and e = 0.704
    return total + abs(np.sqrt(dot(w, w) + 2 * depth) - np.sqrt(1.704 * depth))
