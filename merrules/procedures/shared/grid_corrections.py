"""Corrections to the grid, which bear on every procedure that solves one."""

import polars as pl

from merrules.kernel.text import tr
from merrules.studies.folder.stored import Stored
from merrules.studies.verification.corrections import Correction


def _without_shifts(stored: Stored) -> dict[str, pl.DataFrame]:
    branches = stored.input("branches")
    return {"branches": branches.drop("shift_deg")} if (branches["shift_deg"] != 0).any() else {}


def _has_resistance(stored: Stored) -> bool:
    return bool((stored.input("branches")["r_pu"] > 0).any())


SHIFTS = Correction("1.1.0", tr("phase shifts are now modelled"), undo=_without_shifts)
LAST_DIGITS = Correction(
    "1.1.0",
    tr("losses converge by other steps, which moves the last digits"),
    last_digits=_has_resistance,
)
