"""A procedure with the tables and columns that bundles add, and the values of those columns."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import polars as pl
from attrs import evolve

from merrules.bundles import declared, registry, validation
from merrules.bundles.procedure import Procedure, Results, result_table, schemas_of
from merrules.kernel.bundle.model import RESULTS, Bundle
from merrules.kernel.context import Context
from merrules.kernel.hooks.model import Hook, Rows, hook
from merrules.kernel.rulesets.selection import Selection
from merrules.tables.schema import TableSchema, table_names, table_schema
from merrules.tables.table import DTYPES
from merrules.tables.write.writer import tidy

WORKINGS = "formula_values"


def find_procedure(name: str, *selections: Selection) -> Procedure:
    """Find a procedure, with the tables and columns that any of the selections' bundles add."""
    procedure = registry.find(name, selections[-1].catalogue)
    reach = [b for each in selections for b in declared.in_reach(each.catalogue, each.asked)]
    bundles = list({bundle.id: bundle for bundle in reach}.values())
    own = schemas_of(procedure)
    tables = declared.input_tables(bundles, own)
    formulas = list(_formulas(procedure, bundles))
    if not (tables or formulas):
        return procedure
    further = {name for name, schema in tables.items() if schema.added_by}
    further |= _looked_up(formulas, tables)
    optional = [*(s.name for s in procedure.optional), *sorted(further - own.keys())]
    results = [_with_results(schema, bundles) for schema in procedure.results]
    return evolve(
        procedure,
        inputs=[tables.get(schema.name, schema) for schema in procedure.inputs],
        optional=[(own | tables).get(table, table) for table in optional],
        results=[*results, WORKINGS] if formulas else results,
        hooks=(*procedure.hooks, *_result_hooks(procedure, results)),
        closing_reads=_read_by_result_columns(bundles, {*own, *further}),
    )


def _formulas(procedure: Procedure, bundles: Sequence[Bundle]) -> Iterator[str]:
    own = {each.name for each in procedure.hooks}
    results = tuple(f"{RESULTS}{_leaf(schema.name)}." for schema in procedure.results)
    for bundle in bundles:
        for name, steps in bundle.hooks.items():
            if name in own or name.startswith(results):
                yield from (text for step in steps for _, text in step.formulas)


def _looked_up(formulas: Sequence[str], widened: Mapping[str, TableSchema]) -> set[str]:
    """The built-in tables that the formulas read."""
    from merrules.kernel.formulas.syntax import names_in, parse

    names = (each.name.rpartition(".") for text in formulas for each in names_in(parse(text)))
    return {
        table
        for table, _, column in names
        if table in table_names() and column in (widened.get(table) or table_schema(table)).columns
    }


def _read_by_result_columns(bundles: Sequence[Bundle], tables: set[str]) -> tuple[str, ...]:
    from merrules.kernel.formulas.syntax import names_in, parse

    entries = (e for bundle in bundles for table in bundle.results.values() for e in table.values())
    names = (each.name for entry in entries for each in names_in(parse(str(entry["formula"]))))
    return tuple(sorted(tables & {name.rpartition(".")[0] for name in names}))


def _with_results(schema: TableSchema, bundles: Sequence[Bundle]) -> TableSchema:
    from merrules.kernel.formulas.syntax import parse

    table = _leaf(schema.name)
    for name, entry in declared.result_entries(bundles, table):
        kind = validation.result_scope(bundles, table, name).type_of(parse(str(entry["formula"])))
        schema = declared.widened(schema, {name: declared.result_column(name, entry, kind)})
    return schema


def _result_hooks(procedure: Procedure, results: Sequence[TableSchema]) -> Iterator[Hook[..., Any]]:
    for old, new in zip(procedure.results, results, strict=True):
        for name in (f"{new.name}.{column}" for column in new.columns if column not in old.columns):
            rows = Rows(new.name, {}, "number", _column)
            yield hook(RESULTS + _leaf(name), many=True, gives=name, formula=rows)(_result_column)


def _result_column(rows: pl.DataFrame, subject: str) -> Any:
    """A new column of a result table."""


def _column(formula: Any, previous: Any, rows: pl.DataFrame, subject: str) -> Any:
    return formula(rows if previous is None else rows.with_columns(previous=previous), subject)


def with_new_columns(procedure: Procedure, results: Results, context: Context) -> Results:
    """Add the result columns that bundles define. A column is blank where no formula gives it."""
    tables, schemas = dict(results), {schema.name: schema for schema in procedure.results}
    for each in (each for each in procedure.hooks if each.name.startswith(RESULTS)):
        table, _, column = each.gives.partition(".")
        if table in tables:
            schema = schemas[table]
            rows, dtype = tidy(tables[table], schema), DTYPES[schema.columns[column].type]
            names = [name for name in schema.key if name not in ("month", "date", "period")]
            values = pl.Series([None] * len(rows))
            for call in context.rules(each):
                values = call(rows, (names or rows.columns)[0])
            tables[table] = rows.with_columns(values.cast(dtype).alias(column))
    return tables


def workings(context: Context) -> pl.DataFrame:
    """The table of formula values. If a formula ran twice for a row, the last value counts."""
    frames = [result_table(WORKINGS, []).lazy(), *context.journal.workings]
    every = pl.concat(frames, how="diagonal_relaxed").collect()
    place = every.drop("working", "answer")
    if place.hash_rows().n_unique() == len(place):  # Much quicker than finding none to drop.
        return every
    return every.unique(place.columns, keep="last", maintain_order=True)


def _leaf(name: str) -> str:
    """A table's name without the step that gives it."""
    return name.rpartition("/")[2]
