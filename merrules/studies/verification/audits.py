"""Balances and limits that stored results must keep, checked without running any rule.

A procedure lists its audits. Each takes a part of the case and its results,
and gives the rows that break it. Only what must hold under any bundle belongs here.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

import polars as pl
from attrs import frozen

from merrules.bundles.parties import TOTAL
from merrules.bundles.procedure import Results
from merrules.kernel.text import Text, tr
from merrules.studies.folder.stored import Stored
from merrules.tables.table import Case

# Results have six decimals, and a balance adds up many of them.
TOLERANCE_MW = 1e-3
HALF_A_CENT = 0.005
HOUR = ["date", "period"]

Broken = Callable[[Case, Results], pl.DataFrame]


@frozen
class Audit:
    """One check of stored results. `check` is `balance` or `limit`."""

    check: str
    claim: Text
    broken: Broken


def balance(claim: Text) -> Callable[[Broken], Audit]:
    return partial(Audit, "balance", claim)


def limit(claim: Text) -> Callable[[Broken], Audit]:
    return partial(Audit, "limit", claim)


def compare_sums(
    keys: list[str], tolerance: float, **sides: tuple[pl.DataFrame, pl.Expr | str]
) -> pl.DataFrame:
    """The keys for which two tables, each with its amount, do not add up to the same."""
    frames = [frame.select(*keys, **{name: amount}) for name, (frame, amount) in sides.items()]
    sums = pl.concat(frames, how="diagonal").group_by(keys, maintain_order=True).sum()
    first, second = sides
    return sums.filter((pl.col(first) - pl.col(second)).abs() > tolerance)


def audit(stored: Stored) -> Iterator[tuple[str, Text, pl.DataFrame]]:
    """Each check, what it claims, and some of the rows that break it."""
    if stored.kind == "run" and "surplus" in stored:
        total = stored.table("surplus").select(pl.col("cash_usd").sum())
        claim = tr("Cash sums to zero over the parties")
        yield "balance", claim, total.filter(pl.col("cash_usd").abs() > HALF_A_CENT)
    if stored.kind == "run" and "levies" in stored:
        sums = (
            stored.table("levies").group_by("levy", "month", maintain_order=True).agg(pl.sum("usd"))
        )
        claim = tr("Each levy sums to zero in each month")
        yield "balance", claim, sums.filter(pl.col("usd").abs() > HALF_A_CENT)
    if stored.kind == "trial":
        yield from _trial(stored)
    if stored.kind == "assessment":
        yield from _assessment(stored)
    if stored.kind != "run" or not (audits := list(stored.procedure.audits)):
        return
    found: Mapping[Audit, list[pl.DataFrame]] = {each: [] for each in audits}
    for case, results in stored.parts():
        for each in audits:
            if len(rows := each.broken(case, results)):
                found[each].append(rows.head())
    for each, frames in found.items():
        yield each.check, each.claim, pl.concat(frames) if frames else pl.DataFrame()


def _trial(stored: Stored) -> Iterator[tuple[str, Text, pl.DataFrame]]:
    def unequal(*names: str) -> pl.DataFrame:
        sides = {name: (stored.table(name), "change_usd") for name in names}
        return compare_sums(["party"], HALF_A_CENT, **sides)

    claim = tr("Each party's attribution adds up to its change")
    yield "balance", claim, unequal("changes", "attribution")
    if "impacts" in stored:
        claim = tr("Each party's attribution adds up to its change in surplus")
        yield "balance", claim, unequal("impacts", "impact_attribution")
    if "impacts_by_month" in stored:
        claim = tr("Each party's months add up to its change in surplus")
        yield "balance", claim, unequal("impacts", "impacts_by_month")


def _assessment(stored: Stored) -> Iterator[tuple[str, Text, pl.DataFrame]]:
    cell, parties = ["option", "scenario"], (stored.table("outcomes"), "change_usd")
    months = stored.table("outcomes_by_month"), "change_usd"
    unequal = compare_sums([*cell, "party"], HALF_A_CENT, outcomes=parties, by_month=months)
    yield "balance", tr("Each party's months add up to its change in surplus"), unequal
    totals = stored.table("area_outcomes", pl.col("area") == TOTAL), "change_usd"
    unequal = compare_sums(cell, HALF_A_CENT, parties=parties, total=totals)
    yield "balance", tr("The parties' changes add up to each option's total"), unequal
