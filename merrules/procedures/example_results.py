"""Runs one built-in example, so that another can start from its results."""

from collections.abc import Mapping

import polars as pl

from merrules.kernel.catalogue import built_in as built_in_bundles
from merrules.kernel.context import Context
from merrules.kernel.selection import Selection
from merrules.studies import registry
from merrules.tables.schema import TableSchema
from merrules.tables.table import ROW, Case, Table
from merrules.tables.write import tidy


def results_of(name: str, frames: Mapping[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    """The results of a case of one span, under the built-in rules of its date."""
    procedure = registry.built_in(name)
    tables = {
        schema.name: _table(frames[schema.name], schema)
        if schema.name in frames
        else Table.absent(schema)
        for schema in (*procedure.inputs, *procedure.optional)
    }
    days = sorted({day for table in procedure.dated_by for day in tables[table].frame["date"]})
    context = Context(Selection(built_in_bundles()), days[0])
    results = procedure.run(Case(tables, tuple(days)), context)
    return {s.name: tidy(results[s.name], s) for s in procedure.results if s.name in results}


def _table(frame: pl.DataFrame, schema: TableSchema) -> Table:
    whole = pl.concat([Table.absent(schema).frame, tidy(frame, schema)], how="diagonal")
    defaults = {name: c.default for name, c in schema.columns.items() if c.default is not None}
    whole = whole.with_columns(pl.col(name).fill_null(value) for name, value in defaults.items())
    whole = whole.with_columns(pl.int_range(2, pl.len() + 2).alias(ROW))
    return Table(schema, whole, schema.name, frozenset(frame.columns))
