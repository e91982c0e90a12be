"""The table that places each metering point at a node."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

import polars as pl
from attrs import evolve

from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import Notice, tr
from merrules.tables.formats.cells import Cells
from merrules.tables.formats.workbook import Workbook
from merrules.tables.read.convert import convert
from merrules.tables.read.pieces import TEXT_READERS, WORKBOOKS
from merrules.tables.read.recognition import table_named
from merrules.tables.schema import TableSchema

_NAMES = {"meter": ["punto_medida", "medidor", "punto_med"], "node": ["nodo"]}
SCHEMA = TableSchema.from_json(
    {
        "title": "meters",
        "x-es": {"names": ["medidores", "puntos_medida"]},
        "required": list(_NAMES),
        "properties": {
            name: {"type": "string", "description": f"the {name}", "x-es": {"names": spanish}}
            for name, spanish in _NAMES.items()
        },
    }
)


def read_meters(path: Path, notices: list[Notice]) -> dict[str, str]:
    if not path.is_file():
        raise InputError(Fault(tr("is not a file. Give a table of meter and node."), str(path)))
    tables = list(convert(partial(_cells, path), SCHEMA, str(path), notices))
    table = evolve(tables[0], frame=pl.concat(table.frame for table in tables))
    message = tr("'{meter}' is at '{node}' here, but at another node above. Keep one.")
    table.refuse(pl.col("node") != pl.col("node").first().over("meter"), "node", message)
    return dict(table.frame.select("meter", "node").iter_rows())


def _cells(path: Path) -> Iterable[Cells]:
    if read := TEXT_READERS.get(path.suffix.lower()):
        return read(path, SCHEMA)
    if path.suffix.lower() not in WORKBOOKS:
        raise InputError(Fault(tr("cannot be read. Save it as .xlsx or .csv."), str(path)))
    book = Workbook(path, str(path))
    named = [sheet for sheet in book.tables if table_named(sheet, {SCHEMA.name: SCHEMA})]
    filled = named or [sheet for sheet in book.tables if not book.is_empty(sheet)]
    if len(filled) > 1:
        message = tr("has the sheets {filled}. Name one of them meters.", filled=", ".join(filled))
        raise InputError(Fault(message, str(path)))
    return book.read(next(iter(filled or book.tables)), SCHEMA)
