"""Scans a sheet's XML for what the Excel library would turn into a wrong number or a blank.

That is error cells, formulas that were never calculated, percentages, times and merged cells; and
the sheet's extent, which must be known before the library sets aside memory for it.
"""

import posixpath
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

import polars as pl
from attrs import frozen

from merrules.kernel.text import tr
from merrules.tables.earlier_readers import mended
from merrules.tables.formats import limits
from merrules.tables.formats.cells import UNCALCULATED

_CHUNK = 4_000_000
# A template's sheets each have this defined name. Spreadsheets keep it when they save or copy one.
TEMPLATE_MARK = "merrules_template"
_INDEX_BYTES = 50_000_000
_BUILT_IN_PERCENT = ("9", "10")
_BUILT_IN_TIME = ("18", "19", "20", "21", "46")
_TIME_FORMAT = re.compile(r"(?:\[\$[^\]]*\])?\[?h{1,2}\]?:mm", re.IGNORECASE)
_NOT_FORMAT = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_TAG = r"<(?:\w+:)?"
_PIECE = rf"{_TAG}(?:row|mergeCell)\b[^>]*>|{_TAG}c(?:\s[^>]*)?/>|(?s:{_TAG}c\b.*?</(?:\w+:)?c\s*>)"
# An array formula, or a what-if table, is written only in the first of the cells that it fills.
_SPANS_CELLS = re.compile(r"""["'](?:array|dataTable)["']""")
_ROW_END = re.compile(rb"</(?:\w+:)?row>")


@frozen
class Index:
    """What a workbook says of all its sheets. `parts` has each sheet's file in the zip.

    `uncalculated` says that the program that wrote it left its formulas for Excel to calculate.
    `templates` are the sheets that carry the template's mark.
    """

    parts: dict[str, str]
    percent_styles: list[str]
    uncalculated: bool
    time_styles: list[str]
    from_1904: bool
    templates: frozenset[str]


@frozen
class Merge:
    """A range of merged cells. Rows and columns count from 0, and both ends are inside."""

    left: int
    top: int
    right: int
    bottom: int


@frozen(eq=False)
class Scan:
    """A sheet's scan. `marks` has row, column (from 0) and `mark`: an error, a time, or `%`."""

    marks: pl.DataFrame
    merged: list[Merge]
    height: int


def read_index(archive: ZipFile, label: str) -> Index:
    def elements(part: str, tag: str) -> list[ElementTree.Element]:
        if part not in archive.namelist():
            return []
        limits.check(
            archive.getinfo(part).file_size, _INDEX_BYTES, tr("bytes for {part}", part=part), label
        )
        return ElementTree.fromstring(archive.read(part)).findall(f".//{{*}}{tag}")

    targets = {
        link.get("Id"): posixpath.join("/xl", link.get("Target", "")).lstrip("/")
        for link in elements("xl/_rels/workbook.xml.rels", "Relationship")
        if link.get("Type", "").endswith("/worksheet")
    }
    parts = {
        sheet.get("name", ""): targets[link]
        for sheet in elements("xl/workbook.xml", "sheet")
        for name, link in sheet.items()
        if name.endswith("}id") and link in targets
    }
    percent = {*_BUILT_IN_PERCENT} | {
        each.get("numFmtId")
        for each in elements("xl/styles.xml", "numFmts/{*}numFmt")
        if "%" in _NOT_FORMAT.sub("", each.get("formatCode", ""))
    }
    times = {*_BUILT_IN_TIME} | {
        each.get("numFmtId")
        for each in elements("xl/styles.xml", "numFmts/{*}numFmt")
        if _TIME_FORMAT.match(each.get("formatCode", ""))
    }
    styles = list(enumerate(elements("xl/styles.xml", "cellXfs/{*}xf")))
    properties = elements("xl/workbook.xml", "workbookPr")
    calculation = elements("xl/workbook.xml", "calcPr")
    names = [sheet.get("name", "") for sheet in elements("xl/workbook.xml", "sheet")]
    marked = {
        each.get("localSheetId")
        for each in elements("xl/workbook.xml", "definedName")
        if each.get("name") == TEMPLATE_MARK
    }
    return Index(
        parts,
        [str(k) for k, style in styles if style.get("numFmtId") in percent],
        any(each.get("fullCalcOnLoad") in ("1", "true") for each in calculation),
        [str(k) for k, style in styles if style.get("numFmtId") in times],
        _counts_from_1904(properties),
        frozenset(name for k, name in enumerate(names) if str(k) in marked),
    )


@mended
def _counts_from_1904(properties: list[ElementTree.Element]) -> bool:
    return any(each.get("date1904") in ("1", "true") for each in properties)


def check_strings(archive: ZipFile) -> None:
    """Unpack the shared strings, which proves their stated size, and check their stated count."""
    for member in archive.infolist():
        if member.filename.lower().endswith("sharedstrings.xml"):
            with archive.open(member) as part:
                count = re.search(rb"uniqueCount\s*=\s*[\"'](\d+)", part.read(_CHUNK))
                while part.read(_CHUNK):
                    pass
            if count and int(count[1]) > member.file_size:
                raise ValueError(tr("more strings than bytes"))


def scan(archive: ZipFile, index: Index, sheet: str, label: str) -> Scan:
    marks, merged, last_row, height, width = [], [], 0, 0, 0
    arrays: list[pl.DataFrame] = []
    for xml in _rows(archive, index.parts[sheet], label):
        pieces = _placed(xml, last_row)
        last_row = pieces["row"][-1] if len(pieces) else last_row
        filled = pieces.filter(pl.col("is_cell") & ~pl.col("xml").str.ends_with("/>"))
        rows_done = height
        if len(filled):
            rows, columns = filled.select(pl.max("row"), pl.max("column")).row(0)
            height, width = max(height, rows), max(width, columns)
        remedy = tr("Clear what lies far below or to the right of the table.")
        limits.check(height * width, limits.SHEET_CELLS, tr("cells in a sheet"), label, remedy)
        marks.append(_marks(filled, index))
        if _SPANS_CELLS.search(xml):
            arrays.append(_arrays(filled))
        if arrays:
            covered = _covered(pl.concat(arrays), rows_done, height, width, label)
            marks.append(_never_calculated(covered, filled, index))
        if "mergeCell" in xml:
            merged += _merged(pieces)
    # Of two marks for one cell, the later says that it has no value at all.
    found = pl.concat(marks).unique(["row", "column"], keep="last", maintain_order=True)
    return Scan(found, merged, height)


def _rows(archive: ZipFile, part: str, label: str) -> Iterator[str]:
    """The sheet's XML, in pieces that end with a row."""
    rest = b""
    with archive.open(part) as file:
        while chunk := file.read(_CHUNK):
            rest += chunk
            end = max((found.end() for found in _ROW_END.finditer(rest)), default=0)
            limits.check(len(rest) - end, _INDEX_BYTES, tr("bytes for a row"), label)
            if end and len(chunk) == _CHUNK:
                yield rest[:end].decode(errors="replace")
                rest = rest[end:]
    yield rest.decode(errors="replace")


def _attribute(name: str, value: str) -> pl.Expr:
    return pl.col("xml").str.extract(rf"^[^>]*\s{name}\s*=\s*[\"']{value}")


def _column_number(letters: pl.Expr) -> pl.Expr:
    """Turn column letters into a number, with A as 1. They are read as digits in base 36."""
    digits = letters.str.to_integer(base=36, strict=False)
    places = [((digits // 36**k % 36 - 9).clip(0) * 26**k) for k in range(12)]
    return pl.when(letters.is_not_null()).then(pl.sum_horizontal(places).replace(0, 2**31))


def _counted_on(stated: pl.Expr) -> pl.Expr:
    """Fill in the place of a row or a cell that does not state it: it follows the one before."""
    position = pl.int_range(pl.len(), dtype=pl.Int64)
    return (stated - position).forward_fill() + position


def _placed(xml: str, last_row: int) -> pl.DataFrame:
    found = pl.Series("xml", [xml]).str.extract_all(_PIECE)[0]
    pieces = pl.DataFrame({"xml": found}).with_columns(
        is_cell=pl.col("xml").str.contains(rf"^{_TAG}c\b"),
        is_row=pl.col("xml").str.contains(rf"^{_TAG}row\b"),
        place=_attribute("r", r"(\w+)"),
    )
    place, is_row = pl.col("place"), pl.col("is_row")
    number = place.str.strip_chars_start("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz")
    pieces = pieces.with_columns(
        row=number.cast(pl.Int64, strict=False),
        letters=pl.when(~is_row).then(place.str.strip_chars_end("0123456789")),
    )
    letters = pieces.select(pl.col("letters").unique().drop_nulls())
    known = letters.with_columns(column=_column_number(pl.col("letters")))
    rows_begun = is_row.cum_sum().cast(pl.Int64)
    return pieces.join(known, on="letters", how="left", maintain_order="left").with_columns(
        row=(pl.col("row") - rows_begun).forward_fill().fill_null(last_row) + rows_begun,
        column=_counted_on(pl.when(is_row).then(0).otherwise("column")).fill_null(1),
    )


def _marks(cells: pl.DataFrame, index: Index) -> pl.DataFrame:
    telling = [*index.percent_styles[:1000], *index.time_styles[:1000]]
    styles = "".join(rf"|\ss\s*=\s*[\"']{style}[\"']" for style in telling)
    cells = cells.filter(pl.col("xml").str.contains(rf"[<:]f\b|=\s*[\"']e[\"']{styles}"))
    kind, value = _kind_and_value()
    is_formula = pl.col("xml").str.contains(rf"{_TAG}f\b")
    number, style = value.cast(pl.Float64, strict=False), _attribute("s", r"(\d+)")
    minutes = (number * 24 * 60).round().cast(pl.Int64, strict=False)
    clock = [part.cast(pl.String).str.zfill(2) for part in (minutes // 60, minutes % 60)]
    mark = (
        pl.when(kind == "e")
        .then(value.fill_null("#VALUE!"))
        .when(is_formula & _is_stale(kind, value, index.uncalculated))
        .then(pl.lit(UNCALCULATED))
        .when(_is_time(kind, number, style, index))
        .then(pl.concat_str(clock, separator=":"))
        .when(style.is_in(index.percent_styles) & (kind == "n"))
        .then(pl.lit("%"))
    )
    return cells.select(pl.col("row", "column") - 1, mark=mark).drop_nulls()


def _kind_and_value() -> tuple[pl.Expr, pl.Expr]:
    kind = _attribute("t", r"(\w+)").fill_null("n")
    return kind, pl.col("xml").str.extract(rf"{_TAG}v>([^<]+)")


@mended
def _is_stale(kind: pl.Expr, value: pl.Expr, uncalculated: bool) -> pl.Expr:
    """Whether a formula's cell has no saved value, or only the 0 that stands in for one."""
    # Excel saves the text "" as an empty value, which is not the same as none.
    is_empty_text = (kind == "str") & pl.col("xml").str.contains(rf"{_TAG}v\b")
    has_text = (kind == "inlineStr") | (is_empty_text & (not uncalculated))
    is_zero = value.cast(pl.Float64, strict=False) == 0
    return (value.is_null() & ~has_text) | (is_zero & uncalculated)


@mended
def _is_time(kind: pl.Expr, number: pl.Expr, style: pl.Expr, index: Index) -> pl.Expr:
    return style.is_in(index.time_styles) & (kind == "n") & number.is_between(0, 1)


@mended
def _arrays(cells: pl.DataFrame) -> pl.DataFrame:
    """The ranges that these cells' array formulas fill."""
    formulas = cells.select(pl.col("xml").str.extract(rf"{_TAG}f\s[^>]*", 0))
    return _ranges(formulas.filter(pl.col("xml").str.contains(_SPANS_CELLS.pattern)), r"\sref")


def _covered(
    arrays: pl.DataFrame, rows_done: int, height: int, width: int, label: str
) -> pl.DataFrame:
    """The row and column of each cell in these ranges, as far as the sheet has been seen."""
    spans = arrays.select(
        row=pl.col("top").clip(rows_done + 1),
        row_end=pl.col("bottom").clip(None, height) + 1,
        column="left",
        column_end=pl.col("right").clip(None, width) + 1,
    )
    rows, columns = (pl.col(f"{name}_end") - pl.col(name) for name in ("row", "column"))
    spans = spans.filter(rows > 0, columns > 0)
    count = spans.select((rows * columns).sum()).item()
    limits.check(count, limits.SHEET_CELLS, tr("cells in a sheet"), label)
    for name in ("row", "column"):
        spans = spans.with_columns(pl.int_ranges(name, f"{name}_end")).explode(name)
    return spans.select("row", "column")


def _never_calculated(covered: pl.DataFrame, cells: pl.DataFrame, index: Index) -> pl.DataFrame:
    """Mark the cells that an array formula fills and that have no saved value."""
    found = covered.join(cells, ["row", "column"], "left").with_columns(pl.col("xml").fill_null(""))
    kind, value = _kind_and_value()
    # The value of a shared text is only its number, which may be 0.
    stale = found.filter(_is_stale(kind, value, index.uncalculated), kind != "s")
    return stale.select(pl.col("row", "column") - 1, mark=pl.lit(UNCALCULATED))


def _merged(pieces: pl.DataFrame) -> list[Merge]:
    places = _ranges(pieces, "mergeCell")
    return [Merge(*(place - 1 for place in row)) for row in places.iter_rows()]


def _ranges(pieces: pl.DataFrame, after: str) -> pl.DataFrame:
    """Each range, such as B2:D9, that follows a word in its tag. Rows and columns count from 1."""
    corner = r"\$?([A-Z]+)\$?(\d{1,7})"
    corners = pl.col("xml").str.extract_groups(rf"{after}[^>]*?{corner}:{corner}")
    ranges = pieces.select(corners.struct.unnest()).drop_nulls()
    return ranges.select(
        left=_column_number(pl.nth(0)),
        top=pl.nth(1).cast(pl.Int64),
        right=_column_number(pl.nth(2)),
        bottom=pl.nth(3).cast(pl.Int64),
    )
