"""Shares what one side of a levy states among the other side, and rounds to whole cents."""

from collections.abc import Iterator, Sequence

import polars as pl

from merrules.bundles.parties import UNALLOCATED
from merrules.kernel.bundle.levy import FROM, Levy
from merrules.tables.money import apportion

# A sum is shared within a month, or within a period. For a month, the date and period are blank.
WHEN = {"month": pl.String, "date": pl.Date, "period": pl.Int64}
# `counted` is the part of an amount that surplus counts.
AMOUNTS = {**WHEN, "party": pl.String, "amount": pl.Float64, "counted": pl.Float64}
_MONEY = ("usd", "counted")


def shared(levy: Levy, stated: pl.DataFrame, shares: pl.DataFrame) -> pl.DataFrame:
    """Both sides' money, by month or period and party. Positive is received."""
    stated = _added(stated, [*WHEN, "party"]).rename({"amount": "usd"})
    sums = stated.group_by(*WHEN).agg(sum_usd=pl.sum("usd"), sum_counted=pl.sum("counted"))
    nobody = UNALLOCATED if levy.other.table else levy.other.party
    part = (pl.col("share") / pl.col("total_share")).fill_null(1.0)
    others = sums.join(_shares_of(sums, shares), [*WHEN], "left", nulls_equal=True).with_columns(
        pl.col("party").fill_null(nobody),
        usd=pl.col("sum_usd") * part,
        counted=pl.col("sum_counted") * part,
    )
    sides = {
        levy.stated.name: stated.join(sums, [*WHEN], nulls_equal=True),
        levy.other.name: others.filter(pl.any_horizontal(pl.col(_MONEY) != 0)),
    }
    signed = (
        rows.with_columns(pl.col(_MONEY) * (-1 if side == FROM else 1), side=pl.lit(side))
        for side, rows in sides.items()
    )
    return pl.concat(signed, how="diagonal").drop("sum_counted").sort(*WHEN, "side", "party")


def _added(rows: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    return rows.group_by(keys, maintain_order=True).agg(pl.sum("amount", "counted"))


def _shares_of(sums: pl.DataFrame, shares: pl.DataFrame) -> pl.DataFrame:
    """Each party's share in each sum. A share with no period serves every period, and so on."""
    matched = [pl.DataFrame(schema=AMOUNTS)]
    for times, own in _by_precision(sums.select(*WHEN)):
        for known, rows in _by_precision(shares):
            keys = [name for name in times if name in known]
            parties = _added(rows, [*keys, "party"])
            matched.append(own.join(parties, keys) if keys else own.join(parties, how="cross"))
    every = _added(pl.concat(matched), [*WHEN, "party"]).sort(*WHEN, "party")
    return every.select(*WHEN, "party", share="amount", total_share=pl.sum("amount").over(*WHEN))


def _by_precision(rows: pl.DataFrame) -> Iterator[tuple[list[str], pl.DataFrame]]:
    """The rows in groups, by which of the month, the date and the period they have."""
    for has, group in rows.group_by(
        (pl.col(name).is_not_null().alias(f"has_{name}") for name in WHEN), maintain_order=True
    ):
        yield [name for name, given in zip(WHEN, has, strict=True) if given], group


def in_cents(money: pl.DataFrame) -> pl.DataFrame:
    """One levy's net amount for each month and party, in whole cents that add up to zero."""
    net = money.group_by("month", "party").agg(pl.sum(*_MONEY)).sort("month", "party")
    return pl.concat(
        month.with_columns(
            pl.Series(name, apportion(month[name].to_numpy(), 0) / 100) for name in _MONEY
        )
        for month in net.partition_by("month")
    )
