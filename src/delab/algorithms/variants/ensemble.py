"""What MPEDE and EDEV share: three members on random groups, the largest of which is a reward."""

from itertools import accumulate, pairwise

from delab.algorithms.population import Population
from delab.algorithms.variant import Variant
from delab.arrays import Floats
from delab.compiled.jit import in_place


def partition(
    pop: Population, members: tuple[Variant, ...], small: int, rewarded: int
) -> list[tuple[int, Population]]:
    """Each member's first row and group. The groups are views, so a shuffle deals them anew."""
    sizes = [len(pop) - 2 * small if k == rewarded else small for k in range(3)]
    groups = []
    for member, (first, end) in zip(members, pairwise(accumulate(sizes, initial=0)), strict=True):
        group = pop.group(slice(first, end))
        group.ties_win[:] = member.ties_win
        groups.append((first, group))
    return groups


@in_place
def total(gain: Floats) -> float:
    """A fraction of the cost of NumPy's sum, on arrays this short."""
    return gain.sum()
