"""The tables that a formula may name, and the formula once its names and types are settled."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from typing import Any, Protocol

from attrs import Factory, frozen

from merrules.kernel.formulas.syntax import TOTALS, Node
from merrules.kernel.text import Text

MONTH, DATE, PERIOD = TIMES = ("month", "date", "period")
# In a sample of days, this column says how many times a row counts in a total over several days.
WEIGHT = "_days"
# A row of a table with these columns stands in each month from the one to the other.
FIRST_MONTH, LAST_MONTH = SPAN = ("first_month", "last_month")


@frozen
class Spelling:
    """How tables are read. `fold` gives what all spellings of a name or a choice share."""

    fold: Callable[[str], str]
    day: Callable[[str], date | None]
    month: Callable[[str], str | None]


@frozen(eq=False)
class Field:
    """A column. `type` is as in a table's schema, and `table` holds its cells.

    `choices` gives each choice by its folded spellings. `home` is the table and the column that
    list the ids that it may hold.
    """

    name: str
    type: str
    table: str = ""
    choices: Mapping[str, str] = Factory(dict)
    default: Any = None
    home: tuple[str, ...] = ()
    spanish: str = ""

    @property
    def called(self) -> Text:
        return Text(self.name, self.spanish)

    @property
    def kind(self) -> str:
        """Number, boolean, text, date or month."""
        return "number" if self.type == "integer" else self.type


@frozen(eq=False)
class Sheet:
    """A table, or a hook's rows. With no `key`, a row of it cannot be looked up.

    `spellings` gives each column by its names in both languages. `times` are the columns that
    place a row in time. A row also has the columns of the row of `base` with its key. `maker` is
    the procedure whose result it is.
    """

    name: str
    fields: Mapping[str, Field]
    spellings: Mapping[str, str] = Factory(dict)
    key: tuple[str, ...] | None = None
    times: tuple[str, ...] = ()
    base: "Sheet | None" = None
    maker: str = ""
    spanish: str = ""

    @property
    def called(self) -> Text:
        return Text(self.name, self.spanish)

    @property
    def spans_months(self) -> bool:
        return FIRST_MONTH in (self.key or ()) and LAST_MONTH in self.fields


class Sheets(Protocol):
    """The tables that a formula may read."""

    def named(self, word: str) -> Sheet | None:
        """The table that a word names, in either language."""

    def names(self) -> Iterable[str]:
        """Every name that a table goes by."""


@frozen(eq=False)
class Link:
    """Which rows of another table belong to a row: those of its `times` that match it `on` keys."""

    sheet: Sheet
    on: tuple["Term", ...]
    times: tuple[str, ...]

    @property
    def names_a_month(self) -> bool:
        return any(term.kind == MONTH for term in self.on)


@frozen(eq=False)
class Term:
    """A part of a formula, with the `kind` of value that it gives.

    `op` is a function, a comparison, a sign, or one of these:

    - `literal`, whose `value` it is, and `parameter`, whose name is `value`
    - `chain`, whose `value` is the signs between its operands
    - `column`, a `field` of the row
    - `lookup`, whose first operand is worked on the row that its `link` finds by the others
    - `convert`, which reads its operand as its own kind, or as a choice of `field`

    A total's operands are what it adds up and then what it goes by. With no `link`, it runs over
    the formula's own rows that share the times in `value`.
    """

    op: str
    kind: str
    node: Node
    operands: tuple["Term", ...] = ()
    value: Any = None
    field: Field | None = None
    link: Link | None = None


@frozen(eq=False)
class Formula:
    """A checked formula. `reads` has the columns that it needs of each table, in English.

    `linked` are the tables that it looks up or totals. It is `daily` if no total reaches past a
    row's own day.
    """

    text: str
    term: Term
    row: Sheet
    spelling: Spelling
    reads: Mapping[str, frozenset[str]]
    linked: frozenset[str]
    parameters: frozenset[str]
    totals: bool
    daily: bool

    @property
    def kind(self) -> str:
        return self.term.kind

    def shown(self) -> Iterator[Term]:
        """The parts that a working replaces by their values, from left to right."""
        waiting = [self.term]
        while waiting:
            term = waiting.pop()
            if term.op in ("column", "parameter", "lookup", *TOTALS):
                yield term
            else:
                waiting += reversed(term.operands)
