"""What a case's tables hold, for the lists that the form offers. Each is read only when asked."""

from collections.abc import Iterable, Mapping
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Any

from attrs import field, frozen

from merrules.bundles.procedure import Procedure
from merrules.grid.files.readers import READERS
from merrules.kernel.errors import InputError
from merrules.tables.read.convert import convert
from merrules.tables.read.sources import find_tables
from merrules.tables.schema import TableSchema
from merrules.tables.write.translate import choices, name_in

_MOST_CHOICES = 3000


@frozen
class Contents:
    """A case's tables. What is read of them is cached until `stamps` show that a file changed."""

    procedure: Procedure
    paths: tuple[Path, ...]
    stamps: object
    found: tuple[TableSchema, ...]

    def values(self, schema: TableSchema) -> Mapping[str, list[Any]]:
        """The different values in each column that the case gives. Amounts are not listed."""
        return _values(self, _Table(schema.name, tuple(schema.columns), schema))

    def earlier_days(self) -> dict[Procedure, list[date]]:
        """The days of each earlier step that the case holds, such as the market's auctions."""
        days = {
            step: [day for s in self.found if s.name in step.dated_by for day in self._dates(s)]
            for step in self.procedure.earlier_steps
        }
        return {step: sorted(own) for step, own in days.items() if own}

    def keys(self, column: str) -> list[str]:
        """The values of a column of this name, such as `area`, in whichever tables have it."""
        holders = [schema for schema in self.found if column in schema.columns]
        holders = [schema for schema in holders if not schema.hourly] or holders[:1]
        return sorted({str(key) for s in holders for key in self.values(s).get(column, ())})

    def conditions(self, schema: TableSchema, lang: str) -> list[str]:
        """Each `COLUMN=VALUE` that picks some rows of a table, as a reader of `lang` spells it."""
        found: list[str] = []
        for name, values in self.values(schema).items():
            column = schema.columns[name]
            spelled = choices(column, lang)
            found += [f"{name_in(column, lang)}={spelled.get(each, each)}" for each in values]
        return found

    def _dates(self, schema: TableSchema) -> Iterable[date]:
        return self.values(schema).get("date", ())


@frozen
class _Table:
    """A schema as a key of the cache. One that a bundle widens is made anew for each request."""

    name: str
    columns: tuple[str, ...]
    schema: TableSchema = field(eq=False)


@lru_cache(maxsize=128)
def _values(contents: Contents, table: _Table) -> dict[str, list[Any]]:
    schemas = {table.name: table.schema}
    found: dict[str, set[Any]] = {}
    try:
        source = find_tables(contents.paths, schemas, READERS, []).get(table.name)
        for block in convert(source.read, table.schema, source.label, []) if source else ():
            for name in filter(block.has, table.schema.columns):
                cells = block.frame[name].drop_nulls()
                if len(cells):
                    is_amount = table.schema.columns[name].type == "number"
                    found.setdefault(name, set()).update(() if is_amount else cells.unique())
    except InputError:  # The verb's own check tells of the cell, so every column counts as given.
        return {name: [] for name in table.columns}
    return {name: sorted(values)[:_MOST_CHOICES] for name, values in found.items()}
