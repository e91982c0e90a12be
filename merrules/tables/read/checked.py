"""A case's tables as they were once read and checked, kept in Parquet.

A result folder stores them, so that a later release can replay it without reading the user's files.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import polars as pl
from attrs import Factory, define, frozen

from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import Notice, Text, tr
from merrules.tables.read.listing import Entry, Listing
from merrules.tables.schema import TableSchema
from merrules.tables.table import DTYPES, ROW, Case, Table

FOLDER = "checked"
# A long table is cut into files of this many rows, so that it never has to fit in memory.
ROWS_IN_A_FILE = 100_000


@frozen(eq=False)
class Checked:
    """The checked tables in `folder`. `index` is what `store` gave when it wrote them."""

    folder: Path
    index: Mapping[str, Any]

    @property
    def tables(self) -> Mapping[str, Any]:
        """For each table: its `files`, the `columns` given, and the `input` copy and `sheet`."""
        return dict(self.index["tables"])

    def listings(self) -> list[Listing]:
        """The copies that the tables were read from: a list for each of the case's paths."""
        places: dict[tuple[int, str], dict[str, Entry]] = defaultdict(dict)
        for name, entry in self.tables.items():
            under, place, *_ = entry["input"].split("/")
            file = self.folder / entry["input"]
            places[int(place), under][name] = Entry(file, entry.get("sheet", ""))
        return [
            Listing(self.folder / under / str(place), entries)
            for (place, under), entries in sorted(places.items())
        ]

    @property
    def files(self) -> list[str]:
        return [name for entry in self.tables.values() for name in entry["files"]]

    @property
    def notices(self) -> list[Notice]:
        """The notices that the readers gave when the tables were first read."""
        return [
            Notice(each["code"], each["subject"], Text(each["message"], each["message_es"]))
            for each in self.index["notices"]
        ]

    def frames(self, name: str) -> Iterator[pl.DataFrame]:
        """A table in pieces, just as it was stored."""
        return self._pieces(name, lambda rows: rows)

    def read(self, schema: TableSchema) -> Iterator[Table]:
        """A table in pieces. A column that the schema has gained since counts as not given."""
        entry = self.tables[schema.name]
        given = frozenset(entry["columns"]).intersection(schema.columns)
        source = str(self.folder / entry["input"])
        for frame in self._pieces(schema.name, lambda rows: _completed(rows, schema)):
            yield Table(schema, frame, source, given)

    def some(
        self, schema: TableSchema, where: pl.Expr | bool, columns: Sequence[str]
    ) -> Iterator[pl.DataFrame]:
        """Some rows and columns of a table, in pieces. The rest is not even decoded."""
        return self._pieces(
            schema.name, lambda rows: _completed(rows, schema).filter(where).select(columns)
        )

    def _pieces(
        self, name: str, query: Callable[[pl.LazyFrame], pl.LazyFrame]
    ) -> Iterator[pl.DataFrame]:
        for file in (self.folder / each for each in self.tables[name]["files"]):
            try:
                # Read as bytes: Windows cannot delete a file that is still mapped into memory.
                yield query(pl.scan_parquet(file.read_bytes())).collect()
            except (OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException):
                message = tr("is missing, or is not as merrules wrote it. Restore it.")
                raise InputError(Fault(message, str(file))) from None


def _completed(rows: pl.LazyFrame, schema: TableSchema) -> pl.LazyFrame:
    """With the schema's columns in its order. One that is unchanged can still be filtered early."""
    stored = rows.collect_schema()
    changed = (
        (pl.col(name) if name in stored else pl.lit(column.default))
        .cast(DTYPES[column.type])
        .alias(name)
        for name, column in schema.columns.items()
        if stored.get(name) != DTYPES[column.type]
    )
    return rows.with_columns(changed).select(*schema.columns, ROW)


def store(
    folder: Path, parts: Iterable[Case], inputs: Mapping[str, Entry], notices: Sequence[Notice]
) -> dict[str, Any]:
    """Write the tables that `inputs` names, with each one's copy, and give their index."""
    writers = {name: _Writer(folder, name) for name in inputs}
    columns: dict[str, list[str]] = {}
    for count, part in enumerate(parts):
        for name, writer in writers.items():
            table = part[name]
            if count == 0 or table.schema.hourly:
                columns[name] = [column for column in table.schema.columns if table.has(column)]
                writer.add(table.frame)
    return {
        "tables": {
            name: {
                "input": inputs[name].file.as_posix(),
                **({"sheet": inputs[name].sheet} if inputs[name].sheet else {}),
                "columns": columns[name],
                "files": writer.close(),
            }
            for name, writer in writers.items()
        },
        "notices": [
            {
                "code": n.code,
                "subject": n.subject,
                "message": n.message.en,
                "message_es": n.message.es,
            }
            for n in notices
        ],
    }


@define
class _Writer:
    folder: Path
    table: str
    _held: list[pl.DataFrame] = Factory(list)
    _files: list[str] = Factory(list)

    def add(self, frame: pl.DataFrame) -> None:
        self._held.append(frame)
        while sum(map(len, self._held)) > ROWS_IN_A_FILE:
            self._write()

    def close(self) -> list[str]:
        self._write()
        return self._files

    def _write(self) -> None:
        rows = pl.concat(self._held)
        self._held = [rows.slice(ROWS_IN_A_FILE)]
        self._files.append(f"{FOLDER}/{self.table}-{len(self._files) + 1}.parquet")
        (self.folder / FOLDER).mkdir(parents=True, exist_ok=True)
        with (self.folder / self._files[-1]).open("wb") as file:
            rows.head(ROWS_IN_A_FILE).rechunk().write_parquet(file, statistics=False)
