"""The charts of the equivalence."""

from collections.abc import Iterator

from merrules.report.drawing.charts import ranking, sums
from merrules.report.drawing.page import Section
from merrules.report.wording.words import Say, mw
from merrules.studies.folder.stored import Stored


def sections(stored: Stored, say: Say) -> Iterator[Section]:
    yield from ranking(
        stored,
        say("Usable access rights"),
        say("After the factor θ."),
        sums("equivalences", "usable_access_mw", "agent"),
        mw,
        say,
    )
    yield from ranking(
        stored,
        say("What each plant backs"),
        say("Before the link's losses and availability. Energy is shown as the day's mean power."),
        sums("plant_backing", "backed_mw", "plant"),
        mw,
        say,
    )
