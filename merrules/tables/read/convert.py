"""Turns sheets of text into typed tables."""

import operator
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from datetime import date
from functools import partial
from typing import Any

import polars as pl
from attrs import evolve, frozen

from merrules.kernel import days
from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import Notice, Text, joined, tr
from merrules.tables.earlier_readers import mended
from merrules.tables.formats import limits, numbers
from merrules.tables.formats.cells import (
    MERGED,
    NO_NAME,
    NO_VALUE,
    SPREADSHEET_ERROR,
    UNCALCULATED,
    Cells,
)
from merrules.tables.formats.numbers import Notation
from merrules.tables.formats.totals import row_of_units, rows_of_totals
from merrules.tables.names import fold, key, match_headings
from merrules.tables.schema import NUMERIC, Column, TableSchema
from merrules.tables.table import DTYPES, FAULTS_OF_A_KIND, ROW, Table

Read = Callable[[], Iterable[Cells]]

_BOOLEANS = {
    **dict.fromkeys(("yes", "y", "true", "si", "s", "verdadero", "1", "1.0", "1,0"), True),
    **dict.fromkeys(("no", "n", "false", "ne", "falso", "0", "0.0", "0,0"), False),
}
_REMEDIES = {
    "number": tr("is not a number. Write it as 1250.5, or leave the cell empty if there is none."),
    "integer": tr("is not a whole number."),
    "boolean": tr("is neither yes nor no."),
    "date": tr("is not a date. Write it as 2025-04-15 or 15/04/2025, with no time of day."),
    "month": tr("is not a month. Write it as 2025-04."),
    "text": tr("is a date, where a name is needed. Format the column as text, and type it again."),
}
_GUARDED = r"^'(['=+@-])"
_SPREADSHEET_DATE = r"^[0-9]{4}-[0-9]{2}-[0-9]{2} 00:00:00$"
# More distinct dates or choices than this in a block are not worth reading one by one.
_MOST_SPELLINGS = 200_000


class CellsError(InputError):
    """Some cells cannot be read. `table` has the others, so that they can still be checked."""

    table: Table

    def within(self, table: Table) -> "CellsError":
        self.table = table
        return self


@frozen(eq=False)
class _Block:
    """Some rows as read. `written` has the known columns' text, and `stored` Excel's numbers."""

    written: Table
    stored: Mapping[str, pl.Series]
    plain: bool
    from_1904: bool
    other_dates: list[str]

    def numerals(self) -> dict[str, pl.Series]:
        """The cells of the numeric columns that are text, and so have still to be read."""
        columns, frame = self.written.schema.columns, self.written.frame
        names = [name for name in self.written.headings if columns[name].type in NUMERIC]
        if not self.stored:
            return {name: frame[name] for name in names}
        return {name: frame[name].set(self.stored[name].is_not_null(), None) for name in names}

    def digits(self) -> dict[str, pl.Series]:
        columns = self.written.schema.columns
        return {
            name: numbers.in_thousands(cells, numbers.bare(cells, columns[name]), columns[name])
            for name, cells in self.numerals().items()
        }


def convert(
    read: Read,
    schema: TableSchema,
    source: str,
    notices: list[Notice],
    verbatim: bool = False,
    only: Container[date] | None = None,
) -> Iterator[Table]:
    """A checked table for each block of cells that `read` gives.

    `verbatim` is for results, whose text has been through no spreadsheet and needs no mending.
    With `only`, the rows of other days are left as text, and so are not checked.
    """
    blocks = partial(_blocks, read, schema, source, verbatim)
    notation, rows = Notation(), 0
    dates: dict[str, set[str]] = {}
    for block in blocks(notices, only):
        written = block.written
        if block.other_dates:
            dates.setdefault("date", set()).update(block.other_dates)
        rows += len(written.frame)
        limits.check(rows, limits.HOURLY_ROWS if schema.hourly else limits.ROWS, tr("rows"), source)
        read_numbers, doubts = _numbers(block, notation, partial(blocks, []))
        typed = {
            name: read_numbers[name] if name in read_numbers else _parse(block, name, verbatim)
            for name in written.headings
        }
        faults = [f for n in typed for f in _faults(written, typed[n], schema.columns[n])]
        frame = pl.DataFrame({**typed, ROW: written.frame[ROW]})
        filled = frame.select(*(_filled(c, n in typed) for n, c in schema.columns.items()), ROW)
        table = Table(schema, filled, source, frozenset(typed), written.headings)
        if doubts or faults:
            raise CellsError(*doubts, *faults).within(table)
        for name in (n for n in typed if schema.columns[n].type == "date"):
            dates.setdefault(name, set()).update(written.frame[name].unique().drop_nulls())
        yield table
    notices += _ambiguous(dates, schema)


def _ambiguous(dates: Mapping[str, set[str]], schema: TableSchema) -> Iterator[Notice]:
    for name, texts in dates.items():
        if days.run_on_month_first(texts):
            message = tr(
                "In {table}, {column} was read day first, but its dates ({shown}) follow one "
                "another only if the month comes first. If it does, write them as 2025-04-15."
            ).filled(
                table=schema.called,
                column=schema.columns[name].called,
                shown=", ".join(sorted(texts)[:3]),
            )
            yield Notice("dates_ambiguous", f"{schema.name}.{name}", message)


def _blocks(
    read: Read,
    schema: TableSchema,
    source: str,
    literal: bool,
    notices: list[Notice],
    only: Container[date] | None = None,
) -> Iterator[_Block]:
    headings, positions = None, dict[str, int]()
    for cells in read():
        if is_top := cells.headings != headings:
            headings = cells.headings
            positions = match_headings(headings, schema, source, notices)
        notices += _unnamed(cells, schema)
        other_dates = []
        if only is not None and "date" in positions:
            spelled = _days_in(cells, positions["date"])
            other_dates = [text for text, day in spelled.items() if day and day not in only]
            if len(other_dates) == len(spelled):
                cells = _without_rows(cells)
        stripped = (pl.nth(at).str.strip_chars().alias(name) for name, at in positions.items())
        text = cells.frame.select(*stripped, ROW)
        text = text.with_columns(_blanked(schema.columns[name], literal) for name in positions)
        named = {name: headings[at] for name, at in positions.items()}
        # Files pasted one after another repeat their header.
        is_header = pl.all_horizontal(pl.col(n).eq_missing(h) for n, h in named.items())
        is_data = pl.any_horizontal(pl.col(positions).is_not_null()) & ~is_header
        if not literal:
            whole = Table(schema, text, headings=named)
            others = [*rows_of_totals(whole, cells), *(row_of_units(whole) if is_top else ())]
            is_data &= ~pl.col(ROW).is_in(others)
        if other_dates:
            is_data &= ~pl.col("date").is_in(other_dates).fill_null(False)
        keep = text.select(is_data).to_series()
        stored = {}
        if cells.numbers is not None:
            stored = {name: cells.numbers[:, at].filter(keep) for name, at in positions.items()}
        written = Table(schema, text.filter(keep), source, headings=named)
        yield _Block(written, stored, cells.plain, cells.from_1904, other_dates)


def days_of(read: Read, schema: TableSchema, source: str) -> set[date]:
    """The days that a table has, from its dates alone. `convert` tells of any that is no date."""
    found: set[date | None] = set()
    for cells in read():
        if (at := match_headings(cells.headings, schema, source, []).get("date")) is not None:
            found.update(_days_in(cells, at).values())
    return set(filter(None, found))


def _days_in(cells: Cells, at: int) -> dict[str, date | None]:
    """Each spelling in a column of dates, with its day if it is one."""
    spelled = cells.frame[:, at].unique().fill_null("").str.strip_chars().head(_MOST_SPELLINGS)
    return {text: days.parse_day(text, from_1904=cells.from_1904) for text in spelled}


def _without_rows(cells: Cells) -> Cells:
    numbers = None if cells.numbers is None else cells.numbers.clear()
    return evolve(cells, frame=cells.frame.clear(), numbers=numbers)


def _blanked(column: Column, literal: bool) -> pl.Expr:
    """Blank the marks of no value, such as n/a. In a required number they stay, to be quoted."""
    cell = pl.col(column.name)
    if literal or not (column.may_be_blank or column.type == "text"):
        return pl.when(cell != "").then(cell)
    return pl.when(~cell.is_in(_marks_of_no_value(column))).then(cell)


@mended
def _marks_of_no_value(column: Column) -> tuple[str, ...]:
    return NO_NAME if column.type == "text" and not column.choices else NO_VALUE


def _unnamed(cells: Cells, schema: TableSchema) -> Iterator[Notice]:
    for at, heading in enumerate(cells.headings):
        if not heading and (cells.frame[:, at].str.strip_chars() != "").any():
            message = tr("A column of {name} has cells but no heading, and was not read.")
            yield Notice("unknown_column", schema.name, message.filled(name=schema.called))


def _numbers(
    block: _Block, notation: Notation, whole_file: Callable[[], Iterable[_Block]]
) -> tuple[dict[str, pl.Series], list[Fault]]:
    """The numeric columns, and the cells in doubt. `notation` learns the file's decimal mark."""
    written, numerals = block.written, block.numerals()
    values = {name: cells.cast(pl.Float64, strict=False) for name, cells in numerals.items()}
    faults: list[Fault] = []
    is_clean = all(values[name].null_count() == numerals[name].null_count() for name in values)
    if is_clean and block.plain and notation.mark != ",":
        for name, cells in numerals.items():
            if not notation.mark:
                notation.take(".", written, name, cells.str.contains(".", literal=True))
    elif any(cells.null_count() < len(cells) for cells in numerals.values()):
        digits = block.digits()
        faults = _settle(block, digits, notation, whole_file)
        mark = notation.mark or "."
        faults = faults or [
            f for name in digits for f in numbers.third_decimals(written, name, digits[name], mark)
        ]
        values = {name: numbers.parse(digits[name], mark) for name in digits}
    for name in values:
        if block.stored:
            values[name] = block.stored[name].fill_null(values[name])
        column = written.schema.columns[name]
        values[name] = numbers.finish(values[name], written.frame[name], column)
    return values, faults


def _settle(
    block: _Block,
    digits: Mapping[str, pl.Series],
    notation: Notation,
    whole_file: Callable[[], Iterable[_Block]],
) -> list[Fault]:
    """Find the decimal mark, or else the cells that cannot be read without knowing it."""
    notation.learn(block.written, digits)
    if notation.mark:
        return []
    if block.plain and not any(cells.str.contains(",").any() for cells in digits.values()):
        for name, cells in digits.items():
            notation.take(".", block.written, name, cells.str.contains(".", literal=True))
        return []
    doubts = [f for n, cells in digits.items() for f in numbers.doubts(block.written, n, cells)]
    for other in whole_file() if doubts else ():
        notation.learn(other.written, other.digits())
        if notation.mark:
            return []
    if doubts:
        columns, numerals = block.written.schema.columns, block.numerals()
        marked = {name: numbers.bare(numerals[name], columns[name]) for name in numerals}
        notation.learn_from_money(block.written, marked)
    return [] if notation.mark else doubts


def _parse(block: _Block, name: str, verbatim: bool) -> pl.Series:
    """The values of a column that is not numeric, or null where a cell cannot be read."""
    cells, column = block.written.frame[name], block.written.schema.columns[name]
    if column.type == "text" and not column.choices:
        if verbatim:
            return cells.str.replace(_GUARDED, "$1")
        return _names(cells, from_workbook=bool(block.stored))
    choices = {key(s): c for c, others in column.choices.items() for s in (*others, c)}
    readers: dict[str, Callable[[str], Any]] = {
        "text": lambda text: choices.get(key(text), text if column.open_ended else None),
        "boolean": lambda text: _BOOLEANS.get(fold(text)),
        "date": partial(days.parse_day, from_1904=block.from_1904),
        "month": partial(days.parse_month, from_1904=block.from_1904),
    }
    spelled = cells.drop_nulls().unique(maintain_order=True).head(_MOST_SPELLINGS)
    meant = pl.Series([readers[column.type](text) for text in spelled], dtype=DTYPES[column.type])
    return meant.gather(cells.cast(pl.Enum(spelled), strict=False).to_physical()).alias(name)


def _names(cells: pl.Series, from_workbook: bool) -> pl.Series:
    """Text as it was meant, without what a spreadsheet adds: `1101.0`, `="007"`, `'=1+1`."""
    if not cells.str.contains(r"^[#'=]|^Err:|[.,:]00?$").any():
        return cells
    cell = pl.first()
    is_lost = cell.str.contains(SPREADSHEET_ERROR)
    is_lost |= cell.str.contains(_SPREADSHEET_DATE) & from_workbook
    meant = cell.str.replace(rf'^([0-9]+)[.,]00?$|^="([0-9]+)"$|{_GUARDED}', "${1}${2}${3}")
    return cells.to_frame().select(pl.when(~is_lost).then(meant)).to_series()


def _faults(written: Table, values: pl.Series, column: Column) -> list[Fault]:
    name, cells = column.name, written.frame[column.name]
    cell = f"'{{{name}}}'"
    tests = []
    if values.null_count() > cells.null_count():
        unread = values.is_null() & cells.is_not_null()
        for bad, cause in _causes(cells, unread, column):
            tests.append((bad & unread, joined([cell, cause], " ")))
            unread = unread & ~bad
    if cells.null_count() and not column.may_be_blank:
        blank = tr("is blank. Fill it in: {description}.", description=column.description)
        tests.append((cells.is_null(), blank))
    tests += out_of_bounds(column, values, cell)
    return [f for bad, message in tests if bad.any() for f in written.faults(bad, name, message)]


def out_of_bounds(column: Column, values: Any, cell: str) -> Iterator[tuple[Any, Text]]:
    """For each bound of a column, the test of the values that break it, and what to say."""
    for bound, breaks, message in (
        (column.minimum, operator.lt, tr("{cell} must be at least {bound}.")),
        (column.maximum, operator.gt, tr("{cell} must be at most {bound}.")),
        (column.above, operator.le, tr("{cell} must be above {bound}.")),
    ):
        if bound is not None:
            yield breaks(values, bound), message.filled(cell=cell, bound=bound)


def _causes(
    cells: pl.Series, unread: pl.Series, column: Column
) -> Iterator[tuple[pl.Series, Text]]:
    """Why cells could not be read, from the most particular cause to the most general."""
    yield (
        cells == UNCALCULATED,
        tr("stands for a formula with no saved value. Open the workbook in Excel and save it."),
    )
    yield cells == MERGED, tr("stands for a cell merged with another column's. Unmerge them.")
    yield cells.str.contains(SPREADSHEET_ERROR), tr("is a spreadsheet's error. Mend its formula.")
    if column.type == "date":
        first = cells.filter(unread).unique(maintain_order=True).head(40 * FAULTS_OF_A_KIND)
        message = tr(
            "is a date only if its month comes first, but days come before months here, so "
            "the table's other dates are ambiguous too. Write them all as 2025-04-15."
        )
        yield (cells.is_in([text for text in first if days.is_month_first(text)]), message)
    if column.type == "number":
        size = cells.cast(pl.Float64, strict=False).abs()
        is_huge = (size.is_finite() & (size >= numbers.LARGEST)).fill_null(False)
        message = tr("is over the limit of {largest:,.0f} for a number.", largest=numbers.LARGEST)
        yield (is_huge, message)
    spanish = ", ".join(others[0] for others in column.choices.values() if others)
    choices = tr("is not one of {choices}{value}.").filled(
        choices=", ".join(column.choices), value=f" ({spanish})" if spanish else ""
    )
    yield unread, choices if column.choices else _REMEDIES[column.type]


def _filled(column: Column, present: bool) -> pl.Expr:
    default = pl.lit(column.default, dtype=DTYPES[column.type])
    value = pl.col(column.name).cast(DTYPES[column.type]).fill_null(default)
    return (value if present else default).alias(column.name)
