"""One answer for one case: among equally good quantities, the least Σ MW²/size."""

import numpy as np
from attrs import evolve
from scipy.linalg import svd

from merrules.grid.activeset import rounding
from merrules.grid.descent import Face, Iterate, settle, solve_tangent
from merrules.grid.network import Flags, Floats
from merrules.grid.objective import Objective
from merrules.kernel.errors import UnsolvedError

_TIE = 30
_HAIR = 1e-3
_RANK = 1e-9
# The square of a tall matrix is quick to test, but shows its rank only where that is clear.
_TALL = 50
_CLEARLY = 1e-12


def null_space(matrix: Floats) -> Floats:
    """An orthonormal basis of it, by columns."""
    if not matrix.size:
        return np.eye(matrix.shape[1])
    if len(matrix) > _TALL * matrix.shape[1]:
        squares = np.linalg.eigvalsh(matrix.T @ matrix)
        if squares[0] > _CLEARLY * max(1.0, squares[-1]):
            return np.zeros((matrix.shape[1], 0))
    wide = len(matrix) < matrix.shape[1]
    _, values, right = svd(matrix, full_matrices=wide, lapack_driver="gesvd")
    basis: Floats = right[int((values > _RANK * max(1.0, values[0])).sum()) :].T
    return basis


def indifference(optimum: Iterate) -> tuple[Flags, Flags]:
    """The variables that can move at no cost, and the constraints that must stay as they are."""
    tangent, point = optimum.tangent, optimum.point
    programme = tangent.programme
    rows, _ = tangent.linear(optimum.constraints)
    noise = _TIE * rounding(programme.cost, point.duals, np.abs(rows))
    reduced = np.abs(programme.cost + point.duals @ rows)
    marginal = (point.x > 0) & (point.x < programme.upper)
    marginal[point.basic] = True
    marginal &= reduced < _HAIR
    # The loss iteration stops a hair short, which shows in the variables known to be marginal.
    tied = (programme.upper > 0) & (reduced <= noise + 2 * reduced[marginal].max(initial=0))
    pull = point.duals[:, None] * np.abs(rows)
    return tied, tangent.is_equality(optimum.constraints) | (pull > noise).any(axis=1)


def break_ties(optimum: Iterate) -> Iterate:
    """The tied optimum that the rule picks. The duals stay those of the true costs."""
    tangent, point = optimum.tangent, optimum.point
    programme = tangent.programme
    rows, _ = tangent.linear(optimum.constraints)
    tied, tight = indifference(optimum)
    pins = _pins(optimum, rows[tight], tied)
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
        if tangent.lossy and np.abs(fair.flows - optimum.flows).max(initial=0) > 1e-7:
            fair = settle(programme, objective, fair, face)
    except UnsolvedError:  # The tangent showed a tie that the exact losses do not allow.
        return optimum
    if fair.tangent.programme is not programme:
        fair = fair.on(programme)
    duals = np.zeros(len(fair.constraints))
    duals[: len(point.duals)] = point.duals * tight
    held = fair.point.held | (duals != 0)
    return evolve(fair, point=evolve(fair.point, duals=duals, held=held))


def _pins(optimum: Iterate, tight_rows: Floats, tied: Flags) -> Floats | None:
    """The directions in which a tie is only apparent, since they change a loss that has a price.

    None if no tie is left.
    """
    tangent = optimum.tangent
    losses, none = tangent.programme.curved_losses, np.zeros((0, len(tied)))
    if not (tangent.lossy and losses and losses.factor.any()):
        spare = tied.sum() > len(tight_rows) or null_space(tight_rows[:, tied]).shape[1]
        return none if spare else None
    free = null_space(tight_rows[:, tied])
    if not free.shape[1]:
        return None
    directions = np.zeros((len(tied), free.shape[1]))
    directions[tied] = free
    priced = (losses.factor != 0) & (np.abs(optimum.loss_prices) > 1e-7)
    flat = null_space(1e-2 * tangent.flow_changes(directions)[priced])
    return (directions @ null_space(flat.T)).T if flat.shape[1] else None
