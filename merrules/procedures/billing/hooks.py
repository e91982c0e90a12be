"""What billing asks of its rules, in the order in which it asks. Money is in whole cents."""

from __future__ import annotations

from typing import TYPE_CHECKING

from merrules.kernel.hooks.answers import by_id, each, instance, whole_cents
from merrules.kernel.hooks.model import hook
from merrules.kernel.text import tr

if TYPE_CHECKING:
    from datetime import date

    from merrules.procedures.billing.model import Arrear, Award, Books, Default, DueDates, Plan


@hook(
    "billing.dates",
    title=tr("Deadlines of billing"),
    gives="invoices.due, payouts.settlement_date",
    check=by_id(instance("DueDates"), lambda books: books.months, whole=True),
)
def dates(books: Books) -> dict[str, DueDates]:
    """The deadlines of each month of validity."""


@hook(
    "billing.plan",
    title=tr("Plan of payments"),
    gives="conciliation, invoices",
    check=instance("Plan", guarantee=whole_cents),
)
def plan(books: Books, award: Award, dates: dict[str, DueDates]) -> Plan:
    """How an award is paid for, and what must be guaranteed."""


@hook(
    "billing.default",
    title=tr("Default on an award"),
    gives="defaults, rights, agents",
    check=each(instance("Default", called=whole_cents)),
)
def default(books: Books, award: Award, plan: Plan) -> list[Default]:
    """The award's defaults up to `books.day`. The earliest takes effect."""


@hook(
    "billing.application",
    title=tr("Order in which payments apply"),
    gives="invoices.paid_usd",
    check=each(whole_cents, lambda debts: len(debts)),
)
def application(debts: list[int], received: int) -> list[int]:
    """What one receipt pays of each debt. The debts are an award's unpaid charges, oldest first.
    It is asked again about their late interest, with whatever the charges have left over.
    """


@hook(
    "billing.interest", title=tr("Late interest"), gives="invoices.interest_usd", check=whole_cents
)
def interest(books: Books, arrears: list[Arrear]) -> int:
    """The late interest on one invoice."""


@hook(
    "billing.owners_claim",
    title=tr("Claim of the transmission owners"),
    gives="payouts.claim_usd",
    check=each(whole_cents, lambda: 2),
)
def owners_claim(charged: int, credited: int, awarded: int) -> list[int]:
    """What the transmission owners claim for a month, and what they must add to its funds.
    `charged` to buyers and `credited` to sellers are after any default, and `awarded` before.
    """


@hook(
    "billing.settlement",
    title=tr("Settlement with creditors"),
    gives="payouts.on_time_usd, payouts.late_usd",
    check=each(whole_cents, lambda claims: len(claims)),
)
def settlement(claims: list[int], funds: int) -> list[int]:
    """What each creditor gets of the funds, which are no more than the claims. It is asked for the
    funds received in time, and again for those received late against what is still owed.
    """


@hook(
    "billing.interest_sharing",
    title=tr("Sharing of late interest"),
    gives="payouts.interest_usd",
    check=each(whole_cents, lambda unpaid: len(unpaid)),
)
def interest_sharing(unpaid: list[int], interest: int) -> list[int]:
    """What each creditor gets of the interest collected. `unpaid` is what it lacked on time."""


@hook("billing.income", title=tr("A month's IVDT"), gives="income", check=whole_cents)
def income(funds: int, interest: int, yields: int) -> int:
    """A month's IVDT, from the transmission owners' funds and interest and the month's yields."""


@hook(
    "billing.deposit_interest",
    title=tr("Interest on deposits"),
    many=True,
    gives="deposit_credits",
    check=whole_cents,
)
def deposit_interest(books: Books, award: Award, earned: int) -> int:
    """What the award's agent is credited, of the interest that its cash guarantees earned."""


@hook(
    "billing.statement",
    title=tr("Day of the statement"),
    gives="statements.published",
    check=instance("date"),
)
def statement(books: Books, month: str) -> date:
    """The day on which a calendar month's statement is published."""
