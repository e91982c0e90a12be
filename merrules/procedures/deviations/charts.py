"""The charts of deviations."""

from collections.abc import Iterator

import polars as pl

from merrules.report.charts import profiles, ranking, sums, totals
from merrules.report.page import Section
from merrules.report.words import Say, usd
from merrules.studies.stored import Stored


def sections(stored: Stored, say: Say) -> Iterator[Section]:
    yield from profiles(
        stored,
        say("Settlement by hour and area"),
        say("In USD, positive when received, summed over the case's days."),
        lambda side: totals(side, "settlement", pl.col("total_usd"), "area", "period").drop("mean"),
        say,
    )
    for column, title in (
        (
            "amount_usd",
            say("Value of each area's deviations"),
        ),
        (
            "allocation_usd",
            say("Each area's part of the net result"),
        ),
    ):
        yield from ranking(stored, title, "", sums("settlement", column, "area"), usd, say)
