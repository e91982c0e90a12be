"""3.1: the capacity and the network that are put up for auction."""

from collections import Counter
from datetime import date

import numpy as np

from merrules.api import (
    Auction,
    Flags,
    NetworkState,
    Notify,
    Params,
    Transfer,
    first_day,
    last_day,
    rule,
    tr,
)


@rule(
    "auction.capacity",
    says=tr(
        "The capacity on offer is a share of the least operating capacity, or of the import "
        "capacity if that is lower."
    ),
)
def operating_capacity(transfer: Transfer, params: Params) -> float:
    """3.1.1, 3.1.2: a share of the least capacity, or of the import capacity if that limits it."""
    others = (transfer.transfer_mw, transfer.export_mw, transfer.wheeling_mw)
    least, imports = min(mw for mw in others if mw is not None), transfer.import_mw
    equal_limits = imports == least and params.get("capacity.equal_import") == "limiting"
    if imports is not None and (imports < least or equal_limits):
        return float(imports * params["capacity.import_share"])
    return float(least * params["capacity.transfer_share"])


@rule(
    "auction.topology",
    states=tr("The network is what was in service at the call, less each month's outages."),
)
def network_at_the_call(
    auction: Auction, month: str, deadlines: dict[str, date], params: Params, notify: Notify
) -> Flags | list[NetworkState]:
    """3.1.3, D5: what was in service at the call, in each state that the month's outages make."""
    if params.get("auction.outage_model") != "each_state":
        return auction.in_service(deadlines["call"], first_day(month), last_day(month))
    built = auction.built_by(deadlines["call"])
    out = auction.outage_hours(month) & built
    hours = out.sum(axis=0)
    short = (hours > 0) & (hours < params["auction.least_outage_hours"])
    for k in np.flatnonzero(short):
        name = auction.network.branches[k]
        message = tr(
            "In {month}, {name} is out for only {hours} h, so it counts as in service."
        ).filled(month=month, name=name, hours=hours[k])
        notify("short_outage", name, message)
    states = _commonest_first(out & ~short)
    all_month = hours == len(out)
    return [NetworkState(_name(auction, lost & ~all_month), built & ~lost) for lost in states]


def _commonest_first(out: Flags) -> list[Flags]:
    """Each set of branches out in some hour: by most hours, then fewest out, then earliest."""
    hours = Counter(hour.tobytes() for hour in out)
    states = [np.frombuffer(state, dtype=bool) for state in hours]
    return sorted(states, key=lambda lost: (-hours[lost.tobytes()], lost.sum()))


def _name(auction: Auction, lost: Flags) -> str:
    names = ", ".join(auction.network.branches[k] for k in np.flatnonzero(lost))
    return f"with {names} out" if names else ""
