"""The charts of congestion income."""

from collections.abc import Iterator

import polars as pl

from merrules.report.drawing.charts import profiles, ranking, sums, totals
from merrules.report.drawing.page import Section
from merrules.report.wording.words import Say, usd
from merrules.studies.folder.stored import Stored


def sections(stored: Stored, say: Say) -> Iterator[Section]:
    def by_hour(side: Stored) -> pl.DataFrame:
        flows = {
            "CVT": totals(side, "charges", pl.col("cvt_usd"), "period"),
            say("Rents"): totals(side, "rents", pl.col("rent_usd"), "period"),
        }
        return pl.concat(rows.select(pl.lit(name), "period", "sum") for name, rows in flows.items())

    text = say("In USD, summed over the case's days.")
    yield from profiles(stored, say("CVT and rents by hour"), text, by_hour, say)
    rents = sums("rents", "rent_usd", "right")
    yield from ranking(stored, say("Rent by right"), "", rents, usd, say)
    income = sums("transmission_income", "total_usd", "branch")
    yield from ranking(stored, say("Income by branch"), say("Net CVT and IVDT."), income, usd, say)
