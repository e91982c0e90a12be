"""What an auction leaves each party: a right is worth what was bid for it."""

from collections.abc import Iterator

import polars as pl

from merrules.procedures.places import placed
from merrules.studies.parties import OWNERS
from merrules.studies.procedure import Results
from merrules.tables.table import Case


def terms(case: Case, results: Results) -> Iterator[pl.DataFrame]:
    yield placed(case, "requests", "agent", "withdrawal_node")
    months = pl.col("month").n_unique()
    if len(awards := results["awards"]):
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
        worth = pl.when(pl.col("sells").is_null()).then(bid - discount).otherwise(-bid) / months
        rows = awards.join(asked, "request", maintain_order="left")
        yield rows.select(party="agent", cash_usd=-pl.col("payment_usd"), worth_usd=worth)
    now, before = (
        float(rows["ivdt_usd"].sum()) for rows in (results["income"], case["income"].frame)
    )
    yield pl.DataFrame({"party": [OWNERS], "cash_usd": [round(now - before, 2)]})


def _share(part: str, whole: str) -> pl.Expr:
    return pl.when(pl.col(whole) > 0).then(pl.col(part) / pl.col(whole)).otherwise(0.0)
