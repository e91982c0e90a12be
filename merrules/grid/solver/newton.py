"""Newton steps toward the exact losses, for as long as the same variables stay marginal.

They reuse one tangent's factors and rows, so each costs a tenth of a round of SQP. They only
propose where the next tangent should touch: that round still decides.
"""

import numpy as np
from attrs import evolve

from merrules.grid import constants
from merrules.grid.arrays import Floats, Indices
from merrules.grid.qp.objective import Objective, Point
from merrules.grid.solver.tangent import Tangent


def refined(
    tangent: Tangent, objective: Objective, constraints: Indices, point: Point, angles: Floats
) -> tuple[Point, Floats]:
    """Refine an optimum on `tangent` toward the exact losses. If that fails, return it as it is."""
    programme, topology, grid = tangent.programme, tangent.topology, tangent.grid
    losses, network = programme.curved_losses, topology.network
    assert losses is not None
    factor = losses.factor * topology.closed
    free = np.flatnonzero((point.x > objective.lower) & (point.x < objective.upper))
    duals, x = point.duals[point.held], point.x.copy()
    rows, room = (whole[point.held] for whole in tangent.linear(constraints))
    weights = tangent.weights(constraints[point.held])
    newton = _Newton(
        tangent, rows[:, free], free, 2 * factor * (network.to_branches @ (-duals @ weights))
    )

    exact, last = angles, np.inf
    unseen: Floats = np.zeros(len(tangent.delivery))
    for _ in range(constants.NEWTON_STEPS):
        # The tangent misses a loss of factor·away², and its slope of 2·factor·away.
        away = topology.angle_flows @ (exact - tangent.angles)
        missed = network.to_nodes @ (factor * away**2)
        steeper = 2 * factor * away * (network.to_branches @ (-duals @ weights - unseen))
        unseen = grid.by_node(steeper[:, None])[:, 0]
        gradient = (objective.cost + programme.to_variables @ unseen)[free] + duals @ newton.walls
        step, dual_step = newton.step(gradient, room + weights @ missed - rows @ x)
        x[free] += step
        duals = duals + dual_step
        push = tangent.mismatch + programme.to_nodes @ x - missed
        before, exact = exact, tangent.angles + grid.angle_changes(push)
        moved = np.abs(topology.angle_flows @ (exact - before)).max()
        if moved < constants.NEWTON_STILL_MW or moved > 2 * last:
            break
        last = moved
    within = (x >= objective.lower) & (x <= objective.upper)
    if within.all() and moved < constants.CHECKED_MW:
        return evolve(point, x=x), exact
    return point, angles


class _Newton:
    """A null-space Newton system in the `free` variables. `walls` are the binding rows."""

    def __init__(self, tangent: Tangent, walls: Floats, free: Indices, bend: Floats) -> None:
        self.walls = walls
        left, sizes, right = np.linalg.svd(walls)
        rank = int((sizes > constants.NEWTON_RANK * sizes.max(initial=0)).sum())
        self._across = right[:rank].T / sizes[:rank] @ left[:, :rank].T
        self._along = right[rank:].T
        directions = np.zeros((len(tangent.programme.cost), self._along.shape[1]))
        directions[free] = self._along
        self._pull = tangent.in_x(bend[:, None] * tangent.flow_changes(directions))[free]
        self._give = np.linalg.pinv(
            self._along.T @ self._pull, rcond=constants.NEWTON_RANK, hermitian=True
        )

    def step(self, gradient: Floats, shortfall: Floats) -> tuple[Floats, Floats]:
        """The changes in the variables and the duals that bring the gradient and shortfall to 0."""
        across = self._across @ shortfall
        along = -self._give @ (gradient @ self._along + across @ self._pull)
        return across + self._along @ along, -(gradient + self._pull @ along) @ self._across
