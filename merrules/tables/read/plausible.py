"""Data that is well formed but hard to believe. Each table's schema says what is usual."""

from collections.abc import Iterator

import polars as pl

from merrules.kernel.text import Notice, Text, tr
from merrules.tables.schema import Column
from merrules.tables.table import ROW, Table

_HOUR = ("date", "period")
# A slip of unit is a factor of 1000, but neighbours differ among themselves too.
_TIMES_THE_MIDDLE = 200
_TIMES_THE_NEXT = 20
_TIMES_THE_USUAL = 10
# Losses and meters' errors leave less than this of the gross flow, or than these few MW.
_IMBALANCE_SHARE = 0.1
_IMBALANCE_MW = 5
_MOST_OF_A_DAY = 12


def implausible(table: Table) -> Iterator[Notice]:
    """Warn of implausible values, at most once of each kind for a column."""
    if table.frame.is_empty():
        return
    for name, column in table.schema.columns.items():
        if table.has(name):
            for message in (*_outsized(table, column), *_fraction(table, column)):
                yield Notice("implausible", f"{table.schema.name}.{name}", message)
            for message in _unbalanced(table, name) if column.sums_to_zero else ():
                yield Notice("implausible", f"{table.schema.name}.{name} (sum)", message)
    if table.schema.every_hour is not None:
        for message in (*_hours_of_one(table), *_hours_of_all(table)):
            yield Notice("implausible", f"{table.schema.name}.period", message)


def _outsized(table: Table, column: Column) -> Iterator[Text]:
    name, size = column.name, pl.col("_size")
    if column.usual is None or not (table.frame[name].abs() > column.usual).any():
        return
    rows = table.frame.with_columns(_size=pl.col(name).abs()).filter(size > 0)
    ratio = size / pl.col(column.usual_per) if column.usual_per else size
    rows = rows.with_columns(_ratio=ratio).filter(pl.col("_ratio").is_finite())
    apart = _stands_apart(pl.col("_ratio"))
    series = [part for part in table.schema.key if part not in (*_HOUR, "month")]
    if series and len(series) < len(table.schema.key):
        middle = size.quantile(0.5, "lower").over(series)
        apart |= size >= _TIMES_THE_MIDDLE * middle
    where = {"table": table.schema.called, "column": table.heading(name)}
    if len(found := rows.filter(apart & (size > column.usual))):
        yield tr(
            "In {table}, row {row}, {column} is {value:,.10g}: hundreds of times its neighbours, "
            "or more. Check its unit and its decimal mark. Rows like it: {count}."
        ).filled(row=found[ROW][0], value=found[name][0], count=len(found), **where)
    elif column.unit != "USD" and len(rows):
        middle_size = rows.select(size.quantile(0.5, "lower")).item()
        if middle_size > _TIMES_THE_USUAL * column.usual:
            yield tr(
                "In {table}, most values of {column} are {value:,.10g} or more. Check that they "
                "are in {unit}."
            ).filled(value=middle_size, unit=column.unit, **where)


def _stands_apart(size: pl.Expr) -> pl.Expr:
    """Whether a value is far above the median, with a wide gap between it and the rest."""
    is_far = size >= _TIMES_THE_MIDDLE * size.quantile(0.5, "lower")
    return is_far & (size >= _TIMES_THE_NEXT * size.filter(~is_far).max())


def _fraction(table: Table, column: Column) -> Iterator[Text]:
    if column.usual_above is None:
        return
    value = pl.col(column.name)
    if len(found := table.frame.filter(value > 0, value <= column.usual_above)):
        yield tr(
            "In {table}, row {row}, {column} is {value:g}%. If a share was meant, multiply it by "
            "100.",
            table=table.schema.called,
            row=found[ROW][0],
            column=table.heading(column.name),
            value=found[column.name][0],
        )


def _unbalanced(table: Table, name: str) -> Iterator[Text]:
    value = pl.col(name)
    hours = table.frame.group_by(_HOUR).agg(net=value.sum(), gross=value.abs().sum())
    allowed = (pl.col("gross") * _IMBALANCE_SHARE).clip(_IMBALANCE_MW)
    if len(found := hours.filter(pl.col("net").abs() > allowed).sort(_HOUR)):
        day, period, net, _ = found.row(0)
        yield tr(
            "In {table}, {column} sums to {net:,.1f} MW on {day}, period {period}, and should be "
            "near zero. Check for a lost sign, a missing row or another unit. Periods like it: "
            "{count}."
        ).filled(
            table=table.schema.called,
            column=table.heading(name),
            net=net,
            day=day,
            period=period,
            count=len(found),
        )


def _hours_of_one(table: Table) -> Iterator[Text]:
    """Warn of hours that are missing for one id, when every id should have them all."""
    for name in table.schema.every_hour or ():
        given = table.frame.select(*_HOUR, name).unique()
        hours, owners = given.select(_HOUR).unique(), given.select(name).unique()
        if count := len(hours) * len(owners) - len(given):
            short = given.group_by(name).len().filter(pl.col("len") < len(hours))[name].sort()[0]
            own = given.filter(pl.col(name) == short)
            day, period = hours.join(own, _HOUR, "anti").sort(_HOUR).row(0)
            yield tr(
                "{table} has no row for '{name}' on {day}, period {period}, though it has for "
                "others. Gaps like it: {count}."
            ).filled(table=table.schema.called, name=short, day=day, period=period, count=count)


def _hours_of_all(table: Table) -> Iterator[Text]:
    """Warn of an hour that is missing from the middle of a day that is mostly there."""
    period = pl.col("period")
    days = table.frame.group_by("date").agg(period.unique())
    count = period.list.len()
    gapped = days.filter(count > _MOST_OF_A_DAY, period.list.max() - period.list.min() >= count)
    if len(gapped):
        day, periods = gapped.sort("date").row(0)
        yield tr(
            "{table} has no row on {day}, period {period}, though it has before and after.",
            table=table.schema.called,
            day=day,
            period=min(set(range(min(periods), max(periods))) - set(periods)),
        )
