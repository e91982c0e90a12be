"""One table of a case, to be looked at a page at a time, or downloaded."""

from pathlib import Path

import polars as pl
from attrs import frozen

from merrules.grid.files.readers import READERS
from merrules.kernel.errors import refuse
from merrules.kernel.text import Notice
from merrules.tables.read.convert import convert
from merrules.tables.read.pieces import Piece, pieces_of
from merrules.tables.schema import TableSchema
from merrules.tables.table import ROW
from merrules.tables.write.excel import new_book
from merrules.tables.write.translate import name_in, translated
from merrules.tables.write.writer import append_csv

ROWS_ON_A_PAGE = 100
# Writing a longer workbook would keep the browser waiting.
_ROWS_IN_A_WORKBOOK = 50_000
_ANY_TABLE = TableSchema.from_json({"title": "table", "properties": {}})


@frozen
class Page:
    """Some rows as they are written, each after its number in the file."""

    headings: tuple[str, ...]
    rows: list[tuple[object, ...]]
    has_more: bool


def piece_in(file: Path, sheet: str) -> Piece:
    for piece in pieces_of(file, READERS, []):
        if piece.sheet == sheet:
            return piece
    raise FileNotFoundError(sheet)


def page_of(piece: Piece, schema: TableSchema | None, number: int) -> Page:
    """A page of a table, from 0. Its cells are not checked, so a faulty table can be seen too."""
    headings, rows, skip = tuple[str, ...](), list[tuple[object, ...]](), number * ROWS_ON_A_PAGE
    for cells in piece.read(schema or _ANY_TABLE):
        text = pl.exclude(ROW).str.strip_suffix(" 00:00:00").fill_null("")
        frame = cells.frame.select(ROW, text).filter(pl.any_horizontal(pl.exclude(ROW) != ""))
        headings = cells.headings
        rows += frame.slice(skip, ROWS_ON_A_PAGE + 1).rows()
        skip = max(skip - len(frame), 0)
        if len(rows) > ROWS_ON_A_PAGE:
            break
    return Page(headings, rows[:ROWS_ON_A_PAGE], len(rows) > ROWS_ON_A_PAGE)


def write_alone(piece: Piece, schema: TableSchema, lang: str, folder: Path) -> Path:
    """Write a table as it was read: as a workbook, or as CSV if it is long.

    It is refused if a column would be lost, such as one that only a proposal reads.
    """
    notices: list[Notice] = []
    tables = convert(lambda: piece.read(schema), schema, piece.label, notices)
    frame = pl.concat(table.frame.select(list(table.headings)) for table in tables)
    refuse(notice.message for notice in notices if notice.code == "unknown_column")
    name, frame = name_in(schema, lang), translated(frame, schema, lang)
    headings = {column: name_in(schema.columns[column], lang) for column in frame.columns}
    if len(frame) > _ROWS_IN_A_WORKBOOK:
        append_csv(frame.rename(headings), file := folder / f"{name}.csv")
    else:
        with new_book(file := folder / f"{name}.xlsx") as book:
            book.add_table(name, schema, [frame], headings)
    return file
