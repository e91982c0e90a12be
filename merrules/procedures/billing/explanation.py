"""Billing, explained for a request or an agent."""

from collections.abc import Iterator
from functools import partial

import polars as pl

from merrules.bundles.parties import OWNERS
from merrules.kernel.text import tr
from merrules.report.conclusions.effects import Outcome
from merrules.report.explanations.inquiry import Inquiry, Row, Subject, among_results, total
from merrules.report.wording.words import Say, usd
from merrules.studies.folder.stored import Stored

_STATUSES = {
    "open": tr("not yet due"),
    "paid": tr("paid"),
    "paid_late": tr("paid late"),
    "overdue": tr("overdue"),
    "cancelled": tr("cancelled"),
    "credit": tr("a credit"),
}


def _request(inquiry: Inquiry) -> Iterator[str]:
    say, invoices = inquiry.say, inquiry.mine("invoices", "request")
    row = _accounts(inquiry, "request").row(-1, named=True)
    yield say(
        "For this award of the auction of {auction_date}, {agent} {owes} {clause}.",
        auction_date=row["auction_date"],
        agent=row["agent"],
        owes=inquiry.settles(row["credit_usd"] - row["charge_usd"]),
        clause=inquiry.cite("billing.plan"),
    )
    if row["guarantee_required_usd"]:
        needed, posted = usd(row["guarantee_required_usd"]), usd(row["guarantee_posted_usd"] or 0)
        yield say(
            "It needed a performance guarantee of {needed}, and posted {posted} in time.",
            needed=needed,
            posted=posted,
        )
    if len(invoices):
        clause = inquiry.cite("billing.dates")
        lines = (_invoice(invoice, say) for invoice in invoices.to_dicts())
        yield inquiry.details(say("Its invoices {clause}:", clause=clause), lines)
    if interest := total(invoices, "interest_usd"):
        amount = f"{usd(interest)} {inquiry.cite('billing.interest')}"
        yield say("Late interest comes to {amount}.", amount=amount)
    yield from _defaults(inquiry, "request")
    if len(payouts := inquiry.mine("payouts", "request")):
        got, lacks = usd(total(payouts, "total_usd")), usd(total(payouts, "unpaid_usd"))
        clause = inquiry.cite("billing.settlement")
        yield say(
            "As a creditor it has got {got}, and still lacks {lacks} {clause}.",
            got=got,
            lacks=lacks,
            clause=clause,
        )
    yield _standing(row, say)


def _accounts(inquiry: Inquiry, column: str) -> pl.DataFrame:
    return inquiry.mine("conciliation", column).sort("auction_date", "request")


def _invoice(row: Row, say: Say) -> str:
    months, amount = say.span(row["first_month"], row["last_month"]), usd(row["amount_usd"])
    paid = f" ({row['paid_on']})" if row["paid_on"] else ""
    due = f"{say('due')} {row['due']}"
    return f"{months}: {amount}, {due}; {say(_STATUSES[row['status']])}{paid}"


def _standing(row: Row, say: Say) -> str:
    paid, owed, back = (usd(row[f"{name}_usd"]) for name in ("received", "owed", "refund"))
    return say(
        "It has paid {paid}, has {owed} overdue, and is to be refunded {back}.",
        paid=paid,
        owed=owed,
        back=back,
    )


def _defaults(inquiry: Inquiry, column: str) -> Iterator[str]:
    say = inquiry.say
    for row in inquiry.mine("defaults", column).to_dicts():
        missed = say("a payment") if row["reason"] == "payment" else say("the guarantee")
        called, clause = usd(row["guarantee_called_usd"] or 0), inquiry.cite("billing.default")
        yield say(
            "On {date} it missed {missed} of {request}. Its bid guarantee of {called} is "
            "called, and the right is annulled from {annulled_from} {clause}.",
            date=row["date"],
            missed=missed,
            request=row["request"],
            called=called,
            annulled_from=row["annulled_from"],
            clause=clause,
        )


def _agent(inquiry: Inquiry) -> Iterator[str]:
    say, clause = inquiry.say, inquiry.cite("billing.plan")
    lines = (
        f"{row['request']}: {inquiry.settles(row['credit_usd'] - row['charge_usd'])}. "
        f"{_standing(row, say)}"
        for row in _accounts(inquiry, "agent").to_dicts()
    )
    yield inquiry.details(say("Its awards {clause}:", clause=clause), lines)
    yield from _defaults(inquiry, "agent")


def _owners(inquiry: Inquiry) -> Iterator[str]:
    say, months = inquiry.say, inquiry.mine("payouts", "party").sort("month")
    due, on_time, late, lacking, interest, yields = (
        usd(total(months, f"{name}_usd"))
        for name in ("claim", "on_time", "late", "unpaid", "interest", "yield")
    )
    yield say(
        "Over {count} they are due {due}: what the buyers owe, less what the sellers are credited "
        "{clause}.",
        count=say.count(len(months), "month|months"),
        due=due,
        clause=inquiry.cite("billing.owners_claim"),
    )
    yield say(
        "Of that, {on_time} came in time and {late} late, and they still lack {lacking} {clause}.",
        on_time=on_time,
        late=late,
        lacking=lacking,
        clause=inquiry.cite("billing.settlement"),
    )
    yield say(
        "They also get {interest} of late interest, and {yields} that prepaid funds yielded "
        "{clause}.",
        interest=interest,
        yields=yields,
        clause=inquiry.cite("billing.income"),
    )
    lines = (f"{month}: {usd(got)}" for month, got in months["month", "total_usd"].rows())
    yield inquiry.details(say("Their income, by month:"), lines)


def _of_accounts(inquiry: Inquiry, column: str) -> dict[str, Outcome]:
    say, found = inquiry.say, dict[str, Outcome]()
    for row in _accounts(inquiry, column).to_dicts():
        names = {
            "received_usd": say("Paid for {request}", request=row["request"]),
            "owed_usd": say("Overdue on {request}", request=row["request"]),
            "refund_usd": say("To be refunded on {request}", request=row["request"]),
        }
        found |= {name: Outcome((row["agent"],), row[n], "usd") for n, name in names.items()}
    return found


def _owners_if_paid(stored: Stored) -> pl.Series:
    return stored.table("payouts", pl.col("party") == OWNERS)["party"].unique()


SUBJECTS = [
    Subject(
        tr("Request"),
        among_results("conciliation", "request"),
        _request,
        partial(_of_accounts, column="request"),
    ),
    Subject(
        tr("Agent"),
        among_results("conciliation", "agent"),
        _agent,
        partial(_of_accounts, column="agent"),
    ),
    Subject(tr("Income of"), _owners_if_paid, _owners),
]
