"""A rule is a function. It takes, by name, any of its hook's arguments, `params` and `notify`."""

import numpy as np

from merrules.api import Allocation, Market, Params, Pricing, Text, rule


@rule(
    "auction.pricing",
    says=Text("Each MW awarded pays its own bid.", "Cada MW adjudicado paga su propia oferta."),
    terms={"pay_as_bid": Text("pay as bid", "pago según la oferta")},
)
def pay_as_bid(market: Market, allocation: Allocation, params: Params) -> Pricing:
    """A buyer pays, and a seller receives, its own price for the MW that it trades."""
    months = len(market.auction.months)
    price = np.array([r.bid_usd / r.mw / months if r.mw else 0.0 for r in market.requests])
    amount = params["pricing.bid_share"] * price * allocation.mw
    no_nodal_prices = np.zeros(len(market.auction.network.nodes))
    return Pricing(np.where(market.selling, -amount, amount), no_nodal_prices, no_nodal_prices)
