"""Numbers as people write them: either decimal mark, thousands separators, and units."""

import re
from collections.abc import Mapping

import polars as pl
from attrs import define, frozen

from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import tr
from merrules.tables.earlier_readers import mended
from merrules.tables.schema import Column
from merrules.tables.table import ROW, Table, brief

LARGEST = 1e12
# `1,250` and `1.250` are each a number under either decimal mark.
_DOUBTFUL = r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
_DOLLARS = r"(?i)\$|USD"
_CLOCK = r"(?i)^([0-9]{1,2}):00(?::00)?\s*(?:h|hrs?\.?|([ap])\.?\s?m\.?)?$"
_OTHER = {".": ",", ",": "."}
_NAMES = {".": tr("point"), ",": tr("comma")}


@frozen
class _Witness:
    row: int
    column: str
    cell: str


@define
class Notation:
    """What a file's cells have shown of its decimal mark. A file has only one."""

    mark: str = ""
    witness: _Witness | None = None

    def learn(self, table: Table, digits: Mapping[str, pl.Series]) -> None:
        for name, cells in digits.items():
            settled = ~cells.str.contains(_DOUBTFUL)
            for mark in _OTHER:
                shows = cells.str.contains("[.,]") & cells.str.contains(_pattern(mark)) & settled
                self.take(mark, table, name, shows)

    def learn_from_money(self, table: Table, digits: Mapping[str, pl.Series]) -> None:
        """Learn the decimal mark from money, which never has a third decimal."""
        for name, cells in digits.items():
            for mark in _OTHER if table.schema.columns[name].unit == "USD" else ():
                is_other = cells.str.contains(_OTHER[mark], literal=True)
                self.take(mark, table, name, cells.str.contains(_DOUBTFUL) & is_other)

    def take(self, mark: str, table: Table, name: str, where: pl.Series) -> None:
        if self.mark == mark or not where.any():
            return
        row, cell = table.frame.select(ROW, name).row(where.arg_true()[0])
        if first := self.witness:
            message = tr(
                "'{cell}' has a decimal {names}, but '{other_cell}' in row {row}, column {column} "
                "has a decimal {other_names}. Use one decimal mark in the whole table.",
                cell=brief(cell),
                names=_NAMES[mark],
                other_cell=first.cell,
                row=first.row,
                column=table.heading(first.column),
                other_names=_NAMES[self.mark],
            )
            raise InputError(table.fault(row, name, message))
        self.mark, self.witness = mark, _Witness(row, name, brief(cell))


def bare(cells: pl.Series, column: Column) -> pl.Series:
    """The cells without the column's own unit, and with a plain sign and no spaces."""
    cell = pl.first().str.strip_prefix("'").str.replace_all("[−–]", "-")
    if column.type == "integer" and column.name.endswith("period"):
        cell = _hour(cell)
    if column.unit.startswith("USD"):
        cell = cell.str.replace(r"^(?:US)?\$\s*-$", "0")  # The accounting format's zero.
    if units := _units(column):
        cell = cell.str.replace(rf"(?i)^([-+(]?)\s*(?:{units})|(?:{units})(\)?)$", "${1}${2}")
    cell = cell.str.strip_chars().str.replace(r"^\((.*)\)$", "-$1").str.replace(r"^-\s+", "-")
    cell = cell.str.strip_chars()
    spaced = cell.str.contains(r"^[-+]?[0-9]{1,3}(?:[\s'’][0-9]{3})+(?:[.,][0-9]+)?$")
    joined = pl.when(spaced).then(cell.str.replace_all(r"[\s'’]", "")).otherwise(cell)
    return cells.to_frame().select(joined).to_series()


@mended
def in_thousands(cells: pl.Series, digits: pl.Series, column: Column) -> pl.Series:
    """Read `US$ 134,200` as thousands, unless the column uses that mark for its cents too."""
    if column.unit != "USD":
        return digits
    is_whole = cells.str.contains(_DOLLARS) & digits.str.contains(_DOUBTFUL)
    for mark in _OTHER:
        has_mark = digits.str.contains(mark, literal=True)
        if (has_mark & digits.str.contains(_pattern(mark)) & ~digits.str.contains(_DOUBTFUL)).any():
            is_whole &= ~has_mark
    return digits.str.replace("[.,]", "").zip_with(is_whole.fill_null(False), digits)


@mended
def third_decimals(table: Table, name: str, digits: pl.Series, mark: str) -> list[Fault]:
    if table.schema.columns[name].unit != "USD":
        return []
    is_doubtful = digits.str.contains(_DOUBTFUL) & digits.str.contains(mark, literal=True)
    message = tr(
        "'{{{name}}}' is ambiguous: money has no third decimal, but other cells of the column "
        "use that mark for cents. Remove it if it is a separator, or else round to cents.",
        name=name,
    )
    return table.faults(is_doubtful & table.frame[name].str.contains(_DOLLARS), name, message)


def _hour(cell: pl.Expr) -> pl.Expr:
    """Read a whole hour of the clock as the period of that number."""
    hour = cell.str.extract(_CLOCK, 1).cast(pl.Int64)
    half = cell.str.extract(_CLOCK, 2).str.to_lowercase()
    of_twelve = hour % 12 + 12 * (half == "p")
    of_day = pl.when(half.is_null()).then(hour).when(hour <= 12).then(of_twelve)
    return pl.coalesce(of_day.cast(pl.String), cell)


def doubts(table: Table, name: str, digits: pl.Series) -> list[Fault]:
    message = tr(
        "'{{{name}}}' is ambiguous: nothing else in the table shows whether its mark is the "
        "decimal mark or a thousands separator. Remove it if it is a separator, or else add a "
        "zero at the end.",
        name=name,
    )
    return table.faults(digits.str.contains(_DOUBTFUL), name, message)


def parse(digits: pl.Series, mark: str) -> pl.Series:
    """The numbers, or null where a cell is not one under this decimal mark."""
    cell = pl.first()
    plain = cell.str.replace_all(_OTHER[mark], "", literal=True).str.replace(",", ".", literal=True)
    number = pl.when(cell.str.contains(_pattern(mark))).then(plain.cast(pl.Float64, strict=False))
    return digits.to_frame().select(number).to_series()


def with_point(text: str) -> str:
    """A number typed alone, with a point for its decimal comma. Raises ValueError if in doubt."""
    if "," in text and re.match(_DOUBTFUL, text.removesuffix("%").strip()):
        message = tr(
            "'{text}' is ambiguous: its comma may be a decimal mark or a thousands separator. "
            "Write it with a decimal point, or with no mark.",
            text=text,
        )
        raise ValueError(message)
    return text.replace(",", ".") if re.fullmatch(r"[-+]?[0-9]*,[0-9]+ *%?", text) else text


def finish(values: pl.Series, cells: pl.Series, column: Column) -> pl.Series:
    """Set to null what the column cannot hold, and read `5%` as 0.05 in a column of shares."""
    value, is_percent = pl.col("value"), pl.col("cell").str.ends_with("%")
    if _is_share(column):
        value = pl.when(is_percent).then((value / 100).round_sig_figs(15)).otherwise(value)
    fits = value.abs() < LARGEST
    if "%" not in _units(column):
        fits &= ~is_percent
    if column.type == "integer":
        fits, value = fits & (value == value.round()), value.cast(pl.Int64, strict=False)
    frame = pl.DataFrame({"value": values, "cell": cells})
    return frame.select(pl.when(fits).then(value).alias(column.name)).to_series()


def _is_share(column: Column) -> bool:
    return column.type == "number" and column.maximum == 1 and column.unit != "%"


def _units(column: Column) -> str:
    own = [re.escape(column.unit)] if column.unit else []
    dollars = [r"USD?\s?\$|U\$S|USD|\$"] if column.unit.startswith("USD") else []
    return "|".join([*own, *dollars, *["%"] * _is_share(column)])


def _pattern(mark: str) -> str:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{_OTHER[mark]}][0-9]{{3}})+"
    return rf"^[-+]?(?:(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?$"
