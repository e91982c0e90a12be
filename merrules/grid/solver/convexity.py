"""A certificate that a local optimum is global, so that any start would lead to it.

Any other feasible point costs more by Σ reduced cost·Δx + Σ limit's price·slack + Σ bend·ΔF². The
first two sums are never negative. So where no loss earns money the optimum is global, and where
some do it still is if those sums, taken as squares, outweigh what they earn.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from merrules.grid import constants
from merrules.grid.arrays import Floats
from merrules.grid.solver.sqp import Iterate

_WITHOUT_PIVOTING = {
    "diag_pivot_thresh": 0,
    "panel_size": 1,
    "relax": 1,
    "options": {"SymmetricMode": True},
}


def bends(found: Iterate) -> Floats:
    """By branch, half the second derivative of what its loss costs."""
    losses = found.tangent.programme.curved_losses
    if losses is None:
        return np.zeros(len(found.flows))
    by_branch: Floats = losses.factor * found.tangent.topology.closed * found.loss_prices
    return by_branch * (np.abs(by_branch) > constants.NO_SLOPE)


def is_global(found: Iterate) -> bool:
    """True if this optimum is provably global. Small programmes are cheaper to solve again."""
    programme, bend = found.tangent.programme, bends(found)
    if programme.held or (bend >= 0).all():
        return not programme.held
    if len(programme.cost) <= constants.LARGE or len(programme.limits.states) > 1:
        return False
    topology = found.tangent.topology
    by_node = np.minimum(_stiffness_of_nodes(found), constants.STIFFEST * -bend.min())[
        topology.free
    ]
    limits, by_limit = _stiffness_of_limits(found)
    flows = topology.sparse_angle_flows
    moves = sparse.vstack(
        [flows, limits @ flows, found.tangent.grid.jacobian.tocsr()], format="csr"
    )
    weights = np.concatenate(
        [np.minimum(bend, constants.CONVEXITY_MARGIN * bend), by_limit, by_node]
    )
    weighted = moves.copy()
    weighted.data *= np.repeat(weights, np.diff(moves.indptr))
    return _is_positive_definite(moves.T @ weighted)


def _stiffness_of_nodes(found: Iterate) -> Floats:
    """The least that the variables' reduced costs charge for the square of a node's change."""
    programme, point = found.tangent.programme, found.point
    reduced = np.abs(programme.cost + point.duals @ found.tangent.linear(found.constraints)[0])
    # A variable with several nodes shares its cost among them.
    give = programme.upper * np.diff(programme.injections.indptr) / (reduced + constants.NO_SLOPE)
    stiffness: Floats = 1 / (programme.injections.power(2) @ give + constants.NO_SLOPE)
    return stiffness


def _stiffness_of_limits(found: Iterate) -> tuple[Any, Floats]:
    """The priced limits, by branches, and the least that each charges for its slack squared."""
    tangent = found.tangent
    (state,), limits = tangent.programme.limits.states, found.constraints - tangent.first_limit
    priced = (limits >= 0) & (limits < state.weights.shape[0]) & (found.point.duals > 0)
    weights = state.weights[limits[priced]]
    widest = np.maximum(*tangent.topology.network.ratings(emergency=False))
    slack = tangent.programme.capacity[limits[priced]] + abs(weights) @ widest
    return weights, found.point.duals[priced] / (slack + constants.NO_SLOPE)


def _is_positive_definite(matrix: Any) -> bool:
    try:
        factors = splu(matrix.tocsc(), "MMD_AT_PLUS_A", **_WITHOUT_PIVOTING)
    except RuntimeError:
        return False
    return np.array_equal(factors.perm_r, factors.perm_c) and bool((factors.U.diagonal() > 0).all())
