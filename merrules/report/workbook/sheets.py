"""Result tables as sheets to be read, in one language."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count
from typing import Any

import polars as pl
from attrs import frozen

from merrules.report.wording import headings, naming
from merrules.report.wording.words import Say
from merrules.studies.folder.stored import Stored
from merrules.tables.schema import Column
from merrules.tables.write.excel import Book, explain
from merrules.tables.write.translate import choices
from merrules.tables.write.writer import DECIMALS

NAVY = "#1F3864"
HEADING = {"bold": True, "font_color": "white", "bg_color": NAVY}
MOST_ROWS = 100_000
_FIRST = (
    "area_impacts",
    "impacts",
    "figures",
    "summary",
    "surplus",
    "sweep_surplus",
    "changes",
    "positions",
)
_WORKINGS = ("trace", "formula_values")
_OF_A_FIGURE = ("value", "baseline", "trial", "change")
_WIDEST, _LONGEST_NAME, _LONGEST_CELL = 70, 31, 32_767


@frozen
class Entry:
    """A line of the table of contents."""

    name: str
    about: str
    written: bool = True


def add_tables(book: Book, stored: Stored, say: Say) -> Iterator[Entry]:
    """Every table that has rows, the answer first. One that is too long is only named."""
    names = [n for n in stored.record["tables"] if n.rpartition("/")[2] not in _WORKINGS]
    for name in sorted(names, key=lambda n: (*_FIRST, n).index(n)):
        schema, frame = stored.schema(name), _short(stored, name)
        title = headings.of_table(schema, say.lang)
        if step := name.rpartition("/")[0]:
            longer = f"{title} ({say(step)})"
            title = longer if len(longer) <= _LONGEST_NAME else title
        if frame is None:
            about = say(
                "Left out, as it has over {rows:,} rows. It is the table {name} of the folder.",
                rows=MOST_ROWS,
                name=name,
            )
            yield Entry(title, about, written=False)
        elif len(frame):
            if name.rpartition("/")[2] == "notices":
                frame = frame.select("code", "subject", say.message_column)
            sheet, shown = new_sheet(book, title), _spelled(frame, schema.columns, stored, say)
            styles = [
                _head(book, sheet, at, values, schema.columns.get(values.name), say)
                for at, values in enumerate(shown)
            ]
            figures = frame["figure"].to_list() if "figure" in frame else []
            _fill(book, sheet, shown, styles, figures)
            yield Entry(sheet.name, say(schema.description))


def new_sheet(book: Book, title: str) -> Any:
    """Add a sheet under the nearest name that Excel accepts."""
    title = re.sub(r"[\[\]:*?/\\']", " ", title)
    taken = {"history", *(sheet.name.lower() for sheet in book.raw.worksheets())}
    ends = (f" {k}" * (k > 1) for k in count(1))
    names = (title[: _LONGEST_NAME - len(end)] + end for end in ends)
    sheet = book.raw.add_worksheet(next(name for name in names if name.lower() not in taken))
    sheet.fit_to_pages(1, 0)
    return sheet


def write_text(sheet: Any, row: int, at: int, text: str, style: Any) -> None:
    """Write text so that it is never taken for a formula, a link or XlsxWriter's markup."""
    if len(text) > _LONGEST_CELL:
        text = f"{text[: _LONGEST_CELL - 1]}…"
    if text.startswith("<r>"):
        sheet.write_rich_string(row, at, text[0], style, text[1:], style)
    else:
        sheet.write_string(row, at, text, style)


def _short(stored: Stored, name: str) -> pl.DataFrame | None:
    blocks = []
    for block in stored.blocks(name):
        blocks.append(block)
        if sum(map(len, blocks)) > MOST_ROWS:
            return None
    return pl.concat(blocks)


def _spelled(
    frame: pl.DataFrame, columns: Mapping[str, Column], stored: Stored, say: Say
) -> pl.DataFrame:
    """Put words in place of codes, and drop the columns that hold nothing."""

    def terms(codes: str) -> str:
        return "; ".join(say(stored.term(code)) for code in codes.split(";"))

    changes = naming.of_changes(stored, say) if stored.kind == "trial" else {}
    spellers: dict[str, Callable[[str], str]] = {
        "party": say.party,
        "area": say.area,
        "figure": lambda name: naming.of_figure(stored, name, say),
        "change": lambda name: changes.get(name, name),
        "cause": terms,
        "reason": terms,
        **dict.fromkeys(("clause", "before_clause", "after_clause"), say.clause),
    }

    def spelled(values: pl.Series) -> pl.Series:
        words = choices(columns[values.name], say.lang) if values.name in columns else {}
        if values.dtype == pl.String and values.name in spellers:
            found = (value for value in values.drop_nulls().unique() if value not in words)
            words |= {value: spellers[values.name](value) for value in found}
        if not words:
            return values
        return values.replace_strict(words, default=values.cast(pl.String), return_dtype=pl.String)

    return pl.DataFrame([spelled(values) for values in frame if values.count()])


def _digits(decimals: int) -> str:
    digits = f"#,##0.{'0' * decimals}".removesuffix(".")
    return f"{digits};[Red]-{digits}"


def _number_format(values: pl.Series, unit: str) -> str:
    if values.dtype == pl.Date:
        return "yyyy-mm-dd"
    if not values.dtype.is_float():
        return "0" if values.dtype.is_integer() else "@"
    if unit:
        return _digits(2 if unit.startswith("USD") or unit == "%" else 3)
    enough = (k for k in range(DECIMALS) if (values.round(k) == values).all())
    return _digits(next(enough, DECIMALS))


def _figure_format(name: str, value: float) -> str:
    """The number format of one figure. Figures share a column, and each name ends in its unit."""
    is_count = not name.endswith(("_mw", "_mwh")) and value.is_integer()
    return _digits(2 if name.endswith("_usd") else 0 if is_count else 3)


def _width(values: pl.Series) -> int:
    if values.dtype.is_float():
        return len(f"-{max(values.abs().drop_nulls().top_k(1), default=0):,.6f}")
    return max(values.cast(pl.String).str.len_chars().drop_nulls().top_k(1), default=0)


def _head(
    book: Book, sheet: Any, at: int, values: pl.Series, column: Column | None, say: Say
) -> Any:
    """Write a column's heading, and give the style of its cells."""
    heading = headings.of_column(column, say.lang) if column else values.name
    heading = say("Notice") if values.name == say.message_column else heading
    # The indent and the wider heading leave room for the filter's button.
    width = max(_width(values), len(heading) + 3) + 3
    side = {"align": "left"} if values.dtype == pl.String else {"align": "right", "indent": 2}
    sheet.set_column(at, at, min(width, _WIDEST))
    write_text(sheet, 0, at, heading, book.style(**HEADING, **side))
    if column and column.description.en:
        sheet.write_comment(0, at, explain(column, say.lang), {"width": 300, "height": 80})
    code = _number_format(values, column.unit if column else "")
    return book.style(num_format=code, text_wrap=width > _WIDEST, valign="top", **side)


def _fill(
    book: Book, sheet: Any, frame: pl.DataFrame, styles: Sequence[Any], figures: Sequence[str]
) -> None:
    for row, cells in enumerate(frame.iter_rows(), 1):
        for at, (name, cell, style) in enumerate(zip(frame.columns, cells, styles, strict=True)):
            if isinstance(cell, str):
                write_text(sheet, row, at, cell, style)
            elif figures and name in _OF_A_FIGURE and cell is not None:
                code = _figure_format(figures[row - 1], cell)
                sheet.write(row, at, cell, book.style(num_format=code, align="right", indent=2))
            elif cell is not None:
                sheet.write(row, at, cell, style)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(frame), frame.width - 1)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    sheet.set_landscape()
    sheet.repeat_rows(0)
