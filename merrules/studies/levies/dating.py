"""Gives the rows of a levy's table their month, and the day whose rules they fall under."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from merrules.kernel.formulas.model import WEIGHT
from merrules.studies.levies.sharing import WHEN
from merrules.tables.schema import TableSchema

DAY, MONTH = "_day", "_month"


def dated(rows: pl.DataFrame, days: Sequence[date]) -> pl.DataFrame:
    """The rows with `MONTH` and `DAY`. Both are blank for a row that has no date and no month.

    A monthly row falls under its month's first day among `days`, or else under the first of all.
    A `DAY` that the procedure gave is kept.
    """
    own = time(rows, "date")
    dates = rows.select(own.unique().drop_nulls()).to_series()
    of_date = own.replace_strict(dates, months_of(dates), default=None, return_dtype=pl.String)
    rows = rows.with_columns(pl.coalesce(time(rows, "month"), of_date).alias(MONTH))
    firsts = pl.Series(days).filter(months_of(days).is_first_distinct())
    first = pl.col(MONTH).replace_strict(months_of(firsts), firsts, default=days[0])
    day = pl.col(DAY) if DAY in rows.columns else pl.coalesce(own, first)
    return rows.with_columns(pl.when(pl.col(MONTH).is_not_null()).then(day).alias(DAY))


def time(rows: pl.DataFrame, name: str) -> pl.Expr:
    """The rows' month, date or period. It is blank if they have none."""
    dtype = rows.schema.get(name)
    is_given = dtype == WHEN[name] or (
        name == "period" and dtype is not None and dtype.is_numeric()
    )
    return (pl.col(name) if is_given else pl.lit(None)).cast(WHEN[name]).alias(name)


def months_of(days: Sequence[date] | pl.Series) -> pl.Series:
    return pl.Series(days, dtype=pl.Date).dt.strftime("%Y-%m")


def by_month(rows: pl.DataFrame, schema: TableSchema, *apart: str) -> pl.DataFrame:
    """A step's monthly table, which its chain writes a day at a time, with the days added up."""
    is_a_steps = "/" in schema.name
    if not (is_a_steps and "date" in rows.columns and "month" in schema.key):
        return rows
    keys = [name for name in (*schema.key, *apart) if name in rows.columns]
    money = {name for name, column in schema.columns.items() if column.unit == "USD"}
    if WEIGHT in rows.columns:
        weighted = pl.col(money.intersection(rows.columns)) * pl.col(WEIGHT)
        rows = rows.with_columns(weighted).drop(WEIGHT)
    others = (name for name in rows.columns if name not in (*keys, "date"))
    return rows.group_by(keys, maintain_order=True).agg(
        pl.sum(name).round(2) if name in money else pl.first(name) for name in others
    )
