"""Market periods, which a case numbers 0 to 23 or 1 to 24."""

import polars as pl

from merrules.kernel.errors import refuse
from merrules.kernel.text import tr
from merrules.procedures.shared.calendar import HOURS_IN_A_DAY
from merrules.tables.table import Table

PERIOD = ("date", "period")


def hour_key() -> pl.Expr:
    """A date and a period as one integer, in the order of time."""
    return pl.col("date").cast(pl.Int64) * (HOURS_IN_A_DAY + 1) + pl.col("period")


def refuse_mixed_numbering(*tables: Table) -> None:
    if any(table.frame["period"].min() == 0 for table in tables):
        message = tr(
            "the case has both period 0 and period 24. Number the hours 0 to 23, or 1 to 24."
        )
        is_last = pl.col("period") == HOURS_IN_A_DAY
        refuse(fault for table in tables for fault in table.faults(is_last, "period", message)[:1])
