"""What the settlements share: totals, and money left unplaced."""

import polars as pl

from merrules.kernel.hooks import Notify


def report_unallocated(rows: pl.DataFrame, en: str, es: str, notify: Notify) -> None:
    """One notice a month for these rows of `unallocated`, with the reason in both languages."""
    for month, usd in rows.group_by("month").agg(pl.col("usd").sum()).sort("month").iter_rows():
        notify(
            "unallocated",
            month,
            f"In {month}, {usd:,.2f} USD cannot be placed: {en}. See the table unallocated.",
            f"En {month} no se pueden asignar {usd:,.2f} USD: {es}. Vea la tabla unallocated.",
        )


def sums(frame: pl.DataFrame, *columns: str) -> dict[str, float]:
    return {column: float(frame[column].sum()) for column in columns}
