"""Which auction's date each row of the results falls under."""

import polars as pl

from merrules.tables.table import Case


def of_rows(table: str, rows: pl.DataFrame, case: Case) -> pl.Series:
    """It is blank for a row that the case brought from an auction held before."""
    held = case["auction"].frame
    if "auction_date" in rows.columns:
        own = pl.col("auction_date")
        return rows.select(pl.when(own.is_in(held["date"].implode())).then(own)).to_series()
    if len(held) > 1 and "request" in rows.columns:
        requests = case["requests"].frame
        ids = rows["request"].replace_strict(requests["request"], requests["auction"], default=None)
    elif len(held) > 1 and "auction" in rows.columns:
        ids = rows["auction"]
    else:
        return pl.Series([held["date"].max()] * len(rows), dtype=pl.Date)
    return ids.replace_strict(held["auction"], held["date"], default=None, return_dtype=pl.Date)
