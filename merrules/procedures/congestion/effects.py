"""Where the countries lie, for the map of a trial."""

from merrules.procedures.shared.places import centres
from merrules.report.conclusions.effects import Effects
from merrules.report.wording.words import Say
from merrules.studies.folder.stored import Stored


def of_side(side: Stored, say: Say) -> Effects:
    return Effects(places=centres(side.input("nodes")))
