"""Gives a large programme the answer that an equal one has had."""

import hashlib
from collections.abc import Callable
from typing import Any

import numpy as np
from attrs import frozen

from merrules.grid import memory
from merrules.grid.activeset import Point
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
    watched: set[int]
    vertex: tuple[Indices, Point] | None

    def to(self, programme: Programme) -> Iterate:
        tangent = Tangent(programme, self.touching)
        return Iterate(tangent, self.constraints, self.point, self.angles, self.excess)


def recalled(programme: Programme, near: Iterate | None, solve: Callable[[], Iterate]) -> Iterate:
    """The start must be equal too. It shows in the last digits, and may pick a local optimum."""
    kept, limits = memory.answers.get(), programme.limits
    if kept is None or len(programme.cost) <= LARGE or programme.gross or programme.held:
        return solve()
    if answer := kept.get(key := _fingerprint(programme) + _start(programme, near)):
        limits.watched, limits.last_vertex = answer.watched, answer.vertex or limits.last_vertex
        iterate: Iterate = answer.to(programme)
        return iterate
    before, found = limits.last_vertex, solve()
    if len(kept) < _MOST_KEPT and not found.tangent.programme.held:
        touching = found.tangent.angles if found.tangent.lossy else None
        vertex = None if limits.last_vertex is before else limits.last_vertex
        parts = found.constraints, found.point, found.angles, found.excess
        kept[key] = _Answer(touching, *parts, limits.watched, vertex)
    return found


def _start(programme: Programme, near: Iterate | None) -> bytes:
    if near and near.tangent.programme.is_like(programme):
        return _digest(near.point.x, near.angles, near.constraints, near.tangent.programme.upper)
    constraints, point = programme.limits.last_vertex or ((), None)
    return _digest(sorted(programme.limits.watched), constraints, point.x if point else ())


def recalled_test(found: Iterate, test: Callable[[Iterate], bool]) -> bool:
    """What a costly test gave for an equal answer."""
    kept = memory.answers.get()
    if kept is None or len(found.point.x) <= LARGE:
        return test(found)
    key = _digest(found.point.x, found.point.duals, found.excess, found.tangent.programme.cost)
    if key not in kept:
        kept[key] = test(found)
    return bool(kept[key])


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
