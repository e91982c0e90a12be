"""A procedure with the tables and columns that bundles add, and the values of those columns."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import polars as pl
from attrs import evolve

from merrules.bundles import declared, registry
from merrules.bundles.procedure import Procedure, Results, leaf, result_table, schemas_of
from merrules.kernel.bundle.model import RESULTS, Bundle
from merrules.kernel.context import Context
from merrules.kernel.hooks.model import Hook, Rows, hook
from merrules.kernel.meaning import HALF_CENTS, OWN_DAYS, has_earlier_meaning
from merrules.kernel.rulesets.selection import Selection
from merrules.tables.money import cents
from merrules.tables.schema import TableSchema
from merrules.tables.table import DTYPES, Table
from merrules.tables.write.writer import tidy

if TYPE_CHECKING:
    from merrules.kernel.formulas.model import Formula

WORKINGS = "formula_values"
TIMES = ("month", "date", "period")


def find_procedure(name: str, *selections: Selection) -> Procedure:
    """Find a procedure, with the tables, columns and levies that the selections' bundles add."""
    procedure = registry.find(name, selections[-1].catalogue)
    reach = {
        bundle.id: (bundle, each.catalogue)
        for each in selections
        for bundle in declared.in_reach(each.catalogue, each.asked)
    }
    bundles = dict(reach.values())
    amended = _amended(procedure, list(bundles))
    if not any(bundle.levies for bundle in bundles):
        return amended
    from merrules.bundles.levies.placement import with_levies  # It loads the formulas' parser.

    return with_levies(procedure, amended, bundles)


def _amended(procedure: Procedure, bundles: Sequence[Bundle]) -> Procedure:
    own = schemas_of(procedure)
    tables = declared.input_tables(bundles, own)
    on_hooks, on_results = (
        list(_on_hooks(procedure, bundles)),
        list(_on_results(procedure, bundles)),
    )
    formulas = on_hooks + on_results
    if not (tables or formulas):
        return procedure
    further = {name for name, schema in tables.items() if schema.added_by}
    written = {leaf(schema.name) for schema in procedure.results}
    further |= _read_by(on_hooks) | (_read_by(on_results) - written)
    optional = [*(s.name for s in procedure.optional), *sorted(further - own.keys())]
    results = [_with_results(schema, bundles) for schema in procedure.results]
    return evolve(
        procedure,
        inputs=[tables.get(schema.name, schema) for schema in procedure.inputs],
        optional=[(own | tables).get(table, table) for table in optional],
        results=[*results, WORKINGS] if formulas else results,
        hooks=(*procedure.hooks, *_result_hooks(procedure, results)),
        closing_reads=tuple(sorted(_read_by(on_results))),
    )


def _on_hooks(procedure: Procedure, bundles: Sequence[Bundle]) -> Iterator["Formula"]:
    served = {each.name: each.formula for each in procedure.hooks}
    steps = ((b, name, step) for b in bundles for name, each in b.hooks.items() for step in each)
    for bundle, name, step in steps:
        if not (rows := served.get(name)):
            continue
        for key, text in step.formulas:
            from merrules.bundles import scopes  # Only a run with formulas waits for the parser.

            with scopes.blaming(bundle, (*step.key, key), text):
                yield scopes.on_hook(bundles, name, rows, step, key, schemas_of(procedure))


def _on_results(procedure: Procedure, bundles: Sequence[Bundle]) -> Iterator["Formula"]:
    for table in (leaf(schema.name) for schema in procedure.results):
        yield from (formula for _, _, formula in _new_columns(bundles, table))


def _new_columns(bundles: Sequence[Bundle], table: str) -> Iterator[tuple[str, Any, "Formula"]]:
    for name, entry in declared.result_entries(bundles, table):
        from merrules.bundles import scopes

        scope = scopes.of_result_column(bundles, table, name)
        yield name, entry, scope.compile(str(entry["formula"]))


def _read_by(formulas: Iterable["Formula"]) -> set[str]:
    """The tables that the formulas read, beside their own rows."""
    return {table for formula in formulas for table in formula.linked}


def _with_results(schema: TableSchema, bundles: Sequence[Bundle]) -> TableSchema:
    for name, entry, formula in _new_columns(bundles, leaf(schema.name)):
        column = declared.result_column(name, entry, formula.kind)
        schema = declared.widened(schema, {name: column})
    return schema


def _result_hooks(procedure: Procedure, results: Sequence[TableSchema]) -> Iterator[Hook[..., Any]]:
    for old, new in zip(procedure.results, results, strict=True):
        for name in (f"{new.name}.{column}" for column in new.columns if column not in old.columns):
            rows = Rows(leaf(new.name), {}, "number", _column)
            yield hook(RESULTS + leaf(name), many=True, gives=name, formula=rows)(_result_column)


def _result_column(rows: pl.DataFrame, subject: str) -> Any:
    """A new column of a result table."""


def _column(formula: Any, previous: Any, rows: pl.DataFrame, subject: str) -> Any:
    return formula(
        rows if previous is None else rows.with_columns(previous=previous), subject, gives=""
    )


def with_new_columns(procedure: Procedure, results: Results, context: Context) -> Results:
    """Add the result columns that bundles define. A column is blank where no formula gives it."""
    tables, schemas = dict(results), {schema.name: schema for schema in procedure.results}
    for each in (each for each in procedure.hooks if each.name.startswith(RESULTS)):
        table, _, name = each.gives.partition(".")
        if table in tables:
            schema, seeing = schemas[table], _with_tables(context, tables, schemas)
            rows, column = tidy(tables[table], schema), schema.columns[name]
            values = _values(each, rows, schema, seeing).cast(DTYPES[column.type])
            if (
                column.unit == "USD"
                and column.type == "number"
                and not has_earlier_meaning(HALF_CENTS)
            ):
                in_cents = pl.Series(cents(values.fill_null(0).to_numpy()) / 100)
                values = in_cents.zip_with(values.is_not_null(), values)
            tables[table] = rows.with_columns(values.alias(name))
    return tables


def _with_tables(context: Context, results: Results, schemas: Mapping[str, TableSchema]) -> Context:
    """A context whose formulas may read these results too, unless the case gives such a table."""
    given = {
        leaf(name): partial(_as_table, frame, schemas[name])
        for name, frame in results.items()
        if name in schemas and (schemas[name].hourly or leaf(name) not in context.tables)
    }
    return context if has_earlier_meaning() else context.seeing(given)


def _as_table(frame: pl.DataFrame, schema: TableSchema) -> Table:
    return Table(schema, tidy(frame, schema), schema.name, frozenset(frame.columns))


def _values(
    column: Hook[..., Any], rows: pl.DataFrame, schema: TableSchema, context: Context
) -> pl.Series:
    """A new column's values. A dated row falls under the rules of its own day."""
    subject = next((name for name in schema.key if name not in TIMES), rows.columns[0])
    is_dated = (
        (schema.hourly or "date" in schema.key) and len(rows) and not has_earlier_meaning(OWN_DAYS)
    )
    groups = context.by_rules(rows["date"].unique()) if is_dated else [([], context)]
    parts = []
    for days, rules in groups:
        own = rows.with_row_index("_place").filter(pl.col("date").is_in(days) if days else True)
        values = pl.Series([None] * len(own))
        for call in rules.rules(column):
            values = call(own, subject)
        parts.append(own.select("_place", value=values))
    return pl.concat(parts, how="vertical_relaxed").sort("_place")["value"]


def workings(context: Context) -> pl.DataFrame:
    """The table of formula values. If a formula ran twice for a row, the last value counts."""
    frames = [result_table(WORKINGS, []).lazy(), *context.journal.workings]
    every = pl.concat(frames, how="diagonal_relaxed").collect()
    place = every.drop("working", "answer")
    if place.hash_rows().n_unique() == len(place):  # Much quicker than finding none to drop.
        return every
    return every.unique(place.columns, keep="last", maintain_order=True)
