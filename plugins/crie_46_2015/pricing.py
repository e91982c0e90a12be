"""D7: the prices of rights, (13) to (18)."""

import numpy as np

from merrules.api import Allocation, Floats, InputError, Market, Params, Pricing, rule, tr


@rule(
    "auction.pricing",
    says=tr("Each MW awarded pays the prices of the network limits that it loads."),
    terms={"implicit_nodal_prices": tr("implicit nodal prices")},
)
def implicit_nodal_prices(market: Market, allocation: Allocation, params: Params) -> Pricing:
    asked = market.asked
    priced = np.flatnonzero(allocation.firm_prices)
    beta, h = allocation.firm_prices[priced], allocation.limits.sensitivities(priced)
    pn = beta @ h  # (13)
    pon = _adequacy_prices(market, allocation, params)  # (14)
    if params["auction.firm_price"] == "per_limit":
        firm = beta @ np.maximum(h[:, asked.source] - h[:, asked.sink], 0)
    else:
        firm = np.maximum(pn[asked.source] - pn[asked.sink], 0)
    per_mw = firm * asked.firm + pon[asked.source] - pon[asked.sink]
    payment = allocation.mw * per_mw + allocation.loss_mw * pon[asked.loss_node]  # (15), (16)
    return Pricing(np.where(market.selling, -payment, payment), pn, pon)  # (17), (18)


def _adequacy_prices(market: Market, allocation: Allocation, params: Params) -> Floats:
    if not allocation.with_losses or params["auction.loss_price"] == "marginal":
        return -allocation.node_values
    topology = allocation.limits.topology
    reference = topology.references[topology.island]
    used = reference[market.asked.source[market.asked.mw > 0]]
    if len(unnamed := used[~topology.network.named_reference[used]]):
        message = tr(
            "{source}: with auction.loss_price=uniform, payments depend on the reference node "
            "(D2.1). Put yes in the column `reference` for one node of the island of "
            "'{nodes}'."
        ).filled(
            source=market.auction.case["nodes"].source, nodes=topology.network.nodes[unnamed[0]]
        )
        raise InputError(message)
    priced = np.flatnonzero(allocation.flow_prices)
    congestion = allocation.flow_prices[priced] @ allocation.limits.sensitivities(priced)
    prices: Floats = congestion - congestion[reference] - allocation.node_values[reference]
    return prices
