"""`delab.jit` of the releases."""

from delab.compiled.jit import fused, in_place, inline, kernel

__all__ = ["fused", "in_place", "inline", "kernel"]
