"""Runs one built-in example, so that another can start from its results."""

from collections.abc import Mapping

import polars as pl

from merrules.bundles import registry
from merrules.bundles.discovery import built_in as built_in_bundles
from merrules.kernel.context import Context
from merrules.kernel.rulesets.selection import Selection
from merrules.procedures.shared.handover import as_table
from merrules.tables.table import Case, Table
from merrules.tables.write.writer import tidy


def results_of(name: str, frames: Mapping[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    """The results of a case of one span, under the built-in rules of its date."""
    procedure = registry.built_in(name)
    tables = {
        schema.name: as_table(frames[schema.name], schema)
        if schema.name in frames
        else Table.absent(schema)
        for schema in (*procedure.inputs, *procedure.optional)
    }
    days = sorted({day for table in procedure.dated_by for day in tables[table].frame["date"]})
    context = Context(Selection(built_in_bundles()), days[0])
    results = procedure.run(Case(tables, tuple(days)), context)
    return {s.name: tidy(results[s.name], s) for s in procedure.results if s.name in results}
