"""Finds the rows that belong together: by their keys, and in time."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from merrules.kernel.formulas.arithmetic import Groups, Numbers
from merrules.kernel.formulas.model import DATE, FIRST_MONTH, LAST_MONTH, MONTH, PERIOD, Link

# Rows with no month of their own may have these columns, to say which months they are about.
FROM_MONTH, TO_MONTH = "_from_month", "_to_month"
_TYPES = {MONTH: pl.String(), DATE: pl.Date(), PERIOD: pl.Int64()}


def folded(keys: pl.Series) -> pl.Series:
    return keys.str.to_lowercase() if keys.dtype == pl.String else keys


def first_alike(keys: Sequence[pl.Series], count: int) -> Groups:
    """For each of `count` rows, the position of the first row with the same keys."""
    keys = [key for key in keys if key.has_nulls() or key.min() != key.max()]
    if not (keys and count):
        return np.zeros(count, np.intp)
    frame = pl.DataFrame({str(place): key for place, key in enumerate(keys)})
    first = frame.with_row_index().select(pl.col("index").first().over(frame.columns))
    return first.to_series().to_numpy().astype(np.intp)


def matched(
    theirs: Sequence[pl.Series], ours: Sequence[pl.Series], counts: tuple[int, int]
) -> tuple[Groups, Groups]:
    """Both sides' rows in groups. A group below `counts[0]` is the position of a row of theirs."""
    both = [pl.concat([one, other]) for one, other in zip(theirs, ours, strict=True)]
    groups = first_alike(both, sum(counts))
    return groups[: counts[0]], groups[counts[0] :]


def column_of(rows: pl.DataFrame, name: str) -> pl.Series:
    """A column, which is blank if the rows lack it. Rows with a date are in its month."""
    if name in rows.columns:
        column = rows[name]
    elif name == MONTH and DATE in rows.columns:
        dates = column_of(rows, DATE)
        days = dates.unique().drop_nulls()
        column = dates.replace_strict(days, days.dt.strftime("%Y-%m"), default=None)
    else:
        column = pl.Series([None]).new_from_index(0, len(rows))
    return column.cast(_TYPES[name]) if name in _TYPES else column


def in_time_with(table: pl.DataFrame, link: Link, rows: pl.DataFrame) -> pl.DataFrame:
    """The rows of a table at the times of `rows`. One that holds at several is there for each."""
    if not link.times:
        is_bounded = FROM_MONTH in rows.columns and len(rows) and not link.names_a_month
        return (
            _within(table, link, *rows.select(FROM_MONTH, TO_MONTH).row(0)) if is_bounded else table
        )
    for name in link.times:
        wanted = column_of(rows, name).unique().drop_nulls().sort().alias(name)
        if link.sheet.spans_months:
            table = table.join(wanted.to_frame(), how="cross", maintain_order="left")
            table = table.filter(pl.col(MONTH).is_between(FIRST_MONTH, LAST_MONTH))
            continue
        times = column_of(table, name).alias(name)
        table = table.with_columns(times)
        kept = table.filter(times.is_in(wanted.implode()))
        if times.has_nulls():
            always = table.filter(times.is_null()).drop(name).join(wanted.to_frame(), how="cross")
            kept = pl.concat([kept, always], how="diagonal_relaxed")
        table = kept
    return table


def _within(table: pl.DataFrame, link: Link, first: str, last: str) -> pl.DataFrame:
    """The rows of some months. What changes during them counts once, as it first stands."""
    if link.sheet.spans_months:
        standing = table.filter(pl.col(FIRST_MONTH) <= last, pl.col(LAST_MONTH) >= first)
        names = [name for name in link.sheet.key or () if name != FIRST_MONTH]
        return standing.sort(FIRST_MONTH).unique(names, keep="first", maintain_order=True)
    if MONTH in link.sheet.times:
        return table.filter(pl.col(MONTH) >= first, pl.col(MONTH) <= last)
    return table


def streaks(holds: Numbers, groups: Groups, periods: Numbers) -> tuple[Numbers, Groups]:
    """How many periods in a row each condition has held, and the row at which that run stops."""
    order = np.lexsort((periods, groups))
    place, fails = np.arange(len(order)), holds[order] != 1
    starts = (np.diff(groups[order], prepend=-1) != 0) | (np.diff(periods[order], prepend=0) != 1)
    stop = np.maximum.accumulate(np.where(fails | starts, place, 0))
    counts, stops = np.empty(len(order)), np.empty(len(order), np.intp)
    counts[order], stops[order] = place - stop + ~fails[stop], order[stop]
    return counts, stops
