"""Writes a procedure's built-in example, for a user to edit."""

from importlib import import_module
from pathlib import Path

import polars as pl

from merrules import procedures
from merrules.kernel.errors import InputError, suggest
from merrules.procedures.region import INVENTED
from merrules.tables.folder import replacing
from merrules.tables.schema import table_schema
from merrules.tables.write import Writer, tidy


def example_tables(procedure: str) -> dict[str, pl.DataFrame]:
    if procedure not in procedures.NAMES:
        hint = suggest(procedure, procedures.NAMES)
        raise InputError(f"There is no example for '{procedure}'. {hint}")
    tables = import_module(f"{procedures.__name__}.{procedure}.example").tables()
    return {name: tidy(frame, table_schema(name)) for name, frame in tables.items()}


def write_example(procedure: str, path: Path) -> Path:
    tables = example_tables(procedure)
    with replacing(path, lambda _: "is not empty.") as draft:
        writer = Writer(draft)
        for name, frame in tables.items():
            writer.append(frame, table_schema(name))
        (draft / "README.txt").write_text(f"{INVENTED.en}\n\n{INVENTED.es}\n", "utf-8")
    return path
