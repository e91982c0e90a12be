"""Excel workbooks as sheets of cells."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError
from zipfile import ZipFile

import fastexcel
import polars as pl
from attrs import evolve

from merrules.kernel.text import tr
from merrules.tables.earlier_readers import mended
from merrules.tables.formats import limits, sheetscan
from merrules.tables.formats.archive import damaged, open_zip
from merrules.tables.formats.cells import (
    MERGED,
    NO_VALUE,
    UNCALCULATED,
    Cells,
    Row,
    find_header,
    headings_of,
    numbered,
)
from merrules.tables.names import column_of
from merrules.tables.schema import TableSchema
from merrules.tables.table import ROW

_KIND = "workbook (.xlsx)"
# The library fails on a whole sheet for an error that Excel has added since these.
_OLD_ERRORS = ("#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!")
_ERROR_VALUE = re.compile(
    rb"""(\st\s*=\s*["']e["'][^>]*(?<!/)>(?:(?!</(?:\w+:)?c\s*>).)*?[<:]v>)[^<]*""", re.S
)
_CONTINUED = re.compile(r"(.+)_part([0-9]{1,4})")


def continuation(name: str, part: int) -> str:
    """The name of the sheet on which a long table goes on. Excel allows 31 letters."""
    return name[:31] if part == 1 else f"{name[:22]}_part{part}"


class Workbook:
    """An open workbook. `tables` lists each sheet, followed by the sheets that continue it."""

    def __init__(self, source: Path | bytes, label: str) -> None:
        self.source, self.label = source, label
        # A sheet is looked at to see whether it is given, before it is read.
        self._scans: dict[str, sheetscan.Scan] = {}
        self._short: dict[str, tuple[pl.DataFrame, pl.DataFrame]] = {}
        with self._archive() as archive:
            self.index = sheetscan.read_index(archive, label)
        if not self.index.parts:
            raise damaged(label, _KIND)
        self.tables: dict[str, list[str]] = {}
        for name in sorted(self.index.parts, key=_part_number):
            for first, sheets in self.tables.items():
                if name == continuation(first, len(sheets) + 1):
                    sheets.append(name)
                    break
            else:
                self.tables[name] = [name]

    def where(self, sheet: str) -> str:
        return f"{self.label}, sheet {sheet}"

    def is_empty(self, sheet: str) -> bool:
        return not self._scan(sheet).height

    def head(self, sheet: str) -> list[Row]:
        """The first rows, among which the header should be."""
        return list(self.cells(sheet)[0].head(limits.TITLE_ROWS + 1).rows())

    def is_left_empty(self, sheet: str) -> bool:
        """Whether this is a template's sheet that has no more than its header."""
        if sheet not in self.index.templates or self._scan(sheet).height > limits.TITLE_ROWS:
            return False
        return sum(any(cell and cell.strip() for cell in row) for row in self.head(sheet)) <= 1

    def read(self, sheet: str, schema: TableSchema) -> Iterator[Cells]:
        """Read a table. Rows on a further sheet are numbered on from the sheet before."""
        rows_before = 0
        for name in self.tables[sheet]:
            scan = self._scan(name)
            text, numbers = self.cells(name)
            cells = under_header(text, numbers, schema, self.where(name), rows_before)
            cells = _filled_across(cells, scan.merged, schema, rows_before)
            if sheet in self.index.templates and len(self.tables[sheet]) == 1:
                cells = _without_empty_columns(cells, schema)
            yield evolve(cells, from_1904=self.index.from_1904)
            rows_before += len(text)

    def cells(self, sheet: str) -> tuple[pl.DataFrame, pl.DataFrame]:
        """Every cell as text, and those that are numbers as numbers, from row 1 down."""
        found = self._short.get(sheet) or self._cells(sheet, self._scan(sheet))
        if len(found[0]) <= limits.TITLE_ROWS:
            self._short[sheet] = found
        return found

    def _cells(self, sheet: str, scan: sheetscan.Scan) -> tuple[pl.DataFrame, pl.DataFrame]:
        errors = {mark for mark in scan.marks["mark"].unique() if not re.match(r"%|\d\d:", mark)}
        is_readable = errors <= {*_OLD_ERRORS, UNCALCULATED}
        reader = self._reader if is_readable else self._with_old_errors(sheet)
        # The library rounds a number that it gives as text, and parses text that it gives as a
        # number. It gives a truth value only for what is not text, which tells the two apart.
        text, floats, truths = (
            self._load(reader, sheet, kind) for kind in ("string", "float", "boolean")
        )
        marks = scan.marks.partition_by("column", as_dict=True)
        texts, numbers = [], []
        for at in sorted({*text, *scan.marks["column"]}):
            column = _column(text.get(at), floats.get(at), truths.get(at), scan.height)
            if (at,) in marks:
                column = _marked(column, marks[at,])
            down = [(m.top, m.bottom) for m in scan.merged if m.left == at and m.bottom > m.top]
            column = _filled_down(column, down)
            if column["text"].null_count() < len(column):
                texts.append(column["text"].alias(str(at)))
                numbers.append(column["number"].alias(str(at)))
        limits.check(len(texts), limits.COLUMNS, tr("columns"), self.where(sheet))
        return pl.DataFrame(texts), pl.DataFrame(numbers)

    @contextmanager
    def _archive(self) -> Iterator[ZipFile]:
        with open_zip(self.source, self.label, _KIND) as archive:
            try:
                yield archive
            except (ParseError, LookupError):
                raise damaged(self.label, _KIND) from None

    def _scan(self, sheet: str) -> sheetscan.Scan:
        if sheet not in self._scans:
            with self._archive() as archive:
                self._scans[sheet] = sheetscan.scan(archive, self.index, sheet, self.where(sheet))
        return self._scans[sheet]

    @cached_property
    def _reader(self) -> fastexcel.ExcelReader:
        with self._archive() as archive:
            sheetscan.check_strings(archive)
        # As bytes, so that no handle stays open: Windows could not then replace the file.
        source = self.source
        return fastexcel.read_excel(source if isinstance(source, bytes) else source.read_bytes())

    def _with_old_errors(self, sheet: str) -> fastexcel.ExcelReader:
        """A copy in which each error of the sheet is one that the library knows."""
        copy, part = io.BytesIO(), self.index.parts[sheet]
        with self._archive() as archive, ZipFile(copy, "w") as mended:
            sheetscan.check_strings(archive)
            for name in dict.fromkeys(archive.namelist()):
                if name == part:
                    mended.writestr(name, _ERROR_VALUE.sub(rb"\1#N/A", archive.read(name)))
                elif name not in self.index.parts.values():
                    mended.writestr(name, archive.read(name))
        return fastexcel.read_excel(copy.getvalue())

    def _load(self, reader: fastexcel.ExcelReader, sheet: str, kind: Any) -> dict[int, pl.Series]:
        """The sheet's columns by their place in it."""
        try:
            loaded = reader.load_sheet(sheet, header_row=None, skip_rows=0, dtypes=kind)
            places = [column.absolute_index for column in loaded.selected_columns]
            return dict(zip(places, loaded.to_polars(), strict=True))
        except BaseException as error:
            # A panic in the library's Rust is no Exception, and has no class to import.
            if isinstance(error, fastexcel.FastExcelError) or "Panic" in type(error).__name__:
                raise damaged(self.label, _KIND) from None
            raise


def under_header(
    text: pl.DataFrame, numbers: pl.DataFrame, schema: TableSchema, label: str, rows_before: int = 0
) -> Cells:
    at = find_header(text.head(limits.TITLE_ROWS + 1).rows(), schema, label)
    body = numbered(text.slice(at + 1), rows_before + at + 2)
    return Cells(headings_of(text.row(at)), body, False, numbers.slice(at + 1))


def _without_empty_columns(cells: Cells, schema: TableSchema) -> Cells:
    """Leave out the optional columns of a template's sheet that nobody filled in."""

    def is_given(heading: str, values: pl.Series) -> bool:
        name = column_of(heading, schema)
        return not name or schema.columns[name].required or (values.str.strip_chars() != "").any()

    kept = {
        values.name: heading
        for heading, values in zip(cells.headings, cells.frame.drop(ROW), strict=True)
        if is_given(heading, values)
    }
    numbers = None if cells.numbers is None else cells.numbers.select(*kept)
    frame = cells.frame.select(*kept, ROW)
    return evolve(cells, headings=tuple(kept.values()), frame=frame, numbers=numbers)


def _part_number(name: str) -> int:
    return int(found[2]) if (found := _CONTINUED.fullmatch(name)) else 1


def _column(
    words: pl.Series | None, floats: pl.Series | None, truths: pl.Series | None, height: int
) -> pl.DataFrame:
    """One column's cells, padded, since the library drops trailing uncalculated formulas."""
    given = {} if words is None else {"text": words, "number": floats, "truth": truths}
    column = pl.DataFrame(given, {"text": pl.String, "number": pl.Float64, "truth": pl.Boolean})
    is_number = pl.col("truth").is_not_null() & ~pl.col("text").is_in(["true", "false"])
    return pl.concat([column, column.clear(max(height - len(column), 0))]).select(
        pl.col("text")
        .str.normalize("NFC")
        .str.replace_many({"\u200b": "", "\ufeff": "", "\xa0": " "}),
        number=pl.when(is_number).then("number"),
    )


def _marked(column: pl.DataFrame, marks: pl.DataFrame) -> pl.DataFrame:
    """Apply a scan's marks: a percentage becomes the number shown, and an error its text."""
    inside = marks.filter(pl.col("row").is_between(0, len(column) - 1)).unique("row").sort("row")
    blank = pl.repeat(None, len(column), dtype=pl.String, eager=True)
    mark, shown = pl.col("mark"), (pl.col("number") * 100).round_sig_figs(15)
    return column.with_columns(mark=blank.scatter(inside["row"], inside["mark"])).select(
        text=pl.when(mark == "%")
        .then(shown.cast(pl.String) + "%")
        .otherwise(mark.fill_null(pl.col("text"))),
        number=pl.when(mark == "%").then(shown).when(mark.is_null()).then("number"),
    )


def _filled_down(column: pl.DataFrame, merges: Sequence[tuple[int, int]]) -> pl.DataFrame:
    """Copy the value of cells that are merged downwards to all their rows."""
    if not merges:
        return column
    rows, done = list(range(len(column))), 0
    for first, last in sorted(merges):
        if first >= done:
            done = min(last + 1, len(rows))
            rows[first:done] = [first] * (done - first)
    return column[rows]


@mended
def _filled_across(
    cells: Cells, merges: Sequence[sheetscan.Merge], schema: TableSchema, rows_before: int
) -> Cells:
    """Copy a cell merged across columns of one kind to each. Any other merge is in doubt."""
    across = [merge for merge in merges if merge.right > merge.left]
    if not across or cells.numbers is None or cells.frame.is_empty():
        return cells
    text, numbers = cells.frame.to_dict(), cells.numbers.to_dict()
    known = {
        int(place): schema.columns[name]
        for place, heading in zip(numbers, cells.headings, strict=True)
        if (name := column_of(heading, schema))
    }
    kinds = {at: (column.type, column.unit) for at, column in known.items()}
    first = cells.frame[ROW][0] - rows_before - 1
    for merge in (each for each in across if str(each.left) in text):
        rows = range(max(merge.top - first, 0), min(merge.bottom - first + 1, len(cells.frame)))
        value = text[str(merge.left)][rows[0]] if rows else None
        if value is None or value.strip() in NO_VALUE:
            continue
        for at in (at for at in known if merge.left < at <= merge.right):
            is_alike = kinds[at] == kinds.get(merge.left) and known[at].type != "text"
            number = numbers[str(merge.left)][rows[0]] if is_alike else None
            text[str(at)] = text[str(at)].clone().scatter(rows, value if is_alike else MERGED)
            numbers[str(at)] = numbers[str(at)].clone().scatter(rows, number)
    return evolve(cells, frame=pl.DataFrame(text), numbers=pl.DataFrame(numbers))
