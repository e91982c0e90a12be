"""Files as sheets of text, before anything is known of what the text means."""

import io
from collections.abc import Iterator
from pathlib import Path

import polars as pl
from attrs import frozen

from merrules.kernel.errors import Fault, InputError
from merrules.tables.table import ROW

BLOCK_BYTES = 6_000_000


@frozen(eq=False)
class Cells:
    """Some rows of a sheet. `frame` has `_row` and a column for each heading, by position."""

    headings: tuple[str, ...]
    frame: pl.DataFrame


def read_csv(path: Path) -> Iterator[Cells]:
    """The file in blocks, so that a year of offers never has to fit in memory."""
    with path.open("rb") as file:
        header, first_row = file.readline(), 2
        while True:
            block = file.read(BLOCK_BYTES) + file.readline()
            while block.count(b'"') % 2 and (line := file.readline()):
                block += line
            if not block and first_row > 2:
                return
            try:
                frame = pl.read_csv(
                    io.BytesIO(header + block), has_header=False, infer_schema=False
                )
            except pl.exceptions.PolarsError as error:
                reason = str(error).splitlines()[0]
                raise InputError(Fault(f"cannot be read as CSV: {reason}", str(path))) from None
            headings = tuple((heading or "").strip() for heading in frame.row(0))
            frame = frame.slice(1).with_columns(
                (pl.int_range(pl.len(), dtype=pl.Int64) + first_row).alias(ROW)
            )
            yield Cells(headings, frame)
            if not block:
                return
            first_row += max(len(frame), 1)


def of_frame(frame: pl.DataFrame) -> Cells:
    rows = (pl.int_range(pl.len(), dtype=pl.Int64) + 2).alias(ROW)
    return Cells(tuple(frame.columns), frame.select(pl.all().cast(pl.String), rows))
