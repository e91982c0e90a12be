"""What the rules of billing are given, and what they give back. Money is in whole cents."""

from collections.abc import Mapping
from datetime import date

from attrs import frozen

from merrules.tables.table import Case


@frozen(eq=False)
class Books:
    """One auction's accounts at the end of `day`. `deadlines` is its calendar, by step."""

    day: date
    auction_date: date
    term: str
    months: tuple[str, ...]
    deadlines: Mapping[str, date]
    late_interest_pct: float | None
    case: Case

    @property
    def guarantee_due(self) -> date:
        return self.deadlines.get("performance_guarantee", self.deadlines["payment_due"])


@frozen
class Receipt:
    """Money received for an award. `kind` is payment, interest or guarantee."""

    day: date
    cents: int
    kind: str


@frozen(eq=False)
class Award:
    """What one request won, by month, and what has been received for it, in order of date.

    A negative amount is a credit. `bid_guarantee` is None if the case does not give it.
    """

    request: str
    agent: str
    right: str | None
    sale: bool
    mw: Mapping[str, float]
    amounts: Mapping[str, int]
    bid_guarantee: int | None
    receipts: tuple[Receipt, ...]

    @property
    def charges(self) -> dict[str, int]:
        return {month: cents for month, cents in self.amounts.items() if cents > 0}

    def received(self, kind: str, by: date) -> int:
        return sum(r.cents for r in self.receipts if r.kind == kind and r.day <= by)


@frozen
class DueDates:
    """When a month's instalments are due, and when its funds are settled."""

    due: date
    settlement: date


@frozen(eq=False)
class Plan:
    """When each month's charge is due, and the performance guarantee due with the first."""

    due: Mapping[str, date]
    prepaid: bool
    guarantee: int


@frozen
class Default:
    """The deadline missed, what was missing, and the first month annulled.

    Invoices due after `day` are cancelled. The bid guarantee is `called`. If `pays_on` is a day,
    it then pays what is overdue. With `cancels_missed`, the invoice that was missed is cancelled
    too. `cover` is what the performance guarantee pays of it, on its due day.
    """

    day: date
    reason: str
    annulled_from: str
    called: int
    pays_on: date | None
    cancels_missed: bool = False
    cover: int = 0


@frozen
class Arrear:
    """A part of an invoice that was paid some days late, or has been unpaid for that long."""

    cents: int
    days: int
