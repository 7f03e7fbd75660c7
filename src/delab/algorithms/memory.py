"""F and CR drawn around means of the values that succeeded, as JADE and its descendants do."""

from delab.arrays import Floats
from delab.compiled.jit import disjoint, in_place, inline
from delab.compiled.streams import Stream, below, cauchy, normal

TERMINAL = -1.0  # in place of a mean CR: use CR = 0


@inline
def draw_F(stream: Stream, centre: float) -> float:
    """Cauchy, redrawn while it is not positive and capped at 1."""
    F = 0.0
    while F <= 0:
        F = cauchy(stream, centre, 0.1)
    return min(F, 1.0)


@inline
def draw_CR(stream: Stream, mean: float) -> float:
    return min(max(normal(stream, mean, 0.1), 0.0), 1.0)


@disjoint
def draw_from_memory(stream: Stream, M_F: Floats, M_CR: Floats, F: Floats, CR: Floats) -> None:
    """Around the means of a random cell, as in L-SHADE."""
    for i in range(len(F)):
        cell = below(stream, len(M_F))
        CR[i] = 0.0 if M_CR[cell] < 0 else draw_CR(stream, M_CR[cell])
        F[i] = draw_F(stream, M_F[cell])


@in_place
def lehmer_mean(values: Floats, weights: Floats, otherwise: float) -> float:
    """Σ w·s² / Σ w·s, or `otherwise` if no positive value has a weight."""
    total, first, second = weights.sum(), 0.0, 0.0
    for i in range(len(weights)):
        if weights[i] > 0:
            w = weights[i] / total
            first, second = first + w * values[i], second + w * values[i] ** 2
    return second / first if first > 0 else otherwise


@in_place
def lehmer_means(F: Floats, CR: Floats, weights: Floats) -> tuple[float, float]:
    """L-SHADE's means. That of F is 0 if nothing succeeded."""
    return lehmer_mean(F, weights, 0.0), lehmer_mean(CR, weights, TERMINAL)
