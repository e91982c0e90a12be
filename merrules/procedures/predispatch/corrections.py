"""Bugs of the predispatch that a release corrected."""

import polars as pl

from merrules.kernel.text import tr
from merrules.procedures.shared.grid_corrections import LAST_DIGITS, SHIFTS
from merrules.procedures.shared.periods import PERIOD
from merrules.studies.folder.stored import Stored
from merrules.studies.verification.corrections import Correction

_LABEL = pl.format("{} P{}", "date", "period")


def _at_negative_prices(old: Stored, new: Stored) -> pl.DataFrame:
    negative = pl.concat(side.table("prices", pl.col("price") < 0) for side in (old, new))
    return _and_after(old, negative.select(PERIOD).unique()) if _has_losses(old) else pl.DataFrame()


def _with_idle_branches(old: Stored, new: Stored) -> pl.DataFrame:
    lossy = old.input("branches", pl.col("r_pu") > 0)["branch"].implode()
    idle = pl.col("branch").is_in(lossy) & (pl.col("flow_mw") == pl.col("national_flow_mw"))
    chosen = pl.concat(
        side.table("notices", pl.col("code") == "price_not_unique") for side in (old, new)
    )
    hours = old.table("flows", idle & _LABEL.is_in(chosen["subject"].implode()))
    return _and_after(old, hours.select(PERIOD).unique()) if _has_losses(old) else pl.DataFrame()


def _modulated_otherwise(old: Stored, new: Stored) -> pl.DataFrame:
    """The periods where the replay may have tried a modulation, and took other steps or cuts.

    A period that removes an agent is redone, and keeps no notice of the first attempt.
    """
    if not any("cut.most_epsilon_mw" in used["parameters"] for used in new.record["rulesets"]):
        return pl.DataFrame()
    noticed = new.table("notices", pl.col("code").is_in(["modulated", "extreme_price"]))
    optimised = pl.col("cause") == "optimisation"
    tried = new.table("cuts", optimised & _LABEL.is_in(noticed["subject"].implode()))
    candidates = pl.concat(rows.select(PERIOD) for rows in (tried, new.table("removals")))
    runs = (side.table("periods").select(*PERIOD, "runs") for side in (old, new))
    cuts = (side.table("cuts", optimised).drop("limits") for side in (old, new))
    changed = pl.concat([_periods_that_differ(*runs), _periods_that_differ(*cuts)])
    return _and_after(old, changed.unique().join(candidates, PERIOD, "semi"))


def _periods_that_differ(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    both = pl.concat([old, new])
    return both.filter(both.is_unique()).select(PERIOD)


def _has_losses(stored: Stored) -> bool:
    models = (
        used["parameters"].get("predispatch.loss_model") for used in stored.record["rulesets"]
    )
    lossy = any(model and model["value"] != "none" for model in models)
    return lossy and bool((stored.input("branches")["r_pu"] > 0).any())


def _and_after(stored: Stored, hours: pl.DataFrame) -> pl.DataFrame:
    """Add the later periods of each day, which guarantees tie to the earlier ones."""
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
    Correction(
        "1.2.0",
        tr("a modulation now takes its ε after all of a contract's cuts, not only the first"),
        _modulated_otherwise,
        totals=("positions", "summary", "surplus"),
    ),
)
