"""The kinds of array that the grid's code passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from merrules.grid.constants import DENSE_CELLS

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]


def for_products(matrix: Any) -> Any:
    """A sparse matrix in the form that multiplies quickest: dense if it is small."""
    rows, columns = matrix.shape
    return matrix.toarray() if rows * columns <= DENSE_CELLS else matrix
