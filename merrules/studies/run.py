"""One run: a procedure, a case and a selection of rules."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from functools import partial
from pathlib import Path

import polars as pl

from merrules.bundles.amended import find_procedure
from merrules.bundles.procedure import Procedure, schemas_of
from merrules.kernel.errors import InputError, suggest
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import OR, Notice, Text, joined, tr
from merrules.studies.case.cases import CasePaths, Inputs, OpenCase
from merrules.studies.case.variation import open_varied
from merrules.studies.compute import Totals
from merrules.studies.execution.executor import DEFAULT, Execution
from merrules.studies.folder import recipe, record
from merrules.studies.folder.result import Result, Tables
from merrules.studies.sampling.draw import Draw, Sample
from merrules.studies.sides.side import Batch, Side
from merrules.studies.sides.study import Piece, Study
from merrules.tables.schema import TableSchema, table_schema
from merrules.tables.table import Case
from merrules.tables.write.folder import replacing
from merrules.tables.write.writer import FORMATS, Writer, read_back, tidy

Reporter = Callable[[Path], str]

_SIDE = "run"


def run(
    name: str,
    case: CasePaths,
    selection: Selection,
    out: Path | None = None,
    format: str = "csv",
    execution: Execution = DEFAULT,
    reporter: Reporter | None = None,
    partial_results: bool = False,
    edits: Sequence[str] = (),
    sample: Sample | None = None,
) -> Result:
    """`sample` is for replaying one side of a sampled trial by itself."""
    check_format(format, out)
    if reporter and out is None:
        raise InputError(tr("The report is written beside the results. Add --out DIR."))
    procedure = find_procedure(name, selection)
    sampler = sample.sampler(procedure, [selection]) if sample else None
    with open_varied(procedure, case, edits=edits, sampler=sampler) as varied:
        opened, earlier = varied.base, earlier_days(procedure, varied.changed())
        selection = selection.for_case({*opened.parts.days, *earlier})
        refuse_own_input(out, opened, selection)
        totals = begin(procedure, opened, selection, earlier)
        totals.note(varied.notices)
        # An edited run is a case of its own: its defaults come from the edited tables.
        batch = Batch((Side(_SIDE, keeps="tables", may_fail=False),), varied.variation)
        study = Study(
            procedure,
            opened,
            (selection,),
            [batch],
            notices=list(totals.notices),
            partial_results=partial_results,
            totals={_SIDE: totals},
        )
        with study.computed(execution, out) as pieces:
            if out is None:
                return Result(procedure, _gather(pieces, totals), None, totals.rulesets)
            with writing(out, reporter) as draft:
                pieces.start()
                folder = RunFolder(draft, totals, varied.inputs, selection, format, edits)
                for piece in pieces:
                    folder.add(piece)
                tables = folder.close(out.resolve())
    return Result(procedure, tables, out.resolve(), totals.rulesets)


def refuse_own_input(out: Path | None, case: OpenCase, selection: Selection) -> None:
    if out:
        bundles = recipe.files(selection.catalogue).values()
        files = (source.file for source in case.sources.values())
        record.refuse_own_input(out, [*case.paths, *files, *bundles])


def check_format(format: str, out: Path | None) -> None:
    if format not in FORMATS:
        message = tr("There is no format '{format}'. {hint}").filled(
            format=format, hint=suggest(format, FORMATS)
        )
        raise InputError(message)
    if out and out.suffix.lower() == ".xlsx" and format != "xlsx":
        remedy = f"--out {out.with_suffix('')} --format xlsx"
        raise InputError(
            tr("--out names a folder. For a workbook in it, write {remedy}", remedy=remedy)
        )


def earlier_days(procedure: Procedure, parts: Iterable[Case]) -> dict[date, Procedure]:
    """The dates of the procedure's earlier steps, such as the market's auctions."""
    first = next(iter(parts), None) if procedure.earlier_steps else None
    return {
        day: step
        for step in procedure.earlier_steps
        for table in step.dated_by
        for day in (first[table].frame["date"] if first else ())
    }


def begin(
    procedure: Procedure, case: OpenCase, selection: Selection, earlier: Mapping[date, Procedure]
) -> Totals:
    """Empty totals for a case, with all that can be told of it before any work is done."""
    days = case.parts.days
    notices = [case.draw.notice(procedure)] if case.draw else []
    notices += [*case.parts.notices, *check_days(procedure, days, selection)]
    for day, step in earlier.items():
        notices += check_days(step, [day], selection)
    if procedure.levies:
        from merrules.bundles.levies.placement import not_applied

        rulesets = list(map(selection, selection.one_for_each_era([*days, *earlier])))
        notices += not_applied(procedure, rulesets, case.sources.keys())
    totals = Totals(procedure, (str(days[0]), str(days[-1])))
    totals.note([*notices, *_outdated(procedure, days[-1], selection)])
    return totals


def check_days(procedure: Procedure, days: list[date], selection: Selection) -> Iterator[Notice]:
    """Refuse a case with a day that has no rules, before any work is done."""
    if not days:
        tables = joined((schemas_of(procedure)[name].called for name in procedure.dated_by), OR)
        raise InputError(
            tr("There is nothing to run: no row in {tables} gives a date. Add one.", tables=tables)
        )
    needed = [hook.name for hook in procedure.hooks if not (hook.many or hook.optional)]
    called = Text(procedure.name, f"«{procedure.title.say('es')}»")
    for day in selection.one_for_each_era(days):
        selection.require(day, called, needed)
        selection(day)
        for bundle in selection.asked_on(day):
            if (selection.on or day) not in bundle.span:
                message = tr("{id} was asked for, so it is applied outside its own dates.")
                yield Notice("outside_dates", bundle.id, message.filled(id=bundle.id))
    for name in selection.within or ():
        message = tr("{id} is applied only on those days that are inside its own dates.", id=name)
        yield Notice("within_dates", name, message)


def drawn(draw: Draw | None) -> record.Record:
    """The record's entry for a draw. Only an estimate has the key `sample`."""
    if draw is None:
        return {}
    return {"exact_sample" if draw.is_exact else "sample": draw.recorded()}


def _outdated(procedure: Procedure, last: date, selection: Selection) -> Iterator[Notice]:
    ruleset = selection(last)
    rules = [rule for hook in procedure.hooks for rule in ruleset.hooks.get(hook.name, ())]
    for bundle in ruleset.bundles:
        known = bundle.unamended_to
        if known and (selection.on or last) > known and any(r.bundle == bundle.id for r in rules):
            message = tr(
                "{id} is known to be unamended only up to {known}. Later amendments are not "
                "modelled."
            ).filled(id=bundle.id, known=known)
            yield Notice("rules_may_be_outdated", bundle.id, message)


@contextmanager
def writing(out: Path, reporter: Reporter | None) -> Iterator[Path]:
    """Yield a draft folder to fill and seal. It then gets its report and replaces `out`."""
    with replacing(out, record.objection) as draft:
        yield draft
        if reporter:
            record.add_report(draft, reporter(draft))


def write_tables(
    folder: Path,
    format: str,
    frames: Mapping[str, pl.DataFrame],
    schema: Callable[[str], TableSchema] = table_schema,
) -> dict[str, pl.DataFrame]:
    """Write whole tables, and give them back as written."""
    writer = Writer(folder, format)
    tables = {name: tidy(frame, schema(name)) for name, frame in frames.items()}
    for name, frame in tables.items():
        writer.append(frame, schema(name))
    writer.close()
    return tables


class RunFolder:
    """Writes each part as it comes, then the totals and the record. Only the totals are kept."""

    def __init__(
        self,
        folder: Path,
        totals: Totals,
        inputs: Inputs,
        selection: Selection,
        format: str,
        edits: Sequence[str] = (),
    ) -> None:
        folder.mkdir(exist_ok=True)
        self._folder, self._totals, self._writer = folder, totals, Writer(folder, format)
        self._schemas = {schema.name: schema for schema in totals.procedure.results}
        self._written: dict[str, None] = {}
        edit = {"edit": list(edits)} if edits else {}
        self._details = {
            "procedure": totals.procedure.name,
            "days": totals.span,
            **drawn(totals.draw),
            "options": {**recipe.options(selection), "format": format, **edit},
            # Copied now, since the originals may be edited while a long study runs.
            **record.keep(folder, selection, inputs),
        }

    def add(self, piece: Piece) -> None:
        for name, frame in piece.tables.items():
            self._writer.append(frame, self._schemas[name])
            self._written[name] = None

    def close(self, destination: Path) -> Tables:
        """Write the totals and the record. The tables are read later, from `destination`."""
        tables: Tables = {
            name: partial(read_back, destination, self._schemas[name]) for name in self._written
        }
        for name, frame in self._totals.tables().items():
            self._writer.append(frame, table_schema(name))
            tables[name] = frame
        self._writer.close()
        details = {"tables": list(tables), "rulesets": self._totals.rulesets}
        record.seal(self._folder, "run", self._details | details)
        return tables


def _gather(pieces: Iterable[Piece], totals: Totals) -> Tables:
    frames: dict[str, list[pl.DataFrame]] = {}
    for piece in pieces:
        for name, frame in piece.tables.items():
            frames.setdefault(name, []).append(frame)
    return {**{name: pl.concat(each) for name, each in frames.items()}, **totals.tables()}
