"""3.4: the least acceptable bid."""

from merrules.api import Auction, InputError, Request, hours_in, rule, to_the_cent, tr


@rule(
    "auction.minimum_bid",
    says=tr(
        "The minimum bid is the rent that the projected prices would give, in the months in "
        "which it is positive."
    ),
)
def projected_rent(auction: Auction, requests: list[Request]) -> dict[str, float]:
    """3.4.2: Σ over the months of max(0, MW·(PNr − PNi))·NPer."""
    table = auction.case["projected_prices"]
    if not table.given:
        return {}
    price = {(row["month"], row["node"]): row["price"] for row in table.rows()}
    minimums, missing = {}, []
    for request in requests:
        source, sink = ends = request.injection_node, request.withdrawal_node
        gaps = [(m, node) for m in auction.months for node in ends if (m, node) not in price]
        if request.sells or (gaps and not auction.tradable.issuperset(ends)):
            continue
        missing += gaps
        if not gaps:
            rents = (
                max(0, request.mw * (price[month, sink] - price[month, source])) * hours_in(month)
                for month in auction.months
            )
            minimums[request.request] = to_the_cent(sum(rents))
    if missing:
        message = tr(
            "{source}: the node '{node}' has no price for {month}, which a request's minimum bid "
            "needs. Add its row."
        )
        raise InputError(
            *(message.filled(source=table.source, node=n, month=m) for m, n in missing)
        )
    return minimums
