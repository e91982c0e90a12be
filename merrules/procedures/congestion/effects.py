"""What each right earns on one side of a trial."""

import polars as pl

from merrules.procedures.shared.places import centres
from merrules.report.conclusions.effects import Effects, Outcome
from merrules.report.drawing.charts import totals
from merrules.report.wording.words import Say
from merrules.studies.folder.stored import Stored


def of_side(side: Stored, say: Say) -> Effects:
    rents = totals(side, "rents", pl.col("rent_usd"), "right", "agent")
    sequels = {
        say("Rent of {right}", right=right): Outcome((agent,), usd, "usd")
        for right, agent, usd, _ in rents.rows()
    }
    return Effects(sequels=sequels, places=centres(side.input("nodes")))
