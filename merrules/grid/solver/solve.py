"""Solves a programme, breaks its ties, and checks the answer against the network."""

from contextlib import suppress
from functools import cached_property, partial

import numpy as np
from attrs import Factory, evolve, frozen

from merrules.grid import constants
from merrules.grid.arrays import Floats, Indices
from merrules.grid.programme import Programme
from merrules.grid.qp.objective import Objective
from merrules.grid.solver.cache import SolverCache, WarmStart, cached_answer, cached_test
from merrules.grid.solver.convexity import is_global
from merrules.grid.solver.highs import vertex
from merrules.grid.solver.linearised import usage_at
from merrules.grid.solver.saddles import past_saddles
from merrules.grid.solver.segments import by_segments
from merrules.grid.solver.sqp import Iterate, in_play, settle, solve_tangent
from merrules.grid.solver.tangent import Tangent
from merrules.grid.solver.ties import break_ties, indifference
from merrules.grid.solver.unsupplied import released, with_idle_branches_held, without_supply
from merrules.kernel.errors import UnsolvedError
from merrules.kernel.text import tr


@frozen(eq=False)
class Solution:
    """A programme's answer: `mw` by variable, `flows` by branch and `usage` by limit."""

    _iterate: Iterate
    _cache: SolverCache = Factory(SolverCache)

    @property
    def mw(self) -> Floats:
        return self._iterate.point.x

    @property
    def cost(self) -> float:
        return self._iterate.cost

    @property
    def flows(self) -> Floats:
        return self._iterate.flows

    @property
    def usage(self) -> Floats:
        limits = self._iterate.tangent.programme.limits
        return usage_at(limits, self._iterate.angles) + limits.loop_mw

    def without(self, variables: Indices) -> "Solution":
        """This answer with some variables set to 0. It serves only as a start for another solve."""
        x = self.mw.copy()
        x[variables] = 0
        return Solution(evolve(self._iterate, point=evolve(self._iterate.point, x=x)))

    @cached_property
    def is_global(self) -> bool:
        """Whether every start leads to this answer, as it does where no loss earns money."""
        return cached_test(self._cache, self._iterate, is_global)


def solve(
    programme: Programme, near: Solution | None = None, cache: SolverCache | None = None
) -> Solution:
    """Solve a programme. `near` is the answer to one with the same variables, to start from.

    Unless the answer `is_global`, another start may lead to another local optimum.
    """
    cache, start = cache or SolverCache(), near._iterate if near else None
    if programme.losses and programme.losses.segment_mw:
        warm = WarmStart()
        return Solution(by_segments(programme, lambda each: _optimum(each, None, warm)))
    found = cached_answer(cache, programme, start, partial(_optimum, programme, start))
    return Solution(found, cache)


def _optimum(programme: Programme, near: Iterate | None, warm: WarmStart) -> Iterate:
    programme = without_supply(programme)
    objective = Objective(programme.cost, np.zeros(len(programme.cost)), programme.upper)
    if near and programme.is_like(near.tangent.programme):
        with suppress(UnsolvedError):
            return _finished(_from_near(programme, objective, near), objective, warm)
    return _finished(_from_nothing(programme, objective, warm), objective, warm)


def _from_near(programme: Programme, objective: Objective, near: Iterate) -> Iterate:
    before, x = near.tangent.programme.upper, np.minimum(near.point.x, programme.upper)
    x = np.where((near.point.x >= before) & (before > 0), programme.upper, x)
    if near.tangent.programme.held or near.tangent.first_hold > _first_hold(programme):
        near = near.on(programme)
    start = evolve(near, point=evolve(near.point, x=x))
    return _if_still_optimal(programme, start) or settle(programme, objective, start)


def _if_still_optimal(programme: Programme, start: Iterate) -> Iterate | None:
    """Return the start if it is still optimal. That saves searching a very degenerate vertex."""
    point, balance = start.point, start.tangent.topology.network.outflows @ start.flows
    if (
        programme.held
        or np.abs(_net_injections(programme, start) - balance).max() > constants.TOLERANCE_MW
    ):
        return None
    tangent = start.tangent.for_another(programme)
    angles, excess = tangent.outcome(point.x)
    rows, _ = tangent.linear(start.constraints)
    reduced = programme.cost + point.duals @ rows
    can_gain = np.where(reduced < 0, programme.upper - point.x, point.x) > constants.FEASIBLE
    gaps = np.abs(excess[start.constraints])[point.duals != 0]
    broken = max(excess.max(), -excess[: tangent.first_limit].min(), gaps.max(initial=0))
    if (
        broken > constants.AT_BOUND_MW
        or (np.abs(reduced[can_gain]) > constants.STILL_OPTIMAL).any()
    ):
        return None
    return Iterate(tangent, start.constraints, point, angles, excess)


def _first_hold(programme: Programme) -> int:
    return programme.limits.topology.islands + len(programme.capacity) + len(programme.room)


def _from_nothing(programme: Programme, objective: Objective, warm: WarmStart) -> Iterate:
    curved = programme.curved_losses is not None and programme.curved_losses.factor.any()
    tangent = Tangent(programme, None if curved else programme.limits.topology.angles_of(None))
    found = _linear_optimum(tangent, objective, warm)
    if not curved:
        return found
    # Starting from the one lossless answer keeps a local optimum independent of the rows' order.
    # It ignores any ranking, which must not lead to another optimum and so to other prices.
    return settle(programme, objective, break_ties(indifference(found), None))


def _linear_optimum(tangent: Tangent, objective: Objective, warm: WarmStart) -> Iterate:
    """Solve the lossless programme. A large one starts from the last vertex on these limits."""
    found = None
    if len(objective.cost) > constants.LARGE and warm.vertex:
        constraints, point = warm.vertex
        if len(point.x) == len(objective.cost) and (constraints < tangent.first_hold).all():
            with suppress(UnsolvedError):
                found = solve_tangent(tangent, objective, constraints, point, far=True)
    if found is None:
        watched = np.flatnonzero(np.isin(_limit_of_each(tangent), [*warm.binding]))
        watched = watched[np.isfinite(tangent.room[watched])]
        start = vertex(tangent, np.concatenate([tangent.equalities, watched]))
        found = solve_tangent(tangent, objective, *start)
    warm.vertex = in_play(found)
    return found


def _finished(found: Iterate, objective: Objective, warm: WarmStart) -> Iterate:
    ties = past_saddles(released(found, objective), objective)
    found = with_idle_branches_held(break_ties(ties, found.tangent.programme.ranking))
    _check(found)
    held = _limit_of_each(found.tangent)[found.constraints[found.point.held]]
    warm.binding = frozenset(held[held != 0].tolist())
    return found


def _limit_of_each(tangent: Tangent) -> Indices:
    """By constraint, the number of its limit from 1, negated for a gross row, or else 0."""
    numbers = np.zeros(len(tangent.room), dtype=np.intp)
    count = tangent.first_row - tangent.first_limit
    numbers[tangent.first_limit : tangent.first_row] = 1 + np.arange(count)
    for part in tangent.programme.gross:
        first = tangent.first_row + part.first
        numbers[first : first + len(part.loading.limits)] = -1 - part.loading.limits
    return numbers


def _net_injections(programme: Programme, found: Iterate) -> Floats:
    """The net injection at each node, with the exact losses and not their tangents."""
    topology = programme.limits.topology
    injected: Floats = programme.fixed + programme.to_nodes @ found.point.x
    if programme.losses:
        injected -= topology.network.to_nodes @ (programme.losses.of(found.flows) * topology.closed)
    return injected


def _check(found: Iterate) -> None:
    topology = found.tangent.topology
    injected = _net_injections(found.tangent.programme, found)
    imbalance = np.abs(injected - topology.network.outflows @ found.flows)
    if not imbalance.max() <= constants.CHECKED_MW:
        node = topology.network.nodes[int(np.argmax(imbalance))]
        raise UnsolvedError(
            tr("the node {node} is out of balance by {max:.6f} MW", node=node, max=imbalance.max())
        )
    if not found.excess.max() <= constants.CHECKED_MW:
        raise UnsolvedError(
            tr("{label} is not met", label=found.tangent.label(int(np.argmax(found.excess))))
        )
