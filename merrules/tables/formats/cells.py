"""Files as sheets of text, before anything is known of what the text means."""

import re
from collections.abc import Sequence

import polars as pl
from attrs import frozen

from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import tr
from merrules.tables.names import column_of
from merrules.tables.schema import TableSchema
from merrules.tables.table import ROW

Row = Sequence[str | None]

# What the workbook reader puts in a cell whose own value cannot be known.
UNCALCULATED = "#UNCALCULATED"
MERGED = "#MERGED"
SPREADSHEET_ERROR = (
    r"^(?:#(?:[¡¿]?[A-ZÁÉÍÓÚ/0_]+[!?]|N/[AD]|##+|UNCALCULATED|MERGED|GETTING_DATA)|Err:5[0-9]{2})$"
)
# Marks for no value. As a name, `NA` may be somebody's initials.
_MARKS = ("n/a", "n/d", "s/d", "n.a.", "n.d.", "n.a", "n.d", "no aplica", "sin dato")
_CASES = (str.lower, str.upper, str.title, str.capitalize)
NO_NAME = ("", "-", "--", "---", "–", "—", *sorted({case(m) for m in _MARKS for case in _CASES}))
NO_VALUE = (*NO_NAME, "na", "NA", "nd", "ND")

_NUMBER = re.compile(r"-?[0-9][0-9.,]*")


@frozen(eq=False)
class Cells:
    """Some rows of a sheet. `frame` has a column of text for each heading, and then `_row`.

    `plain` says that a point is the decimal mark unless the cells show otherwise. `numbers` has
    the shape of `frame`, and holds the cells that a workbook stores as numbers. `from_1904`
    says that the workbook counts its days from that year.
    """

    headings: tuple[str, ...]
    frame: pl.DataFrame
    plain: bool = True
    numbers: pl.DataFrame | None = None
    from_1904: bool = False


def of_frame(frame: pl.DataFrame) -> Cells:
    """Rows are numbered as under a header, unless the frame has its own `_row`."""
    if ROW not in frame.columns:
        frame = numbered(frame, 2)
    return Cells(tuple(frame.drop(ROW).columns), frame.select(pl.exclude(ROW).cast(pl.String), ROW))


def numbered(frame: pl.DataFrame, first_row: int) -> pl.DataFrame:
    return frame.with_columns((pl.int_range(pl.len(), dtype=pl.Int64) + first_row).alias(ROW))


def likeness(row: Row, schema: TableSchema) -> tuple[int, int]:
    """Score how much a row looks like the table's header. Failing known names, fuller is better."""
    filled = [cell for cell in row if cell and cell.strip()]
    named = len({column_of(cell, schema) for cell in filled} - {None})
    return named, named - len(filled) if named else len(filled)


def find_header(rows: Sequence[Row], schema: TableSchema, source: str) -> int:
    """Which of a sheet's first rows is its header. Those above it are titles."""
    scores = [likeness(row, schema) for row in rows]
    if max(scores, default=(0, 0)) == (0, 0):
        required = ", ".join(name for name, column in schema.columns.items() if column.required)
        message = tr("is empty. It needs at least its header: {required}.", required=required)
        raise InputError(Fault(message, source))
    header = scores.index(max(scores))
    needed = [
        at
        for at, heading in enumerate(rows[header])
        if (name := column_of(heading or "", schema)) and schema.columns[name].required
    ]
    for number, row in enumerate(rows[:header], 1):
        cells = [(row[at] or "").strip() for at in needed if at < len(row)]
        if len(cells) == len(needed) > 1 and all(cells) and any(map(_NUMBER.fullmatch, cells)):
            message = tr(
                "row {number} looks like data, but the header is below it, in row {header}. Move "
                "the header up, or remove that row."
            ).filled(number=number, header=header + 1)
            raise InputError(Fault(message, source))
    return header


def headings_of(row: Row) -> tuple[str, ...]:
    return tuple((cell or "").strip() for cell in row)
