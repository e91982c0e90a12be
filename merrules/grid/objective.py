"""What the active-set method minimises: a cost, and a curvature known by its products."""

from collections.abc import Callable

import numpy as np
from attrs import frozen

from merrules.grid.network import Floats, Indices


class Curvature:
    """A positive semidefinite matrix known by its products. Columns are computed when needed."""

    def __init__(self, times: Callable[[Floats], Floats], size: int) -> None:
        self.times = times
        self._slot = np.full(size, -1)
        self._known, self._count = np.empty((64, size)), 0
        self._direct = 0

    def among(self, at: Indices) -> Floats:
        """The square block of these variables."""
        if len(new := at[self._slot[at] < 0]):
            unit = np.zeros((len(self._slot), len(new)))
            unit[new, np.arange(len(new))] = 1
            first, self._count = self._count, self._count + len(new)
            if self._count > len(self._known):
                self._known = np.vstack([self._known, np.empty((self._count, len(self._slot)))])
            self._slot[new] = np.arange(first, self._count)
            self._known[first : self._count] = self.times(unit).T
        block: Floats = self._known[np.ix_(self._slot[at], at)]
        return block

    def directly(self, at: Indices, directions: Floats) -> Floats | None:
        """The products with a few directions in these variables, while that costs less, all told,
        than their columns would."""
        self._direct += directions.shape[1] + 1
        if self._direct > np.count_nonzero(self._slot[at] < 0) / 2:
            return None
        steps = np.zeros((len(self._slot), directions.shape[1]))
        steps[at] = directions
        return self.times(steps)

    def of(self, step: Floats) -> Floats:
        """The product with one vector, from known columns if they are all that it needs."""
        at = np.flatnonzero(step)
        if (self._slot[at] >= 0).all():
            return self.times_sparse(at, step[at])
        return self.times(step[:, None])[:, 0]

    def times_sparse(self, at: Indices, values: Floats) -> Floats:
        """The product with a vector that is 0 but `at` variables already asked for."""
        if len(at) < self._count / 4:
            product: Floats = values @ self._known[self._slot[at]]
            return product
        return np.bincount(self._slot[at], values, self._count) @ self._known[: self._count]


@frozen(eq=False)
class Objective:
    """cost·x + ½ Σ diagonal·x² + ½ (x − centre)ᵀ·curvature·(x − centre), within bounds.

    A slope below `flat` is not followed.
    """

    cost: Floats
    lower: Floats
    upper: Floats
    diagonal: Floats | None = None
    curvature: Curvature | None = None
    centre: Floats | float = 0.0
    flat: float = 0.0

    def gradient(self, x: Floats) -> Floats:
        gradient = self.cost + (0 if self.diagonal is None else self.diagonal * x)
        if self.curvature:
            gradient += self.curvature.of(x - self.centre)
        return gradient
