"""The year's hourly tables: offers, contracts and national schedules.

The offers are calibrated. Each country has a ladder of blocks, placed so that at the forecast price
the country would export what is forecast. The market then finds its own prices and flows.
"""

import polars as pl

from merrules.procedures.market.year import deals, facts
from merrules.procedures.shared.example_network import table

_HOUR = "date", "period"
# A country's price level varies from day to day within this range.
_DAILY_LEVEL = 0.92, 1.08
# Each block of a ladder has these MW, and its price is this multiple of the one below it.
_BLOCK_MW, _PRICE_STEP = 70, 1.08
# Who offers on which side, and the rungs of its blocks. The national schedule stands at rung 0.
_LADDER = (
    ("hydro", "injection", (0.5, 1.5)),
    ("thermal", "injection", (2.5, 3.5, 4.5)),
    ("distributor", "withdrawal", (-0.5, -1.5, -2.5, -3.5, -4.5)),
)
# The share of the contracts' energy that the ladders expect to be left after cuts.
_DELIVERED = 0.9
# A contract's cost and value, as multiples of the price level in its seller's and buyer's country.
_COST, _VALUE = 0.85, 1.15
# The share of national demand that each plant sends over these lines. The rest is met locally.
_PLANT_SHARE, _RESERVE_MW = 0.03, 10
# A hydro plant can back this multiple of its contracts in a month of average water.
_HYDRO_BACKING = 1.15


def contracts() -> pl.DataFrame:
    return _declared().select(
        *_HOUR,
        "contract",
        "kind",
        "seller",
        "buyer",
        "injection_node",
        "withdrawal_node",
        "declared_mw",
        "right",
        "cost",
        "price",
        "value",
        meter=_meter("injection_node"),
    )


def offers() -> pl.DataFrame:
    """The ladders, and the flexibility offer with which a firm contract's seller supplies it."""
    declared = _declared()
    flexibility = declared.filter(kind="CF").select(
        *_HOUR,
        offer="F-" + pl.col("contract"),
        block=pl.lit(1, pl.Int64),
        agent="seller",
        node="injection_node",
        side=pl.lit("injection"),
        mw="declared_mw",
        price="cost",
        contract="contract",
    )
    every = pl.concat([_ladders(declared), flexibility], how="diagonal_relaxed")
    meter = pl.when(side="injection").then(_meter("node"))
    return every.with_columns(meter=meter).sort(*_HOUR, "offer", "block")


def national() -> pl.DataFrame:
    """A row for each plant and distributor. Hydro plants back fewer contracts in the dry season."""
    physical = deals.by_month().filter(pl.col("kind") != "CNFF")
    sold = physical.group_by("month", node="injection_node").agg(sold_mw=pl.col("mw").sum())
    offered = _blocks().group_by("area", "node", "role").agg(offered_mw=pl.len() * _BLOCK_MW)
    rows = _hours().join(offered, on="area").join(sold, on=["month", "node"], how="left")
    is_plant, demand = pl.col("role") != "distributor", pl.col("demand_mw")
    generation = (
        demand * pl.when(is_plant).then(_PLANT_SHARE).otherwise(1 - 2 * _PLANT_SHARE)
    ).round(1)
    backing = pl.when(role="hydro").then(_HYDRO_BACKING * pl.col("water")).otherwise(1)
    spare = _RESERVE_MW + pl.col("offered_mw") + pl.col("sold_mw").fill_null(0) * backing
    return rows.select(
        *_HOUR,
        "node",
        meter=_meter("node"),
        generation_mw=generation,
        demand_mw=(demand * ~is_plant).round(1),
        max_generation_mw=(generation + spare * is_plant).round(1),
        primary_reserve_mw=_RESERVE_MW * is_plant,
    ).sort(*_HOUR, "node")


def _hours() -> pl.DataFrame:
    """Each country in each hour: its price level, its demand and its forecast export in MW.

    `load` is demand as a share of the day's peak. `water` is the month's hydro output as a multiple
    of the year's mean.
    """
    demand, hydro = pl.col("demand_gwh"), pl.col("hydro_gwh")
    seasons = facts.read("seasons").select("month", hydro, share=demand / demand.sum())
    shapes = facts.read("hours").select(
        "period",
        load=pl.col("demand_pct") / 100,
        demand_shape=_over_mean(pl.col("demand_pct")),
        price_shape=_over_mean(pl.col("price")),
    )
    days = (
        facts.days()
        .join(seasons, on="month")
        .join(facts.by_month("prices", "price"), on="month")
        .join(facts.by_month("exports", "export_gwh"), on=["area", "month"])
        .join(facts.read("countries"), on="area")
        .sort("date", "area")
    )
    mw_per_gwh = 1000 / pl.col("hours")
    days = days.with_columns(
        price=pl.col("price") * facts.draws("price levels", len(days), *_DAILY_LEVEL),
        water=_over_mean(hydro * mw_per_gwh),
    )
    return days.join(shapes, how="cross").select(
        *_HOUR,
        "month",
        "area",
        "load",
        "water",
        "offer_factor",
        level=pl.col("price") * (1 + pl.col("swing") * (pl.col("price_shape") - 1)),
        demand_mw=demand * pl.col("share") * mw_per_gwh * pl.col("demand_shape"),
        export_mw=pl.col("export_gwh") * mw_per_gwh,
    )


def _declared() -> pl.DataFrame:
    """Each deal in each hour. It follows demand, and its price is the seller's price level."""
    hours = _hours()
    selling = hours.select(*_HOUR, "month", "load", "level", injection_area="area")
    buying = hours.select(*_HOUR, withdrawal_area="area", buyer_level="level")
    rows = deals.by_month().join(selling, on=["month", "injection_area"])
    level = pl.col("level")
    return (
        rows.join(buying, on=[*_HOUR, "withdrawal_area"])
        .with_columns(
            contract=pl.col("kind") + "-" + pl.col("deal"),
            declared_mw=(pl.col("mw") * pl.col("load")).round(1),
            cost=(_COST * level).round(2),
            price=level.round(2),
            value=(_VALUE * pl.max_horizontal(level, "buyer_level")).round(2),
        )
        .sort(*_HOUR, "contract")
    )


def _ladders(declared: pl.DataFrame) -> pl.DataFrame:
    """The opportunity offers. They trade the part of the forecast export that contracts leave."""
    physical, mw = declared.filter(pl.col("kind") != "CNFF"), pl.col("declared_mw")
    ends = (
        physical.select(*_HOUR, area="injection_area", contracted_mw=mw),
        physical.select(*_HOUR, area="withdrawal_area", contracted_mw=-mw),
    )
    contracted = pl.concat(ends).group_by(*_HOUR, "area").agg(pl.all().sum().round(1))
    rows = _hours().join(contracted, on=[*_HOUR, "area"]).join(_blocks(), on="area")
    forecast_rung = (pl.col("export_mw") - _DELIVERED * pl.col("contracted_mw")) / _BLOCK_MW
    multiple = pl.col("offer_factor") * _PRICE_STEP ** (pl.col("rung") - forecast_rung)
    return rows.select(
        *_HOUR,
        "block",
        "agent",
        "node",
        "side",
        offer="O-" + pl.col("agent"),
        mw=_BLOCK_MW,
        price=(pl.col("level") * multiple).round(2),
    )


def _blocks() -> pl.DataFrame:
    blocks = [
        (role, side, *block) for role, side, rungs in _LADDER for block in enumerate(rungs, 1)
    ]
    return facts.agents().join(table("role side block rung", blocks), on="role")


def _meter(node: str) -> pl.Expr:
    return "M" + pl.col(node)


def _over_mean(values: pl.Expr) -> pl.Expr:
    return values / values.mean()
