"""For each variant of the same name, its steps in one compiled call before and one after.

No equation stands here: these kernels only call those of the variants' files, in their order.
"""

from delab.algorithms.fused import cobide, de, edev, jade, jde, jso, lshade, sade, shade, twins

__all__ = ["cobide", "de", "edev", "jade", "jde", "jso", "lshade", "sade", "shade", "twins"]
