"""Runs a procedure on one part of a case, and adds up what the parts give."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Any

import polars as pl
from attrs import Factory, define, frozen

from merrules.kernel.context import Context
from merrules.kernel.ruleset import Ruleset
from merrules.kernel.text import Notice
from merrules.procedures.procedure import Procedure, result_table
from merrules.studies import record
from merrules.tables.schema import table_schema
from merrules.tables.table import Case
from merrules.tables.write import tidy

TOTALLED = {"positions": "party", "summary": "figure"}


@frozen
class Part:
    """What one part of a case gave. It is plain data, so it can pass between processes."""

    tables: dict[str, pl.DataFrame]
    notices: list[Notice]
    rulesets: list[dict[str, Any]]


def compute(procedure: Procedure, case: Case, rules_on: Callable[[date], Ruleset]) -> Part:
    context = Context(rules_on, case.days[0])
    results = procedure.run(case, context)
    schemas = {schema.name: schema for schema in procedure.results}
    tables = {
        name: frame if name in TOTALLED else tidy(frame, schemas[name])
        for name, frame in results.items()
    }
    uses = context.journal.uses.items()
    return Part(tables, list(context.journal.notices), [record.describe(*use) for use in uses])


@define
class Totals:
    """The tables that every run has: positions, summary, notices and trace."""

    procedure: Procedure
    notices: dict[Notice, None] = Factory(dict)
    rulesets: list[dict[str, Any]] = Factory(list)
    _frames: dict[str, list[pl.DataFrame]] = Factory(dict)

    def note(self, notices: Iterable[Notice]) -> None:
        self.notices.update(dict.fromkeys(notices))

    def add(self, part: Part) -> dict[str, pl.DataFrame]:
        """Take in a part, and give back its tables that are not added up."""
        self.note(part.notices)
        self.rulesets = record.merge([*self.rulesets, *part.rulesets])
        for name in TOTALLED.keys() & part.tables.keys():
            self._frames.setdefault(name, []).append(part.tables[name])
        return {name: frame for name, frame in part.tables.items() if name not in TOTALLED}

    def tables(self) -> dict[str, pl.DataFrame]:
        said = [(n.code, n.subject, n.message.en, n.message.say("es")) for n in self.notices]
        frames = {
            "positions": self._sum("positions", "usd", self.procedure.quantity).sort("party"),
            "summary": self._sum("summary", "value"),
            "notices": result_table("notices", said),
            "trace": result_table("trace", record.trace(self.rulesets)),
        }
        return {name: tidy(frame, table_schema(name)) for name, frame in frames.items()}

    def _sum(self, name: str, *amounts: str) -> pl.DataFrame:
        frames = [result_table(name, []), *self._frames.get(name, ())]
        whole = pl.concat(frames, how="diagonal_relaxed")
        return whole.group_by(TOTALLED[name], maintain_order=True).agg(pl.col(amounts).sum())
