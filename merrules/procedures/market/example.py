"""The example's auction, and a day of June with the rights that it awards."""

import polars as pl

from merrules.procedures.auction import example as auction
from merrules.procedures.predispatch import example as predispatch


def tables() -> dict[str, pl.DataFrame]:
    call, day = auction.tables(), predispatch.tables()
    del day["rights"]
    trading = day["agents"].with_columns(authorised=True, defaulted=False)
    agents = pl.concat([call["agents"], trading]).unique("agent", keep="first").sort("agent")
    return call | day | {"agents": agents}
