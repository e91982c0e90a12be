"""Detects flows that vanish: SQP approaches 0 for them, but never reaches it.

Where nothing can supply a branch's loss, r·F² must be 0. Each tangent then only halves F, while
the price of the loss doubles. Said as F = 0, the same condition is met in one step.
"""

import numpy as np

from merrules.grid import constants
from merrules.grid.arrays import Flags, Floats
from merrules.grid.programme import Losses
from merrules.grid.qp.objective import Objective


class VanishingFlows:
    """Follows each lossy branch's distance from rest, or from no flow, whichever is nearer."""

    def __init__(self, losses: Losses, flows: Floats) -> None:
        self._losses, self._flows = losses, flows
        self._halvings = np.zeros(len(flows), dtype=int)
        self._chosen: Flags = np.zeros(len(flows), dtype=bool)

    def has_ended_at(self, flows: Floats) -> bool:
        """Whether, with this round, all the flows that keep halving have come to nothing."""
        before, self._flows = self._flows, flows
        was, now = np.abs(before - self._targets()), self._gaps()
        halved = (
            (now > constants.HALVING[0] * was)
            & (now < constants.HALVING[1] * was)
            & (now > constants.NO_FLOW_MW)
        )
        self._halvings = (self._halvings + 1) * halved
        halving = self._halvings >= constants.HALVINGS
        if halving.any() and self._negligible()[halving].all():
            self._chosen = halving
        return bool(self._chosen.any())

    def look_at_prices(self, loss_prices: Floats, objective: Objective, x: Floats) -> None:
        """Find flows that started at almost nothing. They never halve, but have an absurd price."""
        marginal = (x > objective.lower) & (x < objective.upper)
        if dearest := np.abs(objective.cost[marginal]).max(initial=0):
            self._chosen = self._negligible() & (
                np.abs(loss_prices) > constants.ABSURD_RATIO * dearest
            )

    def give_up(self) -> None:
        """Choose the flows to hold after SQP broke down on slopes that are mere rounding."""
        halving = self._halvings > 1
        self._chosen = halving if halving.any() else self._negligible(constants.TOLERANCE_MW)

    def to_hold(self) -> dict[int, float]:
        branches = np.flatnonzero(self._chosen)
        return dict(zip(branches.tolist(), self._targets()[branches].tolist(), strict=True))

    def _targets(self) -> Floats:
        rest = self._losses.rest
        if rest is None:
            return np.zeros(len(self._flows))
        return np.where(np.abs(self._flows - rest) <= np.abs(self._flows), rest, 0)

    def _gaps(self) -> Floats:
        gaps: Floats = np.abs(self._flows - self._targets()) * (self._losses.factor != 0)
        return gaps

    def _negligible(self, loss_mw: float = constants.NO_LOSS_MW) -> Flags:
        gaps = self._gaps()
        return (gaps > constants.NO_FLOW_MW) & (np.abs(self._losses.factor) * gaps**2 < loss_mw)
