"""One run: a procedure, a case and a selection of rules."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from pathlib import Path

import polars as pl

from merrules.kernel.errors import InputError, suggest
from merrules.kernel.selection import Selection
from merrules.kernel.text import Notice, Text
from merrules.procedures.procedure import Procedure
from merrules.studies import record
from merrules.studies.cases import CasePaths, OpenCase, find_procedure, open_case
from merrules.studies.compute import Part, Totals, compute
from merrules.studies.result import Result
from merrules.tables.folder import replacing
from merrules.tables.schema import table_schema
from merrules.tables.write import FORMATS, Writer

Progress = Callable[[Iterable[Part], int], Iterable[Part]]


def run(
    name: str,
    case: CasePaths,
    selection: Selection,
    out: Path | None = None,
    format: str = "csv",
    progress: Progress = lambda parts, count: parts,
) -> Result:
    if format not in FORMATS:
        raise InputError(f"There is no format '{format}'. {suggest(format, FORMATS)}")
    procedure = find_procedure(name, selection.catalogue)
    with open_case(procedure, case) as opened:
        totals = Totals(procedure)
        totals.note([*opened.parts.notices, *check_days(procedure, opened.parts.days, selection)])
        computed = (compute(procedure, part, selection) for part in opened.parts)
        parts = progress(computed, len(opened.parts))
        if out is None:
            return Result(procedure, _gather(parts, totals))
        with replacing(out, record.objection) as draft:
            tables = write(draft, parts, totals, opened, selection, format)
        return Result(procedure, tables, out.resolve())


def check_days(procedure: Procedure, days: list[date], selection: Selection) -> Iterator[Notice]:
    """Refuse a case with a day that has no rules, before any work is done."""
    if not days:
        tables = " or ".join(procedure.dated_by)
        raise InputError(f"There is nothing to run: no row in {tables} gives a date. Add one.")
    needed = [hook.name for hook in procedure.hooks if not hook.many]
    for day in selection.one_for_each_era(days):
        selection.require(day, procedure.name, needed)
        selection(day)
        for bundle in selection.asked:
            if (selection.on or day) not in bundle.span:
                message = Text(
                    f"{bundle.id} was asked for, so it is applied outside its own dates.",
                    f"{bundle.id} se aplica fuera de su vigencia porque así se pidió.",
                )
                yield Notice("outside_dates", bundle.id, message)


def write(
    folder: Path,
    parts: Iterable[Part],
    totals: Totals,
    case: OpenCase,
    selection: Selection,
    format: str,
) -> dict[str, pl.DataFrame | None]:
    """Write each part as it comes, then the totals and the record. Only the totals are kept."""
    procedure, writer = totals.procedure, Writer(folder, format)
    schemas = {schema.name: schema for schema in procedure.results}
    tables: dict[str, pl.DataFrame | None] = {}
    for part in parts:
        for name, frame in totals.add(part).items():
            writer.append(frame, schemas[name])
            tables[name] = None
    for name, frame in totals.tables().items():
        writer.append(frame, table_schema(name))
        tables[name] = frame
    writer.close()
    record.store(folder, procedure.name, selection, format, totals.rulesets, case.sources)
    return tables


def _gather(parts: Iterable[Part], totals: Totals) -> dict[str, pl.DataFrame]:
    frames: dict[str, list[pl.DataFrame]] = {}
    for part in parts:
        for name, frame in totals.add(part).items():
            frames.setdefault(name, []).append(frame)
    return {name: pl.concat(each) for name, each in frames.items()} | totals.tables()
