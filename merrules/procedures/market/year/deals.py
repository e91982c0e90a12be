"""The year's deals between agents, and the auctions in which they seek their firm rights."""

from datetime import date, timedelta

import polars as pl

from merrules.procedures.market.year import facts
from merrules.procedures.shared.calendar import add_months, first_day
from merrules.procedures.shared.example_network import table

_ANNUAL = f"A{facts.YEAR}"
_FRIDAY = 4
# A monthly deal's MW vary within this range, as a multiple of its usual size.
_SIZE = 0.8, 1.2
# A bid is the forecast difference in price plus a premium in USD/MWh, times a random markup.
_PREMIUM, _MARKUP = 0.5, (1.0, 1.2)
_GUARANTEE_SHARE = 0.25


def auction() -> pl.DataFrame:
    """The annual auction, then the monthly ones. Each is held in the month before its rights."""
    months = facts.read("seasons")["month"]
    annual = _ANNUAL, _friday_before(months[0], 1), months[0], "annual"
    monthly = [(f"M{month}", _friday_before(month, 2), month, "monthly") for month in months]
    return table("auction date first_month term", [annual, *monthly])


def _friday_before(month: str, nth: int) -> date:
    """The nth Friday of the month before this one."""
    first = first_day(add_months(month, -1))
    return first + timedelta(days=(_FRIDAY - first.weekday()) % 7, weeks=nth - 1)


def by_month() -> pl.DataFrame:
    """Each deal in each month, with its parties' places and forecast prices, and its right's id."""
    months = facts.days().select("month", "hours").unique()
    rows = facts.read("deals").join(months, how="cross")
    places = facts.agents().join(facts.by_month("prices", "price"), on="area")
    for party, end in (("seller", "injection"), ("buyer", "withdrawal")):
        place = pl.col("node", "area", "price").name.prefix(f"{end}_")
        own = places.select(pl.col("agent").alias(party), "month", place)
        rows = rows.join(own, on=[party, "month"])
    is_monthly = pl.col("term") == "monthly"
    size = pl.when(is_monthly).then(facts.draws("sizes", len(rows), *_SIZE)).otherwise(1)
    held = pl.when(is_monthly).then("M" + pl.col("month")).when(term="annual").then(pl.lit(_ANNUAL))
    return rows.sort("month", "deal").with_columns(
        mw=(pl.col("mw") * size).round(), auction=held, right=held + "-" + pl.col("deal")
    )


def requests() -> pl.DataFrame:
    """The buyer of each firm contract bids a little more than the forecast says its right earns."""
    spread = (pl.col("withdrawal_price") - pl.col("injection_price")).clip(0) + _PREMIUM
    rows = (
        by_month()
        .drop_nulls("right")
        .group_by(
            "auction",
            "injection_node",
            "withdrawal_node",
            "mw",
            request="right",
            agent="buyer",
            counterparty="seller",
        )
        .agg(bid_usd=(spread * pl.col("mw") * pl.col("hours")).sum())
        .join(auction().select("auction", received=pl.col("date").dt.month_start()), on="auction")
        .sort("request")
    )
    bid_usd = (pl.col("bid_usd") * facts.draws("bids", len(rows), *_MARKUP)).round()
    return rows.with_columns(
        bid_usd=bid_usd,
        guarantee_usd=bid_usd * _GUARANTEE_SHARE,
        certified_injection_mw="mw",
        certified_withdrawal_mw="mw",
    )


def projected_prices() -> pl.DataFrame:
    """Every node has its country's forecast."""
    prices = facts.read("nodes").join(facts.by_month("prices", "price"), on="area")
    return prices.select("month", "node", "price").sort("month", "node")
