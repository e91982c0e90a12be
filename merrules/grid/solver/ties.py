"""Breaks ties: among equally good quantities, takes those with the least Σ MW²/size."""

from functools import cached_property

import numpy as np
from attrs import evolve, frozen
from scipy.linalg import qr, svd

from merrules.grid import constants
from merrules.grid.arrays import Flags, Floats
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


def break_ties(ties: Indifference) -> Iterate:
    """The tied optimum that the rule picks. The duals stay those of the true costs."""
    optimum, tied, tight = ties.optimum, ties.tied, ties.tight
    tangent, point = optimum.tangent, optimum.point
    programme, pins = tangent.programme, _pins(ties)
    if pins is None:
        return optimum
    objective = Objective(
        np.zeros(len(tied)),
        np.where(tied, 0, point.x),
        np.where(tied, programme.upper, point.x),
        diagonal=np.where(tied, 2 / programme.size, 0),
    )
    face = Face(optimum.constraints[tight], pins, pins @ point.x)
    try:
        fair = solve_tangent(tangent, objective, optimum.constraints, point, face)
        if (
            tangent.lossy
            and np.abs(fair.flows - optimum.flows).max(initial=0) > constants.AT_BOUND_MW
        ):
            fair = settle(programme, objective, fair, face)
    except UnsolvedError:  # The tangent showed a tie that the exact losses do not allow.
        return optimum
    if fair.tangent.programme is not programme:
        fair = fair.on(programme)
    duals = np.zeros(len(fair.constraints))
    duals[: len(point.duals)] = point.duals * tight
    held = fair.point.held | (duals != 0)
    return evolve(fair, point=evolve(fair.point, duals=duals, held=held))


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
