"""The rules that bring a coordinate back within its bounds."""

from typing import Literal, get_args

from delab.algorithms.population import Population
from delab.arrays import Floats, Ints
from delab.compiled.jit import disjoint, inline
from delab.compiled.lanes import WIDTH, anywhere, maximum, minimum, read
from delab.compiled.streams import Stream, uniform

Repair = Literal["midpoint", "reflect", "redraw", "clip", "none"]
RULES = {name: number for number, name in enumerate(get_args(Repair))}
_MIDPOINT, _REFLECT, _REDRAW, _, NO_REPAIR = RULES.values()


def repair(rule: Repair, pop: Population, target: Ints, v: Floats) -> None:
    """Bring the coordinates of v that left the bounds back in, in place.

    `v` holds one or more blocks of len(target) rows.
    """
    run = pop.run
    if run.bounded and rule != "none":
        repair_rows(RULES[rule], run.stream, run.lower, run.upper, pop.x, target, v)


@inline
def _clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@inline
def _any_outside(v: Floats, i: int, lower: Floats, upper: Floats) -> bool:
    outside = 0
    for j in range(v.shape[1]):
        outside += (v[i, j] < lower[j]) | (v[i, j] > upper[j])
    return outside > 0


@inline
def _all_between(v: Floats, i: int, low: float, high: float) -> bool:
    """A quicker look, for a row of at least WIDTH coordinates."""
    least = most = read(v, i, v.shape[1] - WIDTH)
    for j in range(0, v.shape[1] - WIDTH, WIDTH):
        least, most = minimum(read(v, i, j), least), maximum(read(v, i, j), most)
    return not (anywhere(least < low) or anywhere(most > high))


@disjoint
def repair_rows(
    rule: int, stream: Stream, lower: Floats, upper: Floats, x: Floats, target: Ints, v: Floats
) -> None:
    if rule == NO_REPAIR:
        return
    D, low, high, is_cube = v.shape[1], lower[0], upper[0], v.shape[1] >= WIDTH
    for j in range(D):
        is_cube &= (lower[j] == low) & (upper[j] == high)
    for i in range(len(v)):
        if _all_between(v, i, low, high) if is_cube else not _any_outside(v, i, lower, upper):
            continue
        if rule == _MIDPOINT:
            t = target[i if i < len(target) else i % len(target)]
            for j in range(D):
                bound = _clip(v[i, j], lower[j], upper[j])
                halfway = (x[t, j] + bound) / 2
                v[i, j] = bound if bound == v[i, j] else halfway
        elif rule == _REFLECT:
            for j in range(D):
                bound = _clip(v[i, j], lower[j], upper[j])
                v[i, j] = _clip(2 * bound - v[i, j], lower[j], upper[j])
        else:
            for j in range(D):
                if rule == _REDRAW and not lower[j] <= v[i, j] <= upper[j]:
                    v[i, j] = lower[j] + uniform(stream) * (upper[j] - lower[j])
                v[i, j] = _clip(v[i, j], lower[j], upper[j])
