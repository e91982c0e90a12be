"""What a procedure is: its tables, its hooks and the function that runs it."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal

import polars as pl
from attrs import field, frozen

from merrules.kernel.context import Context
from merrules.kernel.hooks import Hook
from merrules.kernel.text import Text
from merrules.tables.schema import TableSchema, table_schema
from merrules.tables.table import Case

Results = Mapping[str, pl.DataFrame]


def _schemas(tables: Iterable[str | TableSchema]) -> tuple[TableSchema, ...]:
    return tuple(table_schema(table) if isinstance(table, str) else table for table in tables)


@frozen(eq=False, kw_only=True)
class Procedure:
    """A calculation that regulations govern.

    Tables are named if built in, or else given as schemas. The `date` columns of the tables in
    `dated_by` give the case's days, and so its rules. `run` gets the case one `span` at a time,
    with the context of its first day. It returns `results`, and may add `positions` (party, usd
    and `quantity`) and `summary` (figure, value), which are summed over the spans. `figures`
    labels the rows of `summary`.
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


def summary(**figures: float) -> pl.DataFrame:
    values = [float(value) for value in figures.values()]
    return pl.DataFrame({"figure": list(figures), "value": values})
