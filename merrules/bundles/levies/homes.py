"""In which procedures a levy applies, so that a chain of runs charges nothing twice."""

from collections.abc import Collection, Sequence
from functools import cache

from merrules.bundles import registry
from merrules.bundles.procedure import Procedure, leaf, schemas_of
from merrules.kernel.bundle.model import Bundle
from merrules.tables.schema import TableSchema, table_names, table_schema


def written_by(procedure: Procedure) -> dict[str, TableSchema]:
    """A procedure's result tables, by their names without a step's."""
    return {leaf(schema.name): schema for schema in procedure.results}


def tables_of(procedure: Procedure) -> dict[str, TableSchema]:
    """Its inputs and its results. Of a table that is both, a levy sees the result."""
    return schemas_of(procedure) | written_by(procedure)


def own_tables(procedure: Procedure) -> dict[str, TableSchema]:
    """The tables that a bundle's procedure defines for itself."""
    tables = {} if procedure.name in registry.NAMES else tables_of(procedure)
    return {n: s for n, s in tables.items() if n not in table_names() or s is not table_schema(n)}


def is_undivided(procedure: Procedure, table: str) -> bool:
    """Whether every part of a case has the whole of a table, rather than its own days' rows."""
    if schema := written_by(procedure).get(table):
        return schema.name in procedure.once
    return not schemas_of(procedure)[table].hourly


def steps_of(procedure: Procedure) -> list[str]:
    """The procedures that it runs in a chain, if it is made of others."""
    steps = (schema.name.rpartition("/")[0] for schema in procedure.results)
    return list(dict.fromkeys(filter(None, steps)))


def is_hourly(procedure: Procedure) -> bool:
    """Whether its case is made of hours, rather than of an event such as an auction."""
    return any(schemas_of(procedure)[name].hourly for name in procedure.dated_by)


@cache
def _built_in() -> list[Procedure]:
    return list(map(registry.built_in, registry.NAMES))


def chains_with(name: str) -> list[Procedure]:
    """The built-in procedures that have this one as a step."""
    return [each for each in _built_in() if name in steps_of(each)]


@cache
def in_order() -> list[Procedure]:
    """The built-in procedures that are not chains. Those that are steps of one come first."""
    steps = [step for each in _built_in() for step in steps_of(each)]
    others = (each for each in _built_in() if not steps_of(each) and each.name not in steps)
    return [*map(registry.built_in, steps), *others]


def is_a_result(table: str) -> bool:
    """Whether a case could only have a table from an earlier run of some procedure."""
    is_written = any(table in written_by(each) for each in in_order())
    return is_written and table_schema(table).hourly


def of_built_in(table: str) -> list[str]:
    """The procedures that write a table or, if it is only an input, the first that reads it.

    One that only revises an earlier procedure's table does not count.
    """
    writers = [each for each in in_order() if table in written_by(each)]
    afresh = (each for each in writers[1:] if table not in schemas_of(each))
    readers = [each for each in in_order() if table in schemas_of(each)]
    return [each.name for each in ([writers[0], *afresh] if writers else readers[:1])]


def of_added(table: TableSchema, others: Collection[str], lineage: Sequence[Bundle]) -> list[str]:
    """The procedure for a table that a bundle adds, which any procedure could read.

    It is the first that has the levy's `others` tables, and rules from the nearest bundle.
    """
    able = [each for each in in_order() if tables_of(each).keys() >= set(others)] or in_order()
    if table.hourly:
        able = list(filter(is_hourly, able)) or able
    for bundle in lineage:
        served = [each.name for each in able if any(h.name in bundle.hooks for h in each.hooks)]
        if bundle.procedures or served:
            return list(bundle.procedures or served)[:1]
    return [able[0].name]
