"""What the case's hours leave each party. A bid has no worth here: rents and contracts show it."""

from collections.abc import Iterator

import polars as pl

from merrules.procedures.calendar import hours_in, month_of
from merrules.procedures.congestion.surplus import of_earners
from merrules.procedures.places import placed
from merrules.procedures.predispatch.surplus import of_agents
from merrules.studies.parties import MARKET
from merrules.studies.procedure import Results
from merrules.studies.surplus import cash
from merrules.tables.money import apportion
from merrules.tables.table import Case


def terms(case: Case, results: Results) -> Iterator[pl.DataFrame]:
    day, earned = within("predispatch", results), within("congestion", results)
    yield placed(case, "requests", "agent", "withdrawal_node")
    yield from of_agents(case, day)
    if earned:
        yield from of_earners(case, earned, covered=1.0)
        payers = ivdt_payers(case, results).filter(pl.col("usd") != 0)
        yield payers.select("party", cash_usd=-pl.col("usd"))
        # The two steps reckon the CVT apart: by agent and by branch.
        collected = float(day["periods"]["cvt_usd"].sum())
        shared = float(earned["charges"]["cvt_usd"].sum())
        yield cash(MARKET, round(collected - shared, 2))


def ivdt_payers(case: Case, results: Results) -> pl.DataFrame:
    """Who pays the IVDT of the day's hours, in whole cents."""
    month = month_of(case.days[0])
    earlier = case["income"].frame.filter(month=month)["ivdt_usd"].sum()
    paid = pl.DataFrame({"party": [MARKET], "usd": [float(earlier)]})
    if (awards := results.get("auction/awards")) is not None:
        winners = awards.filter(month=month).select(party="agent", usd="payment_usd")
        paid = pl.concat([paid, winners])
    share = len(results["predispatch/periods"]) / hours_in(month)
    (cents,) = apportion(paid["usd"].to_numpy()[None] * share)
    return paid.with_columns(usd=cents / 100)


def within(step: str, results: Results) -> Results:
    """One step's tables, by their own names."""
    return {
        name.partition("/")[2]: rows
        for name, rows in results.items()
        if name.startswith(f"{step}/")
    }
