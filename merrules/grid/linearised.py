"""How a network answers a small change of injections, near given angles."""

import numpy as np

from merrules.grid.limits import Limits
from merrules.grid.network import Factors, Floats, Indices
from merrules.grid.programme import Losses
from merrules.kernel.errors import UnsolvedError


class Linearised:
    """It is the costly part of a tangent, and owes nothing to the offers, so programmes share it.

    Without `angles`, or without `losses`, it is the lossless network.
    """

    def __init__(self, limits: Limits, losses: Losses | None, angles: Floats | None) -> None:
        self.limits, self._losses, topology = limits, losses, limits.topology
        self.lossy = losses is not None and angles is not None
        self.angles = angles if angles is not None and self.lossy else np.zeros(len(topology.free))
        self.net: Floats = topology.angle_injections @ self.angles
        self.flows: Floats = topology.angle_flows @ self.angles + topology.loop_flows
        self._factors, self.delivery = topology.factors, np.ones(len(topology.island))
        self._of_limits: dict[int, Floats] = {}
        if losses and self.lossy:
            slopes = (2 * losses.factor * self.flows + losses.slope) * topology.closed
            self.jacobian = topology.jacobian(slopes)
            try:
                self._factors = Factors(self.jacobian)
            except RuntimeError:
                raise UnsolvedError("its losses are as large as its flows. Check r_pu") from None
            self.delivery -= self.by_node(slopes[:, None])[:, 0]

    def serves(self, limits: Limits, losses: Losses | None) -> bool:
        ours = self._losses
        if not (self.lossy and ours and losses and limits is self.limits):
            return False
        return np.array_equal(ours.factor, losses.factor) and np.array_equal(
            ours.slope, losses.slope
        )

    def angle_changes(self, push: Floats) -> Floats:
        return self._factors.solve(push[self.limits.topology.free])

    def by_node(self, gradients: Floats) -> Floats:
        """From gradients in the flows to gradients in the nodal injections, a column each."""
        return self._pull_back(self.limits.topology.flows_to_angles @ gradients)

    def with_losses(self, sensitivities: Floats) -> Floats:
        """From rows of lossless sensitivities to what they are at these angles."""
        if not self.lossy:
            return sensitivities
        return self._pull_back(self.limits.topology.injections_to_angles @ sensitivities.T).T

    def of_limits(self, limits: Indices) -> Floats:
        """Limits by nodes: what 1 MW injected at each node adds to each."""
        if new := [limit for limit in limits.tolist() if limit not in self._of_limits]:
            rows = self.with_losses(self.limits.sensitivities(np.array(new)))
            self._of_limits.update(zip(new, rows, strict=True))
        known = [self._of_limits[limit] for limit in limits.tolist()]
        return np.array(known).reshape(len(limits), len(self.delivery))

    def _pull_back(self, gradients: Floats) -> Floats:
        """From gradients in the angles to gradients in the nodal injections, a column each."""
        nodal = np.zeros((len(self.delivery), gradients.shape[1]), order="F")
        nodal[self.limits.topology.free] = self._factors.solve(gradients, transposed=True)
        return nodal
