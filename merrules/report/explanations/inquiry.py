"""One question put to a stored run, and what its answer has cited so far."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from typing import Any

import polars as pl
from attrs import Factory, define, frozen

from merrules.kernel.errors import InputError
from merrules.kernel.text import Text, tr
from merrules.report.wording.labels import choices
from merrules.report.wording.naming import of_point, of_quantity
from merrules.report.wording.words import Say, amount, citation
from merrules.studies.folder.record import Record
from merrules.studies.folder.stored import Stored
from merrules.studies.folder.wording import completed

Row = dict[str, Any]

_DETAILS_SHOWN = 12
_NOTICES_SHOWN = 8
_FOR_EVERYONE = ("check_skipped", "stand_in", "outside_dates", "partial_month")


@frozen
class Subject:
    """A kind of thing that can be explained. `tell` gives the steps from inputs to result."""

    kind: Text
    ids: Callable[[Stored], Iterable[str]]
    tell: Callable[["Inquiry"], Iterator[str]]


def among_inputs(table: str, *columns: str) -> Callable[[Stored], set[str]]:
    def ids(stored: Stored) -> set[str]:
        rows = stored.input(table)
        return {name for column in columns for name in rows[column].drop_nulls().unique()}

    return ids


def among_results(table: str, column: str) -> Callable[[Stored], set[str]]:
    return lambda stored: {n for b in stored.blocks(table) for n in b[column].drop_nulls().unique()}


@define
class Inquiry:
    """One question to `explain`. `day` and `period`, if given, narrow the hours looked at.

    `told` gathers the hooks and rules that the steps cite. Their formulas are then shown for the
    subject and for whatever the steps add to `related`, in the `hour` that was picked.
    """

    stored: Stored
    subject: str
    say: Say
    day: date | None = None
    period: int | None = None
    _cited: dict[str, Record] = Factory(dict)
    _about: set[str] = Factory(set)
    related: set[str] = Factory(set)
    hour: Row | None = None
    told: set[tuple[str, str]] = Factory(set)

    def mine(self, table: str, column: str) -> pl.DataFrame:
        """The subject's rows of a result table."""
        return self.rows(table, pl.col(column) == self.subject)

    def rows(self, table: str, where: pl.Expr) -> pl.DataFrame:
        if self.stored.schema(table).hourly:
            where &= self.hours
        return self.stored.table(table, where)

    @property
    def hours(self) -> pl.Expr:
        asked = {"date": self.day, "period": self.period}
        return pl.all_horizontal(True, *(pl.col(n) == v for n, v in asked.items() if v is not None))

    def pick(self, rows: pl.DataFrame, *weights: pl.Expr | str) -> Row:
        """The hour to tell in full: the first of those that weigh most."""
        if rows.is_empty():
            message = tr(
                "{subject} has no results for that --date and --period. The run covers {span}."
            ).filled(subject=self.subject, span=Say("en").span(*self.stored.span))
            raise InputError(message)
        row = rows.sort(*weights, descending=True, maintain_order=True).row(0, named=True)
        self._about.add(f"{row['date']} {row['period']}")
        self.hour = row
        return row

    def cite(self, hook: str, day: date | None = None, only: Sequence[str] = ()) -> str:
        """The clauses of a hook's rules, or of `only` some. Their parameters are noted."""
        clauses: dict[str, dict[str, None]] = {}
        for used in self.stored.record["rulesets"]:
            if day is None or used["first_date"] <= str(day) <= used["last_date"]:
                for rule in used["rules"]:
                    if rule["hook"] == hook and (not only or rule["rule"] in only):
                        self.told.add((hook, rule["rule"]))
                        bundle, clause = citation(rule)
                        clauses.setdefault(bundle, {})[clause] = None
                        self._cited |= {n: used["parameters"][n] for n in rule["parameters"]}
        cited = (self.say.clause(bundle, ", ".join(own)) for bundle, own in clauses.items())
        return f"[{'; '.join(cited)}]" if clauses else ""

    def is_amended(self, *hooks: str) -> bool:
        """Whether a formula or a bundle's own Python served any of these hooks."""
        rules = (rule for used in self.stored.record["rulesets"] for rule in used["rules"])
        return any(rule["hook"] in hooks and not completed(rule)["built_in"] for rule in rules)

    def term(self, name: str) -> str:
        return self.say(self.stored.term(name))

    def details(self, step: str, lines: Iterable[str]) -> str:
        """A step with a list under it, cut short if it is long."""
        shown = list(lines)
        if (more := len(shown) - _DETAILS_SHOWN) > 1:
            shown[_DETAILS_SHOWN:] = [self.say("and {more:,} more", more=more)]
        return "\n".join([step, *shown])

    def position(self) -> Iterator[str]:
        quantity = self.stored.procedure.quantity
        for row in self.stored.table("positions", pl.col("party") == self.subject).to_dicts():
            yield self.say(
                "Its position over the whole run: it {money}, with {size}.",
                money=self.settles(row["usd"]),
                size=of_quantity(self.stored, row[quantity], self.say),
            )

    def settles(self, received_usd: float) -> str:
        verb = self.say("receives") if received_usd > 0 else self.say("pays")
        return f"{verb} {amount(abs(received_usd), 'usd')}"

    def parameters(self) -> Iterator[str]:
        say = self.say
        for name, p in sorted(self._cited.items()):
            source = say.clause(p["bundle"], p["clause"])
            assumed = say(" ASSUMED") if p["assumed"] else ""
            about = say(self.stored.parameters[name].description)
            value = say.value(p["value"], p["unit"])
            if say.lang != "en" and choices(self.stored.parameters[name]):
                words = of_point(self.stored, name, p["value"], say)
                value += f" ({words})" if words != value else ""
            yield f"{name} = {value}{assumed} [{source}]. {about}."

    def notices(self) -> list[str]:
        """The notices that name the subject or its hour, and those that concern everyone."""
        word = rf"(^|[\s,(>']){pl.escape_regex(self.subject)}($|[\s,.:;)>'])"
        hours = pl.col("subject").str.replace(r" \D+", " ").is_in(self._about)
        own = pl.col("message").str.contains(word) | (pl.col("subject") == self.subject) | hours
        found = self.stored.table("notices", own | pl.col("code").is_in(_FOR_EVERYONE))
        found = found.sort(pl.col("code").is_in(_FOR_EVERYONE), maintain_order=True)
        messages = found[self.say.message_column].to_list()
        if (more := len(messages) - _NOTICES_SHOWN) > 0:
            messages[_NOTICES_SHOWN:] = [self.say("and {more} more", more=more)]
        return messages


def at(row: Row) -> pl.Expr:
    """A filter for the rows of the same hour as this one."""
    return pl.all_horizontal(pl.col("date") == row["date"], pl.col("period") == row["period"])


def when(row: Row, say: Say) -> str:
    day, period = row["date"], row["period"]
    return say("period {period} of {day}", period=period, day=day)


def total(rows: pl.DataFrame, column: str | pl.Expr) -> float:
    return float(rows.select(column).to_series().sum())
