"""CEC2011's transmission pricing on the IEEE 30-bus network.

A point holds the power G_ij that generator i sells to load j, row by row, in units of 100 MW.
Buses, generators and loads are numbered from 1 in the tables.
"""

import numpy as np

from delab.arrays import Floats
from delab.compiled.jit import kernel

# fmt: off
_GENERATORS = np.array([  # bus, power P, target rate ρ
    (1, 1.659, 32.729), (2, 0.491, 32.1122), (5, 0.216, 30.3532),
    (8, 0.228, 33.6474), (11, 0.124, 64.1156), (13, 0.116, 66.8729),
])
_LOADS = np.array([  # bus, power Q, target rate σ
    (2, 0.217, 7.5449), (3, 0.024, 10.7964), (4, 0.076, 10.9944), (5, 0.942, 11.0402),
    (7, 0.228, 11.799), (8, 0.3, 15.3803), (10, 0.058, 42.68), (12, 0.112, 41.4551),
    (14, 0.062, 73.1939), (15, 0.082, 57.043), (16, 0.035, 45.592), (17, 0.09, 43.6553),
    (18, 0.032, 61.8002), (19, 0.095, 59.6409), (20, 0.022, 57.0279), (21, 0.175, 51.0749),
    (23, 0.032, 67.107), (24, 0.087, 60.6623), (26, 0.035, 198.6744), (29, 0.024, 178.9956),
    (30, 0.106, 199.9483),
])
_TRADES = [  # generator, load, fixed bilateral trade T
    (1, 4, 0.05), (1, 5, 0.1), (1, 6, 0.05), (2, 3, 0.05), (3, 21, 0.025),
    (4, 16, 0.15), (4, 21, 0.025), (5, 12, 0.025), (6, 8, 0.025),
]
_LINES = np.array([  # from bus, to bus, reactance χ
    (1, 2, 0.0575), (1, 3, 0.1652), (2, 4, 0.1737), (3, 4, 0.0379), (2, 5, 0.1983),
    (2, 6, 0.1763), (4, 6, 0.0414), (7, 5, 0.116), (6, 7, 0.082), (6, 8, 0.042),
    (6, 9, 0.208), (6, 10, 0.556), (11, 9, 0.208), (9, 10, 0.11), (4, 12, 0.256),
    (13, 12, 0.14), (12, 14, 0.2559), (12, 15, 0.1304), (12, 16, 0.1987), (14, 15, 0.1997),
    (16, 17, 0.1923), (15, 18, 0.2185), (18, 19, 0.1292), (20, 19, 0.068), (10, 20, 0.209),
    (10, 17, 0.0845), (10, 21, 0.0749), (10, 22, 0.1499), (22, 21, 0.0236), (15, 23, 0.202),
    (22, 24, 0.179), (23, 24, 0.27), (25, 24, 0.3292), (25, 26, 0.38), (27, 25, 0.2087),
    (28, 27, 0.396), (27, 29, 0.4153), (27, 30, 0.6027), (29, 30, 0.4533), (8, 28, 0.2),
    (6, 28, 0.0599),
])
# fmt: on


def _fixed_trades() -> Floats:
    trades = np.zeros((len(_GENERATORS), len(_LOADS)))
    for i, j, power in _TRADES:
        trades[i - 1, j - 1] = power
    return trades


def _line_usage() -> Floats:
    """H[i, j, k]: the flow in line k when generator i sends one unit to load j."""

    def at(buses: Floats) -> Floats:
        # One indicator row per bus. Bus 1 is the reference, so it has no column.
        return np.eye(30)[buses.astype(int) - 1, 1:]

    incidence = at(_LINES[:, 0]) - at(_LINES[:, 1])
    admittance = incidence.T / _LINES[:, 2]
    flows = np.linalg.solve(admittance @ incidence, admittance)
    injections = at(_GENERATORS[:, 0])[:, None] - at(_LOADS[:, 0])
    return np.abs(injections @ flows)


_T, _H = _fixed_trades(), _line_usage()
_LINE_COST = 100 * _LINES[:, 2] / _LINES[:, 2].sum()
# The generators, then the loads: the power that each has left to trade, and its target rate
_FREE = np.concatenate([_GENERATORS[:, 1] - _T.sum(axis=1), _LOADS[:, 1] - _T.sum(axis=0)])
_RATE = np.concatenate([_GENERATORS[:, 2], _LOADS[:, 2]])

PRICING_BOX = np.outer(np.minimum.outer(_GENERATORS[:, 1], _LOADS[:, 1]) - _T, [0, 1])


@kernel
def _line_prices(x: Floats) -> Floats:
    """Each line's cost, spread over the flow F_k in it."""
    generators, loads, lines = _H.shape
    flow = np.zeros(lines)
    for i in range(generators):
        for j in range(loads):
            power = abs(x[i * loads + j]) + _T[i, j]
            for k in range(lines):
                flow[k] += _H[i, j, k] * power
    for k in range(lines):
        flow[k] = _LINE_COST[k] / max(flow[k], 1e-12)  # a line can be idle on a face of the box
    return flow


@kernel
def transmission_pricing(x: Floats) -> float:
    """Each party's squared distance from its target rate, and a penalty on unbalanced power."""
    generators, loads, lines = _H.shape
    price = _line_prices(x)
    traded, charged = np.zeros(len(_FREE)), np.zeros(len(_FREE))
    for i in range(generators):
        for j in range(loads):
            charge = 0.0
            for k in range(lines):
                charge += _H[i, j, k] * price[k]
            for party in (i, generators + j):
                traded[party] += x[i * loads + j]
                charged[party] += x[i * loads + j] * charge
    total = 0.0
    for party, free in enumerate(_FREE):
        total += (charged[party] / free - _RATE[party]) ** 2 + 5e5 * abs(traded[party] - free)
    return total
