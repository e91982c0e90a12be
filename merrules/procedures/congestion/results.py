"""The result tables of congestion, in whole cents that balance."""

from typing import Any

import numpy as np
import polars as pl
from attrs import frozen
from numpy.typing import NDArray

from merrules.grid.arrays import Flags, Floats
from merrules.procedures.congestion.inputs import Read
from merrules.procedures.shared.periods import PERIOD
from merrules.tables.money import Cents, apportion, cents


@frozen(eq=False)
class Settled:
    """What the rules gave for some hours. Rents are in cents, and the rest not yet rounded."""

    read: Read
    rent: Cents
    own_cvt: Floats
    cvt: Floats
    participates: Flags
    fractions: Floats
    rights_share: Floats
    balance: Floats


def rents(settled: Settled) -> pl.DataFrame:
    read, rights = settled.read, settled.read.hours.rights
    held = pl.DataFrame(
        [(right.right, right.agent, right.mw) for right in rights],
        {"right": pl.String, "agent": pl.String, "mw": pl.Float64},
        orient="row",
    )
    return _long(
        read.periods,
        held,
        rent_usd=settled.rent / 100,
        injection_price=read.prices[:, read.sources],
        withdrawal_price=read.prices[:, read.sinks],
    )


def charges(settled: Settled) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The table `charges`, still without the IVDT, and each hour's rent that no branch bears."""
    read, hours = settled.read, settled.read.hours
    cvt = apportion(settled.cvt)
    moved = settled.balance - settled.rights_share
    bears = (settled.balance != 0) | (settled.rights_share != 0)
    # A branch that bears no rent keeps its CVT to the cent. The others' add up to what is left.
    due = (cvt * bears).sum(axis=1) + cents(moved.sum(axis=1))
    net = np.where(bears, apportion((settled.cvt + moved) * bears, due), cvt)
    # A net CVT of exactly 0 takes no spare cent, so an hour of nothing else may still have one.
    spare = due - (net * bears).sum(axis=1)
    for hour in np.flatnonzero(spare):
        net[hour, np.abs(moved[hour]).argmax()] += spare[hour]
    balance = np.where(settled.rights_share != 0, cents(settled.balance), net - cvt)
    left = cvt.sum(axis=1) - net.sum(axis=1) - settled.rent.sum(axis=1)
    table = _long(
        read.periods,
        pl.DataFrame({"branch": hours.network.branches}, {"branch": pl.String}),
        cvt_usd=cvt / 100,
        rights_share_usd=(cvt + balance - net) / 100,
        net_cvt_usd=net / 100,
        balance_usd=balance / 100,
        own_cvt_usd=np.where(settled.own_cvt == settled.cvt, cvt, cents(settled.own_cvt)) / 100,
        market_flow_mw=hours.flow_mw,
        market_loss_mw=hours.loss_mw,
        from_price=read.prices[:, hours.network.start],
        to_price=read.prices[:, hours.network.end],
        rights_flow_mw=hours.rights_flow_mw,
        participates=settled.participates,
    )
    unplaced = read.periods.with_columns(subject=pl.lit("rent"), usd=left / 100)
    return table, unplaced.filter(pl.col("usd") != 0)


def income_in_cents(usd: Floats) -> Cents:
    """The month is shared among the branches first, then each branch's part among its hours."""
    return apportion(usd.T, apportion(usd.sum(axis=0))).T


def transmission_income(hourly: pl.DataFrame, branches: pl.DataFrame) -> pl.DataFrame:
    sums = hourly.group_by("branch").agg(pl.col("net_cvt_usd", "ivdt_usd", "cvt_usd").sum())
    return (
        sums.join(branches.select("branch", "owner", "tie", "km"), "branch")
        .with_columns(total_usd=pl.col("net_cvt_usd") + pl.col("ivdt_usd"))
        .sort("branch")
    )


def _long(periods: pl.DataFrame, items: pl.DataFrame, **values: NDArray[Any]) -> pl.DataFrame:
    """Arrays of hours by items, as a row for each hour and item."""
    hour, item = np.indices((len(periods), len(items))).reshape(2, -1)
    columns = (pl.Series(name, array.ravel()) for name, array in values.items())
    return periods.select(PERIOD)[hour].hstack(items[item]).with_columns(columns)
