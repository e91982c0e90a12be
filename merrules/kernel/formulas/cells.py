"""A column of a formula's values, with the reason for each one that is missing."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import polars as pl
from attrs import frozen

from merrules.kernel.formulas.arithmetic import Groups, Numbers
from merrules.kernel.formulas.model import DATE, MONTH
from merrules.kernel.text import Text

BLANK, NO_ROW, FAULT = "blank", "no row", "fault"


class Unworkable(Exception):
    """The formula cannot be worked out on this case, whatever the row."""


@frozen(eq=False)
class Gap:
    """Why some rows have no value. `told` gives the reason and the remedy for a row."""

    kind: str
    told: Callable[[int], tuple[Text, Text]]


@frozen(eq=False)
class Cells:
    """Text is a Series, and any other kind is an array of floats, with a date as its day's number.

    `gaps` is None if every row has a value. Else it is 0 for those that do, and for the others
    the number of their `Gap`.
    """

    values: Any
    gaps: Groups | None = None

    @property
    def missing(self) -> Any:
        if isinstance(self.values, pl.Series):
            return self.values.is_null().to_numpy()
        return np.isnan(self.values)

    def taken(self, rows: Groups) -> "Cells":
        is_text = isinstance(self.values, pl.Series)
        values = self.values.gather(rows) if is_text else self.values[rows]
        return Cells(values, None if self.gaps is None else self.gaps[rows])

    def where(self, kept: Any, others: "Cells") -> "Cells":
        if isinstance(self.values, pl.Series):
            values = self.values.zip_with(pl.Series(kept), others.values)
        else:
            values = np.where(kept, self.values, others.values)
        if self.gaps is None and others.gaps is None:
            return Cells(values)
        own, other = (0 if each.gaps is None else each.gaps for each in (self, others))
        return Cells(values, np.where(kept, own, other))


def first_gaps(operands: Sequence[Cells]) -> Groups | None:
    """For each row, the gap of the first operand that has one."""
    gaps = None
    for each in (each.gaps for each in operands if each.gaps is not None):
        gaps = each if gaps is None else np.where(gaps != 0, gaps, each)
    return gaps


def from_series(column: pl.Series, kind: str) -> Numbers | pl.Series:
    if kind == "text":
        return column.cast(pl.String)
    if kind == MONTH:
        column = (column.cast(pl.String) + "-01").str.to_date("%Y-%m-%d", strict=False)
    numbers = column.to_physical() if column.dtype == pl.Date else column
    return numbers.cast(pl.Float64).to_numpy()


def to_series(values: Any, kind: str) -> pl.Series:
    if isinstance(values, pl.Series):
        return values
    numbers = pl.Series(values + 0.0, nan_to_null=True)  # No -0.0.
    if kind in (DATE, MONTH):
        days = numbers.floor().cast(pl.Int32, strict=False).cast(pl.Date)
        return days if kind == DATE else days.dt.strftime("%Y-%m")
    return numbers.cast(pl.Boolean) if kind == "boolean" else numbers


def digits(number: pl.Expr) -> pl.Expr:
    return (number.round(6) + 0.0).cast(pl.String).str.strip_suffix(".0")


def as_text(values: Any, kind: str) -> pl.Series:
    column = to_series(values, kind)
    if kind == "number":
        return pl.select(digits(pl.lit(column))).to_series()
    return column.cast(pl.String)
