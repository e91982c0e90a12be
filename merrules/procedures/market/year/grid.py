"""The year's network, and its limits between countries."""

import polars as pl

from merrules.procedures.market.year import deals, facts
from merrules.procedures.shared.example_network import AREAS, REACTANCE_PER_KM, RESISTANCE_PER_KM

_REFERENCE = "28371"
_SIEPAC_MW, _OTHER_TIE_MW, _NATIONAL_MW = 300, 250, 400


def nodes() -> pl.DataFrame:
    return facts.read("nodes").with_columns(reference=pl.col("node") == _REFERENCE, tradable=True)


def branches() -> pl.DataFrame:
    """SIEPAC has one owner. Any other line belongs to the country in which it starts."""
    areas = dict(nodes().select("node", "area").rows())
    start, end = (pl.col(node).replace_strict(areas) for node in ("from_node", "to_node"))
    owners = {area: f"{digit}T_RED" for digit, area in enumerate(AREAS, 1)}
    is_siepac = pl.col("kind") == "siepac"
    other_mw = pl.when(start == end).then(_NATIONAL_MW).otherwise(_OTHER_TIE_MW)
    return facts.read("lines").select(
        pl.exclude("kind"),
        x_pu=(pl.col("km") * REACTANCE_PER_KM).round(6),
        r_pu=(pl.col("km") * RESISTANCE_PER_KM).round(6),
        limit_mw=pl.when(is_siepac).then(_SIEPAC_MW).otherwise(other_mw),
        owner=pl.when(is_siepac).then(pl.lit("SIEPAC")).otherwise(start.replace_strict(owners)),
    )


def outages() -> pl.DataFrame:
    return facts.read("outages").with_columns(pl.col("first_date", "last_date").str.to_date())


def transfer_limits() -> pl.DataFrame:
    """Each day has its month's limits, and an auction sells those of the day on which it is held.

    Two auctions are held before the year begins. The annual one gets the year's lowest limits, and
    January's gets those of December.
    """
    limits, direction = facts.by_month("limits", "transfer_mw"), ("from_area", "to_area")
    annual, january = deals.auction()["date"][:2]
    parts = (
        limits.group_by(direction).agg(pl.col("transfer_mw").min(), date=annual),
        limits.filter(month=f"{facts.YEAR}-12").with_columns(date=january),
        limits.join(facts.days(), on="month"),
    )
    every = pl.concat(part.select(*direction, "transfer_mw", "date") for part in parts)
    return every.sort("date", *direction)
