"""The auction's charts."""

from collections.abc import Iterator

import polars as pl

from merrules.report.charts import Values, loading, percent, ranking, totals
from merrules.report.page import Section
from merrules.report.words import Say, mw, number, sentence
from merrules.studies.stored import Stored


def sections(stored: Stored, say: Say) -> Iterator[Section]:
    def reasons(side: Stored) -> Values:
        given = side.table("admission")["reason"].drop_nulls()
        names = [sentence(say.term(name)) for reason in given for name in reason.split(";")]
        return {name: names.count(name) for name in names}

    yield from ranking(
        stored,
        say("Awards", "Potencia asignada"),
        say("By request, as the mean of the months.", "Por solicitud, como promedio de los meses."),
        lambda side: _means(side, "awards", "request", "mw"),
        mw,
        say,
    )
    yield from ranking(
        stored,
        say("Loading of the limits", "Ocupación de los límites"),
        say(
            "What the rights take of the capacity on offer, in the fullest month.",
            "Lo que ocupan los derechos de la capacidad ofrecida, en el mes más cargado.",
        ),
        lambda side: loading(side, "limits"),
        percent,
        say,
    )
    yield from ranking(
        stored,
        say("Prices of the limits", "Precios de los límites"),
        say(
            "What one more MW would be worth over the whole term, in USD.",
            "Lo que valdría un MW más durante todo el período de validez, en USD.",
        ),
        lambda side: dict(totals(side, "limits", pl.col("price"), "limit").drop("mean").rows()),
        lambda value: number(value, 2),
        say,
    )
    yield from ranking(
        stored,
        say("Requests rejected, by reason", "Solicitudes rechazadas, por motivo"),
        "",
        reasons,
        number,
        say,
    )


def _means(side: Stored, table: str, by: str, column: str) -> Values:
    return dict(totals(side, table, pl.col(column), by).drop("sum").iter_rows())
