"""What the settlements share: periods, clauses, totals and money left unplaced."""

import polars as pl

from merrules.kernel.hooks import Notify, Rule
from merrules.procedures.calendar import HOURS_IN_A_DAY
from merrules.tables.table import Table

PERIOD = ("date", "period")


def hour_key() -> pl.Expr:
    """A date and a period as one integer, in the order of time."""
    return pl.col("date").cast(pl.Int64) * (HOURS_IN_A_DAY + 1) + pl.col("period")


def refuse_mixed_numbering(table: Table) -> None:
    period = pl.col("period")
    if table.frame["period"].min() == 0:
        table.refuse(
            period == HOURS_IN_A_DAY,
            "period",
            "the table has both period 0 and period 24. Number the hours 0 to 23, or 1 to 24.",
        )


def report_unallocated(rows: pl.DataFrame, en: str, es: str, notify: Notify) -> None:
    """One notice a month for these rows of `unallocated`, with the reason in both languages."""
    for month, usd in rows.group_by("month").agg(pl.col("usd").sum()).sort("month").iter_rows():
        notify(
            "unallocated",
            month,
            f"In {month}, {usd:,.2f} USD cannot be placed: {en}. See the table unallocated.",
            f"En {month} no se pueden asignar {usd:,.2f} USD: {es}. Vea la tabla unallocated.",
        )


def cite(*rules: Rule) -> str:
    """The bundles and clauses that chose these rules, for a result's `clause` column."""
    return "; ".join(dict.fromkeys(f"{rule.chosen_by} {rule.clause}".strip() for rule in rules))


def sums(frame: pl.DataFrame, *columns: str) -> dict[str, float]:
    return {column: float(frame[column].sum()) for column in columns}
