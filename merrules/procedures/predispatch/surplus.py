"""What a predispatch leaves each party, by its offers and the worth of its contracts."""

from collections.abc import Iterator

import polars as pl

from merrules.procedures.places import area_at, placed
from merrules.studies.edits import unedited
from merrules.studies.parties import MARKET, OWNERS
from merrules.studies.procedure import Results
from merrules.studies.surplus import cash
from merrules.tables.table import Case

HOUR = ["date", "period"]
SIDE, KIND, PRICE = pl.col("side"), pl.col("kind"), pl.col("price")


def terms(case: Case, results: Results) -> Iterator[pl.DataFrame]:
    yield from of_agents(case, results)
    yield pl.DataFrame(
        {"party": [OWNERS], "cash_usd": [float(results["periods"]["cvt_usd"].sum())]}
    )


def of_agents(case: Case, results: Results) -> Iterator[pl.DataFrame]:
    yield placed(case, "offers", "agent", "node")
    yield placed(case, "contracts", "seller", "injection_node", "declared_mw")
    yield placed(case, "contracts", "buyer", "withdrawal_node", "declared_mw")
    yield case["guarantees"].frame.select(party="agent")
    yield results["obligations"].select(party="agent", cash_usd=-pl.col("owed_usd"))
    yield results["refunds"].select(party="agent", cash_usd="refund_usd")
    yield cash(MARKET, -results["refunds"]["refund_usd"].sum())

    key, kinds = (
        [*HOUR, "offer", "block"],
        case["contracts"].frame.select(*HOUR, "contract", "kind"),
    )
    cleared = results["cleared"].filter(pl.col("mw") != 0).select(*key, "mw")
    blocks = cleared.join(
        case["offers"].frame.select(*key, "agent", "side", "price", "contract"),
        key,
        maintain_order="left",
    )
    blocks = blocks.join(kinds, [*HOUR, "contract"], "left", maintain_order="left")
    # A CF's buyer is counted by the contract's value instead.
    counted = blocks.filter(KIND.ne_missing("CF") | (SIDE != "withdrawal"))
    sign = pl.when(SIDE == "injection").then(-1).otherwise(1)
    yield counted.select(party="agent", worth_usd=sign * PRICE * pl.col("mw"))
    if len(kinds):
        yield from _contracts(case, results["schedule"], blocks)


def _contracts(case: Case, schedule: pl.DataFrame, blocks: pl.DataFrame) -> Iterator[pl.DataFrame]:
    key = [*HOUR, "contract"]
    replaced = blocks.filter(SIDE == "withdrawal").group_by(key).agg(replaced_mw=pl.col("mw").sum())
    rows = (
        _valued(case)
        .join(
            case["offers"].frame.filter(SIDE == "transmission").select(key),
            key,
            "anti",
            maintain_order="left",
        )
        .join(
            schedule.select(*key, "declared_mw", "injection_mw", "withdrawal_mw"),
            key,
            maintain_order="left",
        )
        .join(replaced, key, "left", maintain_order="left")
    )
    declared, flexible = pl.col("declared_mw"), KIND == "CNFFF"
    received = (
        pl.when(flexible).then(declared).when(KIND == "CF").then("withdrawal_mw").otherwise(0)
    )
    # What its own flexibility offer replaces is borne here, and gained back through that offer.
    supplied = (pl.col("injection_mw") + pl.col("replaced_mw").fill_null(0)) * flexible
    for party, rate, mwh in (
        ("buyer", "price", -declared),
        ("seller", "price", declared),
        ("buyer", "value", received),
        ("seller", "cost", -supplied),
    ):
        usd = pl.col(rate) * mwh
        yield rows.select(party=party, worth_usd=usd, assumed_usd=usd * pl.col(f"{rate}_assumed"))


def _valued(case: Case) -> pl.DataFrame:
    """The contracts with their value, cost and price. Defaults come from the unedited offers."""
    key, yardstick = [*HOUR, "contract"], unedited(case)
    offers = yardstick["offers"].frame.select(*key, "node", "side", "price")
    injections = offers.filter(SIDE == "injection").with_columns(area=area_at(yardstick, "node"))
    by_hour = offers.group_by(HOUR).agg(
        highest=PRICE.max(), lowest=PRICE.filter(SIDE == "injection").min()
    )
    by_area = injections.group_by(*HOUR, "area").agg(local=PRICE.max())
    own = offers.drop_nulls("contract").group_by(*key, "side").agg(own=PRICE.max())
    sellers_side = pl.when(KIND == "CF").then(pl.lit("injection")).otherwise(pl.lit("withdrawal"))
    rows = case["contracts"].frame.select(
        *key, "kind", "seller", "buyer", "transmission_payer", "value", "cost", "price",
        pl.col("value", "cost", "price").is_null().name.suffix("_assumed"),
        area=area_at(case, "withdrawal_node"), side=sellers_side,
    )  # fmt: skip
    for other, on in ((by_hour, HOUR), (by_area, [*HOUR, "area"]), (own, [*key, "side"])):
        rows = rows.join(other, on, "left", maintain_order="left")
    replacement = pl.max_horizontal(pl.coalesce("local", "highest"), "cost")
    buyer_pays = pl.coalesce("transmission_payer", "buyer") == pl.col("buyer")
    return (
        rows.with_columns(cost=pl.coalesce("cost", "own", "lowest", 0.0))
        .with_columns(value=pl.coalesce("value", replacement))
        .with_columns(price=PRICE.fill_null(pl.when(buyer_pays).then("cost").otherwise("value")))
    )
