"""Minimises an objective on the network, with exact losses, by a sequence of quadratic programmes.

Each round replaces the losses by their tangents and adds their curvature to the objective.
"""

import numpy as np
from attrs import evolve, frozen

from merrules.grid.activeset import Curvature, InfeasibleError, Objective, Point, minimise
from merrules.grid.highs import most_violated
from merrules.grid.network import Floats, Indices
from merrules.grid.programme import Programme
from merrules.grid.tangent import Tangent
from merrules.kernel.errors import UnsolvedError

SETTLED_MW = 1e-6
_ROUNDS = 200
_UNDAMPED_ROUNDS = 12


@frozen(eq=False)
class Iterate:
    """A point, the constraints that its rows stand for, and the tangent that it solves."""

    tangent: Tangent
    constraints: Indices
    point: Point
    angles: Floats
    excess: Floats

    @property
    def prices(self) -> Floats:
        """What 1 MW injected at each node is worth."""
        return -self.point.duals @ self.tangent.weights(self.constraints)

    @property
    def flows(self) -> Floats:
        flows: Floats = self.tangent.topology.angle_flows @ self.angles
        return flows


@frozen(eq=False)
class Face:
    """Where to stay: on the constraints `tight`, and with `pins`·x = `pinned`."""

    tight: Indices
    pins: Floats
    pinned: Floats


def solve_tangent(
    tangent: Tangent,
    objective: Objective,
    constraints: Indices,
    point: Point,
    face: Face | None = None,
) -> Iterate:
    """The optimum on one tangent, adding constraints while any is violated."""
    new = np.setdiff1d(tangent.balances(), constraints)
    while True:
        constraints = np.concatenate([constraints, new])
        held = np.concatenate([point.held, np.zeros(len(new), dtype=bool)])
        rows, room = tangent.linear(constraints)
        equal = constraints < tangent.first_limit
        if face:
            pins = np.ones(len(face.pins), dtype=bool)
            equal = np.concatenate([equal | np.isin(constraints, face.tight), pins])
            rows, room = np.vstack([rows, face.pins]), np.concatenate([room, face.pinned])
            held = np.concatenate([held, pins])
        count = len(constraints)
        try:
            point = minimise(objective, rows, room, equal, evolve(point, held=held))
        except InfeasibleError as error:
            blamed = constraints[error.weights[:count] > 1e-6]
            names = dict.fromkeys(tangent.label(int(constraint)) for constraint in blamed[:6])
            raise UnsolvedError(f"nothing on offer can meet {' and '.join(names)}") from None
        point = evolve(point, held=point.held[:count], duals=point.duals[:count])
        angles, excess = tangent.outcome(point.x)
        if not len(new := most_violated(tangent, excess, constraints)):
            return Iterate(tangent, constraints, point, angles, excess)


def settle(
    programme: Programme, objective: Objective, start: Iterate, face: Face | None = None
) -> Iterate:
    """Go on from `start` until the flows stop moving."""
    current, moved, curvature = start, np.inf, None
    for round_ in range(_ROUNDS):
        tangent = Tangent(programme, current.angles)
        # Near the answer the curvature hardly changes, and its columns are costly.
        if moved > 1 or round_ % 4 == 0:
            curvature = _curvature(tangent, current.prices, round_)
        bent = evolve(objective, curvature=curvature, centre=current.point.x)
        after = solve_tangent(tangent, bent, current.constraints, current.point, face)
        if programme.losses is None or not programme.losses.factor.any():
            return after
        moved = np.abs(after.flows - current.flows)[programme.losses.factor != 0].max()
        if moved < SETTLED_MW:
            return after
        current = after
    raise UnsolvedError("its losses do not converge. Check r_pu, and any very negative price")


def _curvature(tangent: Tangent, prices: Floats, round_: int) -> Curvature | None:
    losses = tangent.programme.losses
    if losses is None:
        return None
    worth = tangent.topology.network.halves.T @ prices
    # Where a loss earns money its curvature is negative, and the tangent alone leads uphill safely.
    bend = 2 * np.maximum(losses.factor * worth, 0)
    if round_ >= _UNDAMPED_ROUNDS:  # Against a seesaw between two vertices.
        bend += np.abs(losses.factor) * np.abs(worth).mean() * 0.02 * (round_ // _UNDAMPED_ROUNDS)
    return tangent.curvature(bend) if bend.any() else None
