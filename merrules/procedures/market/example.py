"""The example's auction, and a day of June with the rights that it awards."""

import polars as pl

from merrules.procedures.auction import example as auction
from merrules.procedures.predispatch import example as predispatch


def tables() -> dict[str, pl.DataFrame]:
    day = predispatch.tables()
    del day["rights"]
    return auction.tables() | day
