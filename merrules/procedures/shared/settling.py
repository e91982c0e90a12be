"""What the settlements share: totals, and money left unplaced."""

import polars as pl

from merrules.kernel.hooks.model import Notify
from merrules.kernel.text import Text, tr


def report_unallocated(rows: pl.DataFrame, reason: Text, notify: Notify) -> None:
    """One notice a month for these rows of `unallocated`."""
    for month, usd in rows.group_by("month").agg(pl.col("usd").sum()).sort("month").iter_rows():
        message = tr(
            "In {month}, {usd:,.2f} USD cannot be placed: {reason}. See the table unallocated."
        ).filled(month=month, usd=usd, reason=reason)
        notify("unallocated", month, message)


def sums(frame: pl.DataFrame, *columns: str) -> dict[str, float]:
    return {column: float(frame[column].sum()) for column in columns}
