"""Bugs of the auction that a release corrected."""

import polars as pl

from merrules.kernel.text import tr
from merrules.procedures.grid_corrections import LAST_DIGITS, SHIFTS
from merrules.studies.corrections import Correction
from merrules.studies.stored import Stored


def _with_unseen_losses(old: Stored, new: Stored) -> pl.DataFrame:
    if not (old.input("requests")["max_loss_pct"] > 0).any():
        return pl.DataFrame()
    months = new.table("awards").group_by("month").agg(pl.col("loss_mw").sum())
    return months.filter(pl.col("loss_mw") < 1e-5).select("month")


CORRECTIONS = (
    SHIFTS,
    Correction(
        "1.1.0",
        tr("a loss of next to nothing no longer sets a price"),
        _with_unseen_losses,
        ("positions", "summary", "rights"),
    ),
    LAST_DIGITS,
)
