"""A year of payments for the auction of the built-in example."""

from datetime import date, timedelta

import polars as pl

from merrules.procedures.auction import example as auction
from merrules.procedures.shared.calendar import first_day
from merrules.procedures.shared.example_network import table
from merrules.procedures.shared.example_results import results_of

_PREPAID, _DEFAULTS, _MISSED_MONTH = "DF-03", "DF-05", "2025-11"
_DAYS_LATE = 20


def tables() -> dict[str, pl.DataFrame]:
    """DF-03 is prepaid. DF-05 pays November late, so it loses November and December."""
    case = auction.tables()
    results = results_of("auction", case)
    invoiced = results["calendar"].filter(step="invoice")["date"][0]
    payments = []
    for rows in results["awards"].filter(pl.col("payment_usd") > 0).partition_by("request"):
        request, total = rows["request"][0], float(rows["payment_usd"].sum())
        (_, first), *later = rows["month", "payment_usd"].rows()
        payments.append((invoiced, request, total if request == _PREPAID else first, "payment"))
        if request == _PREPAID:
            continue
        payments.append((invoiced, request, total - first, "guarantee"))
        for month, usd in later:
            if (request, month) == (_DEFAULTS, _MISSED_MONTH):
                late = first_day(month) + timedelta(_DAYS_LATE)
                payments += [(late, request, usd, "payment"), (late, request, 500, "interest")]
                break
            payments.append((first_day(month), request, usd, "payment"))
    months = results["income"]["month"]
    return {
        **{
            n: results[n]
            for n in ("auction", "awards", "calendar", "admission", "rights", "income")
        },
        **{name: case[name] for name in ("requests", "agents")},
        "billing": table("date late_interest_pct", [(date(2025, 12, 31), 9)]),
        "payments": table("date request amount_usd kind", sorted(payments)),
        "yields": table("month yield_usd", [(m, 900 * (12 - k)) for k, m in enumerate(months)]),
    }
