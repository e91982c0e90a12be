"""Delimited text, in blocks, so that a year of offers never has to fit in memory."""

import codecs
import csv
import io
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import polars as pl

from merrules.kernel.errors import Fault, InputError, refuse
from merrules.kernel.text import Text, tr
from merrules.tables.earlier_readers import mended
from merrules.tables.formats import limits, textfile
from merrules.tables.formats.cells import Cells, find_header, headings_of, likeness, numbered
from merrules.tables.formats.totals import FOOTNOTE, TOTAL
from merrules.tables.names import column_of
from merrules.tables.schema import TableSchema
from merrules.tables.table import FAULTS_OF_A_KIND, ROW, brief

BLOCK_BYTES = 6_000_000
SEPARATORS = ",;\t|"
_HEAD_BYTES = 2 * limits.LINE_BYTES
_LONE_RETURN = re.compile(rb"\r[^\n]")
_SPLIT_NUMBER = re.compile(r"(?<![^,]) *-?[0-9]{1,15},[0-9]{1,20}(?![^,])")
_LINES_IN_A_CELL = 100


class _Shape(NamedTuple):
    """A file's layout. A row of over `most` cells is in doubt, even if the spare ones are blank.

    `read` holds the places of the columns that are read.
    """

    separator: str
    width: int
    most: float
    read: tuple[int, ...]


def read_csv(path: Path, schema: TableSchema) -> Iterator[Cells]:
    file, blocks = str(path), text_blocks(path)
    first = next(blocks, b"")
    separator, cells, row, start = _header(first, schema, file)
    headings = cells[: max(k for k, heading in enumerate(cells, 1) if heading)]
    limits.check(len(headings), limits.COLUMNS, tr("columns"), file, tr("Remove those not needed."))
    # A decimal comma moves the cells along, which shows only in their count if the last is blank.
    last = schema.columns.get(column_of(headings[-1], schema) or "")
    may_hide = separator == "," and (last is None or last.may_be_blank)
    read = tuple(at for at, heading in enumerate(headings) if column_of(heading, schema))
    shape = _Shape(separator, len(headings), len(cells) if may_hide else math.inf, read)
    for block in chain([first[start:]], blocks):
        frame, rows = _split(block, shape, row + 1, file)
        yield Cells(headings, frame, plain=separator == ",")
        row += rows


def head(path: Path) -> list[list[str]]:
    """The file's first rows, as each separator would split them."""
    lines = _first_lines(next(text_blocks(path), b""), str(path))
    text = [line.decode(errors="ignore") for line in lines]
    rows: list[list[str]] = []
    for separator in _separators_in(text):
        with suppress(csv.Error):
            reader = csv.reader(text, delimiter=separator, skipinitialspace=True)
            rows.extend(row[: limits.COLUMNS] for row in reader)
    return rows


def text_blocks(path: Path) -> Iterator[bytes]:
    """The file as UTF-8, in blocks of whole rows."""
    file, rest = str(path), b""
    limits.check(path.stat().st_size, limits.TEXT_BYTES, tr("bytes for a table"), file)
    for chunk, is_last in _chunks(path):
        block = rest + chunk
        end = len(block) if is_last else _end_of_rows(block)
        block, rest = block[:end], block[end:]
        if b"\0" in chunk:
            raise textfile.not_text(file)
        limits.check(
            len(rest), limits.LINE_BYTES, tr("bytes for a line"), file, tr("Is it a table?")
        )
        if not block.isascii() or b"\x1a" in block or _LONE_RETURN.search(block):
            block = textfile.decode(block, file).encode()
        if block:
            yield block


def _chunks(path: Path) -> Iterator[tuple[bytes, bool]]:
    with path.open("rb") as file:
        chunk = file.read(BLOCK_BYTES)
        if chunk.startswith(b"PK\3\4"):
            raise InputError(Fault(tr("is a workbook or a zip. End its name in .xlsx."), str(path)))
        wide = textfile.wide_encoding(chunk)
        decoder = codecs.getincrementaldecoder(wide)() if wide else None
        while chunk:
            following = file.read(BLOCK_BYTES)
            try:
                text = decoder.decode(chunk, not following).encode() if decoder else chunk
            except UnicodeError:
                raise textfile.not_text(str(path)) from None
            yield text, not following
            chunk = following


def _end_of_rows(block: bytes) -> int:
    """The end of the last whole line that is not inside quotes."""
    end = last = block.rfind(b"\n") + 1 or block.rfind(b"\r", 0, -1) + 1
    quotes = block.count(b'"', 0, end) if b'"' in block else 0
    for _ in range(_LINES_IN_A_CELL):
        if quotes % 2 == 0:
            return end
        earlier = block.rfind(b"\n", 0, end - 1) + 1
        quotes, end = quotes - block.count(b'"', earlier, end), earlier
    return last  # The odd quote is a stray one, inside a cell.


def _header(block: bytes, schema: TableSchema, file: str) -> tuple[str, tuple[str, ...], int, int]:
    """The separator, the headings, their row's number, and the byte at which the data start."""
    lines = _first_lines(block, file)
    text = [line.decode(errors="ignore") for line in lines]
    readings = {s: _first_rows(text, s, schema) for s in _separators_in(text)}

    def merit(separator: str) -> tuple[int, ...]:
        scores = ((*likeness(row, schema), len(row)) for row, _ in readings[separator])
        return max(scores, default=())

    separator = max(readings, key=merit)
    rows = readings[separator]
    at = find_header([row for row, _ in rows], schema, file)
    return separator, headings_of(rows[at][0]), at + 1, sum(map(len, lines[: rows[at][1]]))


def _first_lines(block: bytes, file: str) -> list[bytes]:
    lines = list(islice(io.BytesIO(block[:_HEAD_BYTES]), limits.TITLE_ROWS + 1))
    longest = max(map(len, lines), default=0)
    limits.check(longest, limits.LINE_BYTES, tr("bytes for a line"), file, tr("Is it a table?"))
    return lines


def _separators_in(lines: list[str]) -> list[str]:
    """The separators worth trying. One is enough of those that the text lacks."""
    absent = [each for each in SEPARATORS if not any(each in line for line in lines)]
    return [each for each in SEPARATORS if each not in absent[1:]]


def _first_rows(
    lines: list[str], separator: str, schema: TableSchema
) -> list[tuple[list[str], int]]:
    """Rows that may be the header, each with the count of lines up to its end."""
    reader, rows = csv.reader(lines, delimiter=separator, skipinitialspace=True), []
    required = sum(column.required for column in schema.columns.values())
    with suppress(csv.Error):
        for row in reader:
            rows.append((row[: limits.COLUMNS + 1], reader.line_num))
            if likeness(rows[-1][0], schema)[0] >= max(required, 2):
                break
    return rows


def _split(block: bytes, shape: _Shape, first_row: int, file: str) -> tuple[pl.DataFrame, int]:
    """The block's cells, and how many rows it spans. Polars reads all that is well formed."""
    separator, width, *_ = shape
    is_sparse = block.count(b"\n") * width > 4 * len(block)
    if not is_sparse and not (b'"' in block and f'{separator} "'.encode() in block):
        header = separator.join(map(str, range(width))).encode()
        with suppress(pl.exceptions.PolarsError):
            frame = pl.read_csv(header + b"\n" + block, separator=separator, infer_schema=False)
            if _is_regular(block, frame, separator):
                return numbered(frame, first_row), len(frame)
    return _split_by_row(block.decode(), shape, first_row, file)


@mended
def _is_regular(block: bytes, frame: pl.DataFrame, separator: str) -> bool:
    """Whether each line gave one whole row. Polars pads a short row, and lets a quote run on."""
    has_quotes = b'"' in block
    if has_quotes and len(frame) != block.count(b"\n") + (not block.endswith(b"\n")):
        return False
    if not frame[:, -1].null_count():
        return True
    quoted = pl.sum_horizontal(pl.all().str.count_matches(separator, literal=True).sum())
    inside = frame.select(quoted).item() if has_quotes else 0
    return bool(block.count(separator.encode()) - inside == len(frame) * (frame.width - 1))


@mended
def _swallows_rows(row: list[str], shape: _Shape) -> bool:
    """Whether a cell of several lines holds the end of its own row and the start of another."""
    for at, cell in enumerate(row):
        if "\n" in cell and shape.width > 1:
            first, *_, last = (line.count(shape.separator) for line in cell.split("\n"))
            holds_two_rows = cell.count(shape.separator) + len(row) >= 2 * shape.width - 1
            completes_both = (first, last) == (shape.width - 1 - at, at)
            if completes_both or (len(row) < shape.width and holds_two_rows):
                return True
    return False


@mended
def _short_rows(rows: dict[int, list[str]], shape: _Shape) -> Iterator[Text]:
    """Faults for rows that are too short. A row may omit only last cells that no row fills."""
    lengths = {len(row) for row in rows.values()}
    if min(lengths, default=shape.width) >= shape.width:
        return
    filled = (
        at for at in shape.read if any("".join(r[at : at + 1]).strip() for r in rows.values())
    )
    needed = max(filled, default=0) + 1
    for number, row in rows.items():
        is_doubtful = len(row) < needed or (len(lengths) > 1 and not row[-1].strip())
        text = " ".join(row).strip()
        is_remark = not text or re.match(TOTAL, text) or re.match(FOOTNOTE, text)
        if len(row) < shape.width and is_doubtful and not is_remark:
            yield (
                tr(
                    "row {number} has {count} cells and the header has {width}, so its values may "
                    "be in the wrong columns: '{join}'. Add the missing cell, or a {separator!r} "
                    "for each blank one.",
                    number=number,
                    count=len(row),
                    width=shape.width,
                    join=brief(shape.separator.join(row)),
                    separator=shape.separator,
                )
            )


def _split_by_row(text: str, shape: _Shape, first_row: int, file: str) -> tuple[pl.DataFrame, int]:
    """Split a block row by row. It is slow, but copes with stray quotes and names the row."""
    separator, width, most, _ = shape
    text = re.sub(rf'" +(?=[{separator}\r\n]|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows: dict[int, list[str]] = {}
    faults: list[Text] = []
    number = first_row - 1
    try:
        for number, row in enumerate(reader, first_row):
            if _swallows_rows(row, shape):
                faults.append(
                    tr(
                        "row {number} has a quote that is closed only on a later line, and would "
                        "swallow the rows up to there. Remove it, or write it twice inside "
                        "quotes. If it is a ditto mark, type the value.",
                        number=number,
                    )
                )
            elif extra := "".join(row[width:]).strip():
                faults.append(
                    tr(
                        "row {number} has more cells than the header: '{extra}' is left over. Put "
                        "quotes around a number or a name that holds {separator!r}, or give that "
                        "column a heading."
                    ).filled(number=number, extra=brief(extra), separator=separator)
                )
            elif len(row) > most and _SPLIT_NUMBER.search(",".join(row)):
                faults.append(
                    tr(
                        "row {number} has more cells than the header, as a decimal comma would "
                        "give. Write numbers with a decimal point, or remove the spare commas.",
                        number=number,
                    )
                )
            elif any(row):
                rows[number] = row[:width]
                limits.check(len(rows) * width, limits.SHEET_CELLS, tr("cells in short rows"), file)
            if len(faults) == FAULTS_OF_A_KIND:
                break
    except csv.Error:
        faults.append(
            tr(
                "row {number} has a quote that is not closed where its cell ends, or a cell that "
                'is too long. Close it, and write a quote inside a cell as "".',
                number=number + 1,
            )
        )
    faults += islice(_short_rows(rows, shape), FAULTS_OF_A_KIND)
    refuse(Fault(message, file) for message in faults)
    padded = [[*row, *[None] * (width - len(row)), at] for at, row in rows.items()]
    columns = {**{str(at): pl.String() for at in range(width)}, ROW: pl.Int64()}
    return pl.DataFrame(padded, columns, orient="row"), number + 1 - first_row
