"""What the auction asks of its rules, in the order in which it asks."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from merrules.kernel.bundle.code import deferred
from merrules.kernel.hooks.answers import array, by_id, each, instance, number, rank, yes_or_no
from merrules.kernel.hooks.model import Rows, hook
from merrules.kernel.text import tr
from merrules.procedures import AREA_COLUMNS, AREA_STAND_INS

if TYPE_CHECKING:
    from collections.abc import Callable, Mapping
    from datetime import date

    from merrules.grid.arrays import Flags, Floats
    from merrules.procedures.auction.ac.model import AcTrial, Finding
    from merrules.procedures.auction.model import (
        Allocation,
        Auction,
        Constraint,
        Deadline,
        Market,
        NetworkState,
        Pricing,
        Request,
        Requirements,
    )
    from merrules.procedures.shared.network import Transfer

_FORMULAS = f"{__package__}.formulas"
_REQUEST = {"term": "text", "hours": "number", **AREA_COLUMNS}
_AWARD = _REQUEST | {"month": "month", "awarded_mw": "number", "awarded_bid_usd": "number"}
_BY_REQUEST = array(lambda market: len(market.requests), least=0)
_BY_NODE = array(lambda market: len(market.auction.network.nodes))
_USD_BY_REQUEST = by_id(number(), lambda auction: [r.request for r in auction.requests])


def _requests(gives: Any, serve: str, columns: Mapping[str, str] = _REQUEST, **more: Any) -> Rows:
    """The rows of a hook that is asked about requests. The capacities are known by then."""
    more |= {"stand_ins": AREA_STAND_INS, "known": ("capacities",)}
    return Rows("requests", columns, gives, deferred(_FORMULAS, serve), **more)


def _request_ids(market: Market) -> list[str]:
    return [request.request for request in market.auction.requests]


def _states(answer: Any, given: Mapping[str, Any]) -> Any:
    closed = array(lambda auction: len(auction.network.branches))
    is_list = isinstance(answer, list) and answer
    return (each(instance("NetworkState", closed=closed)) if is_list else closed)(answer, given)


@hook(
    "auction.calendar",
    title=tr("Deadlines of the auction"),
    gives="calendar",
    check=each(instance("Deadline")),
)
def calendar(auction: Auction) -> list[Deadline]:
    """The auction's deadlines. Other rules look for `call` and `requests_close`."""


@hook(
    "auction.capacity",
    title=tr("Capacity offered"),
    gives="capacities",
    check=number(0, endless=True),
    formula=Rows(
        "transfer_limits",
        {},
        "number",
        deferred("merrules.procedures.shared.network", "by_formula"),
        without=("scenario", "date", "period"),
    ),
)
def capacity(transfer: Transfer) -> float:
    """The MW put up for auction from one control area to another."""


@hook("auction.topology", title=tr("Branches in service"), gives="limits", check=_states)
def topology(
    auction: Auction, month: str, deadlines: dict[str, date]
) -> Flags | list[NetworkState]:
    """For each branch of `auction.network`, whether it is in service for the month's rights.

    Or several such states, which the awards must all fit. Losses are those of the first.
    """


@hook(
    "auction.adjustments",
    title=tr("Adjustments to requests"),
    many=True,
    gives="admission, awards",
    check=instance("Request", mw=number(0), bid_usd=number(), loss_discount_usd=number()),
)
def adjustments(auction: Auction, request: Request) -> Request:
    """The request as it is to be checked and cleared."""


@hook(
    "auction.defaulters",
    title=tr("Who counts as a defaulter"),
    many=True,
    gives="admission.required_guarantee_usd",
    check=by_id(number(0)),
)
def defaulters(auction: Auction) -> dict[str, float]:
    """The agents that a default marks, each with the share of its bids that it must guarantee.

    With no rule, every agent that is `defaulted` in `agents` or has a row in `defaults` is marked.
    """


@hook(
    "auction.minimum_bid",
    title=tr("Minimum bid"),
    gives="admission.minimum_bid_usd",
    check=_USD_BY_REQUEST,
    formula=_requests("number", "amounts"),
)
def minimum_bid(auction: Auction, requests: list[Request]) -> dict[str, float]:
    """The least acceptable bid in USD, by request id. A request left out has none."""


@hook(
    "auction.guarantee",
    title=tr("Guarantee required"),
    gives="admission.required_guarantee_usd",
    check=_USD_BY_REQUEST,
    formula=_requests("number", "amounts"),
)
def guarantee(auction: Auction, requests: list[Request]) -> dict[str, float]:
    """The guarantee required in USD, by request id. A request left out needs none."""


@hook(
    "auction.admission",
    title=tr("Grounds to reject a request"),
    many=True,
    gives="admission.accepted",
    check=yes_or_no,
    formula=_requests("boolean", "admission", one_at_a_time=True),
)
def admission(auction: Auction, request: Request, requirements: Requirements) -> bool:
    """True if the request fails this check. The rule's name is given as the reason."""


@hook(
    "auction.priority",
    title=tr("Who goes first among equal bids"),
    optional=True,
    gives="awards.mw",
    check=by_id(rank, lambda auction: [r.request for r in auction.requests]),
    formula=_requests("order", "priority"),
)
def priority(auction: Auction, requests: list[Request]) -> Mapping[str, float | date | None]:
    """A number or a date for each accepted request, by id. One left out or None comes last.

    Among equally good results the lowest is served first, and equal ones share. It changes no
    price. With no rule, all are equal.
    """


@hook(
    "auction.constraints",
    title=tr("Further limits on awards"),
    many=True,
    gives="awards.mw, limits",
    check=each(
        instance("Constraint", weights=by_id(number(), _request_ids), at_most=number(endless=True))
    ),
    formula=_requests("constraints", "constraints"),
)
def constraints(market: Market) -> list[Constraint]:
    """Further rows for the month's programme. Their prices are charged to nobody."""


@hook(
    "auction.allocation",
    title=tr("Allocation of rights"),
    gives="awards.mw, awards.loss_mw, limits",
    check=instance("Allocation", mw=_BY_REQUEST, loss_mw=_BY_REQUEST, node_values=_BY_NODE),
)
def allocation(market: Market) -> Allocation:
    """What each accepted request wins in one month, and what each limit is worth."""


@hook("auction.ac_due", title=tr("When the AC check is due"), gives="notices", check=yes_or_no)
def ac_due() -> bool:
    """Whether the regulation calls for the AC check. It is run only when the case asks for it."""


@hook(
    "auction.ac_conditions",
    title=tr("Conditions of the AC check"),
    many=True,
    gives="ac_findings",
    check=each(instance("Finding")),
)
def ac_conditions(trial: AcTrial) -> list[Finding]:
    """Where the awards fail this condition on the AC load flow. The rule's name is the finding."""


@hook(
    "auction.ac_cut",
    title=tr("Cut after the AC check"),
    gives="ac_checks.cut_pct, ac_awards",
    check=number(0, 1, endless=True),
)
def ac_cut(passes: Callable[[float], bool]) -> float:
    """The share by which all awards are cut, or infinity if the month must be cleared again.

    `passes` tells whether the awards, less a share, meet every condition.
    """


@hook(
    "auction.ac_limits",
    title=tr("Limits after the AC check"),
    gives="ac_awards",
    check=array(lambda limit_mw: len(limit_mw), endless=True),
)
def ac_limits(limit_mw: Floats, used_mw: Floats, findings: list[Finding]) -> Floats:
    """The limits with which the month is cleared again. Arrays follow `market.limits`."""


@hook(
    "auction.pricing",
    title=tr("Payment for a right"),
    gives="awards.payment_usd, right_prices, income",
    check=instance(
        "Pricing",
        payment_usd=array(lambda market: len(market.requests)),
        firm_price=_BY_NODE,
        adequacy_price=_BY_NODE,
    ),
    formula=_requests("number", "pricing", _AWARD, needs_previous=True),
)
def pricing(market: Market, allocation: Allocation) -> Pricing:
    """What each request pays for one month's award."""
