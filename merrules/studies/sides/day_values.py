"""What each drawn day adds to a party's surplus, from which the margins of a sample are found.

A month's closing mixes its days: a levy is shared by all of them together. So each drawn day is
closed once more, as if every day of its stratum were like it, and those outcomes are compared.
"""

from collections.abc import Iterable, Sequence
from datetime import date

import polars as pl

from merrules.bundles.procedure import Procedure
from merrules.kernel.context import Journal
from merrules.studies import surplus
from merrules.studies.closing import OpenTables, close, date_of
from merrules.studies.compute import BY_DAY, Part, Rules
from merrules.studies.sampling.draw import Draw, Stratum


def of_day(part: Part, day: date) -> Part:
    """A day's own values, from its part before that is scaled."""
    return Part({BY_DAY: _gains([part]).with_columns(date=day)})


def of_closing(
    procedure: Procedure,
    days: Sequence[OpenTables],
    rules_on: Rules,
    closed: Sequence[Part],
    draw: Draw,
) -> Part:
    """The days' values in a month's closing. Times their weights, they add up to what it gave.

    `closed` has a scaled part for each day, and then those of the whole month.
    """
    dates = [date_of(day) for day in days]
    of_month, covered = _gains(closed[len(days) :]), sum(draw.weights[day] for day in dates)
    own = {day: _gains([part]) for day, part in zip(dates, closed, strict=False)}
    values = [_share(of_month, 1 / covered, day) for day in dates]
    for stratum in (stratum for stratum in draw.strata if stratum.drawn[0] in dates):
        if stratum.is_whole:
            values += [_share(own[day], 1, day) for day in stratum.drawn]
            continue
        alone = {
            day: _gains(
                close(
                    procedure, _all_like(day, stratum, days), rules_on, Journal(), totals_only=True
                )
            )
            for day in stratum.drawn
        }
        # Each day has the stratum's mean, and then what sets it apart from the others.
        mean = [_share(own[day], 1 / stratum.size, day) for day in stratum.drawn]
        mean += [_share(usd, -1 / stratum.size / len(alone), day) for day, usd in alone.items()]
        base = pl.concat(mean).group_by("party").agg(pl.sum("usd"))
        for day, usd in alone.items():
            values += [_share(base, 1, day), _share(usd, 1 / stratum.size, day)]
    return Part({BY_DAY: pl.concat(values).group_by("party", "date").sum().sort("date", "party")})


def _all_like(drawn: date, stratum: Stratum, days: Sequence[OpenTables]) -> list[OpenTables]:
    """The month's days, with one that was drawn standing for the whole of its stratum."""
    kept = (day for day in days if date_of(day) == drawn or date_of(day) not in stratum.drawn)
    return [day.standing_for(stratum.size) if date_of(day) == drawn else day for day in kept]


def _gains(parts: Iterable[Part]) -> pl.DataFrame:
    terms = (part.tables["surplus"] for part in parts if "surplus" in part.tables)
    return surplus.by_party(surplus.added(terms))


def _share(gains: pl.DataFrame, factor: float, day: date) -> pl.DataFrame:
    return gains.select("party", usd=pl.col("usd") * factor, date=pl.lit(day))
