"""Random numbers inside kernels.

A stream is SplitMix64: a counter, kept in a one-element array, and a hash of it. Unlike a NumPy
generator it costs nothing to pass to a kernel, and a block of draws vectorises.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numpy.typing import NDArray

from delab.arrays import Floats, Ints
from delab.compiled.jit import disjoint, in_place, inline, kernel
from delab.compiled.lanes import intrinsic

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


@inline
def reserve(stream: Stream, count: int) -> np.uint64:
    """Set aside a block of at least `count` words, two from each hash, to be read in any order."""
    block = stream[0]
    stream[0] += np.uint64((count + 1) >> 1) * _STEP
    return block


@inline
def word(block: np.uint64, k: int) -> int:
    """Word k of a block: a uniform integer below 2³²."""
    bits = _hash(block + np.uint64((k >> 1) + 1) * _STEP)
    return np.int64(np.uint32(bits >> np.uint64(32 * (k & 1))))  # type: ignore[return-value]


@intrinsic
def _as_pairs(context: Any, words: Any) -> Any:
    """A pointer to the words, two at a time."""
    pointer = types.CPointer(types.uint64)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(words)(context, builder, args[0]).data
        return builder.bitcast(data, context.get_value_type(pointer))

    return (pointer(words), emit) if words.layout == "C" else None


@inline
def fill_words(stream: Stream, words: NDArray[np.uint32]) -> None:
    """A whole block at once, in a contiguous array."""
    count = words.size
    block = counter = reserve(stream, count)
    pairs = _as_pairs(words)
    for i in range(count >> 1):
        counter += _STEP
        pairs[i] = _hash(counter)
    if count & 1:
        words.flat[count - 1] = word(block, count - 1)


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
    draws, block = np.empty(count, np.uint32), np.empty(count)
    fill_words(stream, draws)
    for i in range(count):
        block[i] = draws[i] * 2.0**-32
    return block


@inline
def below(stream: Stream, n: int) -> int:
    """Uniform on 0, 1, ..., n - 1."""
    return int(np.int64(((_bits(stream) >> np.uint64(32)) * np.uint64(n)) >> np.uint64(32)))


@inline
def permutation(stream: Stream, order: Ints) -> None:
    """Fill `order` with 0, 1, ... in a random order."""
    for i in range(len(order)):
        k = below(stream, i + 1)
        order[i] = order[k]
        order[k] = i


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
    block, draws, filled = np.empty(count), np.empty(2 * count, np.uint32), 0
    while filled < count:
        missing = count - filled
        fill_words(stream, draws[: 2 * missing])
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


@disjoint
def normals(stream: Stream, z: Floats) -> None:
    """Fill a matrix with standard normal draws."""
    counter = reserve(stream, 2 * z.size)
    for i in range(len(z)):
        for j in range(z.shape[1]):
            counter += _STEP
            z[i, j] = _ziggurat(stream, _hash(counter))


@in_place
def _beyond_the_core(stream: Stream, layer: int, z: float) -> float:
    """The ziggurat's slow 3% of cases: a draw from the tail, z itself, or NaN to start again."""
    if layer == 0:
        while True:
            excess = -math.log(1 - uniform(stream)) / _EDGES[1]
            if -2 * math.log(1 - uniform(stream)) >= excess * excess:
                return math.copysign(_EDGES[1] + excess, z)
    low, high = _HEIGHTS[layer], _HEIGHTS[layer + 1]
    return z if low + uniform(stream) * (high - low) < math.exp(-z * z / 2) else math.nan
