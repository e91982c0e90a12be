"""Bugs that a release corrected, and where each can make an earlier folder's replay differ."""

from collections.abc import Callable

import polars as pl
from attrs import frozen

from merrules.kernel.text import Text
from merrules.studies.stored import Stored

HOUR = ["date", "period"]


@frozen
class Correction:
    """`where` gives the hours or months that may differ, from the stored run and its replay.

    `totals` are the tables that add those up. With `undo` instead, the bug can be had again by
    replacing some input tables, and the replay must then agree.
    """

    release: str
    about: Text
    where: Callable[[Stored, Stored], pl.DataFrame] | None = None
    totals: tuple[str, ...] = ("positions", "summary")
    undo: Callable[[Stored], dict[str, pl.DataFrame]] | None = None


def _without_shifts(stored: Stored) -> dict[str, pl.DataFrame]:
    branches = stored.input("branches")
    return {"branches": branches.drop("shift_deg")} if (branches["shift_deg"] != 0).any() else {}


def _at_negative_prices(old: Stored, new: Stored) -> pl.DataFrame:
    negative = pl.concat(side.table("prices", pl.col("price") < 0) for side in (old, new))
    return _and_after(old, negative.select(HOUR).unique()) if _has_losses(old) else pl.DataFrame()


def _with_idle_branches(old: Stored, new: Stored) -> pl.DataFrame:
    lossy = old.input("branches", pl.col("r_pu") > 0)["branch"].implode()
    idle = pl.col("branch").is_in(lossy) & (pl.col("flow_mw") == pl.col("national_flow_mw"))
    chosen = pl.concat(
        side.table("notices", pl.col("code") == "price_not_unique") for side in (old, new)
    )
    label = pl.format("{} P{}", "date", "period")
    hours = old.table("flows", idle & label.is_in(chosen["subject"].implode()))
    return _and_after(old, hours.select(HOUR).unique()) if _has_losses(old) else pl.DataFrame()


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
    return later.select(HOUR)


def _with_unseen_losses(old: Stored, new: Stored) -> pl.DataFrame:
    if not (old.input("requests")["max_loss_pct"] > 0).any():
        return pl.DataFrame()
    months = new.table("awards").group_by("month").agg(pl.col("loss_mw").sum())
    return months.filter(pl.col("loss_mw") < 1e-5).select("month")


_SHIFTS = Correction(
    "1.1.0",
    Text("phase shifts are now modelled", "ahora se modelan los desfases"),
    undo=_without_shifts,
)
LAST_DIGITS = Correction(
    "1.1.0",
    Text(
        "losses converge by other steps, which moves the last digits",
        "las pérdidas convergen por otros pasos, lo que altera los últimos decimales",
    ),
)
CORRECTIONS: dict[str, tuple[Correction, ...]] = {
    "auction": (
        _SHIFTS,
        Correction(
            "1.1.0",
            Text(
                "a loss of next to nothing no longer sets a price",
                "una pérdida casi nula ya no fija un precio",
            ),
            _with_unseen_losses,
            ("positions", "summary", "rights"),
        ),
    ),
    "predispatch": (
        _SHIFTS,
        Correction(
            "1.1.0",
            Text(
                "at negative prices, neither a saddle point nor the period before decides the "
                "result",
                "con precios negativos, ni un punto de silla ni el período anterior deciden el "
                "resultado",
            ),
            _at_negative_prices,
        ),
        Correction(
            "1.1.0",
            Text(
                "a branch whose loss nothing can supply has a price only where it must",
                "una rama cuya pérdida nadie puede suplir solo tiene precio cuando es necesario",
            ),
            _with_idle_branches,
        ),
    ),
}


def since(stored: Stored) -> list[Correction]:
    """The corrections to its procedure that came after the release that wrote it."""
    written = _numbers(stored.record["versions"].get("merrules", ""))
    known = CORRECTIONS.get(stored.record["procedure"], ())
    if known and (stored.input("branches")["r_pu"] > 0).any():
        known = (*known, LAST_DIGITS)
    return [correction for correction in known if written < _numbers(correction.release)]


def _numbers(release: str) -> tuple[int, ...]:
    return tuple(int(part) for part in release.split(".") if part.isdigit())
