"""Runs a procedure on one part of a case, and adds up what the parts give."""

import inspect
from collections import UserDict
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl
import polars.selectors as cs
from attrs import Factory, define, evolve, frozen

from merrules.bundles import amended, keys
from merrules.bundles.procedure import OPEN, Procedure, Results, leaf, result_table
from merrules.kernel.bundle import code
from merrules.kernel.context import NOT_CLEARED, Context, Journal
from merrules.kernel.errors import InputError, UnsolvedError, refuse
from merrules.kernel.rulesets.ruleset import Ruleset
from merrules.kernel.text import Notice, standing, text_of, tr, without_stop
from merrules.studies import concerns, stowing, surplus
from merrules.studies.folder import record
from merrules.studies.replaying import replays_before
from merrules.studies.sampling.draw import Draw
from merrules.studies.stowing import Shelf, Stowed, Waiting
from merrules.tables.schema import table_schema
from merrules.tables.table import Case, Table
from merrules.tables.write.writer import tidy

TOTALLED = {"positions": "party", "summary": "figure", "surplus": "party"}
# In a sample, each party's surplus on each day drawn: party, usd and date.
BY_DAY = "by_day"
# Totals are added up so many parts at a time, since a sum costs much the same for few as for many.
_ADDED_TOGETHER = 32

Rules = Callable[[date], Ruleset]


@frozen
class Part:
    """What one part of a case gave. It is plain data, so it can pass between processes.

    Its larger open tables may be `stowed`, and are then not among its `tables`.
    """

    tables: dict[str, pl.DataFrame] = Factory(dict)
    notices: list[Notice] = Factory(list)
    rulesets: list[dict[str, Any]] = Factory(list)
    stowed: dict[str, Stowed] = Factory(dict)

    @property
    def not_cleared(self) -> list[Notice]:
        return [notice for notice in self.notices if notice.code == NOT_CLEARED]

    def whole(self) -> "Part":
        """Return this part, or raise if some period or month of it has no answer."""
        refuse(notice.message for notice in self.not_cleared)
        return self

    def totals_only(self) -> "Part":
        return self.only(*TOTALLED)

    def only(self, *names: str) -> "Part":
        """This part with only these tables, and its open ones."""
        kept = {n: rows for n, rows in self.tables.items() if n in names or n.startswith(OPEN)}
        return evolve(self, tables=kept)

    def on(self, shelf: Shelf) -> "Part":
        """This part with its larger open tables stowed."""
        stowed = {
            name: shelf.stow(frame)
            for name, frame in self.tables.items()
            if name.startswith(OPEN) and frame.estimated_size() > stowing.FEW_BYTES
        }
        tables = {name: frame for name, frame in self.tables.items() if name not in stowed}
        return evolve(self, tables=tables, stowed=self.stowed | stowed)

    def scaled(self, weight: float) -> "Part":
        """This part standing for `weight` like it. Only the tables that are added up change."""
        if weight == 1:
            return self
        totals = (name for name in self.tables if name in TOTALLED)
        scaled = {name: self.tables[name].with_columns(cs.numeric() * weight) for name in totals}
        return evolve(self, tables=self.tables | scaled)

    @property
    def open_tables(self) -> dict[str, Waiting]:
        """The tables that wait for the end of the month."""
        return {**self.only().tables, **self.stowed}


class _Watched(UserDict[str, Table]):
    """A case's tables, with a note of those that are asked for."""

    def __init__(self, tables: Mapping[str, Table]) -> None:
        self.data, self.asked = dict(tables), set[str]()

    def __getitem__(self, name: str) -> Table:
        self.asked.add(name)
        return self.data[name]


def compute(
    procedure: Procedure,
    case: Case,
    rules_on: Rules,
    left_out: frozenset[str] = frozenset(),
    shared: dict[Any, Any] | None = None,
    responses: Mapping[str, Any] | None = None,
) -> tuple[Part, Journal]:
    """Run a procedure on one part. `left_out` names periods or months that are not to be solved."""
    watched = _Watched(case.tables)
    shared = {} if shared is None else shared
    context = Context(rules_on, case.days[0], Journal(), left_out, watched, shared, responses or {})
    try:
        results = procedure.run(evolve(case, tables=watched), context)
        tables = finished(procedure, results, context)
    except UnsolvedError as error:
        reason = without_stop(text_of(error))
        message = tr("{procedure} has no answer for {days}: {reason}.").filled(
            procedure=procedure.name, days=case.days[0], reason=reason
        )
        raise InputError(message) from None
    except (InputError, MemoryError):
        raise
    except Exception as error:
        if not any(procedure.name in bundle.procedures for bundle in context.ruleset.bundles):
            raise
        source = code.Source(Path(inspect.getfile(procedure.run)))
        raise code.blame(
            error, source, tr("the procedure {procedure}", procedure=procedure.name)
        ) from error
    tables["surplus"] = surplus.of_part(procedure, case, tables)
    if "agents" in case.tables and case["agents"].has("area"):
        watched.asked.add("agents")
    if procedure.closing:
        tables[f"{OPEN}days"] = pl.DataFrame({"date": case.days})
        written = {leaf(name): frame for name, frame in tables.items() if not name.startswith(OPEN)}
        for name in procedure.closing_reads:
            if (frame := watched[name].frame if name in watched else written.get(name)) is not None:
                tables[f"{OPEN}input/{name}"] = frame
    if procedure.levies:
        from merrules.studies.levies import keeping  # Only a run with levies waits for them.

        tables |= keeping.open_tables(procedure, evolve(case, tables=watched), tables)
    keys.tell_of_unmatched(context, case.tables)
    journal = context.journal
    for name, table in case.tables.items():
        is_known = table.schema.added_by in ("", *(b.id for b in context.ruleset.bundles))
        if len(table.frame) and name not in watched.asked and is_known:
            message = tr("No rule in force used the table {name}.", name=name)
            context.notify("rows_not_used", name, message)
    used = [record.describe(*use) for use in journal.uses.items()]
    return Part(tables, list(journal.notices), used), journal


def finished(procedure: Procedure, results: Results, context: Context) -> dict[str, pl.DataFrame]:
    """The results as they are written: with the columns that bundles add, and rounded."""
    results = amended.with_new_columns(procedure, results, context)
    schemas = {schema.name: schema for schema in procedure.results}
    if amended.WORKINGS in schemas:
        results = {**results, amended.WORKINGS: amended.workings(context)}
    as_given = {name for name in results if name in TOTALLED or name.startswith(OPEN)}
    if unknown := sorted(results.keys() - schemas.keys() - as_given):
        message = tr("{procedure} gave the table '{unknown}'. Add it to `results`.").filled(
            procedure=procedure.name, unknown=unknown[0]
        )
        raise InputError(message)
    return {
        name: frame if name in as_given else tidy(frame, schemas[name])
        for name, frame in results.items()
    }


def positions(procedure: Procedure, parts: Iterable[Part]) -> pl.DataFrame:
    """Each party's money and quantity over these parts, not yet rounded."""
    return _sum("positions", parts, "usd", procedure.quantity).sort("party")


def _sum(name: str, parts: Iterable[Part], *amounts: str) -> pl.DataFrame:
    frames = [result_table(name, []), *(p.tables[name] for p in parts if name in p.tables)]
    whole = pl.concat(frames, how="diagonal_relaxed")
    return whole.group_by(TOTALLED[name], maintain_order=True).agg(pl.col(amounts).sum())


def notices_table(notices: Iterable[Notice]) -> pl.DataFrame:
    said = [(n.code, n.subject, n.message.en, n.message.say("es")) for n in standing(notices)]
    return result_table("notices", said)


@define
class Totals:
    """The tables that every run has: positions, summary, notices and trace."""

    procedure: Procedure
    span: tuple[str, ...] = ()
    notices: dict[Notice, None] = Factory(dict)
    rulesets: list[dict[str, Any]] = Factory(list)
    draw: Draw | None = None
    by_day: list[pl.DataFrame] = Factory(list)
    _parts: list[Part] = Factory(list)
    _given: set[str] = Factory(set)
    _undated_workings: set[int] = Factory(set)

    def note(self, notices: Iterable[Notice]) -> None:
        self.notices.update(dict.fromkeys(notices))

    def add(self, part: Part) -> dict[str, pl.DataFrame]:
        """Take in a part, and give back its tables that are not added up."""
        if BY_DAY in part.tables:
            self.by_day.append(part.tables[BY_DAY])
            return {}
        self.note(part.notices)
        if part.rulesets:
            self.rulesets = record.merge([*self.rulesets, *part.rulesets])
        self._parts.append(Part({n: part.tables[n] for n in TOTALLED if n in part.tables}))
        if len(self._parts) > _ADDED_TOGETHER:
            self._parts = [Part(self._sums())]
        repeated = self._given.intersection(self.procedure.once)
        self._given.update(part.tables)
        rest = {n: frame for n, frame in part.tables.items() if n not in {*TOTALLED, *repeated}}
        if self.procedure.once and amended.WORKINGS in rest and not replays_before("1.2.0"):
            rest[amended.WORKINGS] = self._new_workings(rest[amended.WORKINGS])
        return rest

    def _new_workings(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Drop undated workings already seen. Each day repeats those of a step run once."""
        hashes, undated = rows.hash_rows(), rows["date"].is_null()
        seen = hashes.is_in(pl.Series(list(self._undated_workings), dtype=pl.UInt64).implode())
        self._undated_workings.update(hashes.filter(undated))
        return rows.filter(~(undated & seen))

    @property
    def terms(self) -> pl.DataFrame:
        """The terms of surplus so far, by party and month, not yet rounded."""
        return surplus.added(p.tables["surplus"] for p in self._parts if "surplus" in p.tables)

    def _sums(self) -> dict[str, pl.DataFrame]:
        sums = positions(self.procedure, self._parts), _sum("summary", self._parts, "value")
        return dict(zip(TOTALLED, (*sums, self.terms), strict=True))

    def tables(self) -> dict[str, pl.DataFrame]:
        terms = (sums := self._sums())["surplus"]
        told = {notice.code for notice in self.notices}
        untold = [n for n in concerns.said(self.procedure, sums["summary"]) if n.code not in told]
        frames = sums | {
            "surplus": surplus.table(terms),
            "notices": notices_table([*self.notices, *untold, *surplus.assumed_areas(terms)]),
            "trace": result_table("trace", record.trace(self.rulesets)),
        }
        return {name: tidy(frame, table_schema(name)) for name, frame in frames.items()}
