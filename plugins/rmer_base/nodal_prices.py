"""Stand-in: ex ante prices, and what each agent owes at them."""

import numpy as np

from merrules.api import (
    Dispatch,
    Floats,
    Indices,
    NodalPrices,
    Notify,
    Obligations,
    PriceSet,
    Schedule,
    rule,
    tr,
)


@rule(
    "predispatch.pricing",
    says=tr("A node's price is what one more MWh withdrawn there would cost."),
)
def marginal_nodal_prices(schedule: Schedule, dispatch: Dispatch) -> NodalPrices:
    """The duals of the nodal balances. Of several, those nearest the island's cheapest offer."""
    offers, topology = schedule.hour.offers, schedule.hour.limits.topology
    island, live = topology.island[offers.node], dispatch.offered_mw > 0
    priced = (np.bincount(island[live], minlength=topology.islands) > 0)[topology.island]
    cheapest, selling = np.full(topology.islands, np.inf), live & (offers.sign > 0)
    np.minimum.at(cheapest, island[selling], offers.price[selling])
    anchor = np.where(np.isfinite(cheapest), cheapest, 0)[topology.island]

    ignored = None if dispatch.cut_mw.any() else dispatch.cut_variables
    prices = PriceSet(dispatch.solution, ignored)
    unique = not prices.varies_at(priced)
    prices.spare_shut_limits()
    prices.nearest_at(priced, anchor[priced])
    prices.least_squares(np.eye(len(prices.limits))[prices.limits >= 0])
    return NodalPrices(np.where(priced, prices.by_node, np.nan), prices.by_limit, unique)


@rule(
    "predispatch.obligations", says=tr("Energy and transmission are settled at the nodal prices.")
)
def at_nodal_prices(
    schedule: Schedule, dispatch: Dispatch, prices: NodalPrices, notify: Notify
) -> Obligations:
    hour, energy = schedule.hour, dispatch.declared_mw
    offers, contracts = hour.offers, hour.contracts
    blank = np.isnan(prices.by_node)
    for k in np.flatnonzero((blank[contracts.source] | blank[contracts.sink]) & (energy > 0)):
        name = contracts.rows["contract"][int(k)]
        message = tr(
            "In {when}, {name} has a node in an island with no offers. It counts at 0."
        ).filled(when=hour.label, name=name)
        notify("no_price", name, message)
    price = np.where(blank, 0, prices.by_node)
    at_source, at_sink = price[contracts.source], price[contracts.sink]

    def by_agent(agent: Indices, usd: Floats) -> Floats:
        return np.bincount(agent, usd, len(hour.agents)).astype(float)

    withdrawn = -offers.sign * dispatch.cleared_mw * (offers.contract < 0)
    return Obligations(
        opportunity_usd=by_agent(offers.agent, withdrawn * price[offers.node]),
        transmission_usd=by_agent(contracts.payer, energy * (at_sink - at_source)),
        tpnc_usd=by_agent(contracts.seller, (energy - dispatch.injection_mw) * at_source),
        unwithdrawn_usd=by_agent(contracts.buyer, (dispatch.withdrawal_mw - energy) * at_sink),
    )
