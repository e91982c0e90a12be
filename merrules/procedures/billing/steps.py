"""The order of the steps of billing."""

from collections.abc import Sequence

import polars as pl

from merrules.bundles.procedure import Levying, Procedure, Results, can_check, result_table, summary
from merrules.kernel.context import Context
from merrules.kernel.hooks.model import Notify
from merrules.kernel.text import tr
from merrules.procedures import months_sold, parts_of
from merrules.procedures.billing import documents, hooks, records
from merrules.procedures.billing.accounts import Account, open_account
from merrules.procedures.billing.inputs import read_awards, read_books
from merrules.procedures.billing.model import Books
from merrules.procedures.billing.payouts import Payout, pay_out
from merrules.procedures.shared import auction_dates
from merrules.procedures.shared.calendar import month_of
from merrules.procedures.shared.settling import report_unallocated, sums
from merrules.tables.table import Case


def run(case: Case, context: Context) -> Results:
    books = read_books(case, context.params, context.notify)
    dates = context.rule(hooks.dates)(books)
    accounts = [open_account(books, award, dates, context) for award in read_awards(books)]
    paid = [
        payout
        for month in books.months
        for payout in pay_out(books, accounts, month, dates[month].settlement, context)
    ]
    rows = {
        "conciliation": documents.conciliation(books, accounts, context),
        "invoices": (r for a in accounts for r in documents.invoices(books, a, dates, context)),
        "payouts": documents.payouts(books, paid, context),
        "certificates": documents.certificates(books, accounts),
        "statements": documents.statements(books, accounts, paid, context),
        "unallocated": held_guarantees(accounts),
        "positions": positions(books, accounts, paid),
    }
    tables = {name: result_table(name, each) for name, each in rows.items()}
    if case["deposit_interest"].given:
        earned = documents.deposit_credits(books, accounts, context)
        credits = result_table("deposit_credits", earned)
        credited = credits.select(party="agent", usd="credited_usd", mw=0.0)
        tables["deposit_credits"] = credits
        tables["positions"] = pl.concat([tables["positions"], credited], how="diagonal")
    warn(books, accounts, tables["unallocated"], context.notify)
    totals = sums(tables["conciliation"], "charge_usd", "credit_usd", "received_usd", "owed_usd")
    return {
        **tables,
        **records.tables(books, accounts, paid, context),
        "summary": summary(
            **totals,
            awarded_ivdt_usd=totals["charge_usd"] - totals["credit_usd"],
            ivdt_usd=sum(payout.total for payout in paid if payout.request is None) / 100,
            defaults=sum(account.default is not None for account in accounts),
            unallocated_usd=sum(account.held for account in accounts) / 100,
        ),
    }


def held_guarantees(accounts: Sequence[Account]) -> documents.Rows:
    """Rows of `unallocated`: the bid guarantees that were called, and that nobody gets."""
    for account in accounts:
        if account.default and account.held:
            day, subject = account.default.day, f"guarantee {account.award.request}"
            yield month_of(day), day, None, subject, account.held / 100


def positions(books: Books, accounts: Sequence[Account], paid: Sequence[Payout]) -> documents.Rows:
    """The money that has changed hands, and the MW that stand, as a monthly mean."""
    for account in accounts:
        award, called = account.award, account.applied + account.held
        spent = documents.received(account, books.day) - account.refund + called
        mw = sum(mw for month, mw in award.mw.items() if not account.annulled(month))
        yield award.agent, -spent / 100, (-mw if award.sale else mw) / len(books.months), None
    for payout in paid:
        yield payout.party, payout.total / 100, 0.0, None


def warn(books: Books, accounts: Sequence[Account], held: pl.DataFrame, notify: Notify) -> None:
    for account in accounts:
        request, agent = account.award.request, account.award.agent
        if default := account.default:
            message = tr(
                "{agent} defaulted on {request} on {day}. Its bid guarantee is called, and the "
                "right is annulled from {annulled_from}."
            ).filled(
                agent=agent, request=request, day=default.day, annulled_from=default.annulled_from
            )
            notify("default", request, message)
            _warn_if_guarantee_assumed(books, request, notify)
        if account.refund:
            amount = f"{account.refund / 100:,.2f} USD"
            message = tr(
                "{amount} received for {request} are not owed, and are to be refunded."
            ).filled(amount=amount, request=request)
            notify("overpaid", request, message)
    reason = tr("the regulation does not say who gets a bid guarantee that is called")
    report_unallocated(held, reason, notify)
    charges = [charge for account in accounts for charge in account.charges]
    if later := [c for c in charges if c.due > books.day and c.paid < c.amount]:
        amount = f"{sum(c.amount - c.paid for c in later) / 100:,.2f} USD"
        first = min(charge.month for charge in later)
        message = tr(
            "{amount} for {first} onward are not yet due, so income does not include them."
        ).filled(amount=amount, first=first)
        notify("not_yet_due", first, message)
    can_check(books.case["admission"], None, "3.3.12", notify)


def _warn_if_guarantee_assumed(books: Books, request: str, notify: Notify) -> None:
    if not books.case["requests"].frame.filter(request=request)["guarantee_usd"].count():
        message = tr(
            "The bid guarantee of {request} is taken to be the one required of it. Add the "
            "auction's requests to use the one posted.",
            request=request,
        )
        notify("guarantee_assumed", request, message)


PROCEDURE = Procedure(
    **parts_of("billing"),
    title=tr("Billing of firm rights"),
    run=run,
    levying=Levying(row_dates=auction_dates.of_rows),
    inputs=("auction", "awards", "calendar", "payments"),
    optional=(
        "billing", "yields", "admission", "requests", "rights", "income", "agents", "holidays",
        "defaults", "register", "conciliation", "deposit_interest",
    ),
    results=(
        "conciliation", "invoices", "defaults", "payouts", "certificates", "statements",
        "register", "unallocated", "income", "rights", "agents", "deposit_credits",
    ),
    dated_by=("auction",),
    months=months_sold,
    figures={
        "charge_usd": tr("Charged to buyers (USD)"),
        "credit_usd": tr("Credited to sellers (USD)"),
        "received_usd": tr("Received (USD)"),
        "owed_usd": tr("Overdue (USD)"),
        "awarded_ivdt_usd": tr("IVDT awarded (USD)"),
        "ivdt_usd": tr("IVDT collected (USD)"),
        "defaults": tr("Defaults"),
        "unallocated_usd": tr("Unallocated (USD)"),
    },
)  # fmt: skip
