"""What a predispatch leaves each party, by its offers and the worth of its contracts."""

from collections.abc import Iterator

import polars as pl

from merrules.bundles.parties import MARKET, OWNERS
from merrules.bundles.procedure import Results
from merrules.procedures.shared.periods import PERIOD
from merrules.procedures.shared.places import area_at, placed
from merrules.studies.case.edits import unedited
from merrules.studies.surplus import cash
from merrules.tables.table import Case

_CONTRACT = (*PERIOD, "contract")
SIDE, KIND, PRICE = pl.col("side"), pl.col("kind"), pl.col("price")


def terms(case: Case, results: Results) -> Iterator[pl.DataFrame]:
    yield from of_agents(case, results)
    collected = float(results["periods"]["cvt_usd"].sum())
    yield pl.DataFrame({"party": [OWNERS], "cash_usd": [collected]})


def of_agents(case: Case, results: Results) -> Iterator[pl.DataFrame]:
    """Each agent's area, its cash, and the worth of its offers and contracts."""
    yield placed(case, "offers", "agent", "node")
    yield placed(case, "contracts", "seller", "injection_node", "declared_mw")
    yield placed(case, "contracts", "buyer", "withdrawal_node", "declared_mw")
    yield case["guarantees"].frame.select(party="agent")
    yield results["obligations"].select(party="agent", cash_usd=-pl.col("owed_usd"))
    yield results["refunds"].select(party="agent", cash_usd="refund_usd")
    yield cash(MARKET, -results["refunds"]["refund_usd"].sum())

    blocks = _cleared_blocks(case, results["cleared"])
    # A CF's buyer is counted by the contract's value instead.
    counted = blocks.filter(KIND.ne_missing("CF") | (SIDE != "withdrawal"))
    sign = pl.when(SIDE == "injection").then(-1).otherwise(1)
    yield counted.select(party="agent", worth_usd=sign * PRICE * pl.col("mw"))
    if len(case["contracts"].frame):
        yield from _contracts(case, results["schedule"], blocks)


def _cleared_blocks(case: Case, cleared: pl.DataFrame) -> pl.DataFrame:
    """The offer blocks that cleared any MW, with their terms and their contract's kind."""
    key = [*PERIOD, "offer", "block"]
    offers = case["offers"].frame.select(*key, "agent", "side", "price", "contract")
    kinds = case["contracts"].frame.select(*_CONTRACT, "kind")
    taken = cleared.filter(pl.col("mw") != 0).select(*key, "mw")
    blocks = taken.join(offers, key, maintain_order="left")
    return blocks.join(kinds, _CONTRACT, "left", maintain_order="left")


def _contracts(case: Case, schedule: pl.DataFrame, blocks: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """What the buyer pays the seller, what the energy is worth to it, and what it costs."""
    # A CNFFF with transmission offers counts by those offers alone.
    bidding = case["offers"].frame.filter(SIDE == "transmission").select(_CONTRACT)
    scheduled = schedule.select(*_CONTRACT, "declared_mw", "injection_mw", "withdrawal_mw")
    withdrawals = blocks.filter(SIDE == "withdrawal")
    replaced = withdrawals.group_by(_CONTRACT).agg(replaced_mw=pl.col("mw").sum())
    rows = (
        _valued(case)
        .join(bidding, _CONTRACT, "anti", maintain_order="left")
        .join(scheduled, _CONTRACT, maintain_order="left")
        .join(replaced, _CONTRACT, "left", maintain_order="left")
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
    yardstick = unedited(case)
    offers = yardstick["offers"].frame.select(*_CONTRACT, "node", "side", "price")
    injections = offers.filter(SIDE == "injection").with_columns(area=area_at(yardstick, "node"))
    by_hour = offers.group_by(PERIOD).agg(
        highest=PRICE.max(), lowest=PRICE.filter(SIDE == "injection").min()
    )
    by_area = injections.group_by(*PERIOD, "area").agg(local=PRICE.max())
    flexibility = offers.drop_nulls("contract").group_by(*_CONTRACT, "side").agg(own=PRICE.max())
    sellers_side = pl.when(KIND == "CF").then(pl.lit("injection")).otherwise(pl.lit("withdrawal"))
    contracts = case["contracts"].frame.select(
        *_CONTRACT, "kind", "seller", "buyer", "transmission_payer", "value", "cost", "price",
        pl.col("value", "cost", "price").is_null().name.suffix("_assumed"),
        area=area_at(case, "withdrawal_node"), side=sellers_side,
    )  # fmt: skip
    rows = (
        contracts.join(by_hour, PERIOD, "left", maintain_order="left")
        .join(by_area, [*PERIOD, "area"], "left", maintain_order="left")
        .join(flexibility, [*_CONTRACT, "side"], "left", maintain_order="left")
    )
    replacement = pl.max_horizontal(pl.coalesce("local", "highest"), "cost")
    buyer_pays = pl.coalesce("transmission_payer", "buyer") == pl.col("buyer")
    return (
        rows.with_columns(cost=pl.coalesce("cost", "own", "lowest", 0.0))
        .with_columns(value=pl.coalesce("value", replacement))
        .with_columns(price=PRICE.fill_null(pl.when(buyer_pays).then("cost").otherwise("value")))
    )
