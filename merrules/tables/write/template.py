"""A case as a workbook to fill in: a guide, then a sheet for each table, with its cells checked."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import polars as pl
from xlsxwriter.utility import xl_col_to_name

from merrules.kernel.text import Text, tr
from merrules.tables.formats.sheetscan import TEMPLATE_MARK
from merrules.tables.names import key
from merrules.tables.read.recognition import GUIDE, NOTES
from merrules.tables.schema import NUMERIC, Column, TableSchema
from merrules.tables.write.excel import SHEET_ROWS, Book, explain, new_book
from merrules.tables.write.translate import choices, name_in, translated

_HOW = tr(
    "Each sheet is a table, and runs as it is. Replace its rows with your own. To use a table or "
    "a column that is listed here but not included, add a sheet or a heading with its name."
)
_WHEN_EMPTY = tr(
    "Leave empty any optional sheet or column that you do not need: it then counts as not given. "
    "Optional columns have the paler headings."
)
_HOW_WHEN_BLANK = tr(
    "Each sheet is a table, and each heading has a note. To use a table or a column that is "
    "listed here but not included, add a sheet or a heading with its name."
)
_HEADINGS = tr("Table|Column|Required|Included|Unit|Values|If blank|Meaning")
_WIDTHS = (26, 28, 12, 10, 12, 34, 13, 100)
_KINDS = {
    "text": tr("text"),
    "number": tr("number"),
    "integer": tr("whole number"),
    "date": tr("date"),
    "month": tr("month, as 2025-04"),
}
_YES, _NO = tr("yes"), tr("no")
# Excel's own limits on the texts of a validation.
_TITLE, _MESSAGE = 32, 255
_VALUES = "F"  # The guide's column of values.


def write_template(
    path: Path,
    tables: Mapping[str, pl.DataFrame],
    required: Sequence[TableSchema],
    optional: Sequence[TableSchema],
    remarks: Sequence[Text],
    lang: str,
) -> None:
    """Write a template with only the example's tables and columns, each sheet marked as its own."""
    schemas = {schema.name: schema for schema in (*required, *optional)}
    how = _HOW if any(map(len, tables.values())) else _HOW_WHEN_BLANK
    with new_book(path) as book:
        lists = _write_guide(book, tables, required, optional, [*remarks, how, _WHEN_EMPTY], lang)
        for schema in (each for each in schemas.values() if each.name in tables):
            frame, columns = tables[schema.name], schema.columns
            headings = {name: name_in(columns[name], lang) for name in frame.columns}
            parts = [translated(frame, schema, lang)]
            paler = [name for name in frame.columns if not columns[name].required]
            sheet = book.add_table(name_in(schema, lang), schema, parts, headings, paler)
            book.raw.define_name(f"'{sheet.name}'!{TEMPLATE_MARK}", "=1")
            for at, name in enumerate(frame.columns):
                rule = (
                    _rule(columns[name], schemas, tables, lang)
                    | lists.get(columns[name], {})
                    | {
                        "input_title": headings[name][:_TITLE],
                        "input_message": explain(columns[name], lang)[:_MESSAGE],
                    }
                )
                sheet.data_validation(1, at, SHEET_ROWS - 1, at, rule)


def _rule(
    column: Column,
    schemas: Mapping[str, TableSchema],
    tables: Mapping[str, pl.DataFrame],
    lang: str,
) -> dict[str, Any]:
    """What Excel lets be typed in a column: a drop-down list, or a number within bounds."""
    if listed := choices(column, lang):
        # Only a warning where a bundle may add other values.
        strictness = "warning" if column.open_ended else "stop"
        return {"validate": "list", "source": list(listed.values()), "error_type": strictness}
    has_two_sources = column.or_refers and column.or_refers[0] in tables
    if column.refers and column.refers[0] in tables and not has_two_sources:
        table, name = column.refers
        sheet = name_in(schemas[table], lang)
        letter = xl_col_to_name(tables[table].columns.index(name))
        cells = f"'{sheet}'!${letter}$2:${letter}${SHEET_ROWS}"
        source = f"=OFFSET('{sheet}'!${letter}$2,0,0,MAX(1,COUNTA({cells})),1)"
        # Only a warning: that table may come from another file, such as a .raw.
        return {"validate": "list", "source": source, "error_type": "warning"}
    if column.type not in NUMERIC or column.minimum is None or column.unit == "%":
        return {"validate": "any"}
    kind = {"validate": "integer" if column.type == "integer" else "decimal"}
    if column.maximum is None:
        return kind | {"criteria": ">=", "value": column.minimum}
    return kind | {"criteria": "between", "minimum": column.minimum, "maximum": column.maximum}


def _write_guide(
    book: Book,
    tables: Mapping[str, pl.DataFrame],
    required: Sequence[TableSchema],
    optional: Sequence[TableSchema],
    remarks: Sequence[Text],
    lang: str,
) -> dict[Column, dict[str, str]]:
    """Write the guide. It lists the choices that a drop-down cannot hold: give their cells."""

    def answer(is_so: bool) -> str:
        return (_YES if is_so else _NO).say(lang)

    rows: list[tuple[Sequence[str], Any]] = [([remark.say(lang)], None) for remark in remarks]
    rows += [([], None), (_HEADINGS.say(lang).split("|"), book.header_style)]
    frozen_rows, lists = len(rows), {}
    taken = {key(name_in(schema, lang)) for schema in (*required, *optional)}
    name = next(
        (each for each in (GUIDE.say(lang), *NOTES[2:], *NOTES) if key(each) not in taken), "_"
    )
    for schema in (*required, *optional):
        table, given = name_in(schema, lang), tables.get(schema.name, pl.DataFrame())
        marks = answer(schema in required), answer(schema.name in tables)
        style = book.style(bold=True, bg_color="#D9E1F2")
        rows.append(([table, "", *marks, "", "", "", schema.description.say(lang)], style))
        for column in schema.columns.values():
            listed = choices(column, lang)
            values = ", ".join(listed.values()) or _KINDS[column.type].say(lang)
            default = "" if column.default is None else listed.get(column.default, column.default)
            marks = answer(column.required), answer(column.name in given.columns)
            facts = column.unit, values, str(default), column.description.say(lang)
            rows.append(([table, name_in(column, lang), *marks, *facts], None))
            if not _fits_a_drop_down(words := list(listed.values())):
                first, last = len(rows) + 1, len(rows) + len(words)
                lists[column] = {"source": f"='{name}'!${_VALUES}${first}:${_VALUES}${last}"}
                rows += [(["", "", "", "", "", word], None) for word in words]
    sheet = book.raw.add_worksheet(name)
    for at, width in enumerate(_WIDTHS):
        sheet.set_column(at, at, width)
    for row, (cells, style) in enumerate(rows):
        for at, cell in enumerate(cells):
            sheet.write_string(row, at, cell, style)
    sheet.freeze_panes(frozen_rows, 0)
    return lists


def _fits_a_drop_down(words: Sequence[str]) -> bool:
    """Excel holds such a list as one short text, with commas between its values."""
    is_plain = not any("," in word or '"' in word or word.startswith("=") for word in words)
    return is_plain and len(",".join(words)) <= _MESSAGE
