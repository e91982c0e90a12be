"""What the settlement of deviations pays each area."""

from collections.abc import Iterator

import polars as pl

from merrules.bundles.parties import UNALLOCATED
from merrules.bundles.procedure import Results
from merrules.tables.table import Case


def terms(case: Case, results: Results) -> Iterator[pl.DataFrame]:
    month = pl.col("date").dt.strftime("%Y-%m").alias("month")
    yield results["settlement"].select(month, party="area", area="area", cash_usd="total_usd")
    left = results["unallocated"].group_by("month", maintain_order=True).agg(cash_usd=pl.sum("usd"))
    yield left.filter(pl.col("cash_usd") != 0).with_columns(party=pl.lit(UNALLOCATED))
