"""What billing asks of its rules, in the order in which it asks. Money is in whole cents."""

from __future__ import annotations

from typing import TYPE_CHECKING

from merrules.kernel.answers import (
    by_id,
    each,
    instance,
    whole_cents,
)
from merrules.kernel.hooks import hook

if TYPE_CHECKING:
    from datetime import date

    from merrules.procedures.billing.model import Arrear, Award, Books, Default, DueDates, Plan


@hook(
    "billing.dates",
    gives="invoices.due, payouts.settlement_date",
    check=by_id(instance("DueDates"), lambda books: books.months, whole=True),
)
def dates(books: Books) -> dict[str, DueDates]:
    """The deadlines of each month of validity."""


@hook("billing.plan", gives="conciliation, invoices", check=instance("Plan", guarantee=whole_cents))
def plan(books: Books, award: Award, dates: dict[str, DueDates]) -> Plan:
    """How an award is paid for, and what must be guaranteed."""


@hook(
    "billing.default",
    gives="defaults, rights, agents",
    check=each(instance("Default", called=whole_cents)),
)
def default(books: Books, award: Award, plan: Plan) -> list[Default]:
    """The award's defaults up to `books.day`. The earliest takes effect."""


@hook("billing.interest", gives="invoices.interest_usd", check=whole_cents)
def interest(books: Books, arrears: list[Arrear]) -> int:
    """The late interest on one invoice."""


@hook(
    "billing.settlement",
    gives="payouts.on_time_usd, payouts.late_usd",
    check=each(whole_cents, lambda claims: len(claims)),
)
def settlement(claims: list[int], funds: int) -> list[int]:
    """What each creditor gets of the funds, which are no more than the claims. It is asked for the
    funds received in time, and again for those received late against what is still owed.
    """


@hook(
    "billing.interest_sharing",
    gives="payouts.interest_usd",
    check=each(whole_cents, lambda unpaid: len(unpaid)),
)
def interest_sharing(unpaid: list[int], interest: int) -> list[int]:
    """What each creditor gets of the interest collected. `unpaid` is what it lacked on time."""


@hook("billing.income", gives="income", check=whole_cents)
def income(funds: int, interest: int, yields: int) -> int:
    """A month's IVDT, from the transmission owners' funds and interest and the month's yields."""


@hook("billing.deposit_interest", many=True, gives="deposit_credits", check=whole_cents)
def deposit_interest(books: Books, award: Award, earned: int) -> int:
    """What the award's agent is credited, of the interest that its cash guarantees earned."""


@hook("billing.statement", gives="statements.published", check=instance("date"))
def statement(books: Books, month: str) -> date:
    """The day on which a calendar month's statement is published."""
