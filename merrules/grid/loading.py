"""The flows that paths put on limits. The whole matrix is large, so it is never formed."""

from functools import cached_property

import numpy as np
from attrs import frozen

from merrules.grid import constants
from merrules.grid.arrays import Floats, Indices
from merrules.grid.network import denoised

_CELLS = 100_000


@frozen(eq=False)
class Loading:
    """The paths' effect on `limits`, those that they might fill. Other arrays follow that order."""

    limits: Indices
    _room: Floats
    _by_node: Floats
    _source: Indices
    _sink: Indices

    def shares(self, among: Indices | slice = slice(None)) -> Floats:
        """These limits by paths: what 1 MW on each path puts on each."""
        rows = self._by_node[among]
        return denoised(rows[:, self._source] - rows[:, self._sink])

    def gross(self, mw: Floats) -> Floats:
        """Σ max(0, share)·mw on each limit, or only an upper bound where there is clearly room."""
        nodes = self._by_node.shape[1]
        put, taken = (
            np.bincount(at, np.maximum(mw, 0), nodes) for at in (self._source, self._sink)
        )
        gross: Floats = self._positive @ (put + taken) - self._by_node @ taken
        near, used = (
            np.flatnonzero(gross >= self._room - constants.TOLERANCE_MW),
            np.flatnonzero(mw),
        )
        source, sink = self._source[used], self._sink[used]
        for block in np.array_split(near, len(near) * len(used) // _CELLS + 1):
            columns = self._by_node[block].T.copy()
            shares = columns[source] - columns[sink]
            gross[block] = mw[used] @ np.maximum(denoised(shares), 0)
        return gross

    @cached_property
    def _positive(self) -> Floats:
        return np.maximum(self._by_node, 0)
