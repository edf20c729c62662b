"""Arrays of records, whose fields kernels read as attributes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Record = Any
Records = NDArray[Any]

# Speed trick: numba indexes with an unsigned number without testing it for a negative value.
Indices = NDArray[np.uint32]
Index = int | np.integer[Any]

NONE = -1
"""In place of a row or an instant."""


def record(whole: str, real: str = "") -> np.dtype[Any]:
    fields = [(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype(fields, align=True)
