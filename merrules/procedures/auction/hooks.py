"""What the auction asks of its rules, in the order in which it asks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from merrules.kernel.hooks import hook

if TYPE_CHECKING:
    from collections.abc import Callable
    from datetime import date

    from merrules.grid.network import Flags, Floats
    from merrules.procedures.auction.ac_model import AcTrial, Finding
    from merrules.procedures.auction.model import (
        Allocation,
        Auction,
        Deadline,
        Market,
        NetworkState,
        Pricing,
        Request,
        Requirements,
    )
    from merrules.procedures.network import Transfer


@hook("auction.calendar", gives="calendar")
def calendar(auction: Auction) -> list[Deadline]:
    """The auction's deadlines. Other rules look for `call` and `requests_close`."""


@hook("auction.capacity", gives="capacities")
def capacity(transfer: Transfer) -> float:
    """The MW put up for auction from one control area to another."""


@hook("auction.topology", gives="limits")
def topology(
    auction: Auction, month: str, deadlines: dict[str, date]
) -> Flags | list[NetworkState]:
    """For each branch of `auction.network`, whether it is in service for the month's rights.

    Or several such states, which the awards must all fit. Losses are those of the first.
    """


@hook("auction.adjustments", many=True, gives="admission, awards")
def adjustments(auction: Auction, request: Request) -> Request:
    """The request as it is to be checked and cleared."""


@hook("auction.defaulters", many=True, gives="admission.required_guarantee_usd")
def defaulters(auction: Auction) -> dict[str, float]:
    """The agents that a default marks, each with the share of its bids that it must guarantee.

    With no rule, every agent that is `defaulted` in `agents` or has a row in `defaults` is marked.
    """


@hook("auction.minimum_bid", gives="admission.minimum_bid_usd")
def minimum_bid(auction: Auction, requests: list[Request]) -> dict[str, float]:
    """The least acceptable bid in USD, by request id. A request left out has none."""


@hook("auction.guarantee", gives="admission.required_guarantee_usd")
def guarantee(auction: Auction, requests: list[Request]) -> dict[str, float]:
    """The guarantee required in USD, by request id. A request left out needs none."""


@hook("auction.admission", many=True, gives="admission.accepted")
def admission(auction: Auction, request: Request, requirements: Requirements) -> bool:
    """True if the request fails this check. The rule's name is given as the reason."""


@hook("auction.allocation", gives="awards.mw, awards.loss_mw, limits")
def allocation(market: Market) -> Allocation:
    """What each accepted request wins in one month, and what each limit is worth."""


@hook("auction.ac_due", gives="notices")
def ac_due() -> bool:
    """Whether the regulation calls for the AC check. It is run only when the case asks for it."""


@hook("auction.ac_conditions", many=True, gives="ac_findings")
def ac_conditions(trial: AcTrial) -> list[Finding]:
    """Where the awards fail this condition on the AC load flow. The rule's name is the finding."""


@hook("auction.ac_cut", gives="ac_checks.cut_pct, ac_awards")
def ac_cut(passes: Callable[[float], bool]) -> float:
    """The share by which all awards are cut, or infinity if the month must be cleared again.

    `passes` tells whether the awards, less a share, meet every condition.
    """


@hook("auction.ac_limits", gives="ac_awards")
def ac_limits(limit_mw: Floats, used_mw: Floats, findings: list[Finding]) -> Floats:
    """The limits with which the month is cleared again. Arrays follow `market.limits`."""


@hook("auction.pricing", gives="awards.payment_usd, right_prices, income")
def pricing(market: Market, allocation: Allocation) -> Pricing:
    """What each request pays for one month's award."""
