"""Tells which table a file or a sheet is: by its name, or else by its columns."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache

from merrules.kernel.errors import InputError
from merrules.kernel.text import tr
from merrules.tables.earlier_readers import mended
from merrules.tables.formats.cells import Row, likeness
from merrules.tables.names import column_of, key, spellings
from merrules.tables.read.pieces import Piece, stem_of
from merrules.tables.schema import TableSchema, table_names, table_schema

GUIDE = tr("guide")
NOTES = (GUIDE.en, GUIDE.es, "readme", "léame", "léeme")
# So many of a table's columns show what it is, however many others stand beside them.
_ENOUGH_COLUMNS = 5


def table_named(name: str, schemas: Mapping[str, TableSchema]) -> str | None:
    """The table among `schemas` that `name` spells, in either language."""
    if name in schemas:
        return name
    return None if name in table_names() else spellings(schemas.values()).get(key(name))


def is_built_in(name: str) -> bool:
    """Whether `name` spells a table of any built-in procedure."""
    return name in table_names() or key(name) in _built_in_spellings()


def is_note(name: str) -> bool:
    """Whether `name` is that of a guide or a README, which holds no table."""
    return key(name) in map(key, NOTES)


@mended
def tables_like(piece: Piece, schemas: Collection[TableSchema]) -> Sequence[str]:
    """The tables whose columns a piece has. There are several only if nothing tells them apart."""
    try:
        rows = piece.head() if piece.file.is_file() else ()
    except (InputError, OSError):
        return ()  # Whatever it is, it was not asked for by name.
    if not rows or not schemas:
        return ()
    header = max(rows, key=lambda row: max(likeness(row, schema) for schema in schemas))
    # A table that lacks a column must not pass for a smaller one, nor must another procedure's.
    rivals = (*schemas, *map(table_schema, table_names()))
    most = max(len(_columns_in(header, schema)) for schema in rivals)
    best = [schema for schema in schemas if len(_columns_in(header, schema)) == most]
    name = key(f"{stem_of(piece.file)} {piece.sheet}")
    hinted = [s for s in best if any(key(each) in name for each in (s.name, *s.spanish))]
    fitting = [s for s in best if _fits(header, s, s in hinted)]
    return [schema.name for schema in [s for s in fitting if s in hinted] or fitting]


def _columns_in(header: Row, schema: TableSchema) -> set[str]:
    return {name for cell in header if cell and (name := column_of(cell, schema))}


def _fits(header: Row, schema: TableSchema, is_hinted: bool) -> bool:
    """Whether a header has all the required columns, and enough others to be no coincidence."""
    known = _columns_in(header, schema)
    if not known or any(c.required and name not in known for name, c in schema.columns.items()):
        return False
    are_most = 2 * len(known) > sum(bool(cell and cell.strip()) for cell in header)
    return is_hinted or len(known) >= _ENOUGH_COLUMNS or (are_most and len(known) > 1)


@cache
def _built_in_spellings() -> Mapping[str, str]:
    return spellings([table_schema(table) for table in table_names()])
