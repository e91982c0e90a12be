"""Result tables as sheets to be read, in one language."""

import re
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count
from typing import Any

import polars as pl
from attrs import frozen

from merrules.report.conclusions import gains
from merrules.report.conclusions.assessment.reading import Assessment
from merrules.report.drawing.charts import own_positions
from merrules.report.wording import headings, naming
from merrules.report.wording.words import Say, runs, sentence, without_code_marks
from merrules.studies.folder.stored import Stored
from merrules.tables.schema import Column
from merrules.tables.write.excel import Book, explain
from merrules.tables.write.translate import choices
from merrules.tables.write.writer import DECIMALS

NAVY = "#1F3864"
HEADING = {"bold": True, "font_color": "white", "bg_color": NAVY}
MOST_ROWS, TALLEST_ROW = 100_000, 409
_FIRST = (
    "verdicts",
    "area_outcomes",
    "outcomes",
    "doubts",
    "sweep_impacts",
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
_NUMBER = {"align": "right", "indent": 2}
CODE_FONT = "Consolas"
# Columns that hold the names of things in the rules, for which there are no words.
_CODES = ("code", "subject", "before", "after", "rule", "hook", "step", "levy", "basis")
_WIDEST, _WIDEST_HEADING, _POINTS_A_LINE = 52, 16, 15
_LONGEST_NAME, _LONGEST_CELL, _LONGEST_HEADER = 31, 32_767, 120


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
        if name == "positions":  # The page's own figures: the file may have a whole month's money.
            frame, _ = own_positions(stored)
        title = headings.of_table(schema, say.lang)
        if step := name.rpartition("/")[0]:
            longer = f"{title} ({say(step)})"
            title = longer if len(longer) <= _LONGEST_NAME else title
        if frame is None:
            about = say(
                "Left out, as it has over {rows:,} rows. It is the table {name} of the folder.",
                rows=MOST_ROWS,
                name=f"`{name}`",
            )
            yield Entry(title, about, written=False)
        elif len(frame):
            if "message_es" in frame:
                frame = frame.drop({"message", "message_es"} - {say.message_column})
            sheet = new_sheet(book, title, say(schema.description))
            shown, styles = _spelled(frame, schema.columns, stored, say), []
            for at, values in enumerate(shown):
                column = schema.columns[values.name]
                heading = _heading(column, stored, say)
                note = explain(column, say.lang) if column.description.en else ""
                styles.append(_head(book, sheet, at, values, heading, column.unit, note))
            figures = frame["figure"].to_list() if "figure" in frame else []
            _fill(book, sheet, shown, styles, figures)
            yield Entry(sheet.name, say(schema.description))


def add_sheet(book: Book, title: str, about: str, columns: Mapping[str, pl.Series]) -> Entry:
    """A sheet for rows that are no table of the folder, with each column under its heading."""
    sheet, frame = new_sheet(book, title, about), pl.DataFrame(dict(columns))
    styles = [_head(book, sheet, at, values, values.name) for at, values in enumerate(frame)]
    _fill(book, sheet, frame, styles, ())
    return Entry(sheet.name, about)


def lay_out(sheet: Any, heading: str) -> None:
    """Make a sheet print one page wide, with a heading and page numbers."""
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(left=0.5, right=0.5)
    plain = without_code_marks(heading)[:_LONGEST_HEADER].replace("&", "&&")
    sheet.set_header(f"&L&B{plain}")
    sheet.set_footer("&L&F · &A&R&P / &N")


def new_sheet(book: Book, title: str, about: str = "") -> Any:
    """Add a sheet under the nearest name that Excel accepts."""
    heading = f"{title}. {about}" if about else title
    title = re.sub(r"[\[\]:*?/\\']", " ", title)
    taken = {"history", *(sheet.name.lower() for sheet in book.raw.worksheets())}
    ends = (f" {k}" * (k > 1) for k in count(1))
    names = (title[: _LONGEST_NAME - len(end)] + end for end in ends)
    sheet = book.raw.add_worksheet(next(name for name in names if name.lower() not in taken))
    lay_out(sheet, heading)
    return sheet


def lines_of(text: str, letters: int) -> int:
    """How many lines a text takes in a cell of that width."""
    return sum(len(textwrap.wrap(part, letters)) or 1 for part in text.split("\n"))


def write_text(book: Book, sheet: Any, row: int, at: int, text: str, style: Any) -> None:
    """Write text so that it is never taken for a formula, a link or XlsxWriter's markup.

    What stands in backticks is set as code.
    """
    if len(text) > _LONGEST_CELL:
        text = f"{text[: _LONGEST_CELL - 1]}…"
    if "`" in text and any(is_code for _, is_code in runs(text)):
        code = book.style(font_name=CODE_FONT, font_size=9, font_color="#595959")
        pieces = [x for part, is_code in runs(text) for x in (code if is_code else style, part)]
        # A rich string needs two pieces at least.
        sheet.write_rich_string(row, at, *pieces, *[style, " "] * (len(pieces) == 2), style)
    elif text.startswith("<r>"):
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
        return "; ".join(naming.of_term(stored, code, say) for code in codes.split(";"))

    changes = naming.of_changes(stored, say) if stored.kind == "trial" else {}
    spellers: dict[str, Callable[[str], str]] = {
        "party": say.party,
        "area": lambda area: gains.area_name(area, say),
        **dict.fromkeys(("from_area", "to_area"), say.area),
        **dict.fromkeys(("owner", "agent"), say.party),
        "limit": say.limit,
        **dict.fromkeys(_CODES, "`{}`".format),
        "figure": lambda name: naming.of_figure(stored, name, say),
        "change": lambda name: changes.get(name, name),
        "cause": terms,
        "reason": terms,
        "excluded": terms,
        **dict.fromkeys(("clause", "before_clause", "after_clause"), say.clause),
    }

    if stored.kind == "assessment":
        spellers |= _of_assessment(Assessment(stored, say))
    if "parameter" in frame and "tried" in frame:
        pairs = frame.select("parameter", "tried").rows()
        tried = [value and naming.of_value(stored, name, value, say) for name, value in pairs]
        frame = frame.with_columns(tried=pl.Series(tried, dtype=pl.String))

    def spelled(values: pl.Series) -> pl.Series:
        named = choices(columns[values.name], say.lang) if values.name in columns else {}
        words = {value: headings.in_words(name, say.lang) for value, name in named.items()}
        if values.dtype == pl.String and values.name in spellers:
            found = (value for value in values.drop_nulls().unique() if value not in words)
            words |= {value: spellers[values.name](value) for value in found}
        if not words:
            return values
        return values.replace_strict(words, default=values.cast(pl.String), return_dtype=pl.String)

    return pl.DataFrame([spelled(values) for values in frame if values.count()])


def _of_assessment(study: Assessment) -> dict[str, Callable[[str], str]]:
    stored, say = study.stored, study.say
    # A rule or a parameter has other values in each option, so only its name can be told.
    namers = {"data": naming.of_data, "parameter": naming.of_parameter, "hook": naming.of_hook}
    kinds = stored.table("option_differences")["change", "kind"].rows()
    changes = {name: namers[kind](stored, name, say) for name, kind in kinds}
    return {
        "option": lambda name: study.options.get(name, name),
        "scenario": lambda name: study.scenarios.get(name, name),
        "parameter": lambda name: f"{study.assumption(name)} (`{name}`)",
        "depends_on": lambda names: sentence("; ".join(map(study.cause, names.split(";")))),
        "change": lambda name: changes.get(name, name),
    }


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
        return min(len(f"-{max(values.abs().drop_nulls().top_k(1), default=0):,.4f}"), _WIDEST)
    return max(values.cast(pl.String).str.len_chars().drop_nulls().top_k(1), default=0)


def _heading(column: Column, stored: Stored, say: Say) -> str:
    if column.name == say.message_column:
        return say("Notice")
    if column.name in stored.record["options"].get("vary", ()):
        return naming.of_axis(stored, column.name, say)
    return headings.of_column(column, say.lang)


def _head(
    book: Book, sheet: Any, at: int, values: pl.Series, heading: str, unit: str = "", note: str = ""
) -> Any:
    """Write a column's heading, on several lines if it is long, and give the style of its cells."""
    # The indent and the wider heading leave room for the filter's button.
    least = max(min(len(heading), _WIDEST_HEADING), len(heading) // 2)
    width = min(max(_width(values), least + 2), _WIDEST)
    side = {"align": "left"} if values.dtype == pl.String else _NUMBER
    sheet.set_column(at, at, width + 3)
    sheet.set_row(0, 3 * _POINTS_A_LINE)
    style = book.style(**HEADING, **side, text_wrap=True, valign="vcenter")
    write_text(book, sheet, 0, at, heading, style)
    if note:
        sheet.write_comment(0, at, note, {"width": 300, "height": 80})
    wraps = _width(values) > _WIDEST
    return book.style(
        num_format=_number_format(values, unit), text_wrap=wraps, valign="top", **side
    )


def _fill(
    book: Book, sheet: Any, frame: pl.DataFrame, styles: Sequence[Any], figures: Sequence[str]
) -> None:
    long = [at for at, values in enumerate(frame) if _width(values) > _WIDEST]
    for row, cells in enumerate(frame.iter_rows(), 1):
        if long:  # LibreOffice does not fit a row to its wrapped text when it opens a file.
            lines = max(lines_of(cells[at] or "", _WIDEST) for at in long)
            sheet.set_row(row, min(lines * _POINTS_A_LINE + 3, TALLEST_ROW))
        for at, (name, cell, style) in enumerate(zip(frame.columns, cells, styles, strict=True)):
            if isinstance(cell, str):
                write_text(book, sheet, row, at, cell, style)
            elif figures and name in _OF_A_FIGURE and cell is not None:
                code = _figure_format(figures[row - 1], cell)
                sheet.write(row, at, cell, book.style(num_format=code, **_NUMBER, valign="top"))
            elif cell is not None:
                sheet.write(row, at, cell, style)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(frame), frame.width - 1)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    sheet.set_landscape()
    sheet.repeat_rows(0)
