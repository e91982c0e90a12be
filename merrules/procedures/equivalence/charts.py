"""The charts of the equivalence."""

from collections.abc import Iterator

from merrules.report.charts import ranking, sums
from merrules.report.page import Section
from merrules.report.words import Say, mw
from merrules.studies.stored import Stored


def sections(stored: Stored, say: Say) -> Iterator[Section]:
    yield from ranking(
        stored,
        say("Usable access rights", "DFACI utilizables"),
        say("After the factor θ.", "Tras aplicar el factor θ."),
        sums("equivalences", "usable_access_mw", "agent"),
        mw,
        say,
    )
    yield from ranking(
        stored,
        say("What each plant backs", "Respaldo de cada planta"),
        say(
            "Before the link's losses and availability. Energy is shown as the day's mean power.",
            "Antes de las pérdidas y la disponibilidad del enlace. La energía figura como potencia "
            "media del día.",
        ),
        sums("plant_backing", "backed_mw", "plant"),
        mw,
        say,
    )
