"""3.1: the capacity and the network that are put up for auction."""

from datetime import date

from merrules.api import Auction, Flags, Params, Transfer, first_day, last_day, rule


@rule("auction.capacity")
def operating_capacity(transfer: Transfer, params: Params) -> float:
    """3.1.1, 3.1.2: a share of the least capacity, or of the import capacity if that is less."""
    others = (transfer.transfer_mw, transfer.export_mw, transfer.wheeling_mw)
    least = min(mw for mw in others if mw is not None)
    if transfer.import_mw is not None and transfer.import_mw < least:
        return float(transfer.import_mw * params["capacity.import_share"])
    return float(least * params["capacity.transfer_share"])


@rule("auction.topology")
def network_at_the_call(auction: Auction, month: str, deadlines: dict[str, date]) -> Flags:
    """3.1.3, D5: what was in service at the call, less what is out on any day of the month."""
    return auction.in_service(deadlines["call"], first_day(month), last_day(month))
