"""CEC2011's power-dispatch problems: fuel costs with penalties for every broken constraint.

A point holds the output (or the discharge) of each unit, hour after hour. The official entry
point rounds it to four decimals first.
"""

import numpy as np

from delab.arrays import Floats
from delab.compiled.jit import kernel

HOURS = 24

# fmt: off
_FIVE_UNITS = np.array([  # least and greatest output; cost coefficients a, b, c, e, ω
    [10, 75, 0.008, 2, 25, 100, 0.042],
    [20, 125, 0.003, 1.8, 60, 140, 0.04],
    [30, 175, 0.0012, 2.1, 100, 160, 0.038],
    [40, 250, 0.001, 2, 120, 180, 0.037],
    [50, 300, 0.0015, 1.8, 40, 200, 0.035],
])
_RAMP = np.array([30.0, 30, 40, 50, 50])
_LOSS = 1e-6 * np.array([
    [49, 14, 15, 15, 20],
    [14, 45, 16, 20, 18],
    [15, 16, 39, 10, 12],
    [15, 20, 10, 40, 14],
    [20, 18, 12, 14, 35],
])
_DED_DEMAND = np.array([
    410, 435, 475, 530, 558, 608, 626, 654, 690, 704, 720, 740,
    704, 690, 654, 580, 558, 608, 654, 704, 680, 605, 527, 463,
])

_FORTY_UNITS = np.array([  # columns as above
    (36, 114, 0.0069, 6.73, 94.705, 100, 0.084), (36, 114, 0.0069, 6.73, 94.705, 100, 0.084),
    (60, 120, 0.02028, 7.07, 309.54, 100, 0.084), (80, 190, 0.00942, 8.18, 369.03, 150, 0.063),
    (47, 97, 0.0114, 5.35, 148.89, 120, 0.077), (68, 140, 0.01142, 8.05, 222.33, 100, 0.084),
    (110, 300, 0.00357, 8.03, 287.71, 200, 0.042), (135, 300, 0.00492, 6.99, 391.98, 200, 0.042),
    (135, 300, 0.00573, 6.6, 455.76, 200, 0.042), (130, 300, 0.00605, 12.9, 722.82, 200, 0.042),
    (94, 375, 0.00515, 12.9, 635.2, 200, 0.042), (94, 375, 0.00569, 12.8, 654.69, 200, 0.042),
    (125, 500, 0.00421, 12.5, 913.4, 300, 0.035), (125, 500, 0.00752, 8.84, 1760.4, 300, 0.035),
    (125, 500, 0.00708, 9.15, 1728.3, 300, 0.035), (125, 500, 0.00708, 9.15, 1728.3, 300, 0.035),
    (220, 500, 0.00313, 7.97, 647.85, 300, 0.035), (220, 500, 0.00313, 7.95, 649.69, 300, 0.035),
    (242, 550, 0.00313, 7.97, 647.83, 300, 0.035), (242, 550, 0.00313, 7.97, 647.81, 300, 0.035),
    (254, 550, 0.00298, 6.63, 785.96, 300, 0.035), (254, 550, 0.00298, 6.63, 785.96, 300, 0.035),
    (254, 550, 0.00284, 6.66, 794.53, 300, 0.035), (254, 550, 0.00284, 6.66, 794.53, 300, 0.035),
    (254, 550, 0.00277, 7.1, 801.32, 300, 0.035), (254, 550, 0.00277, 7.1, 801.32, 300, 0.035),
    (10, 150, 0.52124, 3.33, 1055.1, 120, 0.077), (10, 150, 0.52124, 3.33, 1055.1, 120, 0.077),
    (10, 150, 0.52124, 3.33, 1055.1, 120, 0.077), (47, 97, 0.0114, 5.35, 148.89, 120, 0.077),
    (60, 190, 0.0016, 6.43, 222.92, 150, 0.063), (60, 190, 0.0016, 6.43, 222.92, 150, 0.063),
    (60, 190, 0.0016, 6.43, 222.92, 150, 0.063), (90, 200, 0.0001, 8.95, 107.87, 200, 0.042),
    (90, 200, 0.0001, 8.62, 116.58, 200, 0.042), (90, 200, 0.0001, 8.62, 116.58, 200, 0.042),
    (25, 110, 0.0161, 5.88, 307.45, 80, 0.098), (25, 110, 0.0161, 5.88, 307.45, 80, 0.098),
    (25, 110, 0.0161, 5.88, 307.45, 80, 0.098), (242, 550, 0.00313, 7.97, 647.83, 300, 0.035),
])

_DISCHARGE = np.array([[5.0, 15], [6, 15], [10, 30], [13, 25]])  # limits, per reservoir
_PROHIBITED = np.array([[8.0, 9], [7, 8], [22, 27], [16, 18]])  # discharges, in case 2
_VOLUME = np.array([  # least, greatest, first, last
    [80, 150, 100, 120],
    [60, 120, 80, 70],
    [100, 240, 170, 170],
    [70, 160, 120, 140],
], dtype=float)
_TURBINES = np.array([  # power coefficients c1..c6
    [-0.0042, -0.42, 0.030, 0.90, 10, -50],
    [-0.0040, -0.30, 0.015, 1.14, 9.5, -70],
    [-0.0016, -0.30, 0.014, 0.55, 5.5, -40],
    [-0.0030, -0.31, 0.027, 1.44, 14, -90],
])
_INFLOW = np.array([
    [10, 9, 8, 7, 6, 7, 8, 9, 10, 11, 12, 10, 11, 12, 11, 10, 9, 8, 7, 6, 7, 8, 9, 10],
    [8, 8, 9, 9, 8, 7, 6, 7, 8, 9, 9, 8, 8, 9, 9, 8, 7, 6, 7, 8, 9, 9, 8, 8],
    [8.1, 8.2, 4, 2, 3, 4, 3, 2, 1, 1, 1, 2, 4, 3, 3, 2, 2, 2, 1, 1, 2, 2, 1, 0],
    [2.8, 2.4, 1.6] + [0] * 21,
])
_RIVERS = ((0, 2, 2), (1, 2, 3), (2, 3, 4))  # from reservoir, to reservoir, hours under way
_HYDRO_DEMAND = np.array([
    1370, 1390, 1360, 1290, 1290, 1410, 1650, 2000, 2240, 2320, 2230, 2310,
    2230, 2200, 2130, 2070, 2130, 2140, 2240, 2280, 2240, 2120, 1850, 1590,
])
# fmt: on

DED_BOX = np.tile(_FIVE_UNITS[:, :2], (HOURS, 1))
ELD_BOX = _FORTY_UNITS[:, :2].copy()
HYDROTHERMAL_BOX = np.tile(_DISCHARGE, (HOURS, 1))


@kernel
def _rounded(z: float) -> float:
    """To four decimals, halves away from zero as in MATLAB."""
    return np.trunc(1e4 * z + np.copysign(0.5, z)) / 1e4


@kernel
def _schedule(x: Floats, units: int) -> Floats:
    """The rounded point, one row an hour."""
    schedule = np.empty((len(x) // units, units))
    for t in range(len(schedule)):
        for u in range(units):
            schedule[t, u] = _rounded(x[t * units + u])
    return schedule


@kernel
def _outside(z: float, low: float, high: float) -> float:
    """Twice the distance from z to an interval, as the official penalties measure it."""
    return 2 * (max(low - z, 0.0) + max(z - high, 0.0))


@kernel
def _running_cost(power: Floats, units: Floats) -> float:
    """Fuel with its valve-point ripple, and the penalty for outputs beyond a unit's limits."""
    total = 0.0
    for u, p in enumerate(power):
        low, high, a, b, c, e, omega = units[u]
        total += a * p**2 + b * p + c + abs(e * np.sin(omega * (low - p)))
        total += 1e3 * _outside(p, low, high)
    return total


@kernel
def eld_40(x: Floats) -> float:
    """Static economic load dispatch of 40 units."""
    power = _schedule(x, 40)[0]
    return _running_cost(power, _FORTY_UNITS) + 1e5 * abs(10500 - power.sum())


@kernel
def ded_5(x: Floats) -> float:
    """Dynamic economic dispatch of 5 units, with transmission losses and ramp limits."""
    power = _schedule(x, 5)
    total = 0.0
    for t in range(HOURS):
        loss = 0.0
        for u in range(5):
            for v in range(5):
                loss += power[t, u] * _LOSS[u, v] * power[t, v]
            if t > 0:
                low = max(_FIVE_UNITS[u, 0], power[t - 1, u] - _RAMP[u])
                high = min(_FIVE_UNITS[u, 1], power[t - 1, u] + _RAMP[u])
                total += 1e5 * _outside(power[t, u], low, high)
        total += _running_cost(power[t], _FIVE_UNITS)
        total += 1e3 * abs(_DED_DEMAND[t] + _rounded(loss) - power[t].sum())
    return total


@kernel
def hydrothermal_1(x: Floats) -> float:
    """Four linked reservoirs, and a thermal plant that supplies the rest of the demand."""
    discharge = _schedule(x, 4)
    volume = _VOLUME[:, 2].copy()
    total = 0.0
    for t in range(HOURS):
        for source, mouth, delay in _RIVERS:
            if t >= delay:
                volume[mouth] += discharge[t - delay, source]
        thermal = float(_HYDRO_DEMAND[t])
        for u, q in enumerate(discharge[t]):
            v = volume[u] = volume[u] + _INFLOW[u, t] - q
            c1, c2, c3, c4, c5, c6 = _TURBINES[u]
            hydro = max(c1 * v**2 + c2 * q**2 + c3 * v * q + c4 * v + c5 * q + c6, 0.0)
            thermal -= hydro
            total += 2e4 * _outside(hydro, 0.0, 500.0)
            total += 1e4 * _outside(q, _DISCHARGE[u, 0], _DISCHARGE[u, 1])
            total += 1e5 * _outside(v, _VOLUME[u, 0], _VOLUME[u, 1])
        total += 5000 + 19.2 * thermal + 0.002 * thermal**2
    for u in range(4):
        total += 1e6 * abs(volume[u] - _VOLUME[u, 3])
    return total


@kernel
def hydrothermal_2(x: Floats) -> float:
    """Case 1, with a prohibited range of discharges at each reservoir."""
    depth = 0.0
    for hour in _schedule(x, 4):
        for u, q in enumerate(hour):
            depth += max(min(q - _PROHIBITED[u, 0], _PROHIBITED[u, 1] - q), 0.0)
    return hydrothermal_1(x) + 1e5 * depth
