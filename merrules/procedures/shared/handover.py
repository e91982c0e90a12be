"""Makes one procedure's results the next one's inputs, with no files between."""

from collections.abc import Mapping

import polars as pl

from merrules.bundles.procedure import Procedure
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


def as_table(frame: pl.DataFrame, schema: TableSchema) -> Table:
    whole = pl.concat([Table.absent(schema).frame, tidy(frame, schema)], how="diagonal")
    defaults = {name: c.default for name, c in schema.columns.items() if c.default is not None}
    whole = whole.with_columns(pl.col(name).fill_null(value) for name, value in defaults.items())
    whole = whole.with_columns(pl.int_range(2, pl.len() + 2).alias(ROW))
    return Table(schema, whole, schema.name, frozenset(frame.columns))
