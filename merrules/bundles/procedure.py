"""What a procedure is: its tables, its hooks and the function that runs it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import polars as pl
from attrs import field, frozen

from merrules.bundles.behaviour import Computed, Concern, Response
from merrules.kernel.context import Context
from merrules.kernel.hooks.model import Hook, Notify
from merrules.kernel.text import Text, tr
from merrules.tables.schema import TableSchema, table_schema
from merrules.tables.table import Case, Table, dtypes

if TYPE_CHECKING:
    from merrules.bundles.levies.placement import Placed

Results = Mapping[str, pl.DataFrame]
# A table under a name that begins so is no result yet: it waits for the end of its month.
OPEN = "open/"


def _schemas(tables: Iterable[str | TableSchema]) -> tuple[TableSchema, ...]:
    return tuple(table_schema(table) if isinstance(table, str) else table for table in tables)


@frozen(eq=False)
class Levying:
    """What levies must know of a procedure beyond its tables.

    `row_dates` is given a result table's name and rows, and the case. If the rows fall under the
    rules of another day than their own, it gives that day, or a blank for an earlier run's row.
    `covered` gives the share of its month's hours that a span has. `monthly_money` has, by table
    and column, the part that is the whole month's, of which surplus counts only that share.
    """

    row_dates: Callable[[str, pl.DataFrame, Case], pl.Series | None] = lambda *_: None
    covered: Callable[[Case, Results], float] = lambda *_: 0.0
    monthly_money: Mapping[str, Mapping[str, pl.Expr]] = field(factory=dict)


@frozen(eq=False, kw_only=True)
class Procedure:
    """A calculation that regulations govern.

    Tables are named if built in, or else given as schemas. The `date` columns of the tables in
    `dated_by` give the case's days, and so its rules. `run` gets the case one `span` at a time,
    with the context of its first day. It returns `results`, and may add `positions` (party, usd
    and `quantity`) and `summary` (figure, value), which are summed over the spans. `figures`
    labels the rows of `summary`. `months` takes a stored folder, and gives the months that its
    money is for, if those are not the case's own days.

    The rest is optional. `example` gives the tables of a case, and `remark` says where they come
    from. `verify` runs the `audits`, and allows for the `corrections`. `explain` tells of the
    `subjects`. `charts` takes a stored folder and a `Say`, and gives sections of the report.
    `highlights` takes a result and a `Say`, and gives lines for the terminal.

    `positions` may have `worth_usd`, or else `surplus` gives rows of party, cash_usd and worth_usd.
    `effects` describes one side of a trial. The tables in `once` are the same for every span.
    `directions` are the words for a positive and a negative quantity, as sold and bought.
    `not_headlines` are figures that would mislead there. `caveats` are said, by `table.column`, to
    whoever edits that column. `check` refuses the rows of a span that no rules could make sound,
    as `run` would, so that they can be told before a study is started.

    `concerns` are the figures that show an unsound market. `responses` are the ways in which
    agents answer a change. `unanswered` is given the baseline and the trial after any response,
    and gives sentences on what agents might do beyond those.

    `closing` ends a month, after all its days. It is given, for each span, the tables that `run`
    returned under names that begin with `OPEN`, and a table `days`. It yields each span's further
    results, which may include terms of `surplus`, and then any that are the whole month's. In a
    sample, `days.weight` says how many days a day stands for: its own totals are scaled for it,
    and the month's must allow for that. `closing_reads` names the other tables that
    formulas on those results look up. `earlier_steps` are procedures that this one runs on dates
    of their own, which count among the case's days when the rules are chosen. `levies` are
    filled in from the bundles, and are charged when a month closes.
    """

    name: str
    title: Text
    run: Callable[[Case, Context], Results]
    hooks: tuple[Hook[..., Any], ...]
    inputs: tuple[TableSchema, ...] = field(converter=_schemas)
    optional: tuple[TableSchema, ...] = field(converter=_schemas, default=())
    results: tuple[TableSchema, ...] = field(converter=_schemas)
    dated_by: tuple[str, ...]
    span: Literal["day", "month", "case"] = "case"
    quantity: Literal["mw", "mwh"] = "mw"
    figures: Mapping[str, Text] = field(factory=dict)
    months: Callable[..., Sequence[str]] | None = None
    example: Callable[[], Results] | None = None
    remark: Text = field(default=Text(""))
    example_year: Callable[[], Results] | None = None
    year_remark: Text = field(default=Text(""))
    audits: Iterable[Any] = ()
    corrections: Iterable[Any] = ()
    subjects: Iterable[Any] = ()
    charts: Callable[..., Iterable[Any]] | None = None
    highlights: Callable[..., Iterable[str]] | None = None
    surplus: Callable[[Case, Results], Iterable[pl.DataFrame]] | None = None
    effects: Callable[..., Any] | None = None
    directions: tuple[Text, ...] = ()
    once: tuple[str, ...] = ()
    not_headlines: tuple[str, ...] = ()
    check: Callable[[Case], None] = lambda case: None
    caveats: Mapping[str, Text] = field(factory=dict)
    concerns: tuple[Concern, ...] = ()
    responses: Iterable[Response] = ()
    unanswered: Callable[[Computed, Computed], Iterable[Text]] | None = None
    closing: Callable[[Sequence[Results], Context], Iterable[Results]] | None = None
    closing_reads: tuple[str, ...] = ()
    earlier_steps: tuple["Procedure", ...] = ()
    levying: Levying = field(factory=Levying)
    levies: tuple["Placed", ...] = ()


def schemas_of(procedure: Procedure) -> dict[str, TableSchema]:
    """Every table that a case may give it, required or not."""
    return {schema.name: schema for schema in (*procedure.inputs, *procedure.optional)}


def leaf(name: str) -> str:
    """A table's name without the step that gives it."""
    return name.rpartition("/")[2]


def result_table(name: str, rows: Iterable[Sequence[Any]]) -> pl.DataFrame:
    """Build a built-in table from rows that have its columns in order, less any `key_if_given`."""
    schema = table_schema(name)
    types = {n: dtype for n, dtype in dtypes(schema).items() if n not in schema.key_if_given}
    return pl.DataFrame(list(rows), schema=types, orient="row")


def summary(**figures: float) -> pl.DataFrame:
    values = [float(value) for value in figures.values()]
    return pl.DataFrame({"figure": list(figures), "value": values})


def can_check(table: Table, column: str | None, clause: str, notify: Notify) -> bool:
    """Whether the case gives a table, or a column of it. If not, say that a check is skipped."""
    if table.has(column) if column else table.given:
        return True
    what = f"{table.schema.name}.{column}" if column else table.schema.name
    message = tr("The case does not give {what}, so that part of {clause} was not applied.")
    named = table.schema.called
    if column:
        in_spanish = tr("the column {column} of {table}", column=table.heading(column), table=named)
        named = Text(what, in_spanish.es)
    notify("check_skipped", what, message.filled(what=named, clause=clause))
    return False
