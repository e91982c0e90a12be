"""The order of the steps that settle deviations."""

import numpy as np
import polars as pl
from attrs import evolve

from merrules.bundles.procedure import Procedure, Results, summary
from merrules.kernel.context import Context
from merrules.kernel.hooks.model import cite
from merrules.kernel.text import tr
from merrules.procedures import parts_of
from merrules.procedures.deviations import hooks
from merrules.procedures.deviations.formulas import BY_FORMULA
from merrules.procedures.deviations.inputs import AREA, MWH_DECIMALS, check_tables, read_ties
from merrules.procedures.shared.periods import PERIOD
from merrules.procedures.shared.settling import report_unallocated
from merrules.tables.money import apportion_within, cents
from merrules.tables.table import ROW, Case, Table


def run(case: Case, context: Context) -> Results:
    ties, priced, settled = read_ties(case, context.notify), [], []
    for days, rules in context.by_rules(case.days):
        some = ties.filter(pl.col("date").is_in(days))
        priced.append(price(some, case["interchanges"], rules))
        settled.append(share(value(priced[-1], rules), rules))
    areas = pl.concat(settled)
    left = unallocated(areas)
    reason = tr("no area that could share a period's net result has a net deviation")
    if BY_FORMULA in areas.join(left, PERIOD, "semi")["sharing"]:
        reason = tr("no area has a weight in a period's net result")
    report_unallocated(left, reason, context.notify)
    total, by_tie = pl.col("total_usd"), pl.concat(priced)
    figures = areas.select(
        periods=pl.struct(PERIOD).n_unique(),
        grave_periods=pl.struct(PERIOD).filter(pl.col("role") != "normal").n_unique(),
        deviation_mwh=pl.col("deviation_mwh").abs().sum(),
        paid_usd=-total.clip(upper_bound=0).sum(),
        received_usd=total.clip(0).sum(),
    )
    return {
        "settlement": areas,
        "tie_deviations": by_tie.select(*AREA, "node", "deviation_mwh", "price", "price_source"),
        "unallocated": left,
        "positions": areas.select(party="area", usd=total, mwh="deviation_mwh"),
        "summary": summary(**figures.row(0, named=True), unallocated_usd=float(left["usd"].sum())),
    }


def price(ties: pl.DataFrame, source: Table, context: Context) -> pl.DataFrame:
    prices = context.rule(hooks.node_price)(ties)
    ties = ties.with_columns(prices.select("price", "price_source"))
    unpriced = ties.filter(pl.col("price").is_null(), pl.col("deviation_mwh") != 0)
    message = tr(
        "the node '{node}' of {area} deviated on {date}, period {period}, and has no price. "
        "Give ex_post_price, ex_ante_price or national_price."
    )
    evolve(source, frame=unpriced.sort(ROW)).refuse(pl.lit(True), "ex_post_price", message)
    return ties


def value(ties: pl.DataFrame, context: Context) -> pl.DataFrame:
    """A row for each area and period, with what its deviation is worth."""
    lots = context.rule(hooks.pricing)(ties)
    deviated = pl.when(pl.col("deviation_mwh") != 0).then("price")
    lots = lots.with_columns(settled_mwh=context.rule(hooks.grave)(lots))
    size = pl.col("deviation_mwh").abs()
    areas = (
        lots.with_columns(deviated=deviated, size=size, value=size * pl.col("price"))
        .group_by(*AREA, "role")
        .agg(
            pl.col("deviation_mwh", "settled_mwh", "size", "value").sum(),
            least=pl.col("deviated").min(),
            most=pl.col("deviated").max(),
            lots=pl.len(),
            price=pl.col("price").first(),
        )
        .sort(AREA)
    )
    scheduled = ties.group_by(AREA).agg(scheduled_mwh=pl.col("scheduled_mw").sum())
    mean_price = (pl.col("value") / pl.col("size")).fill_nan(None)
    asked = areas.join(scheduled, AREA, "left", maintain_order="left").select(
        *AREA,
        "role",
        pl.col("deviation_mwh", "settled_mwh", "scheduled_mwh").round(MWH_DECIMALS),
        price=pl.coalesce(mean_price, "price", 0.0),
    )
    usd = np.asarray(context.rule(hooks.amount)(asked, lots))
    return areas.select(
        *AREA,
        "role",
        pl.col("deviation_mwh", "settled_mwh").round(MWH_DECIMALS),
        price=pl.when(pl.col("lots") == 1)
        .then("price")
        .when(pl.col("least") == pl.col("most"))
        .then("least"),
        amount_usd=cents(usd) / 100,
        scheduled_mwh=asked["scheduled_mwh"],
        mean_price=asked["price"],
    )


def share(areas: pl.DataFrame, context: Context) -> pl.DataFrame:
    areas = areas.with_columns(pool_usd=-pl.col("amount_usd").sum().over(PERIOD).round(2))
    answer = context.rule(hooks.allocation)(areas.drop("price").rename({"mean_price": "price"}))
    weight = pl.col("weight")
    areas = areas.with_columns(answer.select("weight", "sharing")).with_columns(
        share=(weight / weight.sum().over(PERIOD)).fill_nan(0),
        period_index=pl.struct(PERIOD).rle_id(),
    )
    group = areas["period_index"].to_numpy().astype(np.intp)
    pools = np.zeros(group[-1] + 1)
    pools[group] = areas["pool_usd"]
    shares = apportion_within(group, pools[group] * areas["share"].to_numpy(), cents(pools))
    pricing, grave = context.rule(hooks.pricing).rule, context.rule(hooks.grave).rule
    allocation = context.rule(hooks.allocation).rule
    # The built-in valuation has no clause of its own: it is part of the pricing's.
    amount = [rule for rule in [context.rule(hooks.amount).rule] if not rule.built_in]
    return (
        areas.with_columns(allocation_usd=shares / 100)
        .with_columns(
            total_usd=pl.col("amount_usd") + pl.col("allocation_usd"),
            clause=pl.when(pl.col("role") == "normal")
            .then(pl.lit(cite(pricing, *amount, allocation)))
            .otherwise(pl.lit(cite(pricing, grave, *amount, allocation))),
        )
        .drop("weight", "period_index", "scheduled_mwh", "mean_price")
    )


def unallocated(areas: pl.DataFrame) -> pl.DataFrame:
    left = areas.group_by(PERIOD).agg(usd=-pl.col("total_usd").sum().round(2))
    return (
        left.filter(pl.col("usd") != 0)
        .with_columns(month=pl.col("date").dt.strftime("%Y-%m"), subject=pl.lit("net_result"))
        .sort(PERIOD)
    )


PROCEDURE = Procedure(
    **parts_of("deviations"),
    title=tr("Real-time deviations"),
    run=run,
    check=check_tables,
    inputs=("interchanges",),
    optional=("faults",),
    results=("settlement", "tie_deviations", "unallocated"),
    dated_by=("interchanges",),
    quantity="mwh",
    figures={
        "periods": tr("Periods"),
        "grave_periods": tr("Periods with a fault"),
        "deviation_mwh": tr("Net deviations, absolute (MWh)"),
        "paid_usd": tr("Paid by areas (USD)"),
        "received_usd": tr("Received by areas (USD)"),
        "unallocated_usd": tr("Unallocated (USD)"),
    },
)
