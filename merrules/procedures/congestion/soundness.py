"""Whether a month's CVT funds its rents, and what each right returned on its price."""

from collections.abc import Sequence

import polars as pl

from merrules.bundles.behaviour import Concern
from merrules.bundles.procedure import Results, result_table, summary
from merrules.kernel.hooks.model import Notify
from merrules.kernel.text import tr
from merrules.procedures.shared.periods import PERIOD
from merrules.procedures.shared.rights import Right
from merrules.tables.table import Case

UNFUNDED = Concern(
    "rents_unfunded",
    "unfunded_usd",
    "USD",
    tr("The rents of rights pass their months' CVT by {amount}."),
)
FIGURES = {UNFUNDED.figure: tr("Rents beyond their month's CVT (USD)")}
_CENT = 0.01
_HELD = {"right": pl.String, "hourly_usd": pl.Float64}


def holdings(case: Case, rights: Sequence[Right], rents: pl.DataFrame) -> pl.DataFrame:
    """What each right cost, earned and carried in the hours of `rents`, not yet rounded."""
    prices = [None if r.payment_usd is None else r.payment_usd / r.hours for r in rights]
    held = pl.DataFrame({"right": [r.right for r in rights], "hourly_usd": prices}, _HELD)
    hourly = rents.join(held, "right").join(_used(case), [*PERIOD, "right"], "left")
    # Only the contracts say which right each CF of the schedule names.
    schedule = case["schedule"]
    is_known = schedule.given and (case["contracts"].given or schedule.frame.is_empty())
    return hourly.group_by("right", "agent").agg(
        paid_usd=pl.col("hourly_usd").first() * pl.len(),
        rent_usd=pl.col("rent_usd").sum(),
        held_mwh=pl.col("mw").sum(),
        used_mwh=pl.col("used_mw").sum() if is_known else pl.lit(None, pl.Float64),
        roundings=(pl.col("rent_usd") != 0).sum(),
    )


def _used(case: Case) -> pl.DataFrame:
    """By hour and right, the declared energy after cuts of the CF that name it."""
    key = [*PERIOD, "contract"]
    named = case["contracts"].frame.filter(kind="CF").select(*key, "right")
    scheduled = case["schedule"].frame.select(*key, "declared_mw").join(named, key)
    return scheduled.group_by(*PERIOD, "right").agg(used_mw=pl.col("declared_mw").sum())


def of_month(
    month: str, held: pl.DataFrame, branches: pl.DataFrame, ivdt_usd: float, notify: Notify
) -> Results:
    """The tables `funding` and `right_returns`, and the figure of the shortfall.

    `held` and `branches` are `holdings` and `transmission_income`, for one span of hours or many.
    """
    cvt, net = (round(float(branches[name].sum()), 2) for name in ("cvt_usd", "net_cvt_usd"))
    rent = round(float(held["rent_usd"].sum()), 2)
    shortfall = round(rent - cvt, 2)
    # Each hourly rent is rounded to the cent, and so is that hour's CVT.
    if shortfall <= _CENT * int(held["roundings"].sum()):
        shortfall = 0
    else:
        message = tr(
            "In {month} the rents of rights, {rent:,.2f} USD, pass the CVT, {cvt:,.2f} USD, by "
            "{shortfall:,.2f} USD."
        ).filled(month=month, rent=rent, cvt=cvt, shortfall=shortfall)
        notify(UNFUNDED.code, month, message)
    return {
        "funding": result_table("funding", [(month, cvt, rent, net, ivdt_usd)]),
        "right_returns": _returns(held).with_columns(month=pl.lit(month)),
        "summary": summary(unfunded_usd=shortfall),
    }


def _returns(held: pl.DataFrame) -> pl.DataFrame:
    amounts = pl.col("paid_usd", "rent_usd", "held_mwh", "used_mwh")
    rows = held.group_by("right", "agent").agg(pl.when(amounts.count() > 0).then(amounts.sum()))
    rows = rows.with_columns(pl.col("paid_usd").round(6).round(2, "half_away_from_zero"))
    return rows.with_columns(return_usd=pl.col("rent_usd") - pl.col("paid_usd")).sort("right")
