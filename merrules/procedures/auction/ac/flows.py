"""Load flows of a month's awards, on top of the base case and the existing rights."""

import numpy as np
from attrs import Factory, astuple, define

from merrules.grid.ac import AcData, AcFlow, AcNetwork
from merrules.grid.arrays import Floats
from merrules.grid.limits import Limits
from merrules.grid.network import placed, transfers
from merrules.kernel.hooks.model import Notify
from merrules.kernel.text import tr
from merrules.procedures.auction.ac.model import AcState, AcTrial
from merrules.procedures.auction.model import Auction, Market, Paths


@define
class LoadFlows:
    """Months that share their network, rights and awards share their load flows."""

    data: AcData
    generation: Floats
    demand: Floats
    demand_mvar: Floats
    _bases: dict[bytes, tuple[AcNetwork, AcFlow | None]] = Factory(dict)
    _flows: dict[bytes, AcFlow | None] = Factory(dict)

    @classmethod
    def of(cls, auction: Auction, notify: Notify) -> "LoadFlows":
        nodes = auction.case["nodes"].frame.sort("node")
        branches = auction.case["branches"].frame.sort("branch")
        set_point = nodes["voltage_pu"].to_numpy()
        if np.isnan(set_point).all():
            set_point = np.ones(len(nodes))
            message = tr("No node has a voltage_pu, so the AC check holds every node at 1 pu.")
            notify("voltages_assumed", "nodes.voltage_pu", message)
        data = AcData(
            branches["b_pu"].to_numpy(),
            branches["tap"].to_numpy(),
            branches["shift_deg"].to_numpy(),
            set_point,
            nodes["shunt_mw"].to_numpy() + 1j * nodes["shunt_mvar"].to_numpy(),
            nodes["saved_voltage_pu"].to_numpy()
            * np.exp(1j * np.radians(nodes["saved_angle_deg"].to_numpy())),
        )
        generation, demand, mvar = nodes["generation_mw", "demand_mw", "demand_mvar"].to_numpy().T
        return cls(data, generation, demand, mvar)

    def before(self, market: Market) -> AcFlow | None:
        """The base case, balanced by its generators, and then the existing rights."""
        if (key := _key(market)) not in self._bases:
            network, held = AcNetwork(market.limits.topology, self.data), market.held
            weights = _first_with_any(market, np.maximum(self.generation, 0), np.abs(self.demand))
            flow = network.solve(self.generation - self.demand - 1j * self.demand_mvar, weights)
            if flow and held.mw.any():
                flow = _with_rights(network, flow, market, held, held.mw, held.loss_mw)
            self._bases[key] = network, flow
        return self._bases[key][1]

    def trial(self, market: Market, mw: Floats, loss_mw: Floats) -> AcTrial | None:
        """The load flows without and with some awards, or None if either does not converge."""
        if (before := self.before(market)) is None:
            return None
        if (key := _key(market) + mw.tobytes() + loss_mw.tobytes()) not in self._flows:
            network, signed = self._bases[_key(market)][0], np.where(market.selling, -mw, mw)
            self._flows[key] = _with_rights(network, before, market, market.asked, signed, loss_mw)
        if (after := self._flows[key]) is None:
            return None
        states = _state(market.limits, before), _state(market.limits, after)
        return AcTrial(market, mw, *states, after.supplied_mw)


def _key(market: Market) -> bytes:
    asked = market.asked
    arrays = market.limits.topology.closed, *astuple(market.held), asked.loss_node
    return b"".join(array.tobytes() for array in arrays)


def _with_rights(
    network: AcNetwork, flow: AcFlow, market: Market, paths: Paths, mw: Floats, loss_mw: Floats
) -> AcFlow | None:
    """The losses that rights add are supplied where they compensate, or else where they inject."""
    count = len(flow.voltage)
    weights = _first_with_any(
        market, placed(count, paths.loss_node) @ loss_mw, placed(count, paths.source) @ np.abs(mw)
    )
    moved = transfers(count, paths.source, paths.sink) @ mw
    return network.solve(flow.injections + moved, weights, flow)


def _first_with_any(market: Market, first: Floats, second: Floats) -> Floats:
    """By node: `first` in the islands where it is not all 0, and `second` in the others."""
    island = market.limits.topology.island
    return np.where(np.bincount(island, first)[island] > 0, first, second)


def _state(limits: Limits, flow: AcFlow) -> AcState:
    weights = limits.states[0].weights
    usage = weights.maximum(0) @ flow.from_mw + (-weights).maximum(0) @ flow.to_mw
    return AcState(usage, np.abs(flow.voltage))
