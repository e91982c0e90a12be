"""Gives a large programme the answer that an equal one has had."""

import hashlib
from collections.abc import Callable
from typing import Any

import numpy as np
from attrs import frozen

from merrules.grid import memory
from merrules.grid.activeset import Point
from merrules.grid.convexity import bends
from merrules.grid.descent import LARGE, Iterate
from merrules.grid.network import Floats, Indices
from merrules.grid.programme import Programme
from merrules.grid.tangent import Tangent

_MOST_KEPT = 300


@frozen(eq=False)
class _Answer:
    """An iterate without its tangent, which is large and soon made again."""

    touching: Floats | None
    constraints: Indices
    point: Point
    angles: Floats
    excess: Floats

    def to(self, programme: Programme) -> Iterate:
        tangent = Tangent(programme, self.touching)
        return Iterate(tangent, self.constraints, self.point, self.angles, self.excess)


def recalled(programme: Programme, near: Iterate | None, solve: Callable[[], Iterate]) -> Iterate:
    """Where a loss earns money, an optimum may be only local, so the start must be equal too."""
    kept = memory.answers.get()
    if kept is None or len(programme.cost) <= LARGE or programme.gross or programme.held:
        return solve()
    anywhere = _fingerprint(programme)
    from_here = anywhere + (_digest(near.point.x) if near else b"")
    if answer := kept.get(anywhere + b"*") or kept.get(from_here):
        iterate: Iterate = answer.to(programme)
        return iterate
    found = solve()
    if len(kept) < _MOST_KEPT and not found.tangent.programme.held:
        touching = found.tangent.angles if found.tangent.lossy else None
        answer = _Answer(touching, found.constraints, found.point, found.angles, found.excess)
        kept[anywhere + b"*" if (bends(found) >= 0).all() else from_here] = answer
    return found


def _fingerprint(programme: Programme) -> bytes:
    limits, losses = programme.limits, programme.losses
    network = limits.topology.network
    matrices = [programme.injections, programme.rows, programme.flow_rows]
    matrices += [state.weights for state in limits.states]
    return _digest(
        *(programme.cost, programme.upper, programme.size, programme.fixed),
        *(programme.capacity, programme.room, limits.loop_mw, limits.topology.references),
        *(network.start, network.end, network.reactance, network.shift),
        *(state.topology.closed for state in limits.states),
        *(part for matrix in matrices for part in (matrix.data, matrix.indices, matrix.indptr)),
        *((losses.factor, losses.offset, losses.slope) if losses else ()),
    )


def _digest(*arrays: Any) -> bytes:
    digest = hashlib.sha256()
    for array in map(np.ascontiguousarray, arrays):
        digest.update(array.nbytes.to_bytes(8))
        digest.update(array.tobytes())
    return digest.digest()
