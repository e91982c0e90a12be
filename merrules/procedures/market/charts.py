"""The market's charts are those of its steps."""

from collections.abc import Iterator

from attrs import evolve

from merrules.procedures.market.views import views
from merrules.report.drawing.charts import of_procedure
from merrules.report.drawing.page import Section
from merrules.report.wording.words import Say
from merrules.studies.folder.stored import Stored


def sections(stored: Stored, say: Say) -> Iterator[Section]:
    for step in views(stored):
        for section in of_procedure(step, say):
            yield evolve(section, title=f"{section.title} · {say(step.procedure.title)}")
