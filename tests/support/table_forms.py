"""Saves tables as people do, with the csv module and openpyxl, not with merrules' writers."""

import codecs
import csv
import io
import tempfile
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import openpyxl
import polars as pl
from attrs import frozen

from merrules.grid.files.readers import READERS
from merrules.tables.read.reading import Reading
from merrules.tables.read.sources import find_tables
from merrules.tables.schema import table_schema
from merrules.tables.table import ROW

MONTHS = ("ene", "feb", "mar", "abr", "may", "jun", "jul", "ago", "sep", "oct", "nov", "dic")
ACCENTS = {"cion": "ción", "area": "área", "limite": "límite", "periodo": "período", "pais": "país"}


@frozen
class Form:
    file: str = "csv"  # Or xlsx for a workbook a table, or book for one with a sheet a table.
    encoding: str = "utf-8"
    separator: str = ","
    newline: str = "\n"
    quoted: bool = False
    padding: str = ""
    decimal: str = "."
    thousands: str = ""
    signs: bool = False
    titles: bool = False
    gaps: bool = False
    spanish: bool = False
    case: str = "lower"
    accents: bool = False
    dates: str = "iso"
    float_ids: bool = False


CHOICES = {
    "file": ["csv", "xlsx", "book"],
    "encoding": ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252"],
    "separator": [",", ";", "\t"],
    "newline": ["\n", "\r\n", "\r"],
    "quoted": [False, True],
    "padding": ["", " ", "\xa0"],
    "decimal": [".", ","],
    "thousands": ["", "mark", " ", "\xa0"],
    "signs": [False, True],
    "titles": [False, True],
    "gaps": [False, True],
    "spanish": [False, True],
    "case": ["lower", "upper", "title"],
    "accents": [False, True],
    "dates": ["iso", "slashes", "named", "midnight", "serial"],
    "float_ids": [False, True],
}
SPANISH_EXCEL = Form(
    encoding="cp1252", separator=";", newline="\r\n", decimal=",", thousands="mark", signs=True,
    titles=True, gaps=True, spanish=True, case="title", accents=True, dates="named",
)  # fmt: skip


def single_changes():
    """Each form that differs from the clean one in one way."""
    return [Form(**{name: value}) for name, values in CHOICES.items() for value in values[1:]]


def random_form(rng):
    return Form(**{name: rng.choice(values) for name, values in CHOICES.items()})


def save(tables, folder, form):
    folder.mkdir(parents=True, exist_ok=True)
    sheets = {}
    for name, frame in tables.items():
        schema = table_schema(name)
        sheets[_name(schema, form)] = _rows(frame, schema, form)
    if form.file == "book":
        write_book(folder / "caso.xlsx", sheets)
    for name, rows in sheets.items() if form.file != "book" else ():
        if form.file == "xlsx":
            write_book(folder / f"{name}.xlsx", {"Hoja1": rows, "Hoja2": []})
        else:
            _write_csv(folder / f"{name}.csv", rows, form)
    return folder


def write_book(target, sheets):
    """A cell that is a tuple is a value and its number format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for r, row in enumerate(rows, 1):
            for c, value in enumerate(row, 1):
                if isinstance(value, tuple):
                    sheet.cell(r, c, value[0]).number_format = value[1]
                elif value is not None:
                    sheet.cell(r, c, value)
    book.save(target)
    return target


def load(path, *names):
    """The checked tables at a path, without their row numbers, and the notices."""
    schemas = {name: table_schema(name) for name in names}
    with tempfile.TemporaryDirectory() as scratch:
        reading = Reading("case", (), Path(scratch))
        reading.load(find_tables([path], schemas, READERS, reading.notices), schemas)
    return {name: reading._tables[name].frame.drop(ROW) for name in names}, reading.notices


def read_text(folder, name, text, table=None) -> pl.DataFrame:
    """Save text or bytes as a file, and read it as the table of that name."""
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    table = table or Path(name).stem
    return load(folder / name, table)[0][table]


def _name(item, form):
    name = item.spanish[0] if form.spanish and item.spanish else item.name
    if form.accents:
        for plain, accented in ACCENTS.items():
            name = name.replace(plain, accented)
    return getattr(name.replace("_", " ") if form.case == "title" else name, form.case)()


def _rows(frame, schema, form):
    columns = [schema.columns[name] for name in frame.columns]
    rows = [[_name(column, form) for column in columns]]
    rows += [[_cell(v, c, form) for v, c in zip(row, columns, strict=True)] for row in frame.rows()]
    if form.gaps:
        rows = [[None, *row[:1], None, *row[1:], None] for row in rows]
        rows = [*rows[:1], [], *rows[1:2], [None] * len(rows[0]), *rows[2:], []]
    if form.titles:
        rows = [
            ["Ente Operador Regional, año 2025; versión 1.5"],
            [],
            ["Fecha:", "15/04/2025"],
            *rows,
        ]
    return rows


def _cell(value, column, form):
    in_excel = form.file != "csv"
    if value is None:
        return None
    if column.type == "boolean":
        return ("Sí" if value else "NO") if form.spanish else value if in_excel else str(value)
    if column.choices:
        return getattr([*column.choices[value] * form.spanish, value][0], form.case)()
    if column.type == "month":
        first = date.fromisoformat(f"{value}-01")
        short = {"iso": value, "named": f"{MONTHS[first.month - 1]}-{first:%y}"}
        return short.get(form.dates) or _day(first, form)
    if column.type == "date":
        return _day(value, form)
    if column.type == "text":
        if value.isdigit() and value[0] != "0" and form.float_ids:
            return float(value) if in_excel else f"{value}.0"
        return value
    if in_excel:
        return (value / 100, "0.00%") if form.signs and column.unit == "%" else value
    return _number(value, column, form)


def _day(day, form):
    if form.dates == "midnight" and form.file != "csv":
        return datetime(day.year, day.month, day.day)
    return {
        "iso": str(day),
        "slashes": f"{day:%d/%m/%Y}",
        "named": f"{day.day}-{MONTHS[day.month - 1]}-{day.year}",
        "midnight": f"{day} 00:00:00",
        "serial": (day - date(1899, 12, 30)).days,
    }[form.dates]


def _number(value, column, form):
    other = {".": ",", ",": "."}[form.decimal]
    group = other if form.thousands == "mark" else form.thousands
    text = f"{Decimal(repr(value)):,f}".translate({ord(","): group, ord("."): form.decimal})
    if form.signs and column.unit.startswith("USD"):
        return f"US$ {text}" if form.spanish else f"${text}"
    return f"{text}%" if form.signs and column.unit == "%" else text


def _write_csv(path, rows, form):
    text = io.StringIO()
    quoting = csv.QUOTE_ALL if form.quoted else csv.QUOTE_MINIMAL
    writer = csv.writer(
        text, delimiter=form.separator, lineterminator=form.newline, quoting=quoting
    )
    pad = form.padding
    writer.writerows([None if c is None else f"{pad}{c}{pad}" for c in row] for row in rows)
    mark = codecs.BOM_UTF16_BE if form.encoding == "utf-16-be" else b""
    path.write_bytes(mark + text.getvalue().encode(form.encoding))
