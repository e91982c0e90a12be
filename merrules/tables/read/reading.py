"""Reads and checks a whole case, and hands it out a day or a month at a time."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path

import polars as pl
from attrs import Factory, define, evolve

from merrules.kernel.errors import Fault, InputError, refuse
from merrules.kernel.text import Notice
from merrules.tables.read.checks import reference_faults, row_faults, similar_ids, stray_marks
from merrules.tables.read.convert import CellsError, convert, days_of
from merrules.tables.read.plausible import implausible
from merrules.tables.read.sources import Source
from merrules.tables.schema import TableSchema
from merrules.tables.table import ROW, Case, Table

ROWS_IN_MEMORY = 150_000
_TRUNCATIONS = {"day": "1d", "month": "1mo"}


@define
class Reading:
    """A checked case, in parts of one `span`: a day, a month, or the whole case.

    The hourly rows of a long case wait in `scratch`, so memory does not grow with its length.
    `counts` has the number of rows of each table that could be read.
    With `only`, the hourly rows of other days are not read. Those days are `passed_over`.
    """

    span: str
    dated_by: Sequence[str]
    scratch: Path
    notices: list[Notice] = Factory(list)
    counts: dict[str, int] = Factory(dict)
    only: frozenset[date] | None = None
    passed_over: frozenset[date] = frozenset()
    _tables: dict[str, Table] = Factory(dict)
    _pieces: dict[date, dict[str, list[pl.DataFrame | Path]]] = Factory(dict)
    _days: dict[date, set[date]] = Factory(dict)
    _ids: dict[str, set[str]] = Factory(dict)
    _areas: dict[str, Fault] = Factory(dict)
    _rows: int = 0
    _files: int = 0

    @property
    def days(self) -> list[date]:
        """All the case's days, whether or not they were read."""
        return sorted({*self.days_read, *self.passed_over})

    @property
    def days_read(self) -> list[date]:
        return sorted(set().union(*self._days.values()))

    @property
    def first_days(self) -> list[date]:
        """The first day of each part."""
        return sorted(map(min, self._days.values()))

    def __len__(self) -> int:
        return len(self._days)

    def __iter__(self) -> Iterator[Case]:
        for part in sorted(self._days):
            yield Case(self._tables | self._hourly(part), tuple(sorted(self._days[part])))

    def find_days(
        self, sources: Mapping[str, Source], schemas: Mapping[str, TableSchema]
    ) -> list[date]:
        """The days that `load` would find, without converting any other column."""
        found: set[date] = set()
        for name in (name for name in self.dated_by if name in sources):
            source, schema = sources[name], schemas[name]
            if source.checked:
                found.update(*(frame["date"].unique() for frame in source.checked.frames(name)))
            else:
                found |= days_of(source.read, schema, source.label)
        return sorted(found)

    def load(self, sources: Mapping[str, Source], schemas: Mapping[str, TableSchema]) -> None:
        faults: list[Fault] = []
        partly_read: list[Table] = []
        for name, schema in schemas.items():
            self._tables[name] = Table.absent(schema)
            if name in sources:
                try:
                    self._load(sources[name], schema)
                except InputError as error:
                    faults += error.faults
                    partly_read += [error.table] if isinstance(error, CellsError) else []
        faults += [f for table in partly_read for f in reference_faults(table, self._tables)]
        doubts: dict[str, Notice] = {}
        for table in self._checkable({name for name in sources if not sources[name].checked}):
            faults += [*row_faults(table), *reference_faults(table, self._tables)]
            for notice in implausible(table) if not faults else ():
                doubts.setdefault(notice.subject, notice)
        refuse([*faults, *stray_marks(self._areas)])
        self.notices += doubts.values()
        self.notices += [notice for ids in self._ids.values() for notice in similar_ids(ids)]

    def _load(self, source: Source, schema: TableSchema) -> None:
        whole, count = [], 0
        for table in tables_of(source, schema, self.notices, self.only if schema.hourly else None):
            count += len(table.frame)
            for name, column in schema.columns.items():
                if column.identifies and table.has(name) and not source.checked:
                    found = table.frame[name].unique().drop_nulls()
                    self._ids.setdefault(column.identifies, set()).update(found)
                    if column.identifies == "area":
                        self._place_areas(table, name, found)
            if schema.name in self.dated_by:
                for day in table.frame["date"].unique().drop_nulls():
                    self._days.setdefault(self._part_of(day), set()).add(day)
            if schema.hourly and self.span in _TRUNCATIONS:
                self._set_aside(table)
                whole.append(Table.absent(schema).frame)
            else:
                whole.append(table.frame)
        self._tables[schema.name] = evolve(table, frame=pl.concat(whole))
        self.counts[schema.name] = count

    def _place_areas(self, table: Table, name: str, found: pl.Series) -> None:
        if not set(found) <= self._areas.keys():
            for area, row in table.frame.drop_nulls(name).group_by(name).agg(pl.min(ROW)).rows():
                self._areas.setdefault(area, table.fault(row, name, ""))

    def _part_of(self, day: date) -> date:
        return {"day": day, "month": day.replace(day=1)}.get(self.span, date.min)

    def _set_aside(self, table: Table) -> None:
        parts = table.frame.with_columns(_part=pl.col("date").dt.truncate(_TRUNCATIONS[self.span]))
        for (part,), frame in parts.partition_by("_part", as_dict=True, include_key=False).items():
            assert isinstance(part, date)
            pieces = self._pieces.setdefault(part, {}).setdefault(table.schema.name, [])
            self._rows += len(frame)
            pieces.append(frame if self._rows <= ROWS_IN_MEMORY else self._on_disk(frame))

    def keep_only(self, names: Collection[str]) -> None:
        """Drop the rows of all other tables, and move the hourly rows of these to disk."""
        self._tables = {name: table for name, table in self._tables.items() if name in names}
        for part, tables in self._pieces.items():
            self._pieces[part] = {
                n: list(map(self._on_disk, tables[n])) for n in tables if n in names
            }

    def _on_disk(self, piece: pl.DataFrame | Path) -> Path:
        if isinstance(piece, Path):
            return piece
        self._files += 1
        piece.write_ipc(file := self.scratch / f"{self._files}.arrow")
        return file

    def _hourly(self, part: date) -> dict[str, Table]:
        return {
            name: evolve(self._tables[name], frame=pl.concat(map(taken_back, pieces), rechunk=True))
            for name, pieces in self._pieces.get(part, {}).items()
        }

    def _checkable(self, names: Collection[str]) -> Iterator[Table]:
        yield from (table for name, table in self._tables.items() if name in names)
        for part in sorted(self._pieces) if names else ():
            yield from (table for name, table in self._hourly(part).items() if name in names)


def tables_of(
    source: Source, schema: TableSchema, notices: list[Notice], only: Collection[date] | None = None
) -> Iterable[Table]:
    """A table in pieces, with the rows of all its days or `only` some."""
    if not source.checked:
        return convert(source.read, schema, source.label, notices, only=only)
    tables = source.checked.read(schema)
    return tables if only is None else (t.filter(pl.col("date").is_in(list(only))) for t in tables)


def taken_back(piece: pl.DataFrame | Path) -> pl.DataFrame:
    """A frame that may be on disk. It is read as bytes: Windows cannot delete a mapped file."""
    return pl.read_ipc(piece.read_bytes()) if isinstance(piece, Path) else piece
