"""Random numbers inside kernels.

A stream is SplitMix64: a counter, kept in a one-element array, and a hash of it. Unlike a NumPy
generator it costs nothing to pass to a kernel, and a block of draws vectorises.
"""

import math

import numpy as np
from numpy.typing import NDArray

from delab.arrays import Floats, Ints
from delab.jit import in_place, inline, kernel

Stream = NDArray[np.uint64]

_STEP = np.uint64(0x9E3779B97F4A7C15)


@inline
def _hash(z: np.uint64) -> np.uint64:
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inline
def _bits(stream: Stream) -> np.uint64:
    stream[0] += _STEP
    return _hash(stream[0])


@kernel
def _block_of_bits(stream: Stream, count: int) -> NDArray[np.uint64]:
    counter, draws = stream[0], np.empty(count, np.uint64)
    for i in range(count):
        counter += _STEP
        draws[i] = _hash(counter)
    stream[0] = counter
    return draws


@inline
def _unit(bits: np.uint64) -> float:
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inline
def uniform(stream: Stream) -> float:
    """Uniform on [0, 1)."""
    return _unit(_bits(stream))


@kernel
def uniforms(stream: Stream, count: int) -> Floats:
    """A block of uniform draws on [0, 1), in steps of 2⁻³²."""
    draws, block = words(stream, count), np.empty(count)
    for i in range(count):
        block[i] = draws[i] * 2.0**-32
    return block


@kernel
def words(stream: Stream, count: int) -> NDArray[np.uint32]:
    """A block of at least `count` uniform integers below 2³², two from each hash."""
    return _block_of_bits(stream, (count + 1) // 2).view(np.uint32)


@inline
def below(stream: Stream, n: int) -> int:
    """Uniform on 0, 1, ..., n - 1."""
    return int(np.int64(((_bits(stream) >> np.uint64(32)) * np.uint64(n)) >> np.uint64(32)))


@kernel
def permutation(stream: Stream, n: int) -> Ints:
    order = np.empty(n, np.int64)
    for i in range(n):
        k = below(stream, i + 1)
        order[i] = order[k]
        order[k] = i
    return order


@inline
def cauchy(stream: Stream, centre: float, scale: float) -> float:
    """The slope of a uniform point in the half disc, which is cheaper than a tangent."""
    while True:
        a, b = 2 * uniform(stream) - 1, 1 - uniform(stream)
        if a * a + b * b <= 1:
            return centre + scale * a / b


@kernel
def cauchies(stream: Stream, count: int) -> Floats:
    """A block of standard Cauchy draws. A point outside the disc is overwritten, with no branch."""
    block, filled = np.empty(count), 0
    while filled < count:
        missing = count - filled
        draws = words(stream, 2 * missing)
        for i in range(missing):
            a, b = (draws[2 * i] + 0.5) * 2.0**-31 - 1, (draws[2 * i + 1] + 0.5) * 2.0**-32
            block[filled] = a / b
            filled += a * a + b * b <= 1
    return block


def _ziggurat_edges() -> Floats:
    """Right edges of 128 layers of equal area under exp(-x²/2) (Marsaglia and Tsang, 2000)."""
    tail, area = 3.442619855899, 9.91256303526217e-3
    edges = [area / math.exp(-(tail**2) / 2), tail]
    while len(edges) < 128:
        edges.append(math.sqrt(-2 * math.log(area / edges[-1] + math.exp(-(edges[-1] ** 2) / 2))))
    return np.array([*edges, 0.0])


_EDGES = _ziggurat_edges()
_HEIGHTS = np.array([math.exp(-(edge**2) / 2) for edge in _EDGES])


@inline
def _ziggurat(stream: Stream, bits: np.uint64) -> float:
    """A standard normal draw, which nearly always needs no more than these bits."""
    while True:
        layer = bits & np.uint64(127)
        z = (2 * _unit(bits) - 1) * _EDGES[layer]
        if abs(z) < _EDGES[layer + np.uint64(1)]:
            break
        z = _beyond_the_core(stream, int(layer), z)
        if not math.isnan(z):
            break
        bits = _bits(stream)
    return z


@inline
def normal(stream: Stream, mean: float, deviation: float) -> float:
    return mean + deviation * _ziggurat(stream, _bits(stream))


@kernel
def normals(stream: Stream, n: int, D: int) -> Floats:
    """An n by D block of standard normal draws."""
    bits, block = _block_of_bits(stream, n * D), np.empty(n * D)
    for i in range(n * D):
        block[i] = _ziggurat(stream, bits[i])
    return block.reshape(n, D)


@in_place
def _beyond_the_core(stream: Stream, layer: int, z: float) -> float:
    """The ziggurat's slow 3% of cases: a draw from the tail, z itself, or NaN to start again."""
    if layer == 0:
        while True:
            excess = -math.log(1 - uniform(stream)) / _EDGES[1]
            if -2 * math.log(1 - uniform(stream)) >= excess**2:
                return math.copysign(_EDGES[1] + excess, z)
    low, high = _HEIGHTS[layer], _HEIGHTS[layer + 1]
    return z if low + uniform(stream) * (high - low) < math.exp(-z * z / 2) else math.nan
