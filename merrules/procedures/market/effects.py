"""What one side of a trial awards and schedules. The map shows the predispatch's flows."""

from attrs import evolve

from merrules.procedures.market.views import views
from merrules.report.conclusions.effects import Effects
from merrules.report.wording.words import Say
from merrules.studies.folder.stored import Stored


def of_side(side: Stored, say: Say) -> Effects:
    whole = Effects()
    for step in views(side):
        if step.procedure.effects:
            effects = step.procedure.effects(step, say)
            whole |= evolve(effects, flows={}) if step.name == "auction" else effects
    return whole
