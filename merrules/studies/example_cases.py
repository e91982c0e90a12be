"""Writes a procedure's built-in example, for a user to edit."""

from importlib import import_module
from pathlib import Path

import polars as pl

from merrules import procedures
from merrules.kernel.errors import InputError, suggest
from merrules.kernel.text import LANGUAGES
from merrules.procedures.example_network import INVENTED
from merrules.tables.folder import creating, replacing
from merrules.tables.schema import table_schema
from merrules.tables.translate import name_in, translated
from merrules.tables.write import append_csv, tidy


def example_tables(procedure: str) -> dict[str, pl.DataFrame]:
    if procedure not in procedures.NAMES:
        hint = suggest(procedure, procedures.NAMES)
        raise InputError(f"There is no example for '{procedure}'. {hint}")
    tables = import_module(f"{procedures.__name__}.{procedure}.example").tables()
    return {name: tidy(frame, table_schema(name)) for name, frame in tables.items()}


def write_example(procedure: str, path: Path, lang: str = "en") -> Path:
    """A workbook if `path` ends in .xlsx, or else a folder of CSV files, named in `lang`."""
    if lang not in LANGUAGES:
        raise InputError(f"There is no language '{lang}'. {suggest(lang, LANGUAGES)}")
    tables = example_tables(procedure)
    if path.suffix.lower() == ".xlsx":
        _write_workbook(procedure, tables, path, lang)
    elif path.suffix.lower() in (".xls", ".xlsm", ".ods", ".csv"):
        raise InputError(f"{path}: an example is a folder or an .xlsx. Name one of those.")
    else:
        _write_folder(tables, path, lang)
    return path


def _write_folder(tables: dict[str, pl.DataFrame], path: Path, lang: str) -> None:
    with replacing(path) as draft:
        for name, frame in tables.items():
            schema = table_schema(name)
            headings = {column: name_in(schema.columns[column], lang) for column in frame.columns}
            file = draft / f"{name_in(schema, lang)}.csv"
            append_csv(translated(frame, schema, lang).rename(headings), file)
        (draft / "README.txt").write_text(f"{INVENTED.en}\n\n{INVENTED.es}\n", "utf-8")


def _write_workbook(name: str, tables: dict[str, pl.DataFrame], path: Path, lang: str) -> None:
    from merrules.tables.template import write_template  # A folder needs no Excel library.

    procedure = procedures.built_in(name)
    # Results that a procedure can take back, as a redispatch does, are not for filling in.
    stored = [s for s in procedure.results if s.hourly and s.name not in tables]
    optional = [schema for schema in procedure.optional if schema not in stored]
    with creating(path) as draft:
        write_template(draft, tables, procedure.inputs, optional, [procedure.title, INVENTED], lang)
