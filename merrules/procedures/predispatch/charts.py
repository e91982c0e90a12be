"""The predispatch's charts."""

from collections.abc import Iterator

import polars as pl

from merrules.procedures.predispatch.stories import gap_charts
from merrules.procedures.shared import limit_charts as limits
from merrules.report.drawing.charts import Values, by_country, profiles, ranking, totals
from merrules.report.drawing.page import Section
from merrules.report.wording.words import Say, mwh, sentence
from merrules.studies.folder.stored import Stored


def sections(stored: Stored, say: Say) -> Iterator[Section]:
    nodes = stored.input("nodes")
    area = pl.col("node").replace_strict(nodes["node"], nodes["area"]).alias("area")

    def causes(side: Stored) -> Values:
        rows = totals(side, "cuts", pl.col("declared_cut_mw"), "cause")
        return {sentence(say(side.term(cause))): energy for cause, energy, _ in rows.iter_rows()}

    def prices(side: Stored) -> pl.DataFrame:
        return by_country(totals(side, "prices", pl.col("price"), area, "period").drop("sum"), say)

    yield from gap_charts.sections(stored, say)
    text = say("Ex ante price in USD/MWh: the mean of the area's nodes and of the case's days.")
    yield from profiles(stored, say("Prices by hour and area"), text, prices, say)
    yield from limits.sections(stored, "binding_limits", say("hours"), say)
    text = say("Declared energy cut from contracts.")
    yield from ranking(stored, say("Cuts by cause"), text, causes, mwh, say)
