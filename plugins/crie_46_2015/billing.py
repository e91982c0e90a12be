"""3.3.8 to 3.3.10, 3.5 to 3.7 and D9.4.2: paying for rights. Money is in whole cents."""

from datetime import date
from itertools import accumulate

from merrules.api import (
    Arrear,
    Award,
    Books,
    BusinessDays,
    Default,
    DueDates,
    InputError,
    Params,
    Plan,
    add_months,
    apportion,
    cents,
    rule,
    tr,
)


def _business_days(books: Books, params: Params) -> BusinessDays:
    return BusinessDays.of(books.case["holidays"], params["calendar.country"])


@rule(
    "billing.dates",
    states=tr(
        "The first month is due after the invoice, and each other month early in that month. Each"
        " is settled some business days later."
    ),
)
def monthly_deadlines(books: Books, params: Params) -> dict[str, DueDates]:
    """3.3.8, 3.3.9: the first month is due after the invoice, and each other early in that month.

    3.7.1: each is settled some business days later.
    """
    days, (first, *later) = _business_days(books, params), books.months
    dates = {first: DueDates(books.deadlines["payment_due"], books.deadlines["settlement"])}
    for month in later:
        due = max(days.nth(month, params["billing.instalment_days"]), dates[first].due)
        dates[month] = DueDates(due, days.after(due, params["calendar.settlement_days"]))
    return dates


@rule(
    "billing.plan",
    says=tr("An award is paid by monthly instalments under a guarantee, or all at once."),
)
def instalments_or_prepayment(books: Books, award: Award, dates: dict[str, DueDates]) -> Plan:
    """3.3.9: an instalment a month, or all at once. 3.3.10: what is left owing is guaranteed."""
    first_due, total = books.deadlines["payment_due"], sum(award.charges.values())
    paid = award.received("payment", first_due)
    if len(books.months) > 1 and paid >= total > 0:
        return Plan(dict.fromkeys(books.months, first_due), prepaid=True, guarantee=0)
    balance = total - max(paid, award.charges.get(books.months[0], 0))
    return Plan({month: dates[month].due for month in books.months}, False, max(balance, 0))


@rule(
    "billing.default",
    states=tr(
        "A missed payment or payment guarantee calls the bid guarantee, and annuls the months "
        "that are not paid for."
    ),
)
def missed_payment_or_guarantee(
    books: Books, award: Award, plan: Plan, params: Params
) -> list[Default]:
    """3.3.10: either calls the bid guarantee, and annuls the months that are not paid for."""
    days = _business_days(books, params)
    running = dict(zip(award.charges, accumulate(award.charges.values()), strict=True))
    duties = [(plan.due[month], "payment", total) for month, total in running.items()]
    duties.append((books.guarantee_due, "guarantee", plan.guarantee))
    found = []
    for due, kind, needed in duties:
        last = days.after(due, params["billing.grace_days"])
        paid = award.received("payment", last)
        unpaid = [month for month, total in running.items() if total > paid]
        if last <= books.day and award.received(kind, last) < needed and unpaid:
            settled = days.after(last, params["calendar.settlement_days"])
            pays_on = settled if params["billing.called_guarantee"] == "applied" else None
            cancels = params.get("billing.annulled_invoice") == "cancelled"
            calls = kind == "payment" and params.get("billing.performance_guarantee") == "called"
            cover = min(needed - paid, award.received("guarantee", last)) * calls
            called = _bid_guarantee(award)
            found.append(Default(last, kind, unpaid[0], called, pays_on, cancels, cover))
    return found


def _bid_guarantee(award: Award) -> int:
    if award.bid_guarantee is None:
        message = tr(
            "The request '{request}' is in default, and its bid guarantee is not known. Give "
            "guarantee_usd in requests, or the auction's admission table.",
            request=award.request,
        )
        raise InputError(message)
    return award.bid_guarantee


@rule(
    "billing.interest", states=tr("Each late amount bears simple interest for its calendar days.")
)
def simple_interest(books: Books, arrears: list[Arrear], params: Params) -> int:
    """3.6.2: on each late part, for its calendar days."""
    if books.late_interest_pct is None:
        message = tr(
            "An invoice is {days} days late, and no rate of interest is given. Give the table "
            "billing, with date and late_interest_pct.",
            days=arrears[-1].days,
        )
        raise InputError(message)
    usd_days = sum(arrear.cents * arrear.days for arrear in arrears) / 100
    return int(cents(usd_days * books.late_interest_pct / 100 / params["billing.days_in_a_year"]))


@rule(
    "billing.application",
    states=tr("A receipt pays the oldest debt in full, and then the next."),
    default=True,
)
def oldest_first(debts: list[int], received: int) -> list[int]:
    """3.6 gives no order, so a receipt pays the oldest debt in full, and then the next."""
    earlier = accumulate(debts, initial=0)
    return [min(debt, max(received - paid, 0)) for debt, paid in zip(debts, earlier, strict=False)]


@rule(
    "billing.owners_claim",
    states=tr(
        "The transmission owners get the payments less the sales, and make up what the awards "
        "lack, but not a default."
    ),
    default=True,
)
def what_sellers_leave(charged: int, credited: int, awarded: int) -> list[int]:
    """D8.2.1: the owners get the payments less the sales, and make up what the awards lack.

    They do not make up for a default, since sellers are paid from the funds collected (3.7.1).
    """
    return [max(charged - credited, 0), max(-awarded, 0)]


@rule(
    "billing.settlement",
    states=tr("The funds collected pay each creditor the same share of its claim."),
)
def by_funds_collected(claims: list[int], funds: int) -> list[int]:
    """3.7.1: each creditor gets the same share of its claim."""
    return _in_proportion(claims, funds)


@rule(
    "billing.interest_sharing",
    states=tr("Late interest is shared in proportion to what each creditor did not get on time."),
)
def among_the_unpaid(unpaid: list[int], interest: int) -> list[int]:
    """3.6.2: in proportion to what each creditor did not get on time."""
    return _in_proportion(unpaid, interest)


def _in_proportion(weights: list[int], amount: int) -> list[int]:
    total = sum(weights) or 1
    shares: list[int] = apportion([w * amount / total / 100 for w in weights], amount).tolist()
    return shares


@rule(
    "billing.income",
    states=tr(
        "A month's income is what was paid for it, with its interest and the yield of what was "
        "retained for it."
    ),
)
def instalments_and_yields(funds: int, interest: int, yields: int) -> int:
    """D9.4.2: what was paid for the month, with the yield of what was retained for it."""
    return funds + interest + yields


@rule(
    "billing.deposit_interest",
    states=tr("The interest on a cash guarantee belongs to the agent that posted it."),
    terms={"to_the_depositor": tr("interest for the agent that made the deposit")},
)
def to_the_depositor(earned: int) -> int:
    """3.8.2. Assumed: the interest on a cash guarantee belongs to the agent that posted it."""
    return earned


@rule("billing.statement", states=tr("Each month's statement is issued early in the next."))
def early_next_month(books: Books, month: str, params: Params) -> date:
    """3.5.2: the DTER-DF."""
    days = _business_days(books, params)
    return days.nth(add_months(month, 1), params["calendar.statement_days"])
