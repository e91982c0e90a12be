"""The charts of billing."""

from collections.abc import Iterator

import polars as pl

from merrules.report.drawing.charts import profiles, ranking, sums, totals
from merrules.report.drawing.page import Section
from merrules.report.wording.words import Say, usd
from merrules.studies.folder.stored import Stored


def sections(stored: Stored, say: Say) -> Iterator[Section]:
    def by_month(side: Stored) -> pl.DataFrame:
        columns = {say("Due"): "claim_usd", say("Paid out"): "total_usd"}
        return pl.concat(
            totals(side, "payouts", pl.col(column), "month").select(pl.lit(name), "month", "sum")
            for name, column in columns.items()
        )

    title = say("Settlement by month")
    text = say("In USD, with interest and yields.")
    yield from profiles(stored, title, text, by_month, say)
    for column, title in (
        ("charge_usd", say("Charges by request")),
        ("owed_usd", say("Overdue, by request")),
    ):
        yield from ranking(stored, title, "", sums("conciliation", column, "request"), usd, say)
