"""Bugs of the predispatch that a release corrected."""

import polars as pl

from merrules.kernel.text import tr
from merrules.procedures.grid_corrections import LAST_DIGITS, SHIFTS
from merrules.procedures.periods import PERIOD
from merrules.studies.corrections import Correction
from merrules.studies.stored import Stored


def _at_negative_prices(old: Stored, new: Stored) -> pl.DataFrame:
    negative = pl.concat(side.table("prices", pl.col("price") < 0) for side in (old, new))
    return _and_after(old, negative.select(PERIOD).unique()) if _has_losses(old) else pl.DataFrame()


def _with_idle_branches(old: Stored, new: Stored) -> pl.DataFrame:
    lossy = old.input("branches", pl.col("r_pu") > 0)["branch"].implode()
    idle = pl.col("branch").is_in(lossy) & (pl.col("flow_mw") == pl.col("national_flow_mw"))
    chosen = pl.concat(
        side.table("notices", pl.col("code") == "price_not_unique") for side in (old, new)
    )
    label = pl.format("{} P{}", "date", "period")
    hours = old.table("flows", idle & label.is_in(chosen["subject"].implode()))
    return _and_after(old, hours.select(PERIOD).unique()) if _has_losses(old) else pl.DataFrame()


def _has_losses(stored: Stored) -> bool:
    models = (
        used["parameters"].get("predispatch.loss_model") for used in stored.record["rulesets"]
    )
    lossy = any(model and model["value"] != "none" for model in models)
    return lossy and bool((stored.input("branches")["r_pu"] > 0).any())


def _and_after(stored: Stored, hours: pl.DataFrame) -> pl.DataFrame:
    """Guarantees carry what is owed through the rest of the day."""
    if "guarantees" not in stored.record["inputs"]:
        return hours
    firsts = hours.group_by("date").agg(first=pl.col("period").min())
    later = stored.table("periods").join(firsts, "date").filter(pl.col("period") >= pl.col("first"))
    return later.select(PERIOD)


CORRECTIONS = (
    SHIFTS,
    Correction(
        "1.1.0",
        tr("at negative prices, neither a saddle point nor the period before decides the result"),
        _at_negative_prices,
    ),
    Correction(
        "1.1.0",
        tr("a branch whose loss nothing can supply has a price only where it must"),
        _with_idle_branches,
    ),
    LAST_DIGITS,
)
