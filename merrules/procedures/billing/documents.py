"""What the operator publishes and sends, as rows of the result tables."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import polars as pl

from merrules.kernel.context import Context
from merrules.kernel.hooks.model import cite
from merrules.procedures.billing import hooks
from merrules.procedures.billing.accounts import Account, Charge
from merrules.procedures.billing.model import Books, DueDates
from merrules.procedures.billing.payouts import Payout
from merrules.procedures.shared.calendar import last_day, month_of, months_between
from merrules.tables.money import cents

Rows = Iterator[tuple[Any, ...]]


def usd(*amounts: int) -> list[float]:
    return [amount / 100 for amount in amounts]


def owed(account: Account, day: date) -> int:
    overdue = [charge for charge in account.charges if charge.due <= day]
    return sum(c.amount - c.paid + c.interest - c.interest_paid for c in overdue)


def received(account: Account, day: date) -> int:
    paid = sum(account.award.received(kind, day) for kind in ("payment", "interest"))
    return paid + sum(part.cents for part in account.covered)


def conciliation(books: Books, accounts: Sequence[Account], context: Context) -> Rows:
    for account in accounts:
        award, plan = account.award, account.plan
        charged = sum(award.charges.values())
        posted = award.received("guarantee", books.guarantee_due)
        yield (
            *(books.auction_date, books.term, award.request, award.agent),
            books.deadlines["conciliation"],
            *usd(charged, charged - sum(award.amounts.values())),
            plan.prepaid,
            *usd(plan.guarantee, posted, received(account, books.day)),
            *usd(owed(account, books.day), account.refund),
            cite(context.rule(hooks.plan).rule),
        )


def invoices(books: Books, account: Account, dates: dict[str, DueDates], context: Context) -> Rows:
    """An invoice or a credit note for each month, or one invoice for all that is prepaid."""
    award, charges = account.award, {charge.month: charge for charge in account.charges}
    together = list(award.charges) if account.plan.prepaid else []
    alone = [[m] for m, amount in award.amounts.items() if amount and m not in together]
    for number, months in enumerate(sorted(filter(None, [together, *alone])), 1):
        first, amount = months[0], sum(award.amounts[month] for month in months)
        live = [charges[month] for month in months if month in charges]
        due = account.plan.due[first] if amount > 0 else dates[first].settlement
        paid, interest = sum(c.paid for c in live), sum(c.interest for c in live)
        paid_on = max(part.day for c in live for part in c.parts) if paid == amount else None
        if not live:
            status = "credit" if first in account.credits else "cancelled"
        elif paid_on:
            status = "paid" if paid_on <= due else "paid_late"
        else:
            status = "open" if books.day < due else "overdue"
        rules = [context.rule(hooks.plan).rule]
        rules += [context.rule(hooks.interest).rule] if interest else []
        rules += [context.rule(hooks.default).rule] if status == "cancelled" else []
        head = award.request, number, award.agent, first, months[-1], books.deadlines["invoice"]
        yield *head, due, *usd(amount, paid), paid_on, *usd(interest), status, cite(*rules)


def payouts(books: Books, paid: Sequence[Payout], context: Context) -> Rows:
    for p in paid:
        rules = [context.rule(hooks.settlement).rule]
        rules += [context.rule(hooks.interest_sharing).rule] if p.interest else []
        rules += [] if p.request else [context.rule(hooks.income).rule]
        retained = p.total if books.day < p.settlement_date else 0
        amounts = usd(p.claim, p.on_time, p.late, p.unpaid, p.interest, p.yields, p.total, retained)
        yield p.month, p.request, p.party, p.settlement_date, *amounts, cite(*rules)


def deposit_credits(books: Books, accounts: Sequence[Account], context: Context) -> Rows:
    """The interest that each award's cash guarantees have earned, and what its agent gets."""
    deposits = books.case["deposit_interest"].frame.filter(pl.col("date") <= books.day)
    for award in (account.award for account in accounts):
        earned = int(cents(deposits.filter(request=award.request)["interest_usd"].to_numpy()).sum())
        if earned and (calls := context.rules(hooks.deposit_interest)):
            credited = sum(call(books, award, earned) for call in calls)
            clause = cite(*(call.rule for call in calls))
            yield award.request, award.agent, *usd(earned, credited), clause


def certificates(books: Books, accounts: Sequence[Account]) -> Rows:
    """The certificates sent after the first settlement, for the months not annulled by then."""
    issued = books.deadlines["certificates"]
    clause = books.case["calendar"].frame.filter(step="certificates")["clause"][0]
    for account in accounts:
        award, default = account.award, account.default
        for month, mw in award.mw.items():
            annulled = default.day if default and account.annulled(month) else None
            if mw and not award.sale and issued <= min(books.day, annulled or issued):
                yield award.right, month, award.agent, mw, issued, annulled, clause


def statements(
    books: Books, accounts: Sequence[Account], paid: Sequence[Payout], context: Context
) -> Rows:
    """Each party's running account, for each calendar month from the auction's to the books'."""
    months = months_between(month_of(books.auction_date), month_of(books.day))
    entries: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for account in accounts:
        for day, column, amount in _entries(books, account, months, context):
            entries[month_of(day), account.award.agent][column] += amount
    for payout in paid:
        if payout.settlement_date <= books.day:
            entries[month_of(payout.settlement_date), payout.party]["credits"] += payout.claim
    balances: Counter[str] = Counter()
    parties, call = sorted({party for _, party in entries}), context.rule(hooks.statement)
    for month in months:
        published = call(books, month)
        for party in parties:
            entry = entries[month, party]
            charged, interest, taken = entry["charges"], entry["interest"], entry["received"]
            balances[party] += charged + interest - taken
            if any(amounts := usd(charged, interest, taken, balances[party], entry["credits"])):
                yield month, party, published, *amounts, cite(call.rule)


def _entries(
    books: Books, account: Account, months: Sequence[str], context: Context
) -> Iterator[tuple[date, str, int]]:
    for receipt in (*account.award.receipts, *account.covered):
        if receipt.kind != "guarantee":
            yield receipt.day, "received", receipt.cents
    if account.default and account.default.pays_on and account.applied:
        yield account.default.pays_on, "received", account.applied
    for charge in account.charges:
        if charge.due <= books.day:
            yield charge.due, "charges", charge.amount
        if charge.interest:
            yield from _accruals(books, charge, months, context)


def _accruals(
    books: Books, charge: Charge, months: Sequence[str], context: Context
) -> Iterator[tuple[date, str, int]]:
    before = 0
    for day in (min(last_day(month), books.day) for month in months):
        if arrears := charge.arrears(day):
            accrued = context.rule(hooks.interest)(books, arrears)
            yield day, "interest", accrued - before
            before = accrued
