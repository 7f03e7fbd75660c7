"""What MPEDE and EDEV share: members on random groups, the largest of which is a reward."""

from itertools import accumulate, pairwise

from delab.algorithms.population import Population
from delab.arrays import Floats
from delab.compiled.jit import in_place


def partition(
    pop: Population, members: int, small: int, rewarded: int
) -> list[tuple[int, Population]]:
    """Each member's first row and group. The groups are views, so a shuffle deals them anew."""
    sizes = [len(pop) - (members - 1) * small if k == rewarded else small for k in range(members)]
    ends = pairwise(accumulate(sizes, initial=0))
    return [(first, pop.group(slice(first, end))) for first, end in ends]


@in_place
def total(gain: Floats) -> float:
    """A fraction of the cost of NumPy's sum, on arrays this short."""
    return gain.sum()
