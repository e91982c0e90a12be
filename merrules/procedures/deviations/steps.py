"""The order of the steps that settle deviations."""

import numpy as np
import polars as pl
from attrs import evolve

from merrules.kernel.context import Context
from merrules.kernel.hooks import cite
from merrules.kernel.text import Text
from merrules.procedures import hooks_of
from merrules.procedures.deviations import hooks
from merrules.procedures.deviations.inputs import AREA, MWH_DECIMALS, read_ties
from merrules.tables.money import apportion_within, cents
from merrules.procedures.periods import PERIOD
from merrules.studies.procedure import Procedure, Results, summary
from merrules.procedures.settling import report_unallocated
from merrules.tables.table import ROW, Case, Table


def run(case: Case, context: Context) -> Results:
    ties, priced, settled = read_ties(case, context.notify), [], []
    for days, rules in context.by_rules(case.days):
        some = ties.filter(pl.col("date").is_in(days))
        priced.append(price(some, case["interchanges"], rules))
        settled.append(share(value(priced[-1], rules), rules))
    areas = pl.concat(settled)
    left = unallocated(areas)
    report_unallocated(
        left,
        "no area that could share a period's net result has a net deviation",
        "ninguna área que podría compartir el resultado neto de un período tiene desviación neta",
        context.notify,
    )
    total = pl.col("total_usd")
    return {
        "settlement": areas,
        "tie_deviations": pl.concat(priced).select(
            *AREA, "node", "deviation_mwh", "price", "price_source"
        ),
        "unallocated": left,
        "positions": areas.select(party="area", usd=total, mwh="deviation_mwh"),
        "summary": summary(
            **areas.select(
                periods=pl.struct(PERIOD).n_unique(),
                grave_periods=pl.struct(PERIOD).filter(pl.col("role") != "normal").n_unique(),
                deviation_mwh=pl.col("deviation_mwh").abs().sum(),
                paid_usd=-total.clip(upper_bound=0).sum(),
                received_usd=total.clip(0).sum(),
            ).row(0, named=True),
            unallocated_usd=float(left["usd"].sum()),
        ),
    }


def price(ties: pl.DataFrame, source: Table, context: Context) -> pl.DataFrame:
    prices = context.rule(hooks.node_price)(ties)
    ties = ties.with_columns(prices.select("price", "price_source"))
    unpriced = ties.filter(pl.col("price").is_null(), pl.col("deviation_mwh") != 0)
    evolve(source, frame=unpriced.sort(ROW)).refuse(
        pl.lit(True),
        "ex_post_price",
        "the node '{node}' of {area} deviated on {date}, period {period}, and has no price. Give "
        "ex_post_price, ex_ante_price or national_price.",
    )
    return ties


def value(ties: pl.DataFrame, context: Context) -> pl.DataFrame:
    """A row for each area and period, with what its deviation is worth."""
    lots = context.rule(hooks.pricing)(ties)
    deviated = pl.when(pl.col("deviation_mwh") != 0).then("price")
    areas = (
        lots.with_columns(settled_mwh=context.rule(hooks.grave)(lots))
        .with_columns(usd=pl.col("settled_mwh") * pl.col("price"), deviated=deviated)
        .group_by(*AREA, "role")
        .agg(
            pl.col("deviation_mwh", "settled_mwh", "usd").sum(),
            least=pl.col("deviated").min(),
            most=pl.col("deviated").max(),
            lots=pl.len(),
            price=pl.col("price").first(),
        )
        .sort(AREA)
    )
    return areas.select(
        *AREA,
        "role",
        pl.col("deviation_mwh", "settled_mwh").round(MWH_DECIMALS),
        price=pl.when(pl.col("lots") == 1)
        .then("price")
        .when(pl.col("least") == pl.col("most"))
        .then("least"),
        amount_usd=cents(areas["usd"].to_numpy()) / 100,
    )


def share(areas: pl.DataFrame, context: Context) -> pl.DataFrame:
    areas = areas.with_columns(pool_usd=-pl.col("amount_usd").sum().over(PERIOD).round(2))
    answer = context.rule(hooks.allocation)(areas)
    weight = pl.col("weight")
    areas = areas.with_columns(answer.select("weight", "sharing")).with_columns(
        share=(weight / weight.sum().over(PERIOD)).fill_nan(0),
        period_index=pl.struct(PERIOD).rle_id(),
    )
    group = areas["period_index"].to_numpy().astype(np.intp)
    pools = np.zeros(group[-1] + 1)
    pools[group] = areas["pool_usd"]
    shares = apportion_within(group, pools[group] * areas["share"].to_numpy(), cents(pools))
    pricing, grave, allocation = (
        context.rule(hooks.pricing).rule,
        context.rule(hooks.grave).rule,
        context.rule(hooks.allocation).rule,
    )
    return (
        areas.with_columns(allocation_usd=shares / 100)
        .with_columns(
            total_usd=pl.col("amount_usd") + pl.col("allocation_usd"),
            clause=pl.when(pl.col("role") == "normal")
            .then(pl.lit(cite(pricing, allocation)))
            .otherwise(pl.lit(cite(pricing, grave, allocation))),
        )
        .drop("weight", "period_index")
    )


def unallocated(areas: pl.DataFrame) -> pl.DataFrame:
    left = areas.group_by(PERIOD).agg(usd=-pl.col("total_usd").sum().round(2))
    return (
        left.filter(pl.col("usd") != 0)
        .with_columns(month=pl.col("date").dt.strftime("%Y-%m"), subject=pl.lit("net_result"))
        .sort(PERIOD)
    )


PROCEDURE = Procedure(
    name="deviations",
    title=Text("Real-time deviations", "Desviaciones en tiempo real"),
    run=run,
    hooks=hooks_of("deviations"),
    inputs=("interchanges",),
    optional=("faults",),
    results=("settlement", "tie_deviations", "unallocated"),
    dated_by=("interchanges",),
    quantity="mwh",
    figures={
        "periods": Text("Periods", "Períodos"),
        "grave_periods": Text("Periods with a fault", "Períodos con falla"),
        "deviation_mwh": Text(
            "Net deviations, absolute (MWh)", "Desviaciones netas, absolutas (MWh)"
        ),
        "paid_usd": Text("Paid by areas (USD)", "Pagado por las áreas (USD)"),
        "received_usd": Text("Received by areas (USD)", "Recibido por las áreas (USD)"),
        "unallocated_usd": Text("Unallocated (USD)", "Sin asignar (USD)"),
    },
)
