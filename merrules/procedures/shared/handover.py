"""Makes one procedure's results the next one's inputs, with no files between."""

from collections.abc import Mapping
from functools import partial

import polars as pl

from merrules.bundles.procedure import Procedure
from merrules.kernel.context import Context
from merrules.tables.schema import TableSchema
from merrules.tables.table import ROW, Case, Table
from merrules.tables.write.writer import tidy


def case_for(step: Procedure, case: Case, results: Mapping[str, pl.DataFrame]) -> Case:
    """The case's tables and these results. Any other table that the step takes is empty."""
    tables = {name: case[name] for name in case.tables}
    for schema in (*step.inputs, *step.optional):
        if schema.name in results:
            own = tables[schema.name].schema if schema.name in tables else schema
            tables[schema.name] = as_table(results[schema.name], own)
        tables.setdefault(schema.name, Table.absent(schema))
    return Case(tables, case.days)


def seeing(context: Context, step: Procedure, results: Mapping[str, pl.DataFrame]) -> Context:
    """A context whose formulas may read a step's results. If it did not run, they have no rows."""

    def table(schema: TableSchema) -> Table:
        given = context.tables.get(schema.name)
        if schema.name in results:
            return as_table(results[schema.name], given.schema if given else schema)
        return given if given and given.given else as_table(Table.absent(schema).frame, schema)

    return context.seeing({schema.name: partial(table, schema) for schema in step.results})


def as_table(frame: pl.DataFrame, schema: TableSchema) -> Table:
    whole = pl.concat([Table.absent(schema).frame, tidy(frame, schema)], how="diagonal")
    defaults = {name: c.default for name, c in schema.columns.items() if c.default is not None}
    whole = whole.with_columns(pl.col(name).fill_null(value) for name, value in defaults.items())
    whole = whole.with_columns(pl.int_range(2, pl.len() + 2).alias(ROW))
    return Table(schema, whole, schema.name, frozenset(frame.columns))
