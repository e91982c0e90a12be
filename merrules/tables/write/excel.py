"""Tables as sheets of a workbook, laid out to be read: units, formats, widths, a frozen header."""

import tempfile
import traceback
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import polars as pl
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import tr
from merrules.tables.formats.workbook import continuation
from merrules.tables.schema import Column, TableSchema

SHEET_ROWS = 1_048_576
_LONGEST_CELL = 32_767
_WIDEST = 70


class Book:
    """A workbook being written, a row at a time and in order. `raw` is XlsxWriter's own."""

    def __init__(self, raw: Any) -> None:
        self.raw = raw
        self._formats: dict[str, Any] = {}
        self.header_style = self.style(bold=True, font_color="white", bg_color="#1F3864")

    def style(self, **properties: Any) -> Any:
        name = repr(properties)
        if name not in self._formats:
            self._formats[name] = self.raw.add_format(properties)
        return self._formats[name]

    def add_table(
        self,
        name: str,
        schema: TableSchema,
        parts: Iterable[pl.DataFrame],
        headings: Mapping[str, str] | None = None,
        paler: Collection[str] = (),
    ) -> Any:
        """Write a table, on further sheets if it is long, and give its last sheet.

        The headings of the columns in `paler` stand out less than the others.
        """
        sheet: Any = None
        count, row = 0, SHEET_ROWS
        for part in parts:
            rest = _as_cells(part)
            while sheet is None or len(rest):
                if row == SHEET_ROWS:
                    count, row = count + 1, 1
                    sheet = self.raw.add_worksheet(continuation(name, count))
                    self._lay_out(sheet, schema, part, headings or {}, paler)
                fitting, rest = rest.head(SHEET_ROWS - row), rest.slice(SHEET_ROWS - row)
                self._fill(sheet, row, fitting)
                row += len(fitting)
                sheet.autofilter(0, 0, row - 1, part.width - 1)
        return sheet

    def _lay_out(
        self,
        sheet: Any,
        schema: TableSchema,
        sample: pl.DataFrame,
        headings: Mapping[str, str],
        paler: Collection[str],
    ) -> None:
        for at, values in enumerate(sample):
            column = schema.columns.get(values.name)
            heading = headings.get(values.name, values.name)
            code, width = _look(values, column)
            # The heading needs room for its filter's button.
            width = min(max(width, len(heading) + 2) + 2, _WIDEST)
            sheet.set_column(at, at, width, self.style(num_format=code))
            is_pale = values.name in paler
            style = self.style(bold=True, bg_color="#D9E1F2") if is_pale else self.header_style
            sheet.write_string(0, at, heading, style)
            if column:
                note = f"{explain(column, 'en')}\n\n{explain(column, 'es')}"
                sheet.write_comment(0, at, note, {"width": 300, "height": 130})
        sheet.freeze_panes(1, 0)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})  # Ids are text on purpose.

    def _fill(self, sheet: Any, first_row: int, cells: pl.DataFrame) -> None:
        def write_text(row: int, at: int, text: str) -> None:
            if len(text) > _LONGEST_CELL:
                message = tr(
                    "row {row} has a text too long for Excel. Write CSV or JSON instead.",
                    row=row + 1,
                )
                raise InputError(Fault(message, sheet.name))
            if text.startswith("<r>"):  # XlsxWriter would take it for its own markup.
                sheet.write_rich_string(row, at, text[0], self.style(), text[1:])
            else:
                sheet.write_string(row, at, text)

        writers = [write_text if kind == pl.String else sheet.write_number for kind in cells.dtypes]
        for row, values in enumerate(cells.iter_rows(), first_row):
            for at, value in enumerate(values):
                if value is not None:
                    writers[at](row, at, value)


@contextmanager
def new_book(path: Path) -> Iterator[Book]:
    """Open a workbook whose bytes depend only on its tables, so that its hash can be checked."""
    with (
        tempfile.TemporaryDirectory(dir=path.parent, ignore_cleanup_errors=True) as scratch,
        path.open("xb") as file,
    ):
        options = {"constant_memory": True, "tmpdir": scratch, "nan_inf_to_errors": True}
        raw = xlsxwriter.Workbook(file, options)
        raw.set_properties({"created": datetime(2000, 1, 1)})
        try:
            yield Book(raw)
            raw.close()
        except BaseException as error:
            cause = error.args[0] if isinstance(error, FileCreateError) else error
            _abandon(raw, cause)
            raise cause from None


def _abandon(raw: Any, error: BaseException) -> None:
    """Close the files that XlsxWriter leaves open when it is stopped."""
    frames = traceback.walk_tb(error.__traceback__)
    zips = [v for frame, _ in frames for v in frame.f_locals.values() if isinstance(v, ZipFile)]
    for handle in (*zips, *(h for s in raw.worksheets() for h in (s.row_data_fh, s.fh))):
        with suppress(OSError, ValueError):
            handle.close()


def explain(column: Column, lang: str) -> str:
    return column.description.say(lang) + (f" ({column.unit})" if column.unit else "")


def _as_cells(frame: pl.DataFrame) -> pl.DataFrame:
    """Turn a table into text and numbers. Text is never a formula here, so needs no apostrophe."""
    days_to_1970 = 25569
    return frame.with_columns(
        pl.col(pl.String).str.replace(r"^('['=+@-])", "'$1"),
        pl.col(pl.Boolean).replace_strict({True: "yes", False: "no"}, default=None),
        pl.col(pl.Date).cast(pl.Int32) + days_to_1970,
    ).with_columns((~pl.selectors.numeric()).cast(pl.String))


def _look(values: pl.Series, column: Column | None) -> tuple[str, int]:
    """A column's number format, which shows its unit, and the width that its values need."""
    if values.dtype == pl.Date:
        return "yyyy-mm-dd", len("yyyy-mm-dd")
    if not values.dtype.is_float():
        lengths = values.cast(pl.String).str.len_chars().drop_nulls().top_k(1)
        return "0" if values.dtype.is_integer() else "@", max(lengths, default=0)
    unit = column.unit if column else ""
    decimals = 2 if unit.startswith("USD") or unit == "%" else 3 if unit.startswith("MW") else 6
    largest = max(values.abs().drop_nulls().top_k(1), default=0)
    # Later parts may hold larger numbers, and Excel shows one that does not fit as ####.
    width = len(f"-{largest * 100:,.{decimals}f} {unit}")
    return f"#,##0.{'0' * decimals}" + (f' "{unit}"' if unit else ""), width
