"""The charts of deviations."""

from collections.abc import Iterator
from functools import partial

import polars as pl

from merrules.report.drawing.charts import Values, by_country, profiles, ranking, sums, totals
from merrules.report.drawing.page import Section
from merrules.report.wording.words import Say, usd
from merrules.studies.folder.stored import Stored


def sections(stored: Stored, say: Say) -> Iterator[Section]:
    def by_hour(side: Stored) -> pl.DataFrame:
        rows = totals(side, "settlement", pl.col("total_usd"), "area", "period")
        return by_country(rows.drop("mean"), say)

    def by_area(column: str, side: Stored) -> Values:
        found = sums("settlement", column, "area")(side)
        return {say.area(area): amount for area, amount in found.items()}

    text = say("In USD, positive when received, summed over the case's days.")
    yield from profiles(stored, say("Settlement by hour and area"), text, by_hour, say)
    for column, title in (
        ("amount_usd", say("Value of each area's deviations")),
        ("allocation_usd", say("Each area's part of the net result")),
    ):
        yield from ranking(stored, title, "", partial(by_area, column), usd, say)
