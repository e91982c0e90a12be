"""What an auction leaves each party: a right is worth what was bid for it."""

from collections.abc import Iterator

import polars as pl

from merrules.bundles.parties import OWNERS
from merrules.bundles.procedure import Results
from merrules.procedures.shared.places import placed
from merrules.tables.table import Case


def terms(case: Case, results: Results) -> Iterator[pl.DataFrame]:
    yield placed(case, "requests", "agent", "withdrawal_node")
    if len(results["awards"]):
        yield _of_bidders(case, results["awards"])
    # The result `income` also has the rows of earlier auctions that the case gave.
    earlier = case["income"].frame.select("month", -pl.col("ivdt_usd"))
    both = pl.concat([results["income"].select("month", "ivdt_usd"), earlier])
    collected = both.group_by("month", maintain_order=True).agg(cash_usd=pl.sum("ivdt_usd"))
    yield pl.DataFrame({"party": [OWNERS]})
    yield collected.with_columns(pl.col("cash_usd").round(2), party=pl.lit(OWNERS))


def _of_bidders(case: Case, awards: pl.DataFrame) -> pl.DataFrame:
    """Each bidder's cash and worth, by month. A seller gives up its asking price."""
    asked = case["requests"].frame.select(
        "request",
        "bid_usd",
        "sells",
        "loss_discount_usd",
        asked_mw="mw",
        offered_mw=pl.col("mw") * pl.col("max_loss_pct") / 100,
    )
    bid = pl.col("bid_usd") * _share("mw", "asked_mw")
    discount = pl.col("loss_discount_usd") * _share("loss_mw", "offered_mw")
    over_the_term = pl.when(pl.col("sells").is_null()).then(bid - discount).otherwise(-bid)
    return awards.join(asked, "request", maintain_order="left").select(
        "month",
        party="agent",
        cash_usd=-pl.col("payment_usd"),
        worth_usd=over_the_term / pl.col("month").n_unique().over("request"),
    )


def _share(part: str, whole: str) -> pl.Expr:
    return pl.when(pl.col(whole) > 0).then(pl.col(part) / pl.col(whole)).otherwise(0.0)
