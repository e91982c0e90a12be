"""Writes a procedure's built-in example, for a user to edit."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl

from merrules.bundles import registry
from merrules.bundles.amended import find_procedure
from merrules.bundles.choose import choose
from merrules.bundles.procedure import Procedure, schemas_of
from merrules.kernel.errors import InputError, suggest
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import LANGUAGES, Text, tr
from merrules.tables.schema import TableSchema, table_schema
from merrules.tables.table import dtypes
from merrules.tables.write.folder import creating, replacing
from merrules.tables.write.translate import name_in, translated
from merrules.tables.write.writer import append_csv, tidy

Tables = Mapping[str, pl.DataFrame]

_BLANK_WORKBOOK = tr("An empty template. Fill in the tables that you need.")
_BLANK_FOLDER = tr(
    "An empty template. Fill in the tables that you need, and delete the optional tables and "
    "columns that you do not: an empty one says that there is none, and may fail a check."
)


def example_tables(
    name: str, selection: Selection | None = None, year: bool = False
) -> dict[str, pl.DataFrame]:
    """The example's tables, with blank columns and tables for those that the bundles add."""
    selection = selection or choose()
    procedure = find_procedure(name, selection)
    example = procedure.example_year if year else procedure.example
    if example is None and year:
        message = tr(
            "There is no example year for '{name}'. Leave out --year, or ask for the year of: "
            "{names}."
        ).filled(name=name, names=", ".join(each.name for each in with_years()))
        raise InputError(message)
    if example is None:
        raise InputError(
            tr("There is no example for '{name}'. Give its Procedure an `example`.", name=name)
        )
    schemas, tables = _schemas(procedure), dict(example())
    for bundle in selection.asked:
        for table in sorted(bundle.tables.keys() & schemas.keys()):
            blank = pl.DataFrame(schema=dtypes(schemas[table]))
            if table in tables:
                added = [each for each in blank.columns if each in bundle.tables[table]["columns"]]
                tables[table] = pl.concat([tables[table], blank.select(added)], how="diagonal")
            elif schemas[table].added_by:
                tables[table] = blank
    return {
        table: tidy(frame, schemas.get(table) or table_schema(table))
        for table, frame in tables.items()
    }


def with_years() -> list[Procedure]:
    """The built-in procedures that have an example year."""
    return [each for each in map(registry.built_in, registry.NAMES) if each.example_year]


def blank_tables(name: str, selection: Selection) -> dict[str, pl.DataFrame]:
    """The example's tables with no rows. With no example, the tables that are required."""
    procedure = find_procedure(name, selection)
    if procedure.example is None:
        return {schema.name: pl.DataFrame(schema=dtypes(schema)) for schema in procedure.inputs}
    return {table: frame.clear() for table, frame in example_tables(name, selection).items()}


def write_example(
    name: str,
    path: Path,
    selection: Selection,
    lang: str = "en",
    blank: bool = False,
    year: bool = False,
) -> Text:
    """A workbook if `path` ends in .xlsx, or else a folder of CSV files. Gives its remark."""
    if lang not in LANGUAGES:
        raise InputError(
            tr("There is no language '{lang}'. {hint}", lang=lang, hint=suggest(lang, LANGUAGES))
        )
    if blank and year:
        raise InputError(
            tr("A blank template has no year in it. Give --blank or --year, not both.")
        )
    procedure = find_procedure(name, selection)
    if blank:
        tables = blank_tables(name, selection)
        remark = _BLANK_WORKBOOK if path.suffix.lower() == ".xlsx" else _BLANK_FOLDER
    else:
        tables = example_tables(name, selection, year)
        remark = procedure.year_remark if year else procedure.remark
    if path.suffix.lower() == ".xlsx":
        _write_workbook(procedure, tables, remark, path, lang)
    elif path.suffix.lower() in (".xls", ".xlsm", ".ods", ".csv"):
        raise InputError(
            tr("{path}: an example is a folder or an .xlsx. Name one of those.", path=path)
        )
    else:
        _write_folder(procedure, tables, remark, path, lang)
    return remark


def _schemas(procedure: Procedure) -> dict[str, TableSchema]:
    return {schema.name: schema for schema in procedure.results} | schemas_of(procedure)


def _write_folder(
    procedure: Procedure, tables: Tables, remark: Text, path: Path, lang: str
) -> None:
    with replacing(path) as draft:
        for name, frame in tables.items():
            schema = _schemas(procedure).get(name) or table_schema(name)
            headings = {column: name_in(schema.columns[column], lang) for column in frame.columns}
            file = draft / f"{name_in(schema, lang)}.csv"
            append_csv(translated(frame, schema, lang).rename(headings), file)
        (draft / "README.txt").write_text(f"{remark.en}\n\n{remark.es}\n", "utf-8")


def _write_workbook(
    procedure: Procedure, tables: Tables, remark: Text, path: Path, lang: str
) -> None:
    from merrules.tables.write.template import write_template  # A folder needs no Excel library.

    # Results that a procedure can take back, as a redispatch does, are not for filling in.
    stored = [s.name for s in procedure.results if s.hourly and s.name not in tables]
    optional = [schema for schema in procedure.optional if schema.name not in stored]
    with creating(path) as draft:
        write_template(draft, tables, procedure.inputs, optional, [procedure.title, remark], lang)
