"""6.1 and 7.1.1: one deviation and one price for each control area."""

import polars as pl

from merrules.api import rule, tr


@rule(
    "deviations.pricing",
    says=tr(
        "An area's deviations are netted, at the mean of its nodes' prices by size of deviation."
    ),
    terms={"net_at_weighted_price": tr("each area's net deviation")},
)
def net_at_weighted_price(ties: pl.DataFrame) -> pl.DataFrame:
    """The net deviation, at Σ(price·|deviation|)/Σ|deviation| over the area's tie nodes."""
    size = pl.col("deviation_mwh").abs()
    return (
        ties.with_columns(size=size, value=pl.col("price") * size)
        .group_by("date", "period", "area", "role")
        .agg(pl.col("deviation_mwh", "size", "value").sum())
        .with_columns(price=(pl.col("value") / pl.col("size")).fill_nan(None))
    )
