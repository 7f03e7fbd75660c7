"""The optimisers, and the ones to build on. docs/extending.md lists their steps."""

from delab.algorithms import operators
from delab.algorithms.variant import Framework
from delab.algorithms.variants.de import DE
from delab.algorithms.variants.jade import JADE
from delab.algorithms.variants.jso import JSO
from delab.algorithms.variants.lshade import LSHADE
from delab.algorithms.variants.shade import SHADE

__all__ = ["DE", "JADE", "JSO", "LSHADE", "SHADE", "Framework", "operators"]
