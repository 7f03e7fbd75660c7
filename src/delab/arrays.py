"""Names for the array types that pass between the parts of delab."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

# For `np.empty` in a generation, where looking the type up would cost as much as the array.
INT, BOOL = np.dtype(np.int64), np.dtype(np.bool_)
