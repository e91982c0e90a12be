"""Sequential quadratic programming (SQP): minimises an objective with exact losses.

Each round replaces the losses by their tangents and adds their curvature to the objective.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from attrs import evolve, frozen

from merrules.grid import constants
from merrules.grid.arrays import Floats, Indices
from merrules.grid.programme import Losses, Programme
from merrules.grid.qp.active_set import InfeasibleError, minimise
from merrules.grid.qp.frank_wolfe import frank_wolfe_start
from merrules.grid.qp.objective import Objective, Point
from merrules.grid.solver.highs import most_violated
from merrules.grid.solver.newton import refined
from merrules.grid.solver.tangent import Tangent
from merrules.grid.solver.vanishing_flows import VanishingFlows
from merrules.kernel.errors import UnsolvedError
from merrules.kernel.text import AND, joined, tr


@frozen(eq=False)
class Iterate:
    """One SQP iterate: a point, its working set of constraints, and the tangent that it solves."""

    tangent: Tangent
    constraints: Indices
    point: Point
    angles: Floats
    excess: Floats

    @cached_property
    def prices(self) -> Floats:
        """What 1 MW injected at each node is worth."""
        return self.tangent.worth(self.constraints, self.point.duals)

    @cached_property
    def flows(self) -> Floats:
        topology = self.tangent.topology
        flows: Floats = topology.angle_flows @ self.angles + topology.loop_flows
        return flows

    @property
    def cost(self) -> float:
        return float(self.tangent.programme.cost @ self.point.x)

    @property
    def loss_prices(self) -> Floats:
        """What 1 MW lost on each branch costs."""
        prices: Floats = self.tangent.topology.network.to_branches @ self.prices
        return prices

    def on(self, programme: Programme) -> "Iterate":
        """The same point in a programme with other bounds, further rows or other held branches."""
        tangent = Tangent(programme, self.angles)
        kept = self.constraints < min(self.tangent.first_hold, tangent.first_hold)
        constraints = self.constraints.copy()
        was_held, now_held = [*self.tangent.programme.held], [*programme.held]
        for at in np.flatnonzero(self.constraints >= self.tangent.first_hold):
            if (branch := was_held[constraints[at] - self.tangent.first_hold]) in now_held:
                kept[at], constraints[at] = True, tangent.first_hold + now_held.index(branch)
        point = evolve(self.point, held=self.point.held[kept], duals=self.point.duals[kept])
        return Iterate(tangent, constraints[kept], point, self.angles, tangent.outcome(point.x)[1])


@frozen(eq=False)
class Face:
    """A face of the feasible set to stay on: the constraints `tight`, and `pins`·x = `pinned`."""

    tight: Indices
    pins: Floats
    pinned: Floats


def solve_tangent(
    tangent: Tangent,
    objective: Objective,
    constraints: Indices,
    point: Point,
    face: Face | None = None,
    far: bool = False,
) -> Iterate:
    """The optimum on one tangent, adding constraints while any is violated.

    `far` is as in `minimise`.
    """
    new = tangent.equalities[~(tangent.equalities[:, None] == constraints).any(axis=1)]
    while True:
        constraints = np.concatenate([constraints, new])
        held = np.concatenate([point.held, np.zeros(len(new), dtype=bool)])
        rows, room = tangent.linear(constraints)
        equal = tangent.is_equality(constraints)
        if face:
            pins = np.ones(len(face.pins), dtype=bool)
            equal = np.concatenate([equal | np.isin(constraints, face.tight), pins])
            rows, room = np.vstack([rows, face.pins]), np.concatenate([room, face.pinned])
            held = np.concatenate([held, pins])
        count = len(constraints)
        try:
            start = frank_wolfe_start(objective, rows, room, equal, evolve(point, held=held))
            point = minimise(objective, rows, room, equal, start, far)
        except InfeasibleError as error:
            blamed = constraints[error.weights[:count] > constants.BLAMED]
            names = dict.fromkeys(tangent.label(int(constraint)) for constraint in blamed[:6])
            raise UnsolvedError(
                tr("nothing on offer can meet {names}", names=joined(names, AND))
            ) from None
        point = evolve(point, held=point.held[:count], duals=point.duals[:count])
        angles, excess = tangent.outcome(point.x)
        if not len(new := most_violated(tangent, excess, constraints)):
            return Iterate(tangent, constraints, point, angles, excess)


def settle(
    programme: Programme, objective: Objective, start: Iterate, face: Face | None = None
) -> Iterate:
    """Run SQP from `start` until the flows stop moving. Flows that only vanish are held at 0."""
    losses = programme.curved_losses
    if losses is None or not losses.factor.any():
        tangent = Tangent(programme, start.angles)
        return solve_tangent(tangent, objective, start.constraints, start.point, face)
    current, vanishing, failure = start, VanishingFlows(losses, start.flows), None
    try:
        for current in _rounds(programme, objective, start, face):
            if vanishing.has_ended_at(current.flows):
                break
        else:
            vanishing.look_at_prices(current.loss_prices, objective, current.point.x)
    except UnsolvedError as error:
        failure = error
        vanishing.give_up()
    if held := vanishing.to_hold():
        return settle(evolve(programme, held={**programme.held, **held}), objective, current, face)
    if failure:
        raise failure
    return current


def _rounds(
    programme: Programme, objective: Objective, start: Iterate, face: Face | None
) -> Iterator[Iterate]:
    """Yield the optimum on each tangent in turn. The last one solves the exact losses."""
    losses, topology = programme.curved_losses, programme.limits.topology
    assert losses is not None
    current, angles, moved = start, start.angles, np.inf
    solvable, setbacks = topology.angles_of(losses.rest), 0
    for round_ in range(constants.LOSS_ROUNDS):
        if round_ or not _is_at_its_tangent(start):
            tangent = Tangent(programme, angles)
        else:
            tangent = start.tangent.for_another(programme)
        x = current.point.x
        bend = _bend(losses, current.loss_prices, round_)
        curved = evolve(objective, centre=x)
        if bend.any():
            cost = objective.cost + tangent.pull(bend, x)
            curved = evolve(curved, cost=cost, curvature=tangent.curvature(bend))
        try:
            current = solve_tangent(tangent, curved, *in_play(current, face), face)
        except UnsolvedError:
            # A tangent understates losses far from its point, and may leave energy with no taker.
            if angles is solvable:
                raise
            setbacks += 1
            angles = (angles + solvable) / 2 if setbacks % constants.BACKTRACKS else solvable
            continue
        yield current
        moves = np.abs(topology.angle_flows @ (current.angles - tangent.angles))[losses.factor != 0]
        before, moved = moved, moves.max()
        # A late seesaw this small comes from the tolerance on the rows, and has no better end.
        stalled = round_ >= constants.UNDAMPED_ROUNDS and moved > before / 10
        # Where a loss is very dear, a move that small would still show in the prices.
        if moved < (
            constants.SEESAW_MW if stalled else constants.TOLERANCE_MW / max(1, bend.max())
        ):
            return
        solvable, angles = angles, current.angles
        if not face and moved < min(constants.NEWTON_RANGE_MW, before / 10):
            point, angles = refined(tangent, objective, current.constraints, current.point, angles)
            current = evolve(current, point=point)
    raise UnsolvedError(tr("its losses do not converge. Check r_pu, and any very negative price"))


def _is_at_its_tangent(start: Iterate) -> bool:
    """Whether a programme can reuse the factorisation that its start was found with."""
    if not start.tangent.lossy:
        return False
    return bool(np.abs(start.flows - start.tangent.grid.flows).max() < constants.REUSE_TANGENT_MW)


def in_play(current: Iterate, face: Face | None = None) -> tuple[Indices, Point]:
    """Drop the constraints that have ample room, since each tangent must recompute its rows."""
    point = current.point
    kept = point.held | (current.excess[current.constraints] > -constants.AMPLE_MW) | bool(face)
    return current.constraints[kept], evolve(point, held=point.held[kept], duals=point.duals[kept])


def _bend(losses: Losses, worth: Floats, round_: int) -> Floats:
    """By branch, the second derivative of what its loss costs."""
    # Where a loss earns money its curvature is negative, and the tangent alone leads uphill safely.
    bend: Floats = 2 * np.maximum(losses.factor * worth, 0)
    if round_ >= constants.UNDAMPED_ROUNDS:  # Against a seesaw between two vertices.
        bend += (
            np.abs(losses.factor)
            * np.abs(worth).mean()
            * constants.DAMPING
            * (round_ // constants.UNDAMPED_ROUNDS)
        )
    return bend
