"""3.2.3 to 3.9: the auction's deadlines."""

from merrules.api import (
    Auction,
    BusinessDays,
    Deadline,
    Notify,
    Params,
    add_months,
    month_of,
    rule,
    tr,
)

# Each of these falls some business days after the one before.
STEPS = {
    "checks_end": "3.2.9",
    "results": "3.3.4",
    "challenges_close": "3.3.5",
    "final_award": "3.3.7",
    "conciliation": "3.5.1",
    "invoice": "3.6.1",
    "payment_due": "3.3.8",
    "settlement": "3.7.1",
    "certificates": "3.9.1",
}
# These follow one of the steps above, and no other waits for them.
SIDE_STEPS = {
    "checks_end": ("accepted_list", "3.2.10"),
    "invoice": ("performance_guarantee", "3.3.10"),
    "settlement": ("paper_invoices", "3.6.1"),
}


@rule(
    "auction.calendar",
    states=tr(
        "The steps of an auction fall on set business days, each counted from its month or from "
        "the step before."
    ),
)
def business_day_calendar(auction: Auction, params: Params, notify: Notify) -> list[Deadline]:
    days = BusinessDays.of(auction.case["holidays"], params["calendar.country"])
    month = month_of(auction.date)
    _tell_if_unusual(auction, params, notify)
    call = Deadline("call", days.nth(add_months(month, -1), params["calendar.call_days"]), "3.2.6")
    if month == params["calendar.transitional_month"]:
        call = Deadline("call", params["calendar.transitional_call"], "Resuelve QUINTO")
    day = days.nth(month, params["calendar.requests_close_days"])
    deadlines = [call, Deadline("requests_close", day, "3.2.4")]
    for step, clause in STEPS.items():
        day = days.after(day, params[f"calendar.{step}_days"])
        if step == "final_award" and auction.rerun:
            day = days.after(day, params["calendar.rerun_days"])
        deadlines.append(Deadline(step, day, clause))
        if step in SIDE_STEPS:
            side_step, side_clause = SIDE_STEPS[step]
            count = params.get(f"calendar.{side_step}_days")
            applies = side_step != "performance_guarantee" or len(auction.months) > 1
            if applies and count is not None:
                deadlines.append(Deadline(side_step, days.after(day, count), side_clause))
    statement = days.nth(add_months(month, 1), params["calendar.statement_days"])
    return [*deadlines, Deadline("statement", statement, "3.5.2")]


def _tell_if_unusual(auction: Auction, params: Params, notify: Notify) -> None:
    month, first = month_of(auction.date), auction.months[0]
    if auction.term == "annual" and str(auction.date.month) not in params["calendar.annual_months"]:
        message = tr("An annual auction is not due in {month} (3.2.3).", month=month)
        notify("unusual_month", month, message)
    lead = params.get("calendar.lead_months")
    if lead is not None and first != (usual := add_months(month, lead)):
        message = tr(
            "Rights auctioned in {month} usually start in {usual}, not {first}. Check first_month."
        ).filled(month=month, usual=usual, first=first)
        notify("unusual_month", first, message)
