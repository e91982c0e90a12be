"""The levies of a month, or of all the months of a case that is run whole.

A side whose formulas keep to one day is worked out as each day goes by, and only its totals by
party are kept. Any other waits for the month's rows of the columns that it reads.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date

import polars as pl
from attrs import Factory, define, evolve

from merrules.bundles.amended import WORKINGS
from merrules.bundles.levies.homes import is_undivided, tables_of, written_by
from merrules.bundles.levies.placement import SHARES, TABLE, Placed
from merrules.bundles.levies.sources import Source
from merrules.bundles.parties import UNALLOCATED
from merrules.bundles.procedure import Procedure, Results, leaf, result_table
from merrules.kernel.bundle.levy import Levy
from merrules.kernel.context import Context
from merrules.kernel.hooks.model import Rule, cite
from merrules.kernel.text import tr
from merrules.studies import surplus
from merrules.studies.levies import keeping, sharing
from merrules.studies.levies.amounts import Reckoning, Worked
from merrules.tables.schema import table_schema
from merrules.tables.table import Table
from merrules.tables.write.writer import tidy


@define
class Month:
    """Give it each of `days` in turn with `take`, and then call `close`."""

    procedure: Procedure
    days: Sequence[Results]
    context: Context
    with_workings: bool = True
    _weights: dict[date, float] = Factory(dict)
    _covered: float = 0
    _areas: set[str] = Factory(set)
    _applying: list[Placed] = Factory(list)
    _waiting: dict[str, list[Table]] = Factory(dict)
    _worked: dict[Source, list[Worked]] = Factory(dict)

    def __attrs_post_init__(self) -> None:
        self._weights = dict(
            row for day in self.days for row in day["days"]["date", "weight"].rows()
        )
        self._covered = sum(d[keeping.COVERED].item() * d["days"]["weight"][0] for d in self.days)
        self._areas = {area for day in self.days for area in day[keeping.AREAS]["area"]}
        given = keeping.given(self.days[0])
        self._applying = [placed for placed in self.procedure.levies if placed.applies(given)]
        # The results rest on each day's having a levy or not, whether or not it has any rows.
        for _, context in self.context.by_rules(self._weights):
            for placed in self._applying:
                context.rules(placed.hook)

    def take(self, day: Results, closed: Results) -> Results:
        """Take a day's open tables, and those that closing the month gave it. Gives workings."""
        sides = list(self._sides())
        names = {name for _, source in sides for name in source.reads}
        own = keeping.by_leaf(self.procedure, closed)
        tables = {name: keeping.table(self.procedure, name, day, own) for name in names}
        monthly = {n for _, source in sides if not self._is_daily(source) for n in source.reads}
        for name in monthly:
            if name not in self._waiting or not is_undivided(self.procedure, name):
                self._waiting.setdefault(name, []).append(tables[name])
        return self._work((side for side in sides if self._is_daily(side[1])), tables)

    def close(self) -> Results:
        """The tables of the levies, their last workings, and their positions and surplus."""
        tables = {name: _whole(pieces) for name, pieces in self._waiting.items()}
        monthly = (side for side in self._sides() if not self._is_daily(side[1]))
        workings = self._work(monthly, tables)
        names = dict.fromkeys(placed.name for placed in self._applying)
        settled = [each for name in names for each in self._settled(name)]
        empty = result_table(TABLE, []).with_columns(counted=0.0), result_table(SHARES, [])
        nets, shares = (
            pl.concat(each, how="diagonal") for each in zip(empty, *settled, strict=True)
        )
        terms = nets.select("party", "month", cash_usd="counted")
        return {
            **workings,
            TABLE: _tidy(TABLE, nets.sort("month", "levy", "party")),
            SHARES: _tidy(SHARES, shares),
            "positions": nets.select("party", "usd"),
            "surplus": surplus.added([terms, surplus.of_new_parties(terms["party"], self._areas)]),
        }

    def _sides(self) -> Iterator[tuple[Placed, Source]]:
        return ((placed, source) for placed in self._applying for source in placed.sources)

    def _is_daily(self, source: Source) -> bool:
        schemas = tables_of(self.procedure)
        at_hand = (schemas[n].hourly or is_undivided(self.procedure, n) for n in source.reads)
        is_hourly = schemas[source.table].hourly and self.procedure.span == "day"
        return is_hourly and all(at_hand) and source.party.daily and source.amount.daily

    def _work(self, sides: Iterable[tuple[Placed, Source]], tables: Mapping[str, Table]) -> Results:
        workings = [result_table(WORKINGS, []).lazy()]
        for placed, source in sides:
            # Shares that have no date fall under the rules of the first rows that state a sum.
            stated = [] if source.side.usd else self._worked.get(placed.sources[0], [])
            context = evolve(self.context, day=stated[0].day) if stated else self.context
            facts = self._weights, self._covered, context, self.with_workings
            own = {name: tables[name] for name in source.reads}
            for worked in Reckoning(self.procedure, placed, source, *facts).of(own):
                workings += [] if worked.workings is None else [worked.workings]
                self._worked.setdefault(source, []).append(evolve(worked, workings=None))
        every = pl.concat(workings, how="diagonal_relaxed") if len(workings) > 1 else None
        return {} if every is None else {WORKINGS: every.collect()}

    def _settled(self, name: str) -> Iterator[tuple[pl.DataFrame, pl.DataFrame]]:
        """One levy's net amounts and its shares, if it moved anything.

        If it was replaced within the month, the versions that share alike share one sum.
        """
        versions = [placed for placed in self._applying if placed.name == name]
        pools: dict[object, list[Placed]] = {}
        for placed in versions:
            if len(self._amounts([placed], 0)):
                pools.setdefault((placed.levy.other, placed.levy.per_period), []).append(placed)
        if not pools:
            return
        alike = (
            [each for each in versions if (each.levy.other, each.levy.per_period) == key]
            for key in pools
        )
        money = pl.concat(map(self._shared, alike), how="diagonal").with_columns(levy=pl.lit(name))
        net = sharing.in_cents(money).join(self._clauses(versions), "month", "left")
        self._tell_of_unallocated(versions, money)
        yield net.with_columns(levy=pl.lit(name)), money.drop("counted")

    def _amounts(self, versions: Sequence[Placed], side: int) -> pl.DataFrame:
        sources = (source for each in versions for source in each.sources[side : side + 1])
        frames = [worked.amounts for source in sources for worked in self._worked.get(source, ())]
        return pl.concat([pl.DataFrame(schema=sharing.AMOUNTS), *frames])

    def _shared(self, versions: Sequence[Placed]) -> pl.DataFrame:
        stated = pl.concat(self._stated(placed) for placed in versions)
        # Each version has all the shares that have no date, and they must count only once.
        each = [self._amounts([placed], 1) for placed in versions]
        undated = [rows.filter(pl.col("month").is_null()) for rows in each]
        shares = [*(rows.drop_nulls("month") for rows in each), max(undated, key=len)]
        money = sharing.shared(self._as_spelled(versions[0].levy), stated, pl.concat(shares))
        covered = self._covered if any(map(self._is_prorated, versions)) else None
        return money.with_columns(covered=pl.lit(covered, pl.Float64))

    def _as_spelled(self, levy: Levy) -> Levy:
        """A named party that is an area, in whatever capitals, is spelled as the case spells it."""
        named = levy.other.party
        alike = [area for area in sorted(self._areas) if area.lower() == named.lower()]
        if levy.other.table or named in alike or not alike:
            return levy
        return evolve(levy, other=evolve(levy.other, party=alike[0]))

    def _stated(self, placed: Placed) -> pl.DataFrame:
        share = self._covered if self._is_prorated(placed) else 1
        return self._amounts([placed], 0).with_columns(pl.col("amount", "counted") * share)

    def _is_prorated(self, placed: Placed) -> bool:
        """Whether it is on a step that is run once, of whose month the case has only some hours."""
        schema = written_by(self.procedure).get(placed.sources[0].table)
        return schema is not None and schema.name in self.procedure.once

    def _clauses(self, versions: Sequence[Placed]) -> pl.DataFrame:
        """For each month, the clauses of the versions that stated a sum, in order of date."""
        rules: dict[str, list[Rule]] = {}
        every = (worked for each in versions for worked in self._worked.get(each.sources[0], ()))
        for worked in sorted(every, key=lambda worked: worked.day):
            for month in worked.amounts["month"].unique():
                rules.setdefault(month, []).append(worked.rule)
        return pl.DataFrame({"month": list(rules), "clause": [cite(*r) for r in rules.values()]})

    def _tell_of_unallocated(self, versions: Sequence[Placed], money: pl.DataFrame) -> None:
        if not (placed := next((each for each in versions if each.levy.other.table), None)):
            return
        left = money.filter(party=UNALLOCATED, side=placed.levy.other.name)
        totals = left.filter(pl.col("share").is_null()).group_by("month").agg(pl.sum("usd"))
        totals = totals.with_columns(pl.col("usd").abs().round(2)).sort("month")
        table = tables_of(self.procedure)[placed.sources[-1].table]
        for month, usd in totals.filter(pl.col("usd") != 0).rows():
            message = tr(
                "In {month}, {usd:,.2f} USD of the levy “{levy}” is unallocated, because no row of "
                "`{table}` has a share in it."
            ).filled(
                month=month,
                usd=usd,
                levy=placed.title,
                table=evolve(table, name=leaf(table.name)).called,
            )
            self.context.notify("levy_unallocated", f"{placed.name} {month}", message)


def _whole(pieces: Sequence[Table]) -> Table:
    frames = [piece.frame for piece in pieces if len(piece.frame)] or [pieces[0].frame]
    return evolve(pieces[0], frame=pl.concat(frames, how="diagonal_relaxed"))


def _tidy(name: str, rows: pl.DataFrame) -> pl.DataFrame:
    schema = table_schema(name)
    return tidy(rows.select(*schema.columns), schema)
