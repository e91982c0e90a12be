"""The predispatch's charts."""

from collections.abc import Iterator

import polars as pl

from merrules.report.charts import Values, profiles, ranking, totals
from merrules.procedures import limit_charts as limits
from merrules.report.page import Section
from merrules.report.words import Say, mwh, sentence
from merrules.studies.stored import Stored


def sections(stored: Stored, say: Say) -> Iterator[Section]:
    nodes = stored.input("nodes")
    area = pl.col("node").replace_strict(nodes["node"], nodes["area"]).alias("area")

    def causes(side: Stored) -> Values:
        rows = totals(side, "cuts", pl.col("declared_cut_mw"), "cause")
        return {sentence(say.term(cause)): energy for cause, energy, _ in rows.iter_rows()}

    yield from profiles(
        stored,
        say("Prices by hour and area", "Precios por hora y área de control"),
        say(
            "Ex ante price in USD/MWh: the mean of the area's nodes and of the case's days.",
            "Precio ex ante en USD/MWh: promedio de los nodos del área y de los días del caso.",
        ),
        lambda side: totals(side, "prices", pl.col("price"), area, "period").drop("sum"),
        say,
    )
    yield from limits.sections(stored, "binding_limits", say("hours", "horas"), say)
    yield from ranking(
        stored,
        say("Cuts by cause", "Cortes por causa"),
        say("Declared energy cut from contracts.", "Energía declarada reducida a los contratos."),
        causes,
        mwh,
        say,
    )
