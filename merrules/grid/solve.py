"""Solves a programme: its one answer, checked against the network before it is given."""

import numpy as np
from attrs import evolve, frozen

from merrules.grid.activeset import Objective
from merrules.grid.descent import Iterate, settle, solve_tangent
from merrules.grid.highs import vertex
from merrules.grid.network import Floats, Indices
from merrules.grid.programme import Programme
from merrules.grid.segments import by_segments
from merrules.grid.tangent import Tangent
from merrules.grid.ties import break_ties
from merrules.grid.unsupplied import at_rest, starved, without_supply
from merrules.kernel.errors import UnsolvedError

TOLERANCE_MW = 1e-6


@frozen(eq=False)
class Solution:
    """`mw` is by variable, `flows` by branch and `usage` by limit. `PriceSet` gives its prices."""

    _iterate: Iterate

    @property
    def mw(self) -> Floats:
        return self._iterate.point.x

    @property
    def cost(self) -> float:
        return float(self._iterate.tangent.programme.cost @ self.mw)

    @property
    def flows(self) -> Floats:
        return self._iterate.flows

    @property
    def usage(self) -> Floats:
        topology = self._iterate.tangent.topology
        limits = self._iterate.tangent.programme.limits
        return limits.usage(topology.angle_injections @ self._iterate.angles) + limits.loop_mw


def solve(programme: Programme, near: Solution | None = None) -> Solution:
    """`near` is the answer to a programme with the same variables and rows, to start from."""
    programme = at_rest(programme, without_supply(programme))
    if programme.losses and programme.losses.segment_mw:
        return Solution(by_segments(programme, _optimum))
    found = _optimum(programme, near._iterate if near else None)
    if (stuck := starved(found)).any():
        found = _optimum(at_rest(programme, stuck))
    return Solution(found)


def _optimum(programme: Programme, near: Iterate | None = None) -> Iterate:
    objective = Objective(programme.cost, np.zeros(len(programme.cost)), programme.upper)
    found = _from_near(programme, objective, near) or _from_nothing(programme, objective)
    _check(found)
    programme.limits.watched = set(_limits_among(found, found.constraints[found.point.held]))
    return found


def _from_near(programme: Programme, objective: Objective, near: Iterate | None) -> Iterate | None:
    """None where the start is of no use, or could decide which of several optima is reached."""
    if near is None or not _alike(programme, near.tangent.programme) or not _is_convex(near):
        return None
    before, x = near.tangent.programme.upper, np.minimum(near.point.x, programme.upper)
    x = np.where((near.point.x >= before) & (before > 0), programme.upper, x)
    try:
        found = break_ties(
            settle(programme, objective, evolve(near, point=evolve(near.point, x=x)))
        )
    except UnsolvedError:
        return None
    return found if _is_convex(found) else None


def _from_nothing(programme: Programme, objective: Objective) -> Iterate:
    curved = programme.losses is not None and programme.losses.factor.any()
    tangent = Tangent(programme, None if curved else programme.limits.topology.angles_of(None))
    watched = tangent.first_limit + np.array(sorted(programme.limits.watched), dtype=np.intp)
    watched = watched[np.isfinite(tangent.room[watched])]
    constraints, point = vertex(tangent, np.concatenate([tangent.balances(), watched]))
    # Starting from the one lossless answer keeps a local optimum independent of the rows' order.
    found = break_ties(solve_tangent(tangent, objective, constraints, point))
    return break_ties(settle(programme, objective, found)) if curved else found


def _is_convex(found: Iterate) -> bool:
    """Whether losses that earn money, which can make several optima, are a small part of all."""
    losses = found.tangent.programme.losses
    if losses is None:
        return True
    bend = losses.factor * (found.tangent.topology.network.halves.T @ found.prices)
    return bool(bend.sum() >= 0.8 * np.abs(bend).sum())


def _alike(one: Programme, other: Programme) -> bool:
    return one.limits is other.limits and one.rows.shape == other.rows.shape


def _limits_among(found: Iterate, constraints: Indices) -> list[int]:
    first, end = found.tangent.first_limit, found.tangent.first_row
    return [int(c) - first for c in constraints if first <= c < end]


def _check(found: Iterate) -> None:
    """Against the exact losses, not their tangents."""
    programme, topology = found.tangent.programme, found.tangent.topology
    injected = programme.fixed + programme.injections @ found.point.x
    if programme.losses:
        injected -= topology.network.halves @ (programme.losses.of(found.flows) * topology.closed)
    imbalance = np.abs(injected - topology.network.incidence.T @ found.flows)
    if not imbalance.max() <= 10 * TOLERANCE_MW:
        node = topology.network.nodes[int(np.argmax(imbalance))]
        raise UnsolvedError(f"the node {node} is out of balance by {imbalance.max():.6f} MW")
    if not found.excess.max() <= 10 * TOLERANCE_MW:
        raise UnsolvedError(f"{found.tangent.label(int(np.argmax(found.excess)))} is not met")
