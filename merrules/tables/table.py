"""A checked table, and a case made of them."""

import hashlib
from collections.abc import Mapping
from datetime import date
from functools import lru_cache
from typing import Any

import polars as pl
from attrs import Factory, evolve, frozen

from merrules.kernel.errors import Fault, refuse
from merrules.kernel.text import Text, text_of, tr
from merrules.tables.schema import TableSchema

ROW = "_row"
FAULTS_OF_A_KIND = 10
_LONGEST_QUOTE = 80
DTYPES: dict[str, pl.DataType] = {
    "text": pl.String(),
    "month": pl.String(),
    "number": pl.Float64(),
    "integer": pl.Int64(),
    "boolean": pl.Boolean(),
    "date": pl.Date(),
}


def dtypes(schema: TableSchema) -> dict[str, pl.DataType]:
    return {name: DTYPES[column.type] for name, column in schema.columns.items()}


@lru_cache(256)
def _no_rows(schema: TableSchema) -> pl.DataFrame:
    return pl.DataFrame(schema={**dtypes(schema), ROW: pl.Int64()})


def brief(cell: Any) -> Any:
    """A cell, cut short if it is too long to quote in a message."""
    is_long = isinstance(cell, str) and len(cell) > _LONGEST_QUOTE
    return f"{cell[:_LONGEST_QUOTE]}..." if is_long else cell


@frozen(eq=False)
class Table:
    """A checked table. `frame` has every column of the schema, defaults filled in, and `_row`.

    `_row` is the row's number in `source`. `present` holds the columns that the user gave,
    and `headings` what the file calls them.
    """

    schema: TableSchema
    frame: pl.DataFrame
    source: str = ""
    present: frozenset[str] = frozenset()
    headings: Mapping[str, str] = Factory(dict)

    @classmethod
    def absent(cls, schema: TableSchema) -> "Table":
        return cls(schema, _no_rows(schema).clone())

    @property
    def given(self) -> bool:
        return bool(self.source)

    def has(self, column: str) -> bool:
        return column in self.present

    def rows(self) -> list[dict[str, Any]]:
        return self.frame.to_dicts()

    def heading(self, column: str) -> Text:
        """A column's name for a message. In Spanish it is the heading that the user typed."""
        if typed := brief(self.headings.get(column)):
            return Text(column, f"'{typed}'" if " " in typed else typed)
        known = self.schema.columns.get(column)
        return known.called if known else Text(column)

    def fault(self, row: int, column: str, message: Text | str) -> Fault:
        typed = self.headings.get(column, column)
        both = column if typed == column else f"{column} ('{typed}')"
        named = Text(both, self.heading(column).say("es"))
        return Fault(
            tr("row {row}, column {named}: {message}", row=row, named=named, message=message),
            self.source,
        )

    def faults(self, where: pl.Expr | pl.Series, column: str, message: Text | str) -> list[Fault]:
        """A fault for each of the first rows `where` holds. `{name}` in `message` is a cell."""
        rows = self.frame.filter(where)
        faults = [
            self.fault(row[ROW], column, text_of(message).filled(**{n: brief(row[n]) for n in row}))
            for row in rows.head(FAULTS_OF_A_KIND).to_dicts()
        ]
        if len(rows) > FAULTS_OF_A_KIND:
            more = tr("column {column}: {count} more rows have that fault.").filled(
                column=self.heading(column), count=len(rows) - FAULTS_OF_A_KIND
            )
            faults.append(Fault(more, self.source))
        return faults

    def refuse(self, where: pl.Expr | pl.Series, column: str, message: Text | str) -> None:
        refuse(self.faults(where, column, message))

    def filter(self, where: pl.Expr | pl.Series) -> "Table":
        return evolve(self, frame=self.frame.filter(where))


@frozen(eq=False)
class Case:
    """The tables of one run, or of some of its days. An optional table not given is empty."""

    tables: Mapping[str, Table]
    days: tuple[date, ...]

    def __getitem__(self, name: str) -> Table:
        return self.tables[name]


def fingerprint(tables: Mapping[str, Table]) -> str:
    """A hash of what the tables hold, which ignores the files that they came from."""
    digest = hashlib.sha256()
    for name, table in sorted(tables.items()):
        facts = name, table.given, sorted(table.present), table.frame.columns, len(table.frame)
        digest.update(repr(facts).encode())
        if len(table.frame):
            digest.update(table.frame.hash_rows().to_numpy().tobytes())
    return digest.hexdigest()
