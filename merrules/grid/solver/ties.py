"""Breaks ties: among equally good quantities, serves any ranks in order, and then takes those
with the least Σ MW²/size.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from attrs import evolve, frozen
from scipy.linalg import qr, svd

from merrules.grid import constants
from merrules.grid.arrays import Flags, Floats
from merrules.grid.programme import Programme, Ranking
from merrules.grid.qp.active_set import rounding
from merrules.grid.qp.objective import Objective
from merrules.grid.solver.sqp import Face, Iterate, settle, solve_tangent
from merrules.kernel.errors import UnsolvedError


def null_space(matrix: Floats) -> Floats:
    """An orthonormal basis of a matrix's null space, by columns."""
    if not matrix.size:
        return np.eye(matrix.shape[1])
    if len(matrix) > constants.TALL * matrix.shape[1]:
        squares = np.linalg.eigvalsh(matrix.T @ matrix)
        if squares[0] > constants.CLEAR_RANK * max(1.0, squares[-1]):
            return np.zeros((matrix.shape[1], 0))
        matrix = qr(matrix, mode="r")[0][: matrix.shape[1]]
    wide = len(matrix) < matrix.shape[1]
    _, values, right = svd(matrix, full_matrices=wide, lapack_driver="gesvd")
    basis: Floats = right[int((values > constants.TIE_RANK * max(1.0, values[0])).sum()) :].T
    return basis


@frozen(eq=False)
class Indifference:
    """An optimum's ties: the `tied` variables, and the constraints that must stay `tight`."""

    optimum: Iterate
    tied: Flags
    tight: Flags

    @cached_property
    def directions(self) -> Floats:
        """The changes of x that cost nothing to first order, by columns."""
        rows, _ = self.optimum.tangent.linear(self.optimum.constraints)
        free = null_space(rows[np.ix_(self.tight, self.tied)])
        directions = np.zeros((len(self.tied), free.shape[1]))
        directions[self.tied] = free
        return directions

    @cached_property
    def flow_changes(self) -> Floats:
        """The change in each branch's flow (rows) along each direction (columns)."""
        return self.optimum.tangent.flow_changes(self.directions)


def indifference(optimum: Iterate) -> Indifference:
    tangent, point = optimum.tangent, optimum.point
    programme = tangent.programme
    rows, _ = tangent.linear(optimum.constraints)
    magnitudes = np.abs(rows)
    noise = constants.TIE * rounding(programme.cost, point.duals, magnitudes)
    reduced = np.abs(programme.cost + point.duals @ rows)
    marginal = (point.x > 0) & (point.x < programme.upper)
    marginal[point.basic] = True
    marginal &= reduced < constants.MARGINAL
    # The loss iteration stops a hair short, which shows in the variables known to be marginal.
    tied = (programme.upper > 0) & (reduced <= noise + 2 * reduced[marginal].max(initial=0))
    pulls = (point.duals[:, None] * magnitudes > noise).any(axis=1)
    return Indifference(optimum, tied, tangent.is_equality(optimum.constraints) | pulls)


def break_ties(ties: Indifference, ranking: Ranking | None) -> Iterate:
    """The tied optimum that the rule picks. The duals stay those of the true costs."""
    optimum, tight = ties.optimum, ties.tight
    programme, point, pins = optimum.tangent.programme, optimum.point, _pins(ties)
    if pins is None:
        return optimum
    choice = _Choice(optimum, ties.tied, Face(optimum.constraints[tight], pins, pins @ point.x))
    for cost in _costs_by_rank(programme, ranking, ties.tied) if ranking else ():
        choice = choice.serving(cost)
    fair = choice.best(np.zeros(len(point.x)), np.where(choice.free, 2 / programme.size, 0))
    if fair is optimum:
        return optimum
    if fair.tangent.programme is not programme:
        fair = fair.on(programme)
    duals = np.zeros(len(fair.constraints))
    duals[: len(point.duals)] = point.duals * tight
    held = fair.point.held | (duals != 0)
    return evolve(fair, point=evolve(fair.point, duals=duals, held=held))


@frozen(eq=False)
class _Choice:
    """The optima that are still to choose from: `found`, with its `free` variables on a `face`."""

    found: Iterate
    free: Flags
    face: Face

    def best(self, cost: Floats, diagonal: Floats | None = None) -> Iterate:
        found, tangent, x = self.found, self.found.tangent, self.found.point.x
        bounds = np.where(self.free, 0, x), np.where(self.free, tangent.programme.upper, x)
        objective = Objective(cost, *bounds, diagonal=diagonal)
        try:
            best = solve_tangent(tangent, objective, found.constraints, found.point, self.face)
            moved = np.abs(best.flows - found.flows).max(initial=0)
            if tangent.lossy and moved > constants.AT_BOUND_MW:
                return settle(tangent.programme, objective, best, self.face)
        except UnsolvedError:  # The tangent showed a tie that the exact losses do not allow.
            return found
        return best

    def serving(self, cost: Floats) -> "_Choice":
        """Keep only the optima that are best for one rank, whose variables have this cost."""
        ranked = cost != 0
        ideal = np.where(cost < 0, self.found.tangent.programme.upper, 0)[ranked]
        if (self.found.point.x[ranked] == ideal).all():
            return evolve(self, free=self.free & ~ranked)
        found, free, pins = self.best(cost), self.free, []
        if ranked.sum() == 1 or (found.point.x[ranked] == ideal).all():
            free = free & ~ranked
        else:
            pins.append(cost[None])
        if found.tangent.lossy and np.abs(found.loss_prices).max(initial=0) > constants.NO_EFFECT:
            # Losses are what holds this rank back, so later ones must leave those flows alone.
            tight = np.isin(found.constraints, self.face.tight)
            curved = _pins(Indifference(found, self.free, tight))
            if curved is None:
                return _Choice(found, np.zeros_like(free), self.face)
            pins.append(curved)
        rows = np.vstack([self.face.pins, *pins])
        return _Choice(found, free, Face(self.face.tight, rows, rows @ found.point.x))


def _costs_by_rank(programme: Programme, ranking: Ranking, tied: Flags) -> Iterator[Floats]:
    """For each rank but the last, a cost that is least where its tied variables are best served.

    A variable counts by its own price. Those of one rank that tied in the true costs then tie
    again, and so share as they would with no ranking.
    """
    among = tied[ranking.variables]
    for rank in np.unique(ranking.ranks[among & (ranking.ranks < ranking.ranks.max())]):
        own = ranking.ranks == rank
        prices = np.abs(programme.cost[ranking.variables[own]])
        weights = np.maximum(prices / (prices.max() or 1), constants.LEAST_RANK_WEIGHT)
        cost = np.zeros(len(tied))
        cost[ranking.variables[own]] = -ranking.wants[own] * weights
        yield cost * tied


def _pins(ties: Indifference) -> Floats | None:
    """The directions in which a tie is only apparent, since they change a loss that has a price.

    None if no tie is left.
    """
    tangent = ties.optimum.tangent
    losses = tangent.programme.curved_losses
    if not (tangent.lossy and losses and losses.factor.any()):
        is_spare = ties.tied.sum() > ties.tight.sum() or ties.directions.size
        return np.zeros((0, len(ties.tied))) if is_spare else None
    if not ties.directions.size:
        return None
    priced = (losses.factor != 0) & (np.abs(ties.optimum.loss_prices) > constants.NO_EFFECT)
    flat = null_space(constants.FLOW_WEIGHT * ties.flow_changes[priced])
    return (ties.directions @ null_space(flat.T)).T if flat.shape[1] else None
