"""What a case holds, what it lacks and what is wrong with it."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from functools import lru_cache
from pathlib import Path

from attrs import Factory, evolve, frozen

from merrules.bundles import registry
from merrules.bundles.procedure import Procedure, schemas_of
from merrules.grid.files.readers import READERS
from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import OR, Notice, joined, tr
from merrules.report.wording.words import Say
from merrules.studies.case.cases import open_case
from merrules.tables.read.reading import Reading
from merrules.tables.read.sources import Source, find_tables
from merrules.tables.schema import TableSchema, table_names, table_schema
from merrules.tables.write.folder import scratch_folder
from merrules.tables.write.translate import name_in

_CELL = re.compile(r"(?:row|fila) (\d+), (?:column|columna) (.+?): (.*)", re.DOTALL)
_AS_WRITTEN = re.compile(r"\w+ \('(.*)'\)", re.DOTALL)
_TABLE_IN_SPANISH = re.compile(r"(no está en |ninguna fila de )(\w+)(?=\.)")
_FOLDER = r"(?:cases|orders)[/\\]\d+[/\\](?:files[/\\](?:\d+[/\\])?|imported[/\\]\w+[/\\])?"


@frozen
class Survey:
    """What a case holds and lacks. `found` says where each table is.

    `rows` counts those of each table that could be read.
    """

    found: Mapping[TableSchema, str]
    missing: tuple[TableSchema, ...]
    unused: tuple[TableSchema, ...]
    faults: tuple[Fault, ...]
    notices: tuple[Notice, ...]
    days: tuple[date, ...]
    rows: Mapping[str, int] = Factory(dict)

    @property
    def is_ready(self) -> bool:
        return not (self.missing or self.faults)


@lru_cache(maxsize=32)
def survey(name: str, paths: tuple[Path, ...], stamps: object) -> Survey:
    """Read and check a case. The answer is cached until `stamps` show that its files changed."""
    procedure, notices = registry.built_in(name), list[Notice]()
    schemas = {schema.name: schema for schema in (*procedure.inputs, *procedure.optional)}
    try:
        required = [schema.name for schema in procedure.inputs]
        sources = find_tables(paths, schemas, READERS, notices, required)
    except InputError as error:
        return Survey({}, (), (), error.faults, (), ())
    found = {schemas[table]: source.label for table, source in sources.items()}
    missing = tuple(schema for schema in procedure.inputs if schema not in found)
    unused = tuple(s for s in procedure.optional if s not in found and s not in procedure.results)
    seen = Survey(found, missing, unused, (), tuple(notices), ())
    # A missing table must not hide the faults of the others.
    given = [schema for schema in procedure.inputs if schema in found]
    lenient = evolve(procedure, inputs=given, optional=(*missing, *procedure.optional))
    try:
        with open_case(lenient, paths) as opened:
            read = opened.parts
            for part in () if missing else read:
                procedure.check(part)
            seen = evolve(
                seen, notices=tuple(read.notices), days=tuple(read.days), rows=read.counts
            )
    except InputError as error:
        return evolve(seen, faults=error.faults, rows=_sound_rows(procedure, sources))
    if not (missing or seen.days):
        tables = joined((schemas_of(procedure)[name].called for name in procedure.dated_by), OR)
        fault = Fault(
            tr("There is nothing to run: no row in {tables} gives a date. Add one.", tables=tables)
        )
        return evolve(seen, faults=(fault,))
    return seen


def _sound_rows(procedure: Procedure, sources: Mapping[str, Source]) -> dict[str, int]:
    """The rows of those tables of a faulty case whose own cells can be read."""
    with scratch_folder() as scratch, suppress(InputError):
        reading = Reading(procedure.span, procedure.dated_by, scratch)
        reading.load(sources, schemas_of(procedure))
    return reading.counts


@frozen
class Placed:
    """A fault, as a row of a table."""

    file: str
    sheet: str
    row: str
    column: str
    message: str


def shortened(text: str, root: Path) -> str:
    """Name files and tables as the page does, and drop the advice to use `--on`."""
    text = re.sub(r" (?:with|con) --on(?=[.,])", "", text)
    text = _TABLE_IN_SPANISH.sub(lambda found: found[1] + _spanish_table(found[2]), text)
    return re.sub(rf"(?:{re.escape(str(root))}[/\\])?{_FOLDER}", "", text)


def _spanish_table(name: str) -> str:
    return name_in(table_schema(name), "es") if name in table_names() else name


def place_of(label: str, root: Path) -> tuple[str, str]:
    file, _, sheet = shortened(label, root).partition(", sheet ")
    return file, sheet


def placed(faults: Iterable[Fault], root: Path, say: Say) -> list[Placed]:
    rows = []
    for fault in faults:
        message = shortened(say(fault.text), root)
        cell = _CELL.fullmatch(message)
        row, column, message = cell.groups() if cell else (str(fault.line or ""), "", message)
        if heading := _AS_WRITTEN.fullmatch(column):
            column = heading[1]
        rows.append(Placed(*place_of(fault.file, root), row, column, message))
    return rows
