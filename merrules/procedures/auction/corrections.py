"""Bugs of the auction that a release corrected."""

from collections.abc import Callable, Iterator
from functools import partial

import polars as pl

from merrules.kernel.text import Text, tr
from merrules.procedures.shared.grid_corrections import LAST_DIGITS, SHIFTS
from merrules.studies.folder.stored import Stored
from merrules.studies.verification.corrections import Correction

_TOTALS = "positions", "summary", "rights", "surplus"


def _with_unseen_losses(old: Stored, new: Stored) -> pl.DataFrame:
    if not (old.input("requests")["max_loss_pct"] > 0).any():
        return pl.DataFrame()
    months = new.table("awards").group_by("month").agg(pl.col("loss_mw").sum())
    return months.filter(pl.col("loss_mw") < 1e-5).select("month")


def _has_saved_voltages(stored: Stored) -> bool:
    is_checked = (stored.input("auction")["ac_check"] != "none").any()
    return is_checked and stored.input("nodes")["saved_angle_deg"].is_not_null().any()


def _badly_started(old: Stored) -> pl.DataFrame:
    """The checks that the old first guess may have spoiled. Only a phase shift could mislead it."""
    if (old.input("branches")["shift_deg"] != 0).any():
        return old.table("ac_checks")
    return old.table("ac_findings", pl.col("finding") == "not_converged")


def _cleared_again(old: Stored) -> pl.DataFrame:
    return old.table("ac_checks", pl.col("clearings") > 1)


def _of_the_ac_check(about: Text, rows: Callable[[Stored], pl.DataFrame]) -> Iterator[Correction]:
    """Corrections of the AC check. One that was only reported never excuses the awards."""

    def months(mode: str, key: str, old: Stored, _: Stored) -> pl.DataFrame:
        is_asked = (old.input("auction")["ac_check"] == mode).any()
        return rows(old).select(pl.col("month").alias(key)) if is_asked else pl.DataFrame()

    # No table has the column `checked`, so no month is excused outside the tables that are named.
    tables = "ac_checks", "ac_findings", "ac_awards", "trace"
    yield Correction("1.2.0", about, partial(months, "report", "checked"), tables)
    yield Correction("1.2.0", about, partial(months, "apply", "month"), (*_TOTALS, "trace"))


CORRECTIONS = (
    SHIFTS,
    Correction(
        "1.1.0",
        tr("a loss of next to nothing no longer sets a price"),
        _with_unseen_losses,
        _TOTALS,
    ),
    *_of_the_ac_check(
        tr("the AC load flow now starts from the saved voltages, or allows for the phase shifts"),
        _badly_started,
    ),
    *_of_the_ac_check(
        tr("the AC check now lowers a limit from what the firm rights take of it"), _cleared_again
    ),
    LAST_DIGITS,
    Correction(
        "1.2.0",
        tr("the AC load flow now starts from the saved voltages, which moves the last digits"),
        last_digits=_has_saved_voltages,
    ),
)
