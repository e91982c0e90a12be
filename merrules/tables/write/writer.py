"""Result tables as files. A table can be written a part at a time."""

import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
from attrs import evolve

from merrules.tables.formats.csvfile import read_csv
from merrules.tables.formats.jsonfile import read_json
from merrules.tables.read.convert import Read, convert
from merrules.tables.schema import TableSchema
from merrules.tables.table import dtypes

FORMATS = ("csv", "xlsx", "json")
WORKBOOK = "results.xlsx"
DECIMALS = 6
_LIKE_A_FORMULA = r"^['=+@-]"


def tidy(frame: pl.DataFrame, schema: TableSchema) -> pl.DataFrame:
    """The schema's columns in its order and types, then any others; dollars to the cent."""
    types = {name: dtype for name, dtype in dtypes(schema).items() if name in frame.columns}
    if list(frame.schema.items())[: len(types)] != list(types.items()):
        frame = frame.select(*(pl.col(n).cast(t) for n, t in types.items()), pl.exclude(*types))
    if frame.is_empty():
        return frame
    return pl.DataFrame([
        _rounded(column, 2 if _is_money(column.name, schema) else DECIMALS) for column in frame
    ])  # fmt: skip


def _is_money(name: str, schema: TableSchema) -> bool:
    return name in schema.columns and schema.columns[name].unit == "USD"


def _rounded(column: pl.Series, decimals: int) -> pl.Series:
    """Round a column with numpy, since a polars query costs far more on a small table."""
    if not column.dtype.is_float():
        return column
    values = np.round(column.to_numpy().astype(float), decimals) + 0.0  # No -0.0.
    return pl.Series(column.name, values, nan_to_null=True).cast(column.dtype)


def append_csv(frame: pl.DataFrame, path: Path) -> None:
    spellings = list(_spellings(frame))
    spelled = frame.with_columns(spellings) if spellings else frame
    with path.open("ab") as file:
        spelled.write_csv(file, include_header=not file.tell(), float_scientific=False)


def _spellings(frame: pl.DataFrame) -> Iterator[pl.Expr]:
    """How booleans and formula-like text are spelled, only for the columns that need it."""
    if frame.is_empty():
        return
    for name, dtype in frame.schema.items():
        if dtype == pl.Boolean:
            yield pl.col(name).replace_strict({True: "yes", False: "no"}, default=None)
    # An apostrophe keeps a spreadsheet from taking text for a formula.
    for found in frame.select(pl.col(pl.String).str.contains(_LIKE_A_FORMULA).any()):
        if found.item():
            yield pl.col(found.name).str.replace(_LIKE_A_FORMULA, "'$0")


def append_json(frame: pl.DataFrame, path: Path) -> None:
    """Append rows to a JSON list, one on each line. The file is valid after every part."""
    rows = frame.write_ndjson().encode().rstrip().replace(b"\n", b",\n")
    if not path.exists():
        path.write_bytes(b"[\n]\n")
    if rows:
        with path.open("r+b") as file:
            started = file.seek(-3, 2) > 1
            file.write(b"," * started + b"\n" + rows + b"\n]\n")


class Writer:
    """Writes tables into a folder, in one of `FORMATS`. Call `close` after the last part.

    CSV and JSON give a file for each table. Excel gives one workbook with a sheet for each, whose
    parts wait on disk until `close`.
    """

    def __init__(self, folder: Path, format: str = "csv") -> None:
        self.folder, self.format = folder, format
        self._scratch = folder / ".parts"
        self._within: dict[str, Writer] = {}
        self._waiting: dict[str, tuple[TableSchema, list[Path]]] = {}

    def append(self, frame: pl.DataFrame, schema: TableSchema) -> None:
        if "/" in schema.name:
            folder, schema = _place(self.folder, schema)
            folder.mkdir(exist_ok=True)
            self._within.setdefault(folder.name, Writer(folder, self.format)).append(frame, schema)
        elif self.format == "xlsx":
            _, parts = self._waiting.setdefault(schema.name, (schema, []))
            self._scratch.mkdir(exist_ok=True)
            parts.append(self._scratch / f"{schema.name}.{len(parts)}")
            parts[-1].write_bytes(frame.write_ipc(None, compression="lz4").getvalue())
        else:
            append = append_json if self.format == "json" else append_csv
            append(frame, self.folder / f"{schema.name}.{self.format}")

    def close(self) -> None:
        for writer in self._within.values():
            writer.close()
        if not self._waiting:
            return
        from merrules.tables.write.excel import (
            new_book,  # Only a run that writes Excel waits for it.
        )

        with new_book(self.folder / WORKBOOK) as book:
            for name in sorted(self._waiting, key=lambda name: name != "summary"):
                schema, parts = self._waiting.pop(name)
                book.add_table(name, schema, (pl.read_ipc(part.read_bytes()) for part in parts))
        shutil.rmtree(self._scratch)


def _place(folder: Path, schema: TableSchema) -> tuple[Path, TableSchema]:
    """The folder and the schema of a table. One named `step/table` lies in a subfolder."""
    within, _, name = schema.name.rpartition("/")
    return folder / within, evolve(schema, name=name)


def read_back(folder: Path, schema: TableSchema) -> pl.DataFrame:
    """A table as `Writer` left it."""
    folder, schema = _place(folder, schema)
    file = folder / f"{schema.name}.csv"
    read, label = _stored(folder, schema) or (partial(read_csv, file, schema), str(file))
    frames: list[pl.DataFrame] = []
    for table in convert(read, schema, label, [], verbatim=True):
        # An empty list in JSON does not say which columns it would have had.
        is_unknown = label.endswith(".json") and not frames and table.frame.is_empty()
        frames.append(table.frame.select(n for n in schema.columns if is_unknown or table.has(n)))
    return pl.concat(frames)


def _stored(folder: Path, schema: TableSchema) -> tuple[Read, str] | None:
    for suffix, reader in (("csv", read_csv), ("json", read_json)):
        if (file := folder / f"{schema.name}.{suffix}").exists():
            return partial(reader, file, schema), str(file)
    if (file := folder / WORKBOOK).exists():
        from merrules.tables.formats.workbook import Workbook, continuation

        book, sheet = Workbook(file, str(file)), continuation(schema.name, 1)
        if sheet in book.tables:
            return partial(book.read, sheet, schema), book.where(sheet)
    return None
