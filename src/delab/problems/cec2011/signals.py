"""Two signal-design problems of CEC2011: an FM sound wave and a radar's polyphase code."""

from functools import cache

import numpy as np

from delab.arrays import Floats
from delab.compiled.jit import kernel
from delab.problems.elementary import sin2pi

FM_SOUND_BOX = np.tile([-6.4, 6.35], (6, 1))
RADAR_BOX = np.tile([0, 2 * np.pi], (20, 1))


@kernel
def _wave(x: Floats) -> Floats:
    """y(t) = x1 sin(x2 tθ + x3 sin(x4 tθ + x5 sin(x6 tθ))) at t = 0..100, from the inside out."""
    y = np.zeros(101)
    for j in (4, 2, 0):
        amplitude, frequency = x[j], x[j + 1] / 100  # θ is a hundredth of a turn
        for t in range(101):
            y[t] = amplitude * sin2pi(frequency * t + y[t] * (0.5 / np.pi))
    return y


@cache
def _target_wave() -> Floats:
    # Made by the same compiled code as every other wave, so that the optimum is exactly 0
    return _wave(np.array([1, 5, -1.5, 4.8, 2, 4.9]))


def fm_sound(x: Floats) -> float:
    """The squared distance of a wave from the target wave."""
    gap = _wave(x) - _target_wave()
    return float(gap @ gap)


@kernel
def radar_polyphase(x: Floats) -> float:
    """The largest sample φ_m of the autocorrelation; the official code leaves out every -φ_m."""
    dim = len(x)
    cos, sin = np.ones(dim + 1), np.zeros(dim + 1)  # of the partial sums S_0..S_D
    phase = 0.0
    for j in range(dim):
        phase += x[j]
        cos[j + 1], sin[j + 1] = np.cos(phase), np.sin(phase)
    if not np.isfinite(phase):  # `max` would drop every NaN, and leave the best value there is
        return np.nan
    largest = 0.5
    for m in range(1, 2 * dim):
        phi = 0.0 if m % 2 else 0.5
        for j in range(m // 2 + 1, dim + 1):
            k = abs(m - j)
            phi += cos[j] * cos[k] + sin[j] * sin[k]  # cos(S_j - S_k)
        largest = max(largest, phi)
    return largest
