"""What each part of a case keeps for the levies, until its month closes."""

import polars as pl

from merrules.bundles.levies.homes import tables_of, written_by
from merrules.bundles.levies.placement import reads_of
from merrules.bundles.procedure import OPEN, Procedure, Results, leaf
from merrules.studies import surplus
from merrules.studies.levies.dating import DAY
from merrules.tables.table import Case, Table

_ROWS, _GIVEN = "levied/", "levied_columns"
AREAS, COVERED = "levied_areas", "levied_share"


def open_tables(procedure: Procedure, case: Case, results: Results) -> dict[str, pl.DataFrame]:
    """The columns that levies read, whichever rules apply. So no change to a levy redoes a day."""
    written, levying = by_leaf(procedure, results), procedure.levying
    tables, given = {}, list[tuple[str, str]]()
    for name in reads_of(procedure.levies):
        if name in written:
            rows = written[name]
        elif name in case.tables:
            rows = case[name].frame
            given += [(name, column) for column in sorted(case[name].present)]
        else:
            continue
        dates = levying.row_dates(name, rows, case) if name in written_by(procedure) else None
        rows = needed(procedure, name, rows)
        tables[_ROWS + name] = rows if dates is None else rows.with_columns(dates.alias(DAY))
    tables[_GIVEN] = pl.DataFrame(given, {"table": pl.String, "column": pl.String}, orient="row")
    tables[AREAS] = pl.DataFrame({"area": sorted(surplus.areas_of(case))}, {"area": pl.String})
    tables[COVERED] = pl.DataFrame({"share": [float(levying.covered(case, results))]})
    return {OPEN + name: frame for name, frame in tables.items()}


def given(day: Results) -> set[str]:
    """Which of the input tables that levies read were given with the case."""
    return set(day[_GIVEN]["table"])


def by_leaf(procedure: Procedure, results: Results) -> dict[str, pl.DataFrame]:
    return {leaf(s.name): results[s.name] for s in procedure.results if s.name in results}


def needed(procedure: Procedure, name: str, rows: pl.DataFrame) -> pl.DataFrame:
    """The columns that formulas read, those that name and date a row, and any of monthly money."""
    key = tables_of(procedure)[name].key
    wanted = {*reads_of(procedure.levies)[name], *key, "month", "date", "period"}
    for part in procedure.levying.monthly_money.get(name, {}).values():
        wanted.update(part.meta.root_names())
    return rows.select(column for column in rows.columns if column in wanted)


def table(procedure: Procedure, name: str, day: Results, closed: Results) -> Table:
    """One of a day's tables: as closing the month gave it, or else as the day left it."""
    schema = tables_of(procedure)[name]
    if name in closed:
        rows = needed(procedure, name, closed[name])
    elif _ROWS + name in day:
        rows = day[_ROWS + name]
    else:
        rows = needed(procedure, name, Table.absent(schema).frame)
    if name in written_by(procedure):
        return Table(schema, rows, name, frozenset(schema.columns))
    present = frozenset(day[_GIVEN].filter(table=name)["column"])
    return Table(schema, rows, name if present else "", present)
