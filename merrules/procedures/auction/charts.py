"""The auction's charts."""

from collections.abc import Iterator

import polars as pl

from merrules.procedures import limit_charts as limits
from merrules.report.charts import Values, ranking, sums, totals
from merrules.report.page import Section
from merrules.report.words import Say, money, mw, number, sentence
from merrules.studies.stored import Stored


def sections(stored: Stored, say: Say) -> Iterator[Section]:
    def reasons(side: Stored) -> Values:
        given = side.table("admission")["reason"].drop_nulls()
        names = [sentence(say(side.term(name))) for reason in given for name in reason.split(";")]
        return {name: names.count(name) for name in names}

    yield from ranking(
        stored,
        say("Awards"),
        say("By request, as the mean of the months."),
        lambda side: dict(totals(side, "awards", pl.col("mw"), "request").drop("sum").iter_rows()),
        mw,
        say,
    )
    yield from limits.sections(stored, "limits", say("months"), say)
    yield from ranking(
        stored,
        say("Prices of the limits"),
        say("What one more MW would be worth over the whole term, in USD."),
        sums("limits", "price", "limit"),
        money,
        say,
    )
    yield from ranking(
        stored,
        say("Requests rejected, by reason"),
        "",
        reasons,
        number,
        say,
    )
