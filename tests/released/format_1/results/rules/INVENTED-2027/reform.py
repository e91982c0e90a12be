import numpy as np

from merrules.api import NodalPrices, PriceSet, rule


@rule("predispatch.reductions")
def largest_first(schedule, params):
    """On each limit that the CF pass, the largest gives way."""
    contracts, national = schedule.hour.contracts, schedule.national
    mw, room = schedule.required_mw * contracts.firm, national.limit_mw - national.used_mw
    loading = schedule.hour.limits.loading(contracts.source, contracts.sink, mw, room)
    for limit, shares in zip(loading.limits, loading.shares(), strict=True):
        if (excess := shares @ mw - room[limit]) > 0:
            largest = np.argmax(shares * mw)
            mw[largest] -= (excess + params["reform.margin_mw"]) / shares[largest]
    return schedule.cut_required(np.where(contracts.firm, mw, np.inf), "largest_first")


@rule("predispatch.pricing")
def one_price_an_area(schedule, dispatch):
    """Each node has the mean price of its area."""
    prices = PriceSet(dispatch.solution, dispatch.cut_variables)
    area = np.unique(schedule.hour.limits.topology.network.areas, return_inverse=True)[1]
    means = np.bincount(area, prices.by_node) / np.bincount(area)
    return NodalPrices(means[area], prices.by_limit)
