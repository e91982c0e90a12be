"""Real-time deviations, tie node by tie node.

Only `node_by_node` is our own. The other rules are those of the net-deviation proposal, whose
clauses they cite, so that a trial of it shows the effect of netting alone.
"""

import polars as pl

from merrules.api import Notify, Params, rule, tr

PERIOD = ("date", "period")
DEVIATION, ROLE = pl.col("deviation_mwh"), pl.col("role")


@rule(
    "deviations.node_price",
    states=tr("A tie node's price is the first that is available, in a set order."),
)
def first_price_available(ties: pl.DataFrame, params: Params) -> pl.DataFrame:
    """7.3: the ex-post price, or else the ex-ante one, or else the national one."""
    prices = {source: pl.col(f"{source}_price") for source in params["deviations.price_order"]}
    sources = (pl.when(price.is_not_null()).then(pl.lit(name)) for name, price in prices.items())
    return ties.with_columns(
        price=pl.coalesce(*prices.values(), pl.lit(None, pl.Float64)),
        price_source=pl.coalesce(*sources, pl.lit(None, pl.String)),
    )


@rule(
    "deviations.pricing",
    says=tr("Each tie node's deviation has its own price."),
    terms={"node_by_node": tr("each tie node's deviation")},
)
def node_by_node(ties: pl.DataFrame, notify: Notify) -> pl.DataFrame:
    """Each tie node's deviation is a lot, at its own price."""
    message = tr(
        "Deviations are valued tie node by tie node. That is our stand-in for the rule "
        "in force, whose text we do not have."
    )
    notify("stand_in", "deviations", message)
    return ties


@rule(
    "deviations.grave",
    states=tr(
        "In a grave deviation, the area of origin settles only a shortfall, and an affected area "
        "only an excess."
    ),
)
def origin_pays_and_affected_receive(lots: pl.DataFrame) -> pl.Series:
    """7.2.2: the origin settles only a shortfall. 7.2.3: an affected area, only an excess."""
    return lots.select(
        pl.when(ROLE == "origin")
        .then(DEVIATION.clip(upper_bound=0))
        .when(ROLE == "affected")
        .then(DEVIATION.clip(lower_bound=0))
        .otherwise(DEVIATION)
    ).to_series()


@rule(
    "deviations.amount", default=True, says=tr("The energy that is settled is valued at its price.")
)
def at_its_price(areas: pl.DataFrame, lots: pl.DataFrame) -> pl.Series:
    """Σ MWh·price over the area's lots."""
    key, usd = [*PERIOD, "area", "role"], pl.col("settled_mwh") * pl.col("price")
    sums = lots.with_columns(usd=usd).group_by(key).agg(pl.col("usd").sum())
    return areas.join(sums, key, "left", maintain_order="left")["usd"]


@rule(
    "deviations.allocation",
    says=tr(
        "The net result is shared by size of net deviation. After a fault, its origins bear a "
        "deficit and the others get a surplus."
    ),
)
def by_net_deviation(areas: pl.DataFrame, notify: Notify) -> pl.DataFrame:
    """By |net deviation|: among all (7.1.2), the origins (7.2.4) or the others (7.2.5)."""
    origin, size = ROLE == "origin", DEVIATION.abs()
    areas = areas.with_columns(
        origins=origin.sum().over(PERIOD), origins_size=(size * origin).sum().over(PERIOD)
    )
    no_origin, deficit = pl.col("origins") == 0, pl.col("pool_usd") < 0
    from_outside = areas.filter(no_origin, ROLE != "normal")
    for day, period in from_outside[PERIOD].unique().sort(PERIOD).rows():
        message = tr(
            "The fault of {day}, period {period}, has no origin in the market, so the net "
            "result is shared as if there were no fault."
        ).filled(day=day, period=period)
        notify("no_origin", f"{day} {period}", message)
    # A deficit falls on the origins even if they have no net deviation.
    blame = pl.when(pl.col("origins_size") > 0).then(size).otherwise(1.0) * origin
    return areas.select(
        weight=pl.when(no_origin).then(size).when(deficit).then(blame).otherwise(size * ~origin),
        sharing=pl.when(no_origin)
        .then(pl.lit("normal"))
        .when(deficit)
        .then(pl.lit("deficit"))
        .otherwise(pl.lit("surplus")),
    )
