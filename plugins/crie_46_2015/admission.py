"""3.2: what a request must meet. Each check is true when the request fails it."""

from collections.abc import Sequence

from merrules.api import (
    Auction,
    Notify,
    Params,
    Request,
    Requirements,
    can_check,
    evolve,
    rule,
    to_the_cent,
    tr,
)


@rule(
    "auction.adjustments",
    states=tr(
        "Where such requests are trimmed and not rejected, one for more than is certified is "
        "reduced to its lesser certificate, and its bid in proportion."
    ),
    terms={"trimmed_to_its_certificates": tr("trimming a request to its certificates")},
)
def trimmed_to_its_certificates(request: Request, params: Params, notify: Notify) -> Request:
    """3.2.7(b), read as a ceiling: the lesser certificate's MW, with the money in proportion."""
    certificates = request.certified_injection_mw, request.certified_withdrawal_mw
    mw = min([request.mw, *(mw for mw in certificates if mw is not None)])
    if params["auction.over_certificate"] != "trim" or request.sells or mw == request.mw:
        return request
    name, kept = request.request, mw / request.mw
    message = tr(
        "{name} asks for {mw:,.3f} MW, and is trimmed to the {other_mw:,.3f} MW certified."
    ).filled(name=name, mw=request.mw, other_mw=mw)
    notify("request_trimmed", name, message)
    bid_usd, discount_usd = kept * request.bid_usd, kept * request.loss_discount_usd
    return evolve(request, mw=mw, bid_usd=bid_usd, loss_discount_usd=discount_usd)


@rule(
    "auction.defaulters",
    states=tr("An agent that has missed a payment counts as a defaulter in later auctions."),
    terms={"missed_an_earlier_payment": tr("a missed payment in an earlier auction")},
)
def missed_an_earlier_payment(auction: Auction, params: Params) -> dict[str, float]:
    """3.3.11: only a missed payment marks an agent, and only for later auctions."""
    missed = {
        row["agent"]
        for row in auction.case["defaults"].rows()
        if row["reason"] != "guarantee" and (row["date"] is None or row["date"] < auction.date)
    }
    share = float(params["guarantee.defaulter_share"])
    return dict.fromkeys(auction.defaulters | missed, share)


@rule(
    "auction.guarantee",
    says=tr("The guarantee is a share of the bid, by the term, and a greater one after a default."),
)
def share_of_the_bid(auction: Auction, requests: list[Request], params: Params) -> dict[str, float]:
    """3.2.7(d) by the term, unless the agent has defaulted."""

    def share(request: Request) -> float:
        if request.agent in auction.defaulter_shares:
            return auction.defaulter_shares[request.agent]
        kind = "defaulter" if request.agent in auction.defaulters else auction.term
        return float(params[f"guarantee.{kind}_share"])

    return {r.request: to_the_cent(share(r) * r.bid_usd) for r in requests if not r.sells}


@rule(
    "auction.admission",
    states=tr("A request that is received after requests close is rejected."),
    terms={"late": tr("late filing")},
)
def late(auction: Auction, request: Request, requirements: Requirements, notify: Notify) -> bool:
    if not can_check(auction.case["requests"], "received", "3.2.4", notify):
        return False
    return request.received is None or request.received > requirements.deadlines["requests_close"]


@rule(
    "auction.admission",
    states=tr(
        "A financial right or a sale is rejected unless that kind is allowed, and so is a sale of"
        " what the agent does not hold."
    ),
    terms={"not_allowed": tr("kind of request not allowed")},
)
def not_allowed(
    auction: Auction, request: Request, requirements: Requirements, params: Params, notify: Notify
) -> bool:
    if request.kind == "DFPP" and not params["auction.allow_financial_rights"]:
        return True
    if not request.sells:
        return False
    if not params["auction.allow_sales"]:
        return True
    together = requirements.peers or (request,)
    if params.get("auction.rejected_requests") != "ignored":
        together = auction.requests
    if all(_holds(auction, request, together, month) for month in auction.months):
        return False
    message = tr(
        "{agent} does not hold, for the whole term and between those nodes, all the MW "
        "of {sells} that it offers."
    ).filled(agent=request.agent, sells=request.sells)
    notify("right_not_held", request.request, message)
    return True


def _holds(auction: Auction, request: Request, together: Sequence[Request], month: str) -> bool:
    """Its offers of one right count together, so that no MW is sold twice."""
    sale = request.sells, request.agent, request.injection_node, request.withdrawal_node
    offered = sum(
        other.mw
        for other in together
        if (other.sells, other.agent, other.injection_node, other.withdrawal_node) == sale
    )
    return any(
        (right.right, right.agent, right.injection_node, right.withdrawal_node) == sale
        and right.stands_in(month)
        and round(offered - right.mw, 6) <= 0
        for right in auction.rights
    )


@rule(
    "auction.admission",
    states=tr("A request is rejected unless both its nodes are open to trade."),
    terms={"node_not_tradable": tr("node not open to trade")},
)
def node_not_tradable(auction: Auction, request: Request, notify: Notify) -> bool:
    if not can_check(auction.case["nodes"], "tradable", "3.2.2", notify):
        return False
    return not auction.tradable.issuperset((request.injection_node, request.withdrawal_node))


@rule(
    "auction.admission",
    states=tr("A request is rejected unless its agent and its counterparty are authorised."),
    terms={"not_authorised": tr("agent not authorised")},
)
def not_authorised(auction: Auction, request: Request, notify: Notify) -> bool:
    listed = auction.case["agents"]
    if not can_check(listed, "authorised" if listed.given else None, "3.2.7(c)", notify):
        return False
    agents = {request.agent, request.counterparty}
    given = can_check(auction.case["requests"], "counterparty", "3.2.7(c)", notify)
    if request.sells or not given:
        agents.discard(None)
    for agent in sorted(filter(None, agents - auction.authorised)):
        if agent not in listed.frame["agent"]:
            message = tr("{agent} is not in agents, so it counts as not authorised.", agent=agent)
            notify("agent_not_listed", agent, message)
    return not agents <= auction.authorised


@rule(
    "auction.admission",
    states=tr("A request to buy more than is certified at either end is rejected."),
    terms={"not_certified": tr("more MW than certified")},
)
def not_certified(auction: Auction, request: Request, notify: Notify) -> bool:
    certificates = [
        getattr(request, column)
        for column in ("certified_injection_mw", "certified_withdrawal_mw")
        if can_check(auction.case["requests"], column, "3.2.7(b)", notify)
    ]
    return not request.sells and any(mw is None or request.mw > mw for mw in certificates)


@rule(
    "auction.admission",
    states=tr("A request that posts less than the guarantee required is rejected."),
    terms={"guarantee": tr("insufficient guarantee")},
)
def guarantee(
    auction: Auction, request: Request, requirements: Requirements, notify: Notify
) -> bool:
    if not can_check(auction.case["requests"], "guarantee_usd", "3.2.7(d)", notify):
        return False
    posted, required = request.guarantee_usd, requirements.guarantee_usd
    return required is not None and (posted is None or to_the_cent(posted) < required)


@rule(
    "auction.admission",
    states=tr("A request that bids less than its minimum price is rejected."),
    terms={"minimum_price": tr("bid below the minimum price")},
)
def minimum_price(
    auction: Auction, request: Request, requirements: Requirements, notify: Notify
) -> bool:
    if requirements.minimum_bid_usd is None:
        can_check(auction.case["projected_prices"], None, "3.4.2", notify)
        return False
    return to_the_cent(request.bid_usd) < requirements.minimum_bid_usd
