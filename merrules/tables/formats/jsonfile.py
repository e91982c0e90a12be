"""A table as a JSON list of rows. With a row a line, as results have, it is read in blocks."""

import json
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import polars as pl

from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import tr
from merrules.tables.formats import limits, textfile
from merrules.tables.formats.cells import Cells, numbered
from merrules.tables.formats.csvfile import text_blocks
from merrules.tables.schema import TableSchema

_ROW_A_LINE = re.compile(rb"\[\n\{[^\n]*\},?\n")


def read_json(path: Path, schema: TableSchema) -> Iterator[Cells]:
    headings: dict[str, None] = {}
    first_row = 1
    for text in _lists(path):
        rows = _rows(text, path)
        headings |= dict.fromkeys(chain.from_iterable(rows))
        limits.check(len(headings), limits.COLUMNS, tr("columns"), str(path))
        limits.check(len(headings) * len(rows), limits.SHEET_CELLS, tr("cells"), str(path))
        names = tuple(headings or (n for n, column in schema.columns.items() if column.required))
        try:
            columns = [
                pl.Series(str(at), [_spelled(row.get(name)) for row in rows], pl.String)
                for at, name in enumerate(names)
            ]
            "".join(names).encode()
        except (TypeError, UnicodeError):
            raise _not_rows(path) from None
        yield Cells(names, numbered(pl.DataFrame(columns), first_row))
        first_row += len(rows)


def head(path: Path) -> list[list[str]]:
    """The names in the file's first rows, as one header."""
    rows = _rows(next(_lists(path), "[]"), path)[: limits.TITLE_ROWS]
    return [list(dict.fromkeys(chain.from_iterable(rows)))[: limits.COLUMNS]]


def _lists(path: Path) -> Iterator[str]:
    with path.open("rb") as file:
        in_lines = _ROW_A_LINE.match(file.read(limits.LINE_BYTES))
    if not in_lines:
        yield textfile.read_text(path, limits.WHOLE_JSON_BYTES, tr("JSON that is not a row a line"))
        return
    text = ""
    for block in text_blocks(path):
        text = block.decode().strip()
        yield f"[{text.removeprefix('[').removesuffix(']').removesuffix(',')}]"
    if not text.endswith("]"):
        raise InputError(Fault(tr("is cut short: its list is not closed."), str(path)))


def _rows(text: str, path: Path) -> list[dict[str, Any]]:
    try:
        rows = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except (ValueError, RecursionError) as error:
        raise InputError(Fault(tr("is not valid JSON: {error}.", error=error), str(path))) from None
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise _not_rows(path)
    return rows


def _spelled(value: object) -> str | None:
    if isinstance(value, str):
        # The reader takes off the apostrophe that guards text in CSV. JSON has none to lose.
        return f"'{value}" if value.startswith("'") else value
    if isinstance(value, list | dict):
        raise TypeError
    return None if value is None else str(value)


def _not_rows(path: Path) -> InputError:
    message = tr('is not a list of rows. Write it as [{"node": "1101", "area": "GT"}, ...].')
    return InputError(Fault(message, str(path)))
