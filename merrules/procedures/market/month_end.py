"""Closes the market's month: the IVDT of the case's hours is shared over all of them."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from merrules.bundles.parties import MARKET
from merrules.bundles.procedure import OPEN, Results, summary
from merrules.kernel.context import Context
from merrules.procedures.congestion import soundness
from merrules.procedures.congestion import steps as congestion
from merrules.procedures.congestion.surplus import of_owners
from merrules.procedures.shared.calendar import hours_in, month_of
from merrules.studies import surplus
from merrules.tables.money import apportion
from merrules.tables.table import Case

# Congestion totals these by month. Here each day has its rows.
BY_DAY = ("transmission_income", "owner_income")
_OF_A_BRANCH = ("month", "branch", "owner", "cvt_usd", "net_cvt_usd", "total_usd")


def open_tables(case: Case, auction: Results, earned: congestion.Earned) -> Results:
    """What a day leaves for the end of its month."""
    month = month_of(case.days[0])
    earlier = case["income"].frame.filter(month=month)["ivdt_usd"].sum()
    payers = [pl.DataFrame({"party": [MARKET], "usd": [float(earlier)]})]
    if auction:
        payers.append(
            auction["awards"].filter(month=month).select(party="agent", usd="payment_usd")
        )
    tables = {
        "payers": pl.concat(payers),
        "branches": case["branches"].frame.select("branch", "owner", "tie", "km"),
        "weights": pl.DataFrame({"cvt": earned.cvt.ravel(), "fractions": earned.fractions.ravel()}),
        "hours": pl.DataFrame({"count": [len(earned.cvt)]}),
        "charges": earned.charges,
        "unpaid": earned.unpaid,
        "held": earned.held,
    }
    return {OPEN + name: frame for name, frame in tables.items()}


def hours_covered(case: Case, results: Results) -> float:
    """The share of its month's hours that a day has settled."""
    hours = results.get(f"{OPEN}hours")
    return 0.0 if hours is None else float(hours.item()) / hours_in(month_of(case.days[0]))


def close(days: Sequence[Results], context: Context) -> Iterator[Results]:
    """Each day's tables of congestion. The month's own amounts come with its last day."""
    settled = [day for day in days if "charges" in day]
    if not settled:
        yield from ({} for _ in days)
        return
    month, hours = month_of(context.day), [day["hours"].item() for day in settled]
    payers, branches = settled[0]["payers"], settled[0]["branches"]
    (paid,) = apportion(payers["usd"].to_numpy()[None] * (sum(hours) / hours_in(month)))
    cvt, fractions = (
        np.concatenate([day["weights"][name] for day in settled]).reshape(sum(hours), len(branches))
        for name in ("cvt", "fractions")
    )
    ivdt, basis = congestion.share_income(int(paid.sum()), cvt, fractions, context)
    by_day, incomes = iter(np.split(ivdt, np.cumsum(hours))), []
    unpaid = pl.concat(day["unpaid"] for day in settled)
    left = congestion.unallocated(month, unpaid, int(paid.sum() - ivdt.sum()), context.notify)
    for day in days:
        if "charges" not in day:
            yield {}
            continue
        tables = congestion.owners_tables(day["charges"], next(by_day), basis, branches, context)
        incomes.append(tables["transmission_income"].select(_OF_A_BRANCH))
        is_last = day is settled[-1]
        tables["unallocated"] = left if is_last else left.clear()
        terms = [*of_owners(tables, covered=1.0)]
        if is_last:
            income, held = pl.concat(incomes), pl.concat(day["held"] for day in settled)
            congestion.warn_of_no_owner(income, context.notify)
            tables |= soundness.of_month(month, held, income, paid.sum() / 100, context.notify)
            terms.append(payers.select("party", cash_usd=-paid / 100).filter(paid != 0))
        yield _results(day, tables, surplus.added(terms))


def _results(day: Results, tables: Results, terms: pl.DataFrame) -> Results:
    dated = {name: tables[name].with_columns(date=day["days"].item()) for name in BY_DAY}
    own = {**tables, **dated}
    ivdt = summary(ivdt_usd=float(tables["owner_income"]["ivdt_usd"].sum()))
    figures = [ivdt, own.pop("summary")] if "summary" in own else [ivdt]
    return {
        **{f"congestion/{name}": frame for name, frame in own.items()},
        "surplus": terms,
        "positions": terms.select("party", usd="cash_usd"),
        "summary": pl.concat(figures),
    }
