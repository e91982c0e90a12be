"""Two sides of a study, side by side. Trials, sweeps and assessments all compare them here."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

import polars as pl

from merrules.bundles.inspection import cite, describe
from merrules.bundles.parties import TOTAL
from merrules.bundles.procedure import result_table
from merrules.kernel.text import Notice, tr
from merrules.studies import responding, surplus
from merrules.studies.case.variation import Variation
from merrules.studies.compute import Rules, Totals
from merrules.studies.sampling.draw import Draw
from merrules.studies.sampling.margins import with_margins
from merrules.studies.sides.study import Study
from merrules.studies.trials import attribution
from merrules.studies.trials.changes import changes

_BY_DAY = {"date": pl.Date, "party": pl.String, "usd": pl.Float64}


def impacts(before: Totals, after: Totals) -> dict[str, pl.DataFrame]:
    """The tables `impacts` and `area_impacts`. In a sample they have margins."""
    tables = surplus.impacts(surplus.table(before.terms), surplus.table(after.terms))
    if not (draw := before.draw):
        return tables
    days = by_day(before, after, tables["impacts"])
    keys = {"impacts": "party", "area_impacts": "area"}
    return {name: with_margins(tables[name], draw, days, key) for name, key in keys.items()}


def by_area(before: Totals, after: Totals) -> pl.DataFrame:
    """Each area's change in surplus, and then the total."""
    tables = surplus.impacts(surplus.table(before.terms), surplus.table(after.terms))
    areas = tables["area_impacts"].select("area", "change_usd")
    total = areas.select(area=pl.lit(TOTAL), change_usd=pl.sum("change_usd"))
    rows = pl.concat([areas, total]).with_columns(pl.col("change_usd").round(2))
    if not before.draw:
        return rows
    return with_area_margins(rows, before.draw, by_day(before, after, tables["impacts"]))


def by_day(before: Totals, after: Totals, parties: pl.DataFrame) -> pl.DataFrame:
    """In a sample, each party's change on each day drawn: date, party, area and usd."""
    lost = (rows.with_columns(-pl.col("usd")) for rows in before.by_day)
    rows = pl.concat([pl.DataFrame(schema=_BY_DAY), *lost, *after.by_day], how="diagonal")
    changes = rows.group_by("date", "party").agg(pl.sum("usd")).sort("date", "party")
    return changes.join(parties.select("party", "area"), "party", maintain_order="left")


def with_area_margins(areas: pl.DataFrame, draw: Draw, days: pl.DataFrame) -> pl.DataFrame:
    """Rows of areas and of their total, with the margins of the changes in `days`."""
    both = pl.concat([days, days.with_columns(area=pl.lit(TOTAL))])
    return with_margins(areas, draw, both, "area")


def drawn_days(before: Totals, after: Totals, parties: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """The table `impacts_by_day`, from which a reader can work out a sample's margins again."""
    if not (before.draw and before.draw.strata):
        return {}
    weight = pl.col("date").replace_strict(before.draw.weights, return_dtype=pl.Float64)
    rows = by_day(before, after, parties).with_columns(weight=weight)
    return {"impacts_by_day": rows.rename({"usd": "change_usd"})}


def by_month(before: Totals, after: Totals, parties: pl.DataFrame) -> pl.DataFrame:
    """Each party's change in each month. They add up, to the cent, to its row of `parties`."""
    usd, month = pl.col("cash_usd") + pl.col("worth_usd"), pl.col("month").fill_null("")
    signed = ((before.terms, -usd), (after.terms, usd))
    terms = pl.concat(each.select("party", change=month, usd=amount) for each, amount in signed)
    # A row that only places its party has no month of its own.
    with_money = terms.filter(pl.col("usd") != 0)
    months = attribution.rounded(attribution.add_up([with_money]), parties)
    rows = months.join(parties.select("party", "area"), "party", maintain_order="left")
    return rows.select(
        pl.col("change").replace("", None).alias("month"), "party", "area", "change_usd"
    )


def responded(
    study: Study, name: str, before: Totals, frozen: Totals
) -> tuple[Totals, list[Notice]]:
    """The totals of the responded side `name`, or `frozen` if they are equal, and its notices."""
    if name in study.failures:
        message = tr("The agents' response could not be computed. {why}", why=study.failures[name])
        return frozen, [Notice(responding.FAILED, "", message)]
    if name not in study.sides:
        return frozen, []
    after = study.totals[name]
    differs = not impacts(before, after)["impacts"].equals(impacts(before, frozen)["impacts"])
    return after if differs else frozen, responding.told(after.notices, has_effect=differs)


def figures(before: Mapping[str, pl.DataFrame], after: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    return side_by_side(before["summary"], after["summary"], "figure", {"value": ""})


def side_by_side(
    before: pl.DataFrame, after: pl.DataFrame, key: str, suffixes: Mapping[str, str]
) -> pl.DataFrame:
    """Baseline, trial and change, for each column in `suffixes`. A missing row counts as 0."""
    both = before.join(after, key, "full", coalesce=True, maintain_order="left_right")
    columns = []
    for name, suffix in suffixes.items():
        old, new = pl.col(name).fill_null(0.0), pl.col(f"{name}_right").fill_null(0.0)
        named = {"baseline": old, "trial": new, "change": new - old}
        columns += [value.alias(side + suffix) for side, value in named.items()]
    return both.select(key, *columns)


def differences(
    rules: tuple[Rules, Rules],
    days: list[date],
    earlier: Iterable[date],
    totals: Sequence[Totals],
    live: Collection[str],
    variation: Variation,
) -> pl.DataFrame:
    """Each change with its first and last day. `live` names those that have a share.

    A change that holds only on the dates of `earlier` steps is listed with those.
    """
    rulesets = [ruleset for total in totals for ruleset in total.rulesets]
    read = {name for ruleset in rulesets for name in (*ruleset["parameters"], *ruleset["hooks"])}

    def of_rules(days: Iterable[date]) -> Iterator[tuple[Any, ...]]:
        groups: dict[tuple[Any, ...], list[date]] = {}
        for day in sorted(days):
            groups.setdefault(tuple(rules_on(day) for rules_on in rules), []).append(day)
        for pair, group in groups.items():
            for change in changes(*pair):
                values = describe(change.before) or None, describe(change.after) or None
                clauses = cite(change.before) or None, cite(change.after) or None
                used = change.target in read or change.name in live
                yield change.name, change.kind, *values, *clauses, used, group[0], group[-1]

    rows = list(of_rules(days))
    listed = {name for name, *_ in rows}
    rows += [row for row in of_rules(earlier) if row[0] not in listed]
    rows += [(n, "data", None, None, None, None, True, days[0], days[-1]) for n in variation.names]
    found = result_table("differences", rows)
    alike = found.group_by(pl.exclude("first_date", "last_date"), maintain_order=True)
    return alike.agg(pl.min("first_date"), pl.max("last_date"))
