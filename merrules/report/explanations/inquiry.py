"""One question put to a stored run, and what its answer has cited so far."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from functools import partial
from typing import Any

import polars as pl
from attrs import Factory, define, frozen

from merrules.kernel.errors import InputError
from merrules.kernel.text import LANGUAGES, Text, tr
from merrules.report.conclusions.effects import Outcome
from merrules.report.drawing.charts import own_positions
from merrules.report.wording.naming import of_quantity, of_value
from merrules.report.wording.words import Say, amount, citation, value_of
from merrules.studies.folder.record import Record
from merrules.studies.folder.stored import Stored
from merrules.studies.folder.wording import completed

Row = dict[str, Any]

_DETAILS_SHOWN = 12
_NOTICES_SHOWN = 8
_FOR_EVERYONE = ("check_skipped", "stand_in", "outside_dates", "partial_month")


@frozen(eq=False)
class Subject:
    """A kind of thing that can be explained. `tell` gives the steps from inputs to result.

    `outcomes` gives its results, each by a name that can open a sentence, and a trial leads with
    those that differ. `links` gives the other ids that are told with it.
    """

    kind: Text
    ids: Callable[[Stored], Iterable[str]]
    tell: Callable[["Inquiry"], Iterator[str]]
    outcomes: Callable[["Inquiry"], Mapping[str, Outcome | str]] | None = None
    links: Callable[["Inquiry"], Iterable[str]] | None = None


def among_inputs(table: str, *columns: str) -> Callable[[Stored], set[str]]:
    def ids(stored: Stored) -> set[str]:
        rows = stored.input(table, columns=columns)
        return {name for column in rows for name in column.drop_nulls().unique()}

    return ids


def among_parties(name: str) -> Callable[[Stored], pl.Series]:
    """One party in brackets, if the run has it."""
    return lambda stored: stored.table("surplus", pl.col("party") == name)["party"]


@frozen
class _InResults:
    """The ids in a column of results. One can be looked for without parsing the whole table."""

    table: str
    column: str
    stored: Stored

    def __contains__(self, name: str) -> bool:
        blocks = self.stored.blocks(self.table, [name])
        return any((block[self.column] == name).any() for block in blocks)

    def __iter__(self) -> Iterator[str]:
        blocks = self.stored.blocks(self.table)
        return iter({name for block in blocks for name in block[self.column].drop_nulls().unique()})


def among_results(table: str, column: str) -> Callable[[Stored], Iterable[str]]:
    return partial(_InResults, table, column)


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
        return self.rows(table, pl.col(column) == self.subject, [self.subject])

    def rows(self, table: str, where: pl.Expr, naming: Sequence[str] = ()) -> pl.DataFrame:
        """Some rows of a result table. Each has a cell that is in `naming`, if that is given."""
        if self.stored.schema(table).hourly:
            where &= self.hours
            naming = [str(self.day)] if self.day else naming
        return self.stored.table(table, where, naming)

    def in_hour(self, table: str, hour: Row, where: pl.Expr | bool = True) -> pl.DataFrame:
        """Some rows of an hourly result table, in the same hour as another row."""
        return self.stored.table(table, at(hour) & where, [str(hour["date"])])

    @contextmanager
    def turned(self, subject: str | None = None, stored: Stored | None = None) -> Iterator[None]:
        """Within the block, ask of another subject or of a part of the run."""
        was = self.subject, self.stored
        self.subject, self.stored = subject or self.subject, stored or self.stored
        yield
        self.subject, self.stored = was

    @property
    def hours(self) -> pl.Expr:
        asked = {"date": self.day, "period": self.period}
        return pl.all_horizontal(True, *(pl.col(n) == v for n, v in asked.items() if v is not None))

    def pick(self, rows: pl.DataFrame, *weights: pl.Expr | str) -> Row:
        """The hour to tell in full: the first of those that weigh most."""
        if rows.is_empty():
            span = Text(*(Say(lang).span(*self.stored.span) for lang in LANGUAGES))
            message = tr(
                "{subject} has no results for that --date and --period. The run covers {span}."
            ).filled(subject=self.subject, span=span)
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
        """A cause or a reason in words. One that has none is set as code."""
        words = self.say(self.stored.term(name))
        return f"`{name}`" if self.stored.term(name) == Text(name) else words

    def details(self, step: str, lines: Iterable[str]) -> str:
        """A step with a list under it, cut short if it is long."""
        return "\n".join([step, *self.few(lines)])

    def few(self, lines: Iterable[str]) -> list[str]:
        shown = list(lines)
        if (more := len(shown) - _DETAILS_SHOWN) > 1:
            shown[_DETAILS_SHOWN:] = [self.say("and {more:,} more", more=more)]
        return shown

    def position(self) -> Iterator[str]:
        """The subject's money and quantity, as the report has them."""
        quantity, (positions, _) = self.stored.procedure.quantity, own_positions(self.stored)
        for row in positions.filter(party=self.subject).to_dicts():
            money, size = (
                self.settles(row["usd"]),
                of_quantity(self.stored, row[quantity], self.say),
            )
            step = tr("Its position over the whole run: it {money}, with {size}.")
            if not row[quantity]:
                step = tr("Over the whole run it {money}.")
            yield self.say(step.filled(money=money, size=size))

    def settles(self, received_usd: float) -> str:
        verb = self.say("receives") if received_usd > 0 else self.say("pays")
        return f"{verb} {amount(abs(received_usd), 'usd')}"

    def parameters(self) -> Iterator[str]:
        say = self.say
        for name, p in sorted(self._cited.items()):
            source = say.clause(p["bundle"], p["clause"])
            assumed = say(" ASSUMED") if p["assumed"] else ""
            about = say(self.stored.parameters[name].description)
            value = self._setting(name, p)
            yield say(
                "{value}{assumed} [{source}]. {about}.",
                value=value,
                assumed=assumed,
                source=source,
                about=about,
            )

    def _setting(self, name: str, setting: Record) -> str:
        """A parameter's value as code. Code is English, so any other language has words too."""
        say, value = self.say, setting["value"]
        spelled = say.value(value, setting["unit"])
        if say.lang == "en":
            return f"`{name} = {spelled}`"
        words, code = (
            of_value(self.stored, name, value_of(value), say),
            f"`{name} = {value_of(value)}`",
        )
        return code if isinstance(value, str) and words == spelled else f"{words} ({code})"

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
