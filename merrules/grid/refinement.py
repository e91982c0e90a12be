"""Newton steps toward the exact losses, for as long as the same variables stay marginal.

They reuse one tangent's factors and rows, so each costs a tenth of a round of descent. They only
propose where the next tangent should touch: that round still decides.
"""

import numpy as np

from merrules.grid.activeset import Objective, Point
from merrules.grid.network import Floats, Indices
from merrules.grid.tangent import Tangent

_STEPS = 8
_STILL_MW = 1e-9


def refined_angles(
    tangent: Tangent, objective: Objective, constraints: Indices, point: Point, angles: Floats
) -> Floats:
    """The angles at which `point`, an optimum on `tangent`, would settle, or else `angles`."""
    programme, topology = tangent.programme, tangent.topology
    losses, halves = programme.curved_losses, topology.network.halves
    assert losses is not None
    factor, to_branches = losses.factor * topology.closed, halves.T
    free = np.flatnonzero((point.x > objective.lower) & (point.x < objective.upper))
    held, duals, x = constraints[point.held], point.duals[point.held], point.x.copy()
    rows, room = tangent.linear(held)
    weights, injections = tangent.weights(held), programme.injections[:, free]
    responses = tangent.factors.solve(injections[topology.free].toarray(order="F"))
    changes = topology.angle_flows @ responses
    bend = 2 * factor * (to_branches @ (-duals @ weights))
    hessian, walls = changes.T @ (bend[:, None] * changes), rows[:, free]
    newton = np.block([[hessian, walls.T], [walls, np.zeros((len(held), len(held)))]])
    inverse = np.linalg.pinv(newton, rcond=1e-11, hermitian=True)

    touching = topology.angle_flows @ tangent.angles
    exact, last = angles, np.inf
    unseen: Floats = np.zeros(len(tangent.delivery))
    for _ in range(_STEPS):
        # The tangent misses a loss of factor·away², and its slope of 2·factor·away.
        away = topology.angle_flows @ exact - touching
        missed = halves @ (factor * away**2)
        steeper = 2 * factor * away * (to_branches @ (-duals @ weights - unseen))
        unseen = tangent.by_node(steeper[:, None])[:, 0]
        push = tangent.mismatch + programme.injections @ x - missed
        balanced = tangent.angles + tangent.factors.solve(push[topology.free])
        drift = bend * (topology.angle_flows @ (balanced - exact))
        gradient = objective.cost[free] + duals @ walls + (steeper + drift) @ changes
        step = -inverse @ np.concatenate([gradient, rows @ x - weights @ missed - room])
        x[free] += step[: len(free)]
        duals = duals + step[len(free) :]
        before, exact = exact, balanced + responses @ step[: len(free)]
        moved = np.abs(topology.angle_flows @ (exact - before)).max()
        if moved < _STILL_MW or moved > last:
            break
        last = moved
    within = (x >= objective.lower) & (x <= objective.upper)
    return exact if within.all() and moved < 1e3 * _STILL_MW else angles
