"""Minimises an objective on the network, with exact losses, by a sequence of quadratic programmes.

Each round replaces the losses by their tangents and adds their curvature to the objective.
"""

import numpy as np
from attrs import evolve, frozen

from merrules.grid.activeset import InfeasibleError, Objective, Point, minimise
from merrules.grid.approach import approach
from merrules.grid.highs import most_violated
from merrules.grid.network import Floats, Indices
from merrules.grid.programme import Losses, Programme
from merrules.grid.tangent import Tangent
from merrules.kernel.errors import UnsolvedError

SETTLED_MW = 1e-6
_ROUNDS = 200
_UNDAMPED_ROUNDS = 12
_HALVINGS = 8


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
        topology = self.tangent.topology
        flows: Floats = topology.angle_flows @ self.angles + topology.loop_flows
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
            start = approach(objective, rows, room, equal, evolve(point, held=held))
            point = minimise(objective, rows, room, equal, start)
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
    losses, topology = programme.losses, programme.limits.topology
    if losses is None or not losses.factor.any():
        tangent = Tangent(programme, start.angles)
        return solve_tangent(tangent, objective, start.constraints, start.point, face)
    current, angles, moved, curvature = start, start.angles, np.inf, None
    solvable, setbacks = topology.angles_of(losses.rest), 0
    for round_ in range(_ROUNDS):
        tangent, x = Tangent(programme, angles), current.point.x
        # Near the answer the curvature hardly changes, and its columns are costly.
        if moved > 1e-2 or round_ % 4 == 0:
            bend = _bend(losses, topology.network.halves.T @ current.prices, round_)
            curvature = tangent.curvature(bend) if bend.any() else None
        cost = objective.cost + tangent.pull(bend, x)
        bent = evolve(objective, cost=cost, curvature=curvature, centre=x)
        try:
            current = solve_tangent(tangent, bent, current.constraints, current.point, face)
        except UnsolvedError:
            # A tangent understates losses far from its point, and may leave energy with no taker.
            if angles is solvable:
                raise
            setbacks += 1
            angles = (angles + solvable) / 2 if setbacks % _HALVINGS else solvable
            continue
        moves = np.abs(topology.angle_flows @ (current.angles - angles))[losses.factor != 0]
        before, moved = moved, moves.max()
        # A late seesaw this small comes from the tolerance on the rows, and has no better end.
        stalled = round_ >= _UNDAMPED_ROUNDS and moved > before / 10
        # Where a loss is very dear, a move that small would still show in the prices.
        if moved < SETTLED_MW * (20 if stalled else 1 / max(1, bend.max())):
            return current
        solvable, angles = angles, current.angles
    raise UnsolvedError("its losses do not converge. Check r_pu, and any very negative price")


def _bend(losses: Losses, worth: Floats, round_: int) -> Floats:
    """By branch, the second derivative of what its loss costs."""
    # Where a loss earns money its curvature is negative, and the tangent alone leads uphill safely.
    bend: Floats = 2 * np.maximum(losses.factor * worth, 0)
    if round_ >= _UNDAMPED_ROUNDS:  # Against a seesaw between two vertices.
        bend += np.abs(losses.factor) * np.abs(worth).mean() * 0.02 * (round_ // _UNDAMPED_ROUNDS)
    return bend
