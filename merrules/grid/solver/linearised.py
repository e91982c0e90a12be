"""How a network answers a small change of injections, near given angles."""

import numpy as np

from merrules.grid.arrays import Floats, Indices
from merrules.grid.limits import Limits
from merrules.grid.network import Factors
from merrules.grid.programme import Losses
from merrules.kernel.errors import UnsolvedError
from merrules.kernel.text import tr

# Of a sum of flows: what 1 MW injected at each node adds to it, and its value at the given angles.
Response = tuple[Floats, float]


class Linearised:
    """The factorised Jacobian at given angles. It does not depend on offers, so runs share it.

    Without `angles`, or without `losses`, it is the lossless network.
    """

    def __init__(self, limits: Limits, losses: Losses | None, angles: Floats | None) -> None:
        self.limits, self._losses, topology = limits, losses, limits.topology
        self.lossy = losses is not None and angles is not None
        self.angles = angles if angles is not None and self.lossy else np.zeros(len(topology.free))
        self.net: Floats = topology.angle_injections @ self.angles
        self.flows: Floats = topology.angle_flows @ self.angles + topology.loop_flows
        self._factors, self.delivery = topology.factors, np.ones(len(topology.island))
        self._of_limits: dict[int, Response] = {}
        if losses and self.lossy:
            slopes = (2 * losses.factor * self.flows + losses.slope) * topology.closed
            self.jacobian = topology.jacobian(slopes)
            try:
                self._factors = Factors(self.jacobian)
            except RuntimeError:
                raise UnsolvedError(
                    tr("its losses are as large as its flows. Check r_pu")
                ) from None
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

    def responses(self, sensitivities: Floats) -> list[Response]:
        """Turn rows of lossless sensitivities into sensitivities at these angles."""
        used = [float(row @ self.net) for row in sensitivities]
        if self.lossy:
            to_angles = self.limits.topology.injections_to_angles
            gradients = np.array([to_angles @ row for row in sensitivities])
            sensitivities = self._pull_back(gradients.T).T
        return list(zip(sensitivities, used, strict=True))

    def of_limits(self, limits: Indices) -> list[Response]:
        if new := [limit for limit in limits.tolist() if limit not in self._of_limits]:
            found = self.responses(self.limits.sensitivities(np.array(new)))
            self._of_limits.update(zip(new, found, strict=True))
        return [self._of_limits[limit] for limit in limits.tolist()]

    def _pull_back(self, gradients: Floats) -> Floats:
        """From gradients in the angles to gradients in the nodal injections, a column each."""
        nodal, free = np.zeros((gradients.shape[1], len(self.delivery))), self.limits.topology.free
        solved = self._factors.solve(gradients, transposed=True)
        for k in range(len(nodal)):
            nodal[k][free] = solved[:, k]
        return nodal.T


def usage_at(limits: Limits, angles: Floats) -> Floats:
    """As `limits.usage`, but the angles give the first state's flows without a solve."""
    topology, (main, *others) = limits.topology, limits.states
    on_main: Floats = main.from_flows @ (topology.angle_flows @ angles)
    if not others:
        return on_main
    injections = topology.angle_injections @ angles
    return np.concatenate([on_main, *(state.usage(injections) for state in others)])
