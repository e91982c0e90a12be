"""Rows that stand among a table's data and are not data: units, totals, and notes at the foot."""

import math

import polars as pl

from merrules.tables.earlier_readers import mended
from merrules.tables.formats import numbers
from merrules.tables.formats.cells import MERGED, NO_VALUE, Cells
from merrules.tables.names import key
from merrules.tables.schema import NUMERIC, Column
from merrules.tables.table import ROW, Table

TOTAL = r"(?i)^\s*(?:(?:sub-?|grand? |suma )?total(?:es|s)?|sumas?|sumatoria|sum|promedio)\b"
FOOTNOTE = r"(?i)^\s*(?:fuentes?|notas?|sources?|notes?|elaborado por)\s*:"
_FIGURE = r"^[-+]?[0-9][0-9., ]*$"
_ROUNDING = 1e-3


@mended
def row_of_units(written: Table) -> list[int]:
    """The row under the header, if it only gives the columns' own units."""
    return [
        row[ROW]
        for row in written.frame.head(1).to_dicts()
        if all(_is_unit(row[name], written.schema.columns[name]) for name in written.headings)
    ]


def _is_unit(cell: str | None, column: Column) -> bool:
    own = [column.unit, "USD"] if column.unit.startswith("USD") else [column.unit]
    return not cell or cell in NO_VALUE or key(cell) in {key(unit) for unit in own if unit}


@mended
def rows_of_totals(written: Table, cells: Cells) -> list[int]:
    """Find rows of totals: a label and sums alone. One that could be data must also add up."""
    columns = [written.schema.columns[name] for name in written.headings]
    worded = [pl.col(c.name) for c in columns if c.type not in NUMERIC]
    if not worded:
        return []
    words = pl.sum_horizontal(word.is_not_null() & (word != MERGED) for word in worded)
    suspects = written.frame.filter((words <= 1) | worded[0].str.contains(TOTAL))
    if suspects.is_empty():
        return []
    first = pl.coalesce(pl.exclude(ROW).str.strip_chars().replace("", None))
    labels = cells.frame.join(suspects, ROW, "semi").select(ROW, _label=first)
    label, rows = pl.col("_label"), suspects.join(labels, ROW)
    numeric = [pl.col(c.name) for c in columns if c.type in NUMERIC]
    has_sum = pl.any_horizontal(False, *(cell.str.contains("[0-9]") for cell in numeric))
    is_labelled = (
        label.str.contains(rf"{TOTAL}\W*$")
        | (label.str.contains(TOTAL) & has_sum)
        | label.str.contains(FOOTNOTE)
    )
    # A sum that is dragged across the sheet adds up the numbers of the nodes too.
    is_alone = pl.sum_horizontal(word == label for word in worded) <= 1
    only_label = pl.all_horizontal(
        word.is_null() | (word == label) | (word == MERGED) | word.str.contains(_FIGURE)
        for word in worded
    )
    is_no_data = pl.any_horizontal(
        False,
        *(pl.col(c.name).fill_null(MERGED) == MERGED for c in columns if not c.may_be_blank),
        *(pl.col(c.name) == label for c in columns if c.type != "text"),
    ).fill_null(False)
    labelled = rows.filter(is_labelled & is_alone & only_label)
    last = labelled.filter(~is_no_data)[ROW].sort().tail(1)
    return [*labelled.filter(is_no_data)[ROW], *(row for row in last if _adds_up(written, row))]


def _adds_up(written: Table, row: int) -> bool:
    """Whether some cell of the row is the sum of those above it, under either decimal mark."""
    so_far = written.frame.filter(pl.col(ROW) <= row)
    columns = (written.schema.columns[name] for name in written.headings)
    readings = (
        numbers.parse(numbers.bare(so_far[column.name], column), mark)
        for column in columns
        if column.type == "number"
        for mark in ".,"
    )
    return any(
        values[-1] and math.isclose(values[-1], values[:-1].sum(), rel_tol=_ROUNDING)
        for values in readings
    )
