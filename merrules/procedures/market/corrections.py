"""Bugs of the market that a release corrected, and those of its steps."""

from collections.abc import Iterator
from functools import partial

import polars as pl
from attrs import evolve

from merrules.bundles.amended import WORKINGS
from merrules.kernel.text import tr
from merrules.procedures.market.backing import renamed
from merrules.procedures.market.steps import PROCEDURE, STEPS
from merrules.procedures.market.views import view
from merrules.studies.folder.stored import Stored
from merrules.studies.verification.corrections import Correction
from merrules.tables.earlier_readers import is_before

_FIRST_RELEASE = "1.1.0"
_TOTALS = "positions", "summary", "surplus", "congestion/unallocated"
_OF_THE_DAYS = tuple(s.name for s in PROCEDURE.results if not s.name.startswith("auction/"))


def _shared_by_day(stored: Stored) -> bool:
    has_income = not {"auction", "income"}.isdisjoint(stored.sides[-1].record["inputs"])
    return has_income and len(set(stored.span)) > 1


def _repeated_workings(stored: Stored) -> bool:
    runs = (side for side in stored.sides if WORKINGS in side)
    return any(run.table(WORKINGS, pl.col("date").is_null()).is_duplicated().any() for run in runs)


def _naming_a_renamed_right(old: Stored, new: Stored) -> pl.DataFrame:
    requests = renamed(old.input("requests"), old.table("auction/awards"))["request"]
    return old.input("contracts", pl.col("right").is_in(requests.implode())).select("date").unique()


def _in_step(name: str, correction: Correction, old: Stored, new: Stored) -> pl.DataFrame:
    """A changed period moves the sharing of its whole day's IVDT."""
    assert correction.where
    keys = correction.where(view(old, name), view(new, name))
    return keys.select("date").unique() if "date" in keys.columns else keys


def _of_step(name: str) -> Iterator[Correction]:
    own = {schema.name for schema in STEPS[name].results}
    for each in STEPS[name].corrections:
        if not is_before(_FIRST_RELEASE, each.release):
            continue
        totals = [f"{name}/{table}" if table in own else table for table in each.totals]
        if "positions" in each.totals:
            totals += [*_TOTALS, *(_OF_THE_DAYS if name == "auction" else ())]
        where = each.where and partial(_in_step, name, each)
        yield evolve(each, where=where, totals=tuple(totals))


CORRECTIONS = (
    Correction(
        "1.2.0",
        tr("a month's IVDT is now shared over all its hours in the case, and not day by day"),
        repeated=_shared_by_day,
    ),
    Correction(
        "1.2.0", tr("the auction's formulas are now listed once"), repeated=_repeated_workings
    ),
    Correction(
        "1.2.0",
        tr("a contract now keeps a new right that had to be renamed"),
        _naming_a_renamed_right,
        _TOTALS,
    ),
    *_of_step("auction"),
    *_of_step("predispatch"),
)
