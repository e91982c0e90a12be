"""The charts of congestion income."""

from collections.abc import Iterator

import polars as pl

from merrules.report.drawing.charts import profiles, ranking, side_names, sums, totals
from merrules.report.drawing.page import Cell, Section, Table
from merrules.report.wording.dates import of_month
from merrules.report.wording.words import Say, money, sentence, usd
from merrules.studies.folder.stored import Stored


def sections(stored: Stored, say: Say) -> Iterator[Section]:
    def by_hour(side: Stored) -> pl.DataFrame:
        flows = {
            "CVT": totals(side, "charges", pl.col("cvt_usd"), "period"),
            say("Rents"): totals(side, "rents", pl.col("rent_usd"), "period"),
        }
        return pl.concat(rows.select(pl.lit(name), "period", "sum") for name, rows in flows.items())

    yield from _funding(stored, say)
    text = say("In USD, summed over the case's days.")
    yield from profiles(stored, say("CVT and rents by hour"), text, by_hour, say)
    rents = sums("rents", "rent_usd", "right")
    yield from ranking(stored, say("Rent by right"), "", rents, usd, say)
    if "right_returns" in stored.sides[-1]:
        text = say("Its rent, less what was paid for it, over the case's hours.")
        returns = sums("right_returns", "return_usd", "right")
        yield from ranking(stored, say("Return of each right"), text, returns, usd, say)
    income = sums("transmission_income", "total_usd", "branch")
    yield from ranking(stored, say("Income by branch"), say("Net CVT and IVDT."), income, usd, say)


def _funding(stored: Stored, say: Say) -> Iterator[Section]:
    """Whether each month's CVT covers its rents. A trial has what is left on both sides."""
    if not all("funding" in side for side in stored.sides):
        return
    sides = [side.table("funding") for side in stored.sides]
    left = [dict(side["month", "net_cvt_usd"].rows()) for side in sides]
    rows: list[tuple[str | Cell, ...]] = [
        (
            sentence(of_month(month, say)),
            money(cvt),
            money(rent),
            *(
                Cell(money(net := each.get(month, 0)), tone="loss" if net < 0 else "")
                for each in left
            ),
        )
        for month, cvt, rent in sides[-1]["month", "cvt_usd", "rent_usd"].rows()
    ]
    nets = [say("Net CVT")]
    if len(sides) > 1:
        nets = [f"{nets[0]} ({name.lower()})" for name in side_names(say)]
    headings = say("Month"), "CVT", say("Rents"), *nets
    text = say("In USD. Where the rents pass the CVT, the owners make up the difference.")
    table = Table(headings, rows, range(1, len(headings)))
    yield Section(say("Whether the rents are funded"), text, table=table)
