"""Turns an auction's results and the payments into what the rules of billing are given."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from merrules.kernel.errors import Fault, InputError, refuse
from merrules.kernel.hooks.model import Notify, Params
from merrules.kernel.text import tr
from merrules.procedures.billing.model import Award, Books, Receipt
from merrules.procedures.shared.calendar import add_months
from merrules.procedures.shared.rights import term_months
from merrules.tables.money import cents
from merrules.tables.table import Case

STEPS = ("conciliation", "invoice", "payment_due", "settlement", "certificates")


def read_books(case: Case, params: Params, notify: Notify) -> Books:
    if (auctions := len(case["auction"].frame)) > 1:
        message = tr(
            "has {auctions} auctions, and billing takes one at a time. Run each auction by "
            "itself, and bill its results.",
            auctions=auctions,
        )
        raise InputError(Fault(message, case["auction"].source))
    (head,) = case["auction"].rows()
    count = term_months(case["auction"], params)
    months = tuple(add_months(head["first_month"], k) for k in range(count))
    deadlines = dict(case["calendar"].frame.select("step", "date").iter_rows())
    refuse(
        Fault(
            tr("has no step '{step}'. Give the auction's own calendar.", step=step),
            case["calendar"].source,
        )
        for step in STEPS
        if step not in deadlines
    )
    refuse(_faults(case, head["date"], months))
    if len(case["conciliation"].frame.filter(auction_date=head["date"], term=head["term"])):
        message = tr(
            "this auction is billed here already, and its rights and income would be adjusted "
            "twice. Give the auction's own results instead, with all the payments so far."
        )
        raise InputError(Fault(message, case["conciliation"].source))
    if case["billing"].given:
        day, rate = case["billing"].frame.select("date", "late_interest_pct").row(0)
    else:
        day, rate = max([deadlines["certificates"], *case["payments"].frame["date"]]), None
        message = tr(
            "The case has no billing table, so the accounts are drawn up on {day}.", day=day
        )
        notify("date_assumed", "billing", message)
    if later := len(case["payments"].frame.filter(pl.col("date") > day)):
        message = tr(
            "{later} payments are dated after {day}, and were not used.", later=later, day=day
        )
        notify("rows_not_used", "payments", message)
    return Books(day, head["date"], head["term"], months, deadlines, rate, case)


def _faults(case: Case, held: date, months: tuple[str, ...]) -> Iterator[Fault]:
    for name in ("awards", "yields"):
        message = tr(
            "{{month}} is outside the auction's term, {months} to {other_months}. Mend it."
        ).filled(months=months[0], other_months=months[-1])
        yield from case[name].faults(~pl.col("month").is_in(months), "month", message)
    yield from case["awards"].faults(
        pl.col("agent").n_unique().over("request") > 1,
        "agent",
        tr("the request '{request}' has more than one agent. Give the same on each of its rows."),
    )
    too_early = tr("{{date}} is before the auction of {held}. Mend the date.", held=held)
    for name in ("payments", "billing"):
        yield from case[name].faults(pl.col("date") < held, "date", too_early)


def read_awards(books: Books) -> list[Award]:
    case, receipts = books.case, _receipts(books)
    required = dict(case["admission"].frame["request", "required_guarantee_usd"].iter_rows())
    posted = dict(case["requests"].frame["request", "guarantee_usd"].drop_nulls().iter_rows())
    sales = set(case["requests"].frame.drop_nulls("sells")["request"])
    awards = []
    for rows in case["awards"].frame.sort("request", "month").partition_by("request"):
        request, agent = rows["request", "agent"].row(0)
        right = next(iter(rows["right"].drop_nulls()), None)
        guarantee = posted.get(request, required.get(request))
        amounts = cents(rows["payment_usd"].to_numpy()).tolist()
        # A new right bears its request's id, after the auction's date if that id was taken.
        new = right is None or right.replace(f"{books.auction_date}-", "") == request
        awards.append(
            Award(
                request,
                agent,
                right or (request if rows["mw"].sum() else None),
                sale=request in sales or not new or (right is None and sum(amounts) < 0),
                mw=dict(rows["month", "mw"].iter_rows()),
                amounts=dict(zip(rows["month"], amounts, strict=True)),
                bid_guarantee=None if guarantee is None else int(cents(guarantee)),
                receipts=tuple(receipts.get(request, ())),
            )
        )
    return awards


def _receipts(books: Books) -> dict[str, list[Receipt]]:
    rows = books.case["payments"].frame.filter(pl.col("date") <= books.day)
    rows = rows.select("request", "date", "kind", "amount_usd").sort(pl.all())
    found: dict[str, list[Receipt]] = {}
    for request, day, kind, usd in rows.iter_rows():
        found.setdefault(request, []).append(Receipt(day, int(cents(usd)), kind))
    return found
