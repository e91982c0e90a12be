"""What the active-set method minimises: a cost, and a curvature known by its products."""

from collections.abc import Callable

import numpy as np
from attrs import frozen

from merrules.grid.arrays import Flags, Floats, Indices

# Multiplies some columns by a positive semidefinite matrix, which is too large to form.
Curvature = Callable[[Floats], Floats]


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
        if self.curvature and (away := x - self.centre).any():
            gradient += self.curvature(away[:, None])[:, 0]
        return gradient


@frozen(eq=False)
class Point:
    """`held` marks the rows kept at their bound, and `basic` the variables that keep them there.

    The gradient plus `duals`·rows is zero on every variable that is not at a bound.
    """

    x: Floats
    held: Flags
    basic: Indices
    duals: Floats


class Pulls:
    """Hessian products: how the gradient changes when a variable moves and the basis follows.

    Each costs a product with the curvature, so they are kept, and carried through a pivot.
    """

    def __init__(self, curvature: Curvature, count: int) -> None:
        self._curvature, self._count = curvature, count
        self._known: dict[int, Floats] = {}

    def of(self, moving: Indices, basis: Indices, follow: Floats) -> Floats:
        """One product for each moving variable. `follow` has the basis's response to each."""
        variables = moving.tolist()
        if new := [k for k, variable in enumerate(variables) if variable not in self._known]:
            steps = np.zeros((self._count + len(basis), len(new)))
            steps[basis] = follow[:, new]
            steps[moving[new], np.arange(len(new))] = 1
            found = self._curvature(steps[: self._count]).T
            self._known.update(zip(moving[new].tolist(), found, strict=True))
        return np.array([self._known[variable] for variable in variables])

    def carry(self, moving: Indices, pulls: Floats, shares: Floats, entered: int) -> None:
        """Update the products after a pivot, in which the variable at `entered` joined the basis.

        That one followed each moving variable by its share.
        """
        carried = pulls - np.outer(shares / shares[entered], pulls[entered])
        self._known = dict(zip(moving.tolist(), carried, strict=True))
        del self._known[int(moving[entered])]

    def forget(self) -> None:
        self._known = {}
