"""The solver's cache: where the last programme ended, and the answers so far."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from attrs import Factory, define, frozen

from merrules.grid import constants
from merrules.grid.arrays import Floats, Indices
from merrules.grid.limits import Limits
from merrules.grid.programme import Programme
from merrules.grid.qp.objective import Point
from merrules.grid.solver.sqp import Iterate
from merrules.grid.solver.tangent import Tangent

_Key = tuple[int, ...]


@define(eq=False)
class WarmStart:
    """The limits that bound the last programme, and its lossless vertex on these `limits`."""

    limits: Limits | None = None
    binding: frozenset[int] = frozenset()
    vertex: tuple[Indices, Point] | None = None

    @cached_property
    def of_the_limits(self) -> _Key:
        return _of_limits(self.limits) if self.limits else ()


@frozen(eq=False)
class _Answer:
    """An iterate without its tangent, which is large and quick to rebuild."""

    tangent_angles: Floats | None
    parts: tuple[Indices, Point, Floats, Floats]
    binding: frozenset[int]
    vertex: tuple[Indices, Point] | None


@define(eq=False)
class SolverCache:
    """Pass one to `solve` for a series of similar programmes. It only saves time."""

    _answers: dict[Any, Any] | None = None
    _start: WarmStart = Factory(WarmStart)

    def _start_on(self, limits: Limits) -> WarmStart:
        if self._start.limits is not limits:
            # A network that has changed a little is mostly bound by the same limits.
            self._start = WarmStart(limits, self._start.binding)
        return self._start


def cached_answer(
    cache: SolverCache,
    programme: Programme,
    near: Iterate | None,
    solve: Callable[[WarmStart], Iterate],
) -> Iterate:
    """Reuse the answer to an equal programme, such as the same period on a trial's other side.

    The start must be equal too, since it shows in the last digits and may pick a local optimum.
    """
    answers, start = cache._answers, cache._start_on(programme.limits)
    if answers is None or programme.gross or programme.held:
        return solve(start)
    key = start.of_the_limits, _fingerprint(programme), _of_start(programme, near, start)
    if answer := answers.get(key):
        start.binding, start.vertex = answer.binding, answer.vertex or start.vertex
        return Iterate(Tangent(programme, answer.tangent_angles), *answer.parts)
    before, found = start.vertex, solve(start)
    if len(answers) < constants.ANSWERS_CACHED and not found.tangent.programme.held:
        angles = found.tangent.angles if found.tangent.lossy else None
        parts = found.constraints, found.point, found.angles, found.excess
        vertex = None if start.vertex is before else start.vertex
        answers[key] = _Answer(angles, parts, start.binding, vertex)
    return found


def _of_start(programme: Programme, near: Iterate | None, start: WarmStart) -> _Key:
    if near and near.tangent.programme.is_like(programme):
        return _digest(near.point.x, near.angles, near.constraints, near.tangent.programme.upper)
    constraints, point = start.vertex or ((), None)
    return _digest(sorted(start.binding), constraints, point.x if point else ())


def cached_test(cache: SolverCache, found: Iterate, test: Callable[[Iterate], bool]) -> bool:
    """Reuse what a costly test gave for an equal answer."""
    if cache._answers is None or len(found.point.x) <= constants.LARGE:
        return test(found)
    key = _digest(found.point.x, found.point.duals, found.excess, found.tangent.programme.cost)
    if key not in cache._answers:
        cache._answers[key] = test(found)
    return bool(cache._answers[key])


def _fingerprint(programme: Programme) -> _Key:
    losses, ranking = programme.losses, programme.ranking
    return _digest(
        *(programme.cost, programme.upper, programme.size, programme.fixed),
        *(programme.capacity, programme.room),
        *_parts(programme.injections, programme.rows, programme.flow_rows),
        *((losses.factor, losses.offset, losses.slope) if losses else ()),
        *((ranking.variables, ranking.ranks, ranking.wants) if ranking else ()),
    )


def _of_limits(limits: Limits) -> _Key:
    network = limits.topology.network
    return _digest(
        *(limits.loop_mw, limits.topology.references),
        *(network.start, network.end, network.reactance, network.shift),
        *(state.topology.closed for state in limits.states),
        *_parts(*(state.weights for state in limits.states)),
    )


def _parts(*matrices: Any) -> list[Any]:
    return [part for matrix in matrices for part in (matrix.data, matrix.indices, matrix.indptr)]


def _digest(*arrays: Any) -> _Key:
    """Python's own 64-bit hash of each array. It is keyed, and far quicker than SHA-256."""
    return tuple(hash(np.asarray(array).tobytes()) for array in arrays)
