"""`delab.algorithms.comparators.lshade` of the releases."""

from delab.algorithms.variants.jso import JSO
from delab.algorithms.variants.lshade import LSHADE

__all__ = ["JSO", "LSHADE"]
