"""Works out one side of a levy on the rows of its table, each under the rules of its own day."""

from collections.abc import Iterator, Mapping
from datetime import date
from itertools import starmap
from typing import Any

import polars as pl
from attrs import evolve, frozen

from merrules.bundles.levies.homes import is_hourly, is_undivided, written_by
from merrules.bundles.levies.placement import Placed
from merrules.bundles.levies.sources import Source
from merrules.bundles.parties import NO_OWNER
from merrules.bundles.procedure import Procedure
from merrules.kernel.bundle.levy import PARTY, SHARE, USD
from merrules.kernel.bundle.parameters import spell
from merrules.kernel.context import Context
from merrules.kernel.errors import Fault, InputError
from merrules.kernel.formulas.evaluation import Evaluator
from merrules.kernel.formulas.model import WEIGHT
from merrules.kernel.hooks.model import Rule
from merrules.kernel.text import Text, tr
from merrules.studies.levies import dating
from merrules.studies.levies.dating import DAY, MONTH
from merrules.studies.levies.sharing import AMOUNTS, WHEN
from merrules.tables.table import Table

_ROW = "_name"
# Less than this is the noise of binary arithmetic, which is no money and no negative share.
_NOISE = 1e-9
# Past this a float cannot add up a month's rows to the cent.
_MOST_USD = 1e12
_UNSOUND = {
    USD: (
        (
            pl.col("month").is_null(),
            tr("has no month for {row}. Give that row of `{table}` its date or its month."),
        ),
        (
            pl.col("amount").abs() > _MOST_USD,
            tr("gives {row} {amount:g} USD, which is too much to count in cents. Check {formula}."),
        ),
    ),
    SHARE: (
        (
            pl.col("amount") < 0,
            tr(
                "gives {row} a share of {amount:g}, and a share cannot be negative. To leave such "
                "rows out, write MAX({formula}; 0)."
            ),
        ),
    ),
}


@frozen
class Worked:
    """One side's amounts under the rule of `day`, by party and by month or period."""

    rule: Rule
    day: date
    amounts: pl.DataFrame
    workings: pl.LazyFrame | None


@frozen(eq=False)
class Reckoning:
    """One side of a levy, on the tables of one day or of a whole month.

    `weights` has the case's days in the months being closed, each with the days that it stands for
    in a sample. `covered` is the share of the month's hours that they have. Rows with no date and
    no month fall under the rules of `context`.
    """

    procedure: Procedure
    placed: Placed
    source: Source
    weights: Mapping[date, float]
    covered: float
    context: Context
    with_workings: bool

    @property
    def days(self) -> list[date]:
        return list(self.weights)

    def of(self, tables: Mapping[str, Table]) -> Iterator[Worked]:
        if any(weight != 1 for weight in self.weights.values()):
            tables = {name: self._weighted(name, table) for name, table in tables.items()}
        own = tables[self.source.table]
        rows = self._of_the_case(dating.dated(own.frame, self.days))
        alike = self._first_alike(rows[DAY].unique().sort())
        levied = pl.col(DAY).is_in(pl.Series(list(alike), dtype=pl.Date).implode())
        rows = rows.filter(levied).with_columns(pl.col(DAY).replace(alike))
        seen = {name: self._seen(table) for name, table in tables.items()}
        for month in dating.by_month(rows, own.schema, DAY).partition_by(MONTH):
            for day in month[DAY].unique().sort():
                context = evolve(self.context, day=day, tables=seen)
                for call in context.rules(self.placed.hook):
                    if self.placed.is_rule(call.rule):
                        yield self._work(call.rule, context, month)

    def _weighted(self, name: str, table: Table) -> Table:
        """In a sample, a row of a day counts for all the days that it stands for."""
        if name in written_by(self.procedure) and is_undivided(self.procedure, name):
            return table
        day = dating.time(table.frame, "date")
        weight = day.replace_strict(self.weights, default=1.0, return_dtype=pl.Float64)
        return evolve(table, frame=table.frame.with_columns(weight.alias(WEIGHT)))

    def _of_the_case(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The rows that this closing charges. An undivided table also has other months' rows."""
        if self.source.side.usd:  # A month with no day is that of an earlier run.
            rows = rows.filter(pl.col(DAY).is_not_null() | pl.col(MONTH).is_null())
        is_an_input = self.source.table not in written_by(self.procedure)
        if is_hourly(self.procedure) and is_undivided(self.procedure, self.source.table):
            here = pl.col(MONTH).is_in(dating.months_of(self.days).implode())
            on_a_day = dating.time(rows, "date").is_in(pl.Series(self.days).implode())
            rows = rows.filter(here.fill_null(True), on_a_day.fill_null(True) | (not is_an_input))
        return rows.with_columns(pl.col(DAY).fill_null(self.context.day))

    def _first_alike(self, days: pl.Series) -> dict[date, date]:
        """For each day that has the levy, the first with the same rule and the same parameters."""
        firsts: dict[object, date] = {}
        alike: dict[date, date] = {}
        for group, context in self.context.by_rules(days):
            settings = map(context.ruleset.parameters.get, self.source.parameters)
            values = tuple(setting and spell(setting.value) for setting in settings)
            for call in context.rules(self.placed.hook):
                alike |= dict.fromkeys(group, firsts.setdefault((call.rule, values), group[0]))
        return alike

    def _seen(self, table: Table) -> Table:
        """A table as a formula reads it: without the hours of days that lack the levy."""
        name, rules_on = self.placed.hook.name, self.context.rules_on
        lacking = [day for day in self.days if not rules_on(day).hooks.get(name)]
        if lacking and table.schema.hourly:
            table = table.filter(~pl.col("date").is_in(lacking))
        return evolve(table, frame=dating.by_month(table.frame, table.schema))

    def _work(self, rule: Rule, context: Context, rows: pl.DataFrame) -> Worked:
        side, schema = self.source.side, context.tables[self.source.table].schema
        ids = [name for name in schema.key if name not in WHEN and name in rows.columns]
        name = pl.concat_str(ids, separator=" ", ignore_nulls=True) if ids else pl.lit("")
        rows, formula = rows.with_columns(name.alias(_ROW)), self._evaluator(rule, context)
        asked = rows[DAY] == context.day
        amount, worked = formula.worked(rows, _ROW, side.key(side.amount), asked)
        counted = self._counted(rule, context, rows, asked, amount)
        moves = (amount.abs() > _NOISE) | (counted.abs() > _NOISE)
        moves = moves if side.usd else moves | (amount > 0)
        asked = asked.scatter(asked.arg_true(), moves)
        party = self._parties(formula, rows, asked)
        found = rows.filter(asked).select(
            _ROW,
            dating.time(rows, "date"),
            dating.time(rows, "period"),
            month=MONTH,
            party=party,
            amount=amount.filter(moves),
            counted=counted.filter(moves),
            weight=WEIGHT if WEIGHT in rows.columns else 1.0,
        )
        self._refuse_unsound(rule, found)
        # A share that is just a column has no working beyond its table's rows.
        is_plain = not side.usd and self.source.amount.term.op == "column"
        is_shown = self.with_workings and not is_plain
        workings = _under_parties(worked(asked), found) if is_shown else None
        return Worked(rule, context.day, self._added(found), workings)

    def _evaluator(self, rule: Rule, context: Context) -> Evaluator:
        return context.evaluator(rule, self.source.table, monthly=True)

    def _parties(self, formula: Evaluator, rows: pl.DataFrame, asked: pl.Series) -> pl.Series:
        """Who each row's money belongs to. Only an owner may be blank, as it may in a branch."""
        field = self.source.party.term.field
        blanks = field is not None and field.name == "owner"
        key = self.source.side.key(PARTY)
        if not self.source.party.totals:
            rows, asked = rows.filter(asked), asked.filter(asked)
        party = formula(rows, _ROW, key, "text", blanks=blanks, noted=False, asked=asked)
        return party.fill_null(NO_OWNER)

    def _counted(
        self, rule: Rule, context: Context, rows: pl.DataFrame, asked: pl.Series, amount: pl.Series
    ) -> pl.Series:
        """What surplus counts of each amount, where it counts only some of a month's money."""
        monthly, side = self.procedure.levying.monthly_money, self.source.side
        reads = self.source.amount.reads
        parts = {n: {c: p for c, p in monthly.get(n, {}).items() if c in reads[n]} for n in reads}
        if not (side.usd and any(parts.values())):
            return amount

        def is_monthly(name: str, column: str) -> bool:
            rest = pl.col(column) - parts[name].get(column, pl.lit(0.0))
            return bool(context.tables[name].frame.select((rest == 0).all()).item())

        columns = ((n, context.tables[n].schema.columns.get(c)) for n in reads for c in reads[n])
        money = ((n, column.name) for n, column in columns if column and column.unit == "USD")
        if all(starmap(is_monthly, money)):
            return amount * self.covered

        def covered(name: str, frame: pl.DataFrame) -> pl.DataFrame:
            own = parts.get(name, {}).items()
            return frame.with_columns(pl.col(c) - (1 - self.covered) * part for c, part in own)

        tables = {n: evolve(t, frame=covered(n, t.frame)) for n, t in context.tables.items()}
        formula = self._evaluator(rule, evolve(context, tables=tables))
        rows, key = covered(self.source.table, rows), side.key(side.amount)
        return formula(rows, _ROW, key, "number", noted=False, asked=asked)

    def _refuse_unsound(self, rule: Rule, found: pl.DataFrame) -> None:
        for is_wrong, why in _UNSOUND[self.source.side.amount]:
            for row in found.filter(is_wrong).head(1).to_dicts():
                facts = {"table": self.source.table, "formula": self.source.amount.text}
                why = why.filled(row=_named(row), amount=row["amount"], **facts)
                message = tr("the levy {name} {why}", name=rule.name, why=why)
                raise InputError(Fault(message, str(rule.source.path), rule.source.line))

    def _added(self, found: pl.DataFrame) -> pl.DataFrame:
        if not self.placed.levy.per_period:
            found = found.with_columns(date=None, period=None)
        found = found.with_columns(pl.col("amount", "counted") * pl.col("weight"))
        found = found.select(*AMOUNTS).cast(pl.Schema(AMOUNTS))
        return found.group_by(*WHEN, "party", maintain_order=True).sum()


def _under_parties(workings: pl.LazyFrame, found: pl.DataFrame) -> pl.LazyFrame:
    """Each row's working, with its party as the subject and its own name before the formula."""
    name, party = pl.col("subject"), pl.lit(found["party"])
    is_named = (name != party) & (name != "")
    working = pl.when(is_named).then(name + ": " + pl.col("working")).otherwise("working")
    return workings.with_columns(subject=party, working=working, month=pl.lit(found["month"]))


def _named(row: Mapping[str, Any]) -> Text:
    words = dict.fromkeys((row["party"], row[_ROW], row["date"] or row["month"]))
    when = "" if row["period"] is None else tr(", period {period}", period=row["period"])
    return Text(" ".join(map(str, filter(None, words)))) + when
