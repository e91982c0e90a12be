"""Result tables as files. A table can be written a part at a time."""

from pathlib import Path

import polars as pl

from merrules.tables.cells import read_csv
from merrules.tables.convert import convert
from merrules.tables.schema import TableSchema
from merrules.tables.table import dtypes

FORMATS = ("csv", "json")
DECIMALS = 6


def tidy(frame: pl.DataFrame, schema: TableSchema) -> pl.DataFrame:
    """The schema's columns in its order and types, then any others; dollars to the cent."""
    types = {name: dtype for name, dtype in dtypes(schema).items() if name in frame.columns}
    frame = frame.select(*(pl.col(n).cast(t) for n, t in types.items()), pl.exclude(*types))
    return frame.with_columns(
        _rounded(name, 2 if _is_money(name, schema) else DECIMALS)
        for name, dtype in frame.schema.items()
        if dtype.is_float()
    )


def _is_money(name: str, schema: TableSchema) -> bool:
    return name in schema.columns and schema.columns[name].unit == "USD"


def _rounded(name: str, decimals: int) -> pl.Expr:
    value = pl.col(name).fill_nan(None).round(decimals)
    return pl.when(value == 0).then(0.0).otherwise(value).alias(name)  # No -0.0.


def append_csv(frame: pl.DataFrame, path: Path) -> None:
    spelled = frame.with_columns(
        # An apostrophe keeps a spreadsheet from taking text for a formula.
        pl.col(pl.String).str.replace(r"^(['=+@-])", "'$1"),
    ).with_columns(pl.col(pl.Boolean).replace_strict({True: "yes", False: "no"}, default=None))
    with path.open("ab") as file:
        spelled.write_csv(file, include_header=not file.tell(), float_scientific=False)


def append_json(frame: pl.DataFrame, path: Path) -> None:
    """The file is a list of rows, and valid JSON after every part."""
    rows = frame.write_json().encode()[1:-1]
    if not path.exists():
        path.write_bytes(b"[]\n")
    if rows:
        with path.open("r+b") as file:
            started = file.seek(-2, 2) > 1
            file.write(b"," * started + rows + b"]\n")


class Writer:
    """Writes tables into a folder, in one of `FORMATS`. Call `close` after the last part."""

    def __init__(self, folder: Path, format: str = "csv") -> None:
        self.folder, self.format = folder, format

    def append(self, frame: pl.DataFrame, schema: TableSchema) -> None:
        append = append_json if self.format == "json" else append_csv
        append(frame, self.folder / f"{schema.name}.{self.format}")

    def close(self) -> None:
        """CSV and JSON files are whole after every part."""


def read_back(folder: Path, schema: TableSchema) -> pl.DataFrame:
    """A table as `Writer` left it."""
    if (file := folder / f"{schema.name}.json").exists():
        frame = pl.read_json(file, infer_schema_length=None)
        return tidy(frame, schema) if len(frame) else pl.DataFrame(schema=dtypes(schema))
    file = folder / f"{schema.name}.csv"
    tables = [convert(cells, schema, str(file), []) for cells in read_csv(file)]
    return pl.concat(t.frame.select(name for name in schema.columns if t.has(name)) for t in tables)
