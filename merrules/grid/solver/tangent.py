"""A programme with its losses replaced by their tangents at given angles."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from merrules.grid import constants
from merrules.grid.arrays import Flags, Floats, Indices
from merrules.grid.network import denoised, placed
from merrules.grid.programme import Programme
from merrules.grid.qp.objective import Curvature
from merrules.grid.solver.linearised import Linearised, Response, usage_at
from merrules.kernel.text import Text, tr


class Tangent:
    """The linear constraints of one round: island balances, limits, rows, then held branches.

    It touches `at` some angles. Without them, or without losses, this is the lossless programme.
    """

    def __init__(self, programme: Programme, at: Floats | Linearised | None = None) -> None:
        self.programme, self.topology = programme, programme.limits.topology
        topology, losses = self.topology, programme.curved_losses
        self.grid = at if isinstance(at, Linearised) else Linearised(programme.limits, losses, at)
        self.angles, self.lossy, self.delivery = (
            self.grid.angles,
            self.grid.lossy,
            self.grid.delivery,
        )
        self.first_limit = topology.islands
        self.first_row = self.first_limit + len(programme.capacity)
        self.first_hold = self.first_row + len(programme.room)
        self._held = np.array([*programme.held], dtype=np.intp)
        # Angles leave out what phase shifts drive, so it is taken from the room instead.
        self.room = np.concatenate([
            np.zeros(topology.islands),
            programme.capacity - programme.limits.loop_mw,
            programme.room - programme.rows_of_flows(topology.loop_flows),
            [*programme.held.values()] - topology.loop_flows[self._held],
        ])  # fmt: skip
        self._to_x = programme.to_variables
        self.mismatch = programme.fixed - self.grid.net
        if losses and self.lossy:
            self.mismatch -= topology.network.to_nodes @ (
                losses.of(self.grid.flows) * topology.closed
            )
        self._stacked: tuple[bytes, Floats, Floats] | None = None
        self._known: dict[int, tuple[Floats, Floats, float]] = {}

    def for_another(self, programme: Programme) -> "Tangent":
        """The tangent of another programme at the same angles."""
        is_shared = self.grid.serves(programme.limits, programme.curved_losses)
        return Tangent(programme, self.grid if is_shared else self.angles)

    def is_equality(self, constraints: Indices) -> Flags:
        return (constraints < self.first_limit) | (constraints >= self.first_hold)

    @cached_property
    def equalities(self) -> Indices:
        """The equalities: the balance of each island that has any offer, and held branches."""
        islands = self.topology.islands
        weights = self.delivery * (self.topology.island == np.arange(islands)[:, None])
        reach = self.programme.upper @ np.abs(self._to_x @ weights.T)
        balances = np.flatnonzero(reach + np.abs(weights @ self.mismatch) > constants.NOISE)
        return np.concatenate([balances, np.arange(self.first_hold, len(self.room))])

    def linear(self, constraints: Indices) -> tuple[Floats, Floats]:
        """The constraints as rows·x ≤ room, or = room."""
        if self._stacked is None or self._stacked[0] != constraints.tobytes():
            known, count = self._look_up(constraints), len(self.programme.cost)
            rows = np.array([row for _, row, _ in known]).reshape(len(known), count)
            self._stacked = constraints.tobytes(), rows, np.array([room for _, _, room in known])
            # Each row becomes a view of the stack, or else all would be held twice.
            for constraint, row, (weights, _, room) in zip(constraints, rows, known, strict=True):
                self._known[int(constraint)] = weights, row, room
        return self._stacked[1:]

    def weights(self, constraints: Indices) -> Floats:
        """Constraints by nodes: what 1 MW injected at each node adds to each."""
        known = self._look_up(constraints)
        return np.array([w for w, _, _ in known]).reshape(len(known), len(self.delivery))

    def worth(self, constraints: Indices, duals: Floats) -> Floats:
        """What 1 MW injected at each node is worth, at these prices of the constraints."""
        known, priced = self._look_up(constraints), np.flatnonzero(duals).tolist()
        return -sum((duals[k] * known[k][0] for k in priced), np.zeros(len(self.delivery)))

    def outcome(self, x: Floats) -> tuple[Floats, Floats]:
        """The angles that x gives, and by how much it then exceeds each constraint."""
        programme, topology = self.programme, self.topology
        push = self.mismatch + programme.to_nodes @ x
        angles = self.angles + self.grid.angle_changes(push)
        flows = topology.angle_flows @ angles
        values = np.concatenate([
            np.bincount(topology.island, self.delivery * push),
            usage_at(programme.limits, angles),
            programme.row_values(x, flows),
            flows[self._held],
        ])  # fmt: skip
        return angles, (values - self.room).astype(float, copy=False)

    def flow_changes(self, steps: Floats) -> Floats:
        """Branches by steps: how each column of changes in x moves the flows."""
        push = self.programme.to_nodes @ steps
        changes: Floats = self.topology.angle_flows @ self.grid.angle_changes(push)
        return changes

    def curvature(self, bend: Floats) -> Curvature:
        """The Hessian in x of ½ Σ bend·F²."""
        return lambda steps: self.in_x(bend[:, None] * self.flow_changes(steps))

    def pull(self, bend: Floats, x: Floats) -> Floats:
        """The gradient at x of ½ Σ bend·(F − the flows of the tangent's point)²."""
        push = self.mismatch + self.programme.to_nodes @ x
        away = self.topology.angle_flows @ self.grid.angle_changes(push)
        return self.in_x((bend * away)[:, None])[:, 0]

    def in_x(self, gradients: Floats) -> Floats:
        """From gradients in the flows to gradients in x, a column each."""
        by_variable: Floats = self._to_x @ self.grid.by_node(gradients)
        return by_variable

    def label(self, constraint: int) -> Text:
        if constraint < self.first_limit:
            node = self.topology.network.nodes[self.topology.references[constraint]]
            return tr("the balance of the island of node {node}", node=node)
        if constraint < self.first_row:
            return tr(
                "the limit {label}",
                label=self.programme.limits.label(constraint - self.first_limit),
            )
        return (
            tr("the terms of an offer")
            if constraint < self.first_hold
            else tr("an unsupplied loss")
        )

    def _look_up(self, constraints: Indices) -> list[tuple[Floats, Floats, float]]:
        wanted = constraints.tolist()
        if new := [constraint for constraint in wanted if constraint not in self._known]:
            self._learn(np.array(sorted(new)))
        return [self._known[constraint] for constraint in wanted]

    def _learn(self, new: Indices) -> None:
        """Compute the rows of some constraints, given in ascending order."""
        programme, topology, grid = self.programme, self.topology, self.grid
        ends = new.searchsorted((self.first_limit, self.first_row, self.first_hold)).tolist()
        balances, limits, rows, holds = (new[a:b] for a, b in pairwise([0, *ends, None]))
        self._keep(balances, [(self.delivery * (topology.island == k), 0.0) for k in balances])
        self._keep(limits, grid.of_limits(limits - self.first_limit))
        if len(rows):
            own = rows - self.first_row
            responses: Sequence[Response] = [(np.zeros(len(self.delivery)), 0.0)] * len(rows)
            if programme.flow_rows.nnz:
                responses = grid.responses(topology.sensitivities(programme.flow_rows[own]))
            self._keep(rows, responses, programme.coefficients(own))
        if len(holds):
            held = placed(len(topology.closed), self._held[holds - self.first_hold]).T
            self._keep(holds, grid.responses(denoised(topology.sensitivities(held))))

    def _keep(
        self, constraints: Indices, responses: Sequence[Response], own_terms: Floats | None = None
    ) -> None:
        """Compute and cache the rows one at a time, which suits the processor's cache."""
        for k, (weights, used) in enumerate(responses):
            row = denoised(self._to_x @ weights)
            if own_terms is not None:
                row += own_terms[k]
            room = self.room[constraints[k]] - used - weights @ self.mismatch
            self._known[int(constraints[k])] = weights, row, room
