"""What the rules of the AC check are given, and what they give back."""

import numpy as np
from attrs import frozen

from merrules.grid.arrays import Floats, Indices
from merrules.procedures.auction.model import Market


@frozen(eq=False)
class AcState:
    """A load flow. `usage_mw` follows `market.limits`, measured where the power is sent."""

    usage_mw: Floats
    voltage_pu: Floats


@frozen(eq=False)
class AcTrial:
    """The network without the awards `mw`, and with them. `loss_mw` is what they add, by island."""

    market: Market
    mw: Floats
    before: AcState
    after: AcState
    loss_mw: Floats

    @property
    def withdrawal_nodes(self) -> Indices:
        """The nodes at which awarded purchases withdraw."""
        return np.unique(self.market.asked.sink[(self.mw > 0) & ~self.market.selling])

    def feeders(self, *nodes: int) -> tuple[int, ...]:
        """The limits of the branches on which the awards add to the flow into these nodes.

        There are none unless each node has one, since lowering the rest might not mend a fault.
        """
        state, network = self.market.limits.states[0], self.market.limits.topology.network
        arrives = np.concatenate([network.end[state.forward], network.start[state.backward]])
        grows = np.round(self.after.usage_mw - self.before.usage_mw, 4)[: len(arrives)] > 0
        into = np.flatnonzero(np.isin(arrives, nodes) & grows)
        return tuple(into.tolist()) if np.isin(nodes, arrives[into]).all() else ()


@frozen
class Finding:
    """A condition that fails. `limit` is the position of the limit at fault, if one is.

    For a fault at a node, `feeders` are the limits through which the awards bring power to it,
    and `surplus` is the share of that power which is known to be too much.
    """

    subject: str | None = None
    value: float | None = None
    allowed: float | None = None
    unit: str | None = None
    limit: int | None = None
    feeders: tuple[int, ...] = ()
    surplus: float = 0.0
