"""Closes each month after its last day, wherever the days were computed.

A day's open tables come back with its results. They wait, on disk if they are large, until
the procedure's `closing` can be given the whole month.
"""

from collections import UserDict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

import polars as pl
from attrs import evolve, frozen

from merrules.bundles.amended import WORKINGS
from merrules.bundles.procedure import OPEN, Procedure, Results, leaf, schemas_of
from merrules.kernel.context import Context, Journal
from merrules.studies.compute import Part, Rules, finished
from merrules.studies.folder import record
from merrules.studies.replaying import replays_before
from merrules.studies.stowing import unpacked
from merrules.tables.table import Table

if TYPE_CHECKING:
    from merrules.studies.levies.month import Month


class OpenTables(UserDict[str, Any]):
    """One day's open tables. One that waits on disk is read each time it is asked for."""

    def __getitem__(self, name: str) -> pl.DataFrame:
        return unpacked(self.data[name])

    def standing_for(self, weight: float) -> "OpenTables":
        """The same day with another weight."""
        return OpenTables(self.data | {"days": self["days"].with_columns(weight=float(weight))})


def date_of(day: Results) -> date:
    first: date = day["days"]["date"][0]
    return first


@frozen
class Months:
    """Knows on which days a study's months end, and how many days each day stands for."""

    procedure: Procedure
    last_days: frozenset[date]
    weights: Mapping[date, float]

    def ends_with(self, day: Results) -> bool:
        return day["days"]["date"][-1] in self.last_days

    def set_aside(self, part: Part) -> OpenTables:
        day = OpenTables({name.removeprefix(OPEN): each for name, each in part.open_tables.items()})
        return day.standing_for(self.weights.get(date_of(day), 1))


def months_of(procedure: Procedure, days: Iterable[date], weights: Mapping[date, float]) -> Months:
    # Earlier releases closed each day by itself.
    by_day = replays_before("1.2.0")
    last = {day if by_day else day.replace(day=1): day for day in sorted(days)}
    return Months(procedure, frozenset(last.values()), weights)


def close(
    procedure: Procedure,
    days: Sequence[Results],
    rules_on: Rules,
    journal: Journal,
    totals_only: bool = False,
) -> Iterator[Part]:
    """Each day's further results, the month's own, the levies, and the notices and the rules.

    The totals of a day are scaled by its weight. With `totals_only`, the workings of the levies are
    left out.
    """
    assert procedure.closing
    context, schemas = Context(rules_on, date_of(days[0]), journal), schemas_of(procedure)
    schemas = {leaf(schema.name): schema for schema in procedure.results} | schemas
    levies = _levies(procedure, days, context, totals_only) if procedure.levies else None
    closing = iter(procedure.closing(days, context))

    def written(day: Results, results: Results) -> dict[str, pl.DataFrame]:
        kept = (name for name in procedure.closing_reads if f"input/{name}" in day)
        inputs = {name: Table(schemas[name], day[f"input/{name}"]) for name in kept}
        tables = finished(procedure, results, evolve(context, day=date_of(day), tables=inputs))
        journal.workings.clear()
        return tables

    for count, (day, results) in enumerate(zip(days, closing, strict=False), 1):
        tables = written(day, results)
        of_month = written(day, next(closing, {})) if count == len(days) else {}
        if levies and (workings := levies.take(day, of_month | tables)):
            tables[WORKINGS] = pl.concat([tables[WORKINGS], workings[WORKINGS]])
        yield Part(tables).scaled(day["days"]["weight"][0])
        if of_month:
            yield Part(of_month)
    if levies:
        yield Part(dict(levies.close()))
    yield Part({}, list(journal.notices), [record.describe(*use) for use in journal.uses.items()])


def _levies(
    procedure: Procedure, days: Sequence[Results], context: Context, totals_only: bool
) -> "Month":
    from merrules.studies.levies.month import Month  # Only a run with levies waits for them.

    return Month(procedure, days, context, with_workings=not totals_only)
