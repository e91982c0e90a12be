"""Closes the market's month: the IVDT of the case's hours is shared over all of them."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl
import polars.selectors as cs

from merrules.bundles.parties import MARKET, NO_OWNER, UNALLOCATED
from merrules.bundles.procedure import OPEN, Results, summary
from merrules.kernel.context import Context
from merrules.procedures.congestion import soundness
from merrules.procedures.congestion import steps as congestion
from merrules.procedures.congestion.results import income_in_cents
from merrules.procedures.shared.calendar import hours_in, month_of
from merrules.studies import surplus
from merrules.tables.money import Cents, apportion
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
    """Each day's tables of congestion, and then the month's own amounts.

    In a sample, a day's hours count as many times as its weight.
    """
    settled = [day for day in days if "charges" in day]
    if not settled:
        yield from ({} for _ in days)
        return
    month, hours = month_of(context.day), [day["hours"].item() for day in settled]
    payers, branches = settled[0]["payers"], settled[0]["branches"]
    weights = np.repeat([_weight(day) for day in settled], hours)
    (paid,) = apportion(payers["usd"].to_numpy()[None] * (weights.sum() / hours_in(month)))
    cvt, fractions = (
        np.concatenate([day["weights"][name] for day in settled]).reshape(sum(hours), len(branches))
        * weights[:, None]
        for name in ("cvt", "fractions")
    )
    ivdt, basis = congestion.share_income(int(paid.sum()), cvt, fractions, context)
    by_day, incomes = iter(np.split(ivdt, np.cumsum(hours))), []
    for day in days:
        if "charges" not in day:
            yield {}
            continue
        results, income = _of_day(day, next(by_day), basis, branches, context)
        incomes.append(_weighted(income.select(_OF_A_BRANCH), day))
        yield results
    unpaid, unshared = pl.concat(day["unpaid"] for day in settled), int(paid.sum() - ivdt.sum())
    left = congestion.unallocated(month, unpaid, unshared, context.notify)
    rents = pl.concat(_weighted(day["unpaid"].select("usd"), day) for day in settled)
    unplaced = unshared / 100 + float(rents["usd"].sum())
    income, held = pl.concat(incomes), pl.concat(_weighted(day["held"], day) for day in settled)
    congestion.warn_of_no_owner(income, context.notify)
    tables = {**soundness.of_month(month, held, income, paid.sum() / 100, context.notify)}
    payments = payers.select("party", cash_usd=-paid / 100).filter(paid != 0)
    terms = [surplus.cash(UNALLOCATED, unplaced), payments]
    figures = tables.pop("summary")
    yield _results({"unallocated": left, **tables}, terms, figures)


def _of_day(
    day: Results, ivdt: Cents, basis: dict[str, str], branches: pl.DataFrame, context: Context
) -> tuple[Results, pl.DataFrame]:
    """A day's results, and its income by branch. `ivdt` is that of all the days it stands for."""
    weight = _weight(day)
    own = ivdt if weight == 1 else income_in_cents(ivdt / weight / 100)
    tables = congestion.owners_tables(day["charges"], own, basis, branches, context)
    income = tables["transmission_income"]
    # Surplus takes the IVDT before it is rounded for one day, or the scaled cash would not balance.
    exact = day["charges"].select("branch", usd=ivdt.ravel() / weight / 100)
    exact = exact.group_by("branch").agg(pl.sum("usd"))
    earned = income.join(exact, "branch", maintain_order="left").select(
        party=pl.col("owner").fill_null(NO_OWNER), cash_usd=pl.col("net_cvt_usd") + pl.col("usd")
    )
    dated = {name: tables[name].with_columns(date=day["days"]["date"][0]) for name in BY_DAY}
    return _results(tables | dated, [earned], summary(ivdt_usd=ivdt.sum() / weight / 100)), income


def _weight(day: Results) -> float:
    return float(day["days"]["weight"][0])


def _weighted(rows: pl.DataFrame, day: Results) -> pl.DataFrame:
    """A day's amounts, for all the days that it stands for."""
    return rows.with_columns(cs.numeric().cast(pl.Float64) * _weight(day))


def _results(tables: Results, terms: Sequence[pl.DataFrame], figures: pl.DataFrame) -> Results:
    added = surplus.added(terms)
    return {
        **{f"congestion/{name}": frame for name, frame in tables.items()},
        "surplus": added,
        "positions": added.select("party", usd="cash_usd"),
        "summary": figures,
    }
