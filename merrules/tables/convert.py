"""From sheets of text to typed tables."""

import polars as pl

from merrules.kernel.errors import Fault, nearest, refuse
from merrules.kernel.text import Notice, Text
from merrules.tables.cells import Cells
from merrules.tables.schema import Column, TableSchema
from merrules.tables.table import DTYPES, ROW, Table

NEARLY = 0.8
LARGEST = 1e12
_BOOLEANS = {"yes": True, "true": True, "si": True, "sí": True, "1": True} | dict.fromkeys(
    ("no", "false", "ne", "0"), False
)
_REMEDIES = {
    "number": "is not a number. Write it as 1250.5.",
    "integer": "is not a whole number.",
    "boolean": "is neither yes nor no.",
    "date": "is not a date. Write it as 2025-04-15.",
    "month": "is not a month. Write it as 2025-04.",
}


def convert(cells: Cells, schema: TableSchema, source: str, notices: list[Notice]) -> Table:
    positions = _match_headings(cells.headings, schema, source, notices)
    text = cells.frame.select(
        *(pl.nth(at).str.strip_chars().replace("", None).alias(n) for n, at in positions.items()),
        ROW,
    ).filter(pl.any_horizontal(pl.col(positions).is_not_null()))
    typed = text.select(*(_parse(schema.columns[name]) for name in positions), ROW)
    written = Table(schema, text, source)
    refuse(
        fault for name in positions for fault in _faults(written, typed[name], schema.columns[name])
    )
    frame = typed.select(*(_filled(c, n in positions) for n, c in schema.columns.items()), ROW)
    return Table(schema, frame, source, frozenset(positions))


def _match_headings(
    headings: tuple[str, ...], schema: TableSchema, source: str, notices: list[Notice]
) -> dict[str, int]:
    positions: dict[str, int] = {}
    faults = []
    for at, heading in enumerate(headings):
        if heading in positions:
            faults.append(f"the column '{heading}' is given twice. Keep one.")
        elif heading in schema.columns:
            positions[heading] = at
        elif match := nearest(heading, set(schema.columns) - set(headings), NEARLY):
            faults.append(f"unknown column '{heading}'. Did you mean '{match}'?")
        elif heading:
            message = Text(
                f"The column '{heading}' of {schema.name} is unknown, and was not read.",
                f"La columna '{heading}' de {schema.name} es desconocida y no se leyó.",
            )
            notices.append(Notice("unknown_column", f"{schema.name}.{heading}", message))
    faults += [
        f"the column '{name}' is missing. Add it: {column.description.en}."
        for name, column in schema.columns.items()
        if column.required and name not in positions
    ]
    refuse(Fault(message, source) for message in faults)
    return positions


def _parse(column: Column) -> pl.Expr:
    """The cell's value, or null where it cannot be read."""
    cell = pl.col(column.name)
    if column.choices:
        spellings = {s.lower(): c for c, others in column.choices.items() for s in (c, *others)}
        return cell.str.to_lowercase().replace_strict(spellings, default=None)
    if column.type == "text":
        return cell.str.replace(r"^'(['=+@-])", "$1")
    if column.type == "boolean":
        return cell.str.to_lowercase().replace_strict(_BOOLEANS, default=None)
    if column.type == "date":
        return cell.str.to_date("%Y-%m-%d", strict=False)
    if column.type == "month":
        return cell.str.extract(r"^([12][0-9]{3}-(?:0[1-9]|1[0-2]))$")
    number = cell.cast(pl.Float64, strict=False)
    if column.type == "integer":
        return pl.when(number == number.round()).then(number.cast(pl.Int64, strict=False))
    return pl.when(number.abs() < LARGEST).then(number)


def _faults(written: Table, values: pl.Series, column: Column) -> list[Fault]:
    name, blank = column.name, written.frame[column.name].is_null()
    cell = f"'{{{name}}}'"
    tests = []
    if values.null_count():
        remedy = _REMEDIES.get(column.type) or f"is not one of {', '.join(column.choices)}."
        tests.append((values.is_null() & ~blank, f"{cell} {remedy}"))
        if not column.may_be_blank:
            tests.append((blank, f"is blank. Fill it in: {column.description.en}."))
    if column.minimum is not None:
        tests.append((values < column.minimum, f"{cell} must be at least {column.minimum}."))
    if column.maximum is not None:
        tests.append((values > column.maximum, f"{cell} must be at most {column.maximum}."))
    if column.above is not None:
        tests.append((values <= column.above, f"{cell} must be above {column.above}."))
    return [f for bad, message in tests if bad.any() for f in written.faults(bad, name, message)]


def _filled(column: Column, present: bool) -> pl.Expr:
    default = pl.lit(column.default, dtype=DTYPES[column.type])
    value = pl.col(column.name).cast(DTYPES[column.type]).fill_null(default)
    return (value if present else default).alias(column.name)
